//! The analysis of the latest frame of one length, and when to prefer it to a shorter one.

use crate::Error;
use crate::bass::partials::Analysis;
use crate::signal::flush;
use crate::stft::{Frame, Framing, Stft, Transform};

/// Partials nearer than this many of its bins are more than a frame can part.
const CROWDED_BINS: f32 = 3.0;
/// A longer frame must fit this well. Two notes in a row make a pair of peaks in it too, but not of steady sines.
const STEADY_MISFIT: f32 = 0.015;
/// In a dense mix no frame fits that well, so it may also miss by this many times what the shorter one usually does.
const MISFIT_OVER_USUAL: f32 = 2.4;
/// Every change of note is a large miss, which must not become the usual: that rises slowly and only so far.
const LARGEST_USUAL_MISFIT: f32 = 0.1;
const USUAL_RISE_SECONDS: f32 = 0.4;
const USUAL_FALL_SECONDS: f32 = 0.03;

pub(super) struct Listener {
    pub(super) stft: Stft,
    pub(super) analysis: Analysis,
    misfit: f32,
    usual_misfit: f32,
}

impl Listener {
    pub(super) fn new(low_rate_hz: f32, channels: usize, frame_seconds: f32, overlap: usize) -> Result<Self, Error> {
        let framing = Framing::symmetric(low_rate_hz as u32, frame_seconds, overlap)?;
        let analysis = Analysis::new(low_rate_hz, framing.frame_len(), channels);
        Ok(Self { stft: Stft::new(&framing, channels, 0), analysis, misfit: 0.0, usual_misfit: 0.0 })
    }

    pub(super) fn hear(&mut self, low: &[&[f32]], highest_note_hz: f32) {
        let hop_seconds = self.stft.framing().hop_seconds();
        let analyse = |frame: Frame<'_>| {
            self.analysis.update(frame.inputs, highest_note_hz);
            self.misfit = misfit(&self.analysis);
            let change = self.misfit.min(LARGEST_USUAL_MISFIT) - self.usual_misfit;
            let seconds = if change > 0.0 { USUAL_RISE_SECONDS } else { USUAL_FALL_SECONDS };
            self.usual_misfit += change * (hop_seconds / seconds).min(1.0);
            flush(&mut self.usual_misfit);
        };
        self.stft.process(low, &mut [], &mut OnFrame(analyse));
    }

    /// Whether this frame holds steady partials that are too close for the shorter one.
    pub(super) fn improves_on(&self, shorter: &Self) -> bool {
        let is_crowded = |index| self.analysis.nearest_neighbour_hz(index) < CROWDED_BINS * shorter.analysis.bin_hz;
        (0..self.analysis.partials.len()).any(is_crowded)
            && self.misfit < STEADY_MISFIT.max(MISFIT_OVER_USUAL * shorter.usual_misfit)
    }

    pub(super) fn reset(&mut self) {
        self.stft.reset();
        self.analysis.partials.clear();
        (self.misfit, self.usual_misfit) = (0.0, 0.0);
    }
}

/// The share of the power around the partials that they leave unexplained.
fn misfit(analysis: &Analysis) -> f32 {
    let (mut unexplained, mut total) = (0.0, 1e-20);
    for bin in analysis.partials.iter().flat_map(|partial| partial.peak_bin.saturating_sub(2)..=partial.peak_bin + 2) {
        unexplained += analysis.residual.iter().map(|residual| residual[bin].norm_sqr()).sum::<f32>();
        total += analysis.magnitudes[bin].powi(2);
    }
    unexplained / total
}

/// A transform that only looks.
pub(super) struct OnFrame<F: FnMut(Frame<'_>)>(pub(super) F);

impl<F: FnMut(Frame<'_>)> Transform for OnFrame<F> {
    fn run_step(&mut self, _step: usize, frame: Frame<'_>) {
        self.0(frame);
    }
}
