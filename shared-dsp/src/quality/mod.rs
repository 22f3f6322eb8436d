//! Measures of audio quality.
