use super::Window;
use crate::Error;

/// When a frame's work is done.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Pacing {
    /// All at once, in the block that completes the frame.
    #[default]
    AtOnce,
    /// Step by step over the next hop. No small block then carries a whole frame, at the price of a hop of latency.
    Spread,
}

/// How a stream is cut into frames: lengths, window and pacing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Framing {
    sample_rate_hz: u32,
    frame_len: usize,
    pub(super) synthesis_len: usize,
    hop_len: usize,
    /// The part of a hop that [`Pacing::Spread`] spreads the work over.
    pub(super) work_len: usize,
    pub(super) window: Window,
    pub(super) pacing: Pacing,
}

impl Framing {
    /// Hann frames of about `frame_seconds`, `overlap` of them over every sample. The latency is one frame.
    pub fn symmetric(sample_rate_hz: u32, frame_seconds: f32, overlap: usize) -> Result<Self, Error> {
        let hop_len = fast_len_near(frame_seconds * sample_rate_hz as f32 / overlap.max(1) as f32);
        Self::in_samples(sample_rate_hz, hop_len * overlap, hop_len * overlap, hop_len)
    }

    /// Frames of about `frame_seconds` of which only the newest `latency_seconds` are played, in two hops: the
    /// frequency resolution of a long window with the delay of a short one, which is never more than asked.
    pub fn low_latency(sample_rate_hz: u32, frame_seconds: f32, latency_seconds: f32) -> Result<Self, Error> {
        let frame_len = 2 * fast_len_near(frame_seconds * sample_rate_hz as f32 / 2.0);
        let hop_len = (latency_seconds * sample_rate_hz as f32 / 2.0) as usize;
        Ok(Self::in_samples(sample_rate_hz, frame_len, 2 * hop_len, hop_len)?.with_window(Window::Sine))
    }

    /// Exact lengths, as a paper gives them. The last `synthesis_len` samples of each Hann frame are played.
    pub fn in_samples(
        sample_rate_hz: u32,
        frame_len: usize,
        synthesis_len: usize,
        hop_len: usize,
    ) -> Result<Self, Error> {
        if hop_len == 0 || 2 * hop_len > synthesis_len {
            return Err(Error::Framing("a hop must be from one sample to half of the synthesis window"));
        }
        if synthesis_len > frame_len {
            return Err(Error::Framing("the synthesis window must fit in the frame"));
        }
        if !frame_len.is_multiple_of(2) {
            return Err(Error::Framing("the frame length must be even"));
        }
        let (window, pacing) = (Window::Hann, Pacing::AtOnce);
        Ok(Self { sample_rate_hz, frame_len, synthesis_len, hop_len, work_len: hop_len, window, pacing })
    }

    /// The same framing with another window.
    pub fn with_window(self, window: Window) -> Self {
        Self { window, ..self }
    }

    /// The same framing with another pacing.
    pub fn with_pacing(self, pacing: Pacing) -> Self {
        Self { pacing, ..self }
    }

    /// Frames as long as these that are never played. Their window peaks `fall_len` from the end, and their work is
    /// done within `work_len` of a hop that may be much longer than either.
    pub(crate) fn for_analysis(self, fall_len: usize, hop_len: usize, work_len: usize) -> Self {
        Self { synthesis_len: 2 * fall_len, hop_len, work_len, pacing: Pacing::Spread, ..self }
    }

    /// Samples a second.
    pub fn sample_rate_hz(&self) -> u32 {
        self.sample_rate_hz
    }

    /// The length of the analysis window and of the FFT.
    pub fn frame_len(&self) -> usize {
        self.frame_len
    }

    /// Samples from one frame to the next.
    pub fn hop_len(&self) -> usize {
        self.hop_len
    }

    /// The time from one frame to the next.
    pub fn hop_seconds(&self) -> f32 {
        self.hop_len as f32 / self.sample_rate_hz as f32
    }

    /// The length of a spectrum, from 0 Hz to half the sample rate.
    pub fn bins(&self) -> usize {
        self.frame_len / 2 + 1
    }

    /// The spacing of the bins.
    pub fn bin_width_hz(&self) -> f32 {
        self.sample_rate_hz as f32 / self.frame_len as f32
    }

    /// The exact delay from input to output.
    pub fn latency_samples(&self) -> usize {
        match self.pacing {
            Pacing::AtOnce => self.synthesis_len,
            Pacing::Spread => self.synthesis_len + self.hop_len,
        }
    }

    /// The analysis window. Spectra are plain FFTs of the windowed frame, so a sine of amplitude 1 peaks at half its
    /// sum, and white noise of variance 1 has the sum of its squares as the mean power of a bin.
    pub fn analysis_window(&self) -> Vec<f32> {
        self.window.analysis(self.frame_len, self.synthesis_len).iter().map(|&height| height as f32).collect()
    }
}

/// The nearest length that is a power of two times a few threes and fives, for which the FFT is at its fastest.
fn fast_len_near(samples: f32) -> usize {
    let lengths = [1, 3, 5, 9, 15].into_iter().flat_map(|odd| (0..20).map(move |twos| odd << twos));
    lengths.min_by(|&a, &b| (a as f32 - samples).abs().total_cmp(&(b as f32 - samples).abs())).unwrap_or(1)
}
