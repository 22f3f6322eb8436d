//! Stereo to surround.
