use std::f64::consts::{PI, TAU};

/// The shape of an analysis window. The synthesis window follows from it, so that any shape reconstructs exactly.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Window {
    /// A main lobe 4 bins wide, and sidelobes that fall 18 dB an octave.
    #[default]
    Hann,
    /// The square root of Hann: a main lobe of 3 bins, and the best choice at an overlap of 2.
    Sine,
    /// A main lobe of 4 bins, and level sidelobes 43 dB down.
    Hamming,
    /// A main lobe of 8 bins, and sidelobes 92 dB down.
    BlackmanHarris,
}

impl Window {
    /// The height at `position`, which runs from 0 to 1 with the peak at 0.5.
    fn at(self, position: f64) -> f64 {
        let cosine = |order: f64| (TAU * order * position).cos();
        match self {
            Self::Hann => 0.5 - 0.5 * cosine(1.0),
            Self::Sine => (PI * position).sin(),
            Self::Hamming => 0.54 - 0.46 * cosine(1.0),
            Self::BlackmanHarris => 0.35875 - 0.48829 * cosine(1.0) + 0.14128 * cosine(2.0) - 0.01168 * cosine(3.0),
        }
    }

    /// A window of `frame_len` that peaks in the middle of the last `synthesis_len` samples: a slow rise and a quick
    /// fall (Mauler and Martin, "A low delay, variable resolution, perfect reconstruction spectral analysis-synthesis
    /// system for speech enhancement"). With equal lengths it is the plain periodic window.
    pub(super) fn analysis(self, frame_len: usize, synthesis_len: usize) -> Vec<f64> {
        let fall_len = synthesis_len as f64 / 2.0;
        let rise_len = frame_len as f64 - fall_len;
        let position = |n: f64| if n < rise_len { 0.5 * n / rise_len } else { 0.5 + 0.5 * (n - rise_len) / fall_len };
        (0..frame_len).map(|n| self.at(position(n as f64))).collect()
    }

    /// The window for the last `synthesis_len` samples of a frame whose products with the analysis window, one hop
    /// apart, add up to 1.
    pub(super) fn synthesis(self, frame_len: usize, synthesis_len: usize, hop_len: usize) -> Vec<f64> {
        let analysis = &self.analysis(frame_len, synthesis_len)[frame_len - synthesis_len..];
        let short = self.analysis(synthesis_len, synthesis_len);
        // Aim for the product that a symmetric pair of the short length would have.
        let product: Vec<f64> = short.iter().map(|height| height * height).collect();
        let overlapped = |n: usize| product[n % hop_len..].iter().step_by(hop_len).sum::<f64>();
        (0..synthesis_len)
            .map(|n| if product[n] > 0.0 { product[n] / (analysis[n] * overlapped(n)) } else { 0.0 })
            .collect()
    }
}
