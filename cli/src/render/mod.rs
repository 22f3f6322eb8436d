//! Renders files through any effect. A verb flattens [`Render`] into its arguments and says what to do with each file:
//!
//! ```text
//! args.render.each_file(|job| {
//!     let mut effect = job.effect::<VirtualBass>()?;
//!     job.render(&mut effect)
//! })
//! ```

mod batch;
mod controls;
mod ignored;
mod job;
mod level;
mod options;
mod output;
mod presets;
mod recording;
mod results;

pub(crate) use batch::Render;
pub(crate) use controls::parse_control;
pub(crate) use job::{Job, channel_groups};
pub(crate) use results::Part;
