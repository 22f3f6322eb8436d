//! Virtual bass.
