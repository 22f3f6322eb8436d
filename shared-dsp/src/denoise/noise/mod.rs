//! Where the noise estimate comes from: a learned profile and its drift, or a tracker.

mod drift;
mod floor;
mod hiss;
mod learner;
mod levels;
mod mains;
mod tracker;
mod trust;

pub(super) use drift::Drift;
pub use learner::LearnError;
pub(super) use learner::{ADVISED_SECONDS, Learner};
pub(super) use levels::Levels;
pub(super) use mains::Mains;
pub(super) use tracker::Tracker;
