//! Noise reduction.
