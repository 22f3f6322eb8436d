//! The frames that both effects work in.

use crate::stft::{Framing, Pacing, Window};
use crate::{Error, Format, Latency};

/// Longer frames suit talkers a little better, and drums worse.
const STUDIO_FRAME_SECONDS: f32 = 0.064;

/// The lengths of an effect's frames in Live.
pub(crate) struct LiveFrames {
    pub(crate) analysed_seconds: f32,
    /// The newest part of the frame, which is the latency.
    pub(crate) played_seconds: f32,
}

pub(crate) fn framing(format: Format, latency: Latency, live: LiveFrames) -> Result<Framing, Error> {
    match latency {
        Latency::Studio => studio_framing(format.sample_rate_hz()),
        Latency::Live => Framing::low_latency(format.sample_rate_hz(), live.analysed_seconds, live.played_seconds),
    }
}

/// Half-overlapping sine windows: twice the overlap would double the work and gain under 0.2 dB.
pub(super) fn studio_framing(rate_hz: u32) -> Result<Framing, Error> {
    Ok(Framing::symmetric(rate_hz, STUDIO_FRAME_SECONDS, 2)?.with_window(Window::Sine).with_pacing(Pacing::Spread))
}
