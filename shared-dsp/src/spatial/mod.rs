//! The analysis of a stereo image that the demixer and the upmixer both stand on.
//!
//! A [`Field`] holds the 2×2 covariance of each cell of a frame. From it a [`Separator`] works out how much of each
//! cell comes from each of some [`Place`]s and how much is diffuse, and gives a Wiener [`Filter`] for each of them.
//! A [`Survey`] follows the field over time, for displays and for finding the places. The [`Input`] comes before all of
//! them: it aligns the channels, and takes out the voice where that is wanted.

mod align;
mod covariance;
mod display;
mod dry;
mod field;
mod filter;
mod frames;
mod grid;
mod input;
mod panning;
mod separator;
mod survey;
mod voice;

pub use align::Misalignment;
pub(crate) use align::{ALIGN_HELP, Aligner};
pub(crate) use covariance::Covariance;
pub(crate) use display::{FLOOR_DB, display_db, display_step};
pub(crate) use dry::{DryPath, both_channels, check_stereo};
pub(crate) use field::Field;
pub(crate) use filter::{Blend, Filter};
pub(crate) use frames::{LiveFrames, framing};
pub(crate) use grid::Grid;
pub(crate) use input::Input;
pub use panning::{Place, index_to_pan, pan_to_index};
pub(crate) use panning::{pan_angle, panning_distance_masks, panning_index};
pub(crate) use separator::{Context, Separator, Tuning};
pub use survey::Diagnosis;
pub(crate) use survey::{ClearCell, Survey};

/// The most places that a mix is split among, leaving the diffuse sound aside.
pub(crate) const MAX_PLACES: usize = 6;
