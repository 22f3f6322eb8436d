//! The streaming short-time Fourier transform with overlap-add that every effect runs on.
//!
//! A [`Framing`] says how to cut the stream into frames, an [`Stft`] does so, and a [`Transform`] turns each frame's
//! input spectra into output spectra. This one swaps left and right above 1 kHz:
//!
//! ```
//! use shared_dsp::stft::{Frame, Framing, Stft, Transform};
//!
//! struct SwapTreble {
//!     first_bin: usize,
//! }
//!
//! impl Transform for SwapTreble {
//!     fn run_step(&mut self, _step: usize, frame: Frame<'_>) {
//!         for (channel, output) in frame.outputs.iter_mut().enumerate() {
//!             output[..self.first_bin].copy_from_slice(&frame.inputs[channel][..self.first_bin]);
//!             output[self.first_bin..].copy_from_slice(&frame.inputs[1 - channel][self.first_bin..]);
//!         }
//!     }
//! }
//!
//! let framing = Framing::symmetric(48_000, 0.0427, 4)?;
//! let mut swap = SwapTreble { first_bin: (1000.0 / framing.bin_width_hz()) as usize };
//! let mut stft = Stft::new(&framing, 2, 2);
//!
//! let left: Vec<f32> = (0..9600).map(|n| (n as f32 * 0.5).sin()).collect(); // 3.8 kHz
//! let (mut new_left, mut new_right) = (vec![0.0; 9600], vec![0.0; 9600]);
//! stft.process(&[&left, &[0.0; 9600]], &mut [&mut new_left, &mut new_right], &mut swap);
//!
//! assert!((new_right[5000 + framing.latency_samples()] - left[5000]).abs() < 1e-3);
//! # Ok::<(), shared_dsp::Error>(())
//! ```

mod delay;
mod engine;
mod framing;
mod window;

pub use basilar_fft::num_complex::Complex32;
pub use delay::Delay;
pub(crate) use engine::block_len;
pub use engine::{Frame, Stft, Transform};
pub use framing::{Framing, Pacing};
pub use window::Window;
