//! How much did processing change the timbre and the space?
//!
//! Timbre is graded by PEAQ basic (ITU-R BS.1387), and space is measured by four cues between the ears. A [`Meter`]
//! takes aligned signals, a [`LiveMeter`] aligns them itself, and [`compare_clips`] takes two whole clips:
//!
//! ```
//! use shared_dsp::quality::{Figure, compare_clips};
//!
//! let tone: Vec<f32> = (0..48_000).map(|n| 0.1 * (n as f32 * 0.5).sin()).collect(); // 3.8 kHz
//! let reference = [tone.clone(), tone.clone()];
//! let hard_left = [tone, vec![0.0; 48_000]];
//!
//! let reading = compare_clips(48_000, &reference, &hard_left)?.expect("the reference is not silent");
//! assert!(reading.value(Figure::Ild) > 3.0);
//! # Ok::<(), shared_dsp::Error>(())
//! ```

mod binaural;
mod delay;
mod figure;
mod head;
mod history;
mod live;
mod mean;
mod meter;
mod peaq;
mod queue;
mod reading;
mod resampler;
mod space;

pub use delay::DelayFinder;
pub use figure::{Aspect, Better, FIGURES, Figure, FigureInfo, grade_in_words};
#[expect(deprecated)]
pub use head::speaker_azimuths_degrees;
pub use head::{Head, HeadError, Listening, Response, usual_speakers};
pub use history::Moment;
pub use live::{LiveMeter, LiveState};
pub use meter::{Meter, compare_clips};
pub use reading::{Band, Reading};
pub use resampler::Resampler;

/// PEAQ is defined at this rate alone, so everything is measured at it.
const RATE_HZ: u32 = 48_000;
/// Half a frame of PEAQ.
const BLOCK_LEN: usize = 1024;

type Block = [f32; BLOCK_LEN];
