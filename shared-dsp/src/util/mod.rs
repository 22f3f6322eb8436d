//! Small pieces that several processors share.

pub(crate) mod fast_math;
pub(crate) mod vector;
