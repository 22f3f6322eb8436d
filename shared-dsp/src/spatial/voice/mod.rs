//! Finds the voice in a mix by its sound: a trained network gives [`Masks`], and they steer a [`VoiceFilter`].

mod filter;
mod masks;
mod network;

pub(super) use filter::VoiceFilter;
pub(super) use masks::Masks;
