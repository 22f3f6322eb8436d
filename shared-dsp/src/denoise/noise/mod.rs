//! Where the noise estimate comes from: a learned profile and its drift, or a tracker.

mod drift;
mod floor;
mod learner;
mod levels;
mod tracker;

pub(super) use drift::Drift;
pub(super) use floor::Floor;
pub(super) use learner::{ADVISED_SECONDS, Learner};
pub use learner::{LearnError, LearningReport};
pub(super) use levels::Levels;
pub(super) use tracker::Tracker;
