//! Every plugin in both hosts, and every editor under real gestures. One program, so that it is all linked once.

mod editors;
mod faulty;
mod hosted;
