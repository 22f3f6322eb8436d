//! Takes a stereo mix apart by where its sources sit, and finds its [`Voice`] by its sound.
//!
//! A [`Detector`] finds the sources. A [`Demixer`] solos, mutes, turns up or moves them, and a [`StemSplitter`] also
//! gives each an output of its own. This removes a centred tone and leaves one on the left:
//!
//! ```
//! use shared_dsp::demix::{Demixer, Settings};
//! use shared_dsp::{Effect, Format, Latency};
//!
//! let tone = |n: usize, step: f32| 0.1 * (n as f32 * step).sin();
//! let left = (0..48_000).map(|n| tone(n, 0.05) + tone(n, 0.2)).collect();
//! let right = (0..48_000).map(|n| tone(n, 0.05)).collect();
//!
//! let mut settings = Settings::default(); // left, centre, right
//! settings.sources[1].mute = true;
//! let remix = Demixer::new(Format::new(48_000, 2)?, Latency::Studio, &settings)?.render(&[left, right]);
//!
//! assert!((20_000..30_000).all(|n| (remix[0][n] - tone(n, 0.2)).abs() < 0.005 && remix[1][n].abs() < 0.005));
//! # Ok::<(), shared_dsp::Error>(())
//! ```

mod detector;
mod effect;
mod extract;
mod masks;
mod peaks;
mod remix;
mod scores;
mod settings;
mod view;

pub use detector::{Detection, Detector};
pub use effect::{Demixer, Splitter, StemSplitter, VoiceSplitter};
pub use scores::{Estimator, Scores, Trial};
pub use settings::{MAX_SOURCES, Method, Settings, Source, Voice};
pub use view::View;

pub use crate::spatial::{Diagnosis, Misalignment, Place, index_to_pan, pan_to_index};
