//! Every plugin in a CLAP host, and every editor under real gestures. One program, so that it is all linked once.

mod editors;
mod hosted;
