//! Stereo demixing.
