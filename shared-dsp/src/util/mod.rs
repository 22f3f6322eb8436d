//! Small pieces that several processors share.
