//! Spreads stereo over surround: sources stay where they were across the front, and ambience goes behind and above.
//!
//! By default the ITU downmix of the result is the input:
//!
//! ```
//! use shared_dsp::upmix::{Settings, Upmixer};
//! use shared_dsp::{Effect, Format, Latency};
//!
//! let tone = |step: f32| (0..9600).map(|n| 0.1 * (n as f32 * step).sin()).collect::<Vec<_>>();
//! let stereo = [tone(0.05), tone(0.051)];
//! let surround = Upmixer::new(Format::new(48_000, 2)?, Latency::Studio, &Settings::default())?.render(&stereo);
//!
//! let (left, centre, left_surround) = (&surround[0], &surround[2], &surround[4]);
//! let downmix = |n: usize| left[n] + 0.5f32.sqrt() * (centre[n] + left_surround[n]);
//! assert!((0..9600).all(|n| (downmix(n) - stereo[0][n]).abs() < 1e-6));
//! # Ok::<(), shared_dsp::Error>(())
//! ```

mod effect;
mod heights;
mod lfe;
mod settings;
mod steady;
mod steering;
mod view;

pub use effect::{HeightUpmixer, Spreader, Upmixer};
pub use settings::{Method, Settings};
pub use view::View;

pub use crate::spatial::Misalignment;
pub use crate::speakers::{Layout, Role, Speaker};

/// The channels that an [`Upmixer`] writes, whatever its layout: those at ear height.
pub const MAX_SPEAKERS: usize = 8;
/// The channels that a [`HeightUpmixer`] writes after those.
pub const MAX_TOPS: usize = 4;
const ALL_SPEAKERS: usize = MAX_SPEAKERS + MAX_TOPS;
