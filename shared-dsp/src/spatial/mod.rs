//! Spatial analysis of stereo.
