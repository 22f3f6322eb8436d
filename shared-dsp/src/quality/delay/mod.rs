//! Finds how late one signal is against another: by their waveforms, or failing that by their envelopes.

mod correlation;

use basilar_fft::Planner;
use correlation::Correlation;

use crate::Format;
use crate::signal::level::safe_sample;

/// Unequal, so that neither channels in opposite phase nor a swap of channels can cancel in the mix.
const MIX_WEIGHTS: [f32; Format::MAX_CHANNELS] = [1.0, 0.6, 0.8, 0.3, 0.5, 0.7, 0.4, 0.9, 0.35, 0.75, 0.55, 0.25];
/// -80 dBFS.
const QUIETEST_SOUND: f32 = 1e-4;

/// A vocoder makes a new waveform, which matches the old by chance and at the wrong delay, up to about this.
const SURE_WAVEFORM_MATCH: f32 = 0.2;
/// The envelopes of unrelated recordings stay under this, given `LEAST_ENVELOPE_SECONDS` of sound.
const LEAST_ENVELOPE_MATCH: f32 = 0.75;
const LEAST_ENVELOPE_SECONDS: f32 = 1.0;
const ENVELOPE_STEP_SECONDS: f32 = 0.001;

/// What unrelated waveforms do not reach by chance. The more sound there is, the less they do.
fn least_waveform_match(sound_seconds: f32) -> f32 {
    (0.2 / sound_seconds.sqrt()).clamp(0.1, 0.7)
}

/// Searches excerpts of two signals for the delay between them.
pub struct DelayFinder {
    format: Format,
    planner: Planner,
    /// The correlation behind the last find, and the samples in each of its steps.
    last_match: Option<(Correlation, i64)>,
}

impl DelayFinder {
    /// Builds a finder for two signals of one format.
    pub fn new(format: Format) -> Self {
        Self { format, planner: Planner::default(), last_match: None }
    }

    /// Appends a block to an excerpt, as the one channel that [`find`](Self::find) takes.
    pub fn mix_into(excerpt: &mut Vec<f32>, block: &[&[f32]]) {
        let start = excerpt.len();
        excerpt.resize(start + block[0].len(), 0.0);
        for (channel, weight) in block.iter().zip(MIX_WEIGHTS) {
            excerpt[start..].iter_mut().zip(*channel).for_each(|(mix, &sample)| *mix += weight * safe_sample(sample));
        }
    }

    /// For how long these samples are above -80 dBFS.
    pub fn sound_seconds(&self, samples: &[f32]) -> f32 {
        samples.iter().filter(|sample| sample.abs() > QUIETEST_SOUND).count() as f32 / self.rate_hz()
    }

    /// The samples by which the test is late, up to `longest_samples` either way, or `None` if the excerpts seem
    /// unrelated. They start at the same time, and may differ in length, level and polarity.
    pub fn find(&mut self, reference: &[f32], test: &[f32], longest_samples: usize) -> Option<i64> {
        self.last_match = None;
        let sound_seconds = self.sound_seconds(reference).min(self.sound_seconds(test));
        let waveforms = Correlation::of([reference, test], self.rate_hz(), longest_samples, &mut self.planner)?;
        if waveforms.peak() < SURE_WAVEFORM_MATCH && sound_seconds >= LEAST_ENVELOPE_SECONDS {
            self.last_match = self.match_envelopes([reference, test], longest_samples);
        }
        if self.last_match.is_none() && waveforms.peak() >= least_waveform_match(sound_seconds) {
            self.last_match = Some((waveforms, 1));
        }
        self.last_match.as_ref().map(|(correlation, step)| correlation.best_delay * step)
    }

    /// How alike the last excerpts that matched were at a delay, from 0 to 1.
    pub(super) fn similarity_at(&self, delay_samples: i64) -> f32 {
        self.last_match.as_ref().map_or(0.0, |(correlation, step)| correlation.at(delay_samples / step))
    }

    fn rate_hz(&self) -> f32 {
        self.format.sample_rate_hz() as f32
    }

    fn match_envelopes(&mut self, excerpts: [&[f32]; 2], longest_samples: usize) -> Option<(Correlation, i64)> {
        let step = self.format.samples_in(ENVELOPE_STEP_SECONDS);
        let [reference, test] = excerpts.map(|excerpt| envelope_changes(excerpt, step));
        let rate_hz = self.rate_hz() / step as f32;
        let envelopes = Correlation::of([&reference, &test], rate_hz, longest_samples / step, &mut self.planner)?;
        (envelopes.peak() >= LEAST_ENVELOPE_MATCH).then_some((envelopes, step as i64))
    }
}

/// The rises and falls of a signal's loudness, without its pitch and without slow fades, which any two recordings
/// may share.
fn envelope_changes(excerpt: &[f32], step: usize) -> Vec<f32> {
    let loudness = |chunk: &[f32]| chunk.array_windows().map(|[a, b]| (b - a).abs().sqrt()).sum::<f32>();
    let levels: Vec<f32> = excerpt.chunks_exact(step).map(loudness).collect();
    let mean = |levels: &[f32]| levels.iter().sum::<f32>() / levels.len() as f32;
    // The middle 30 ms of every 150 against the whole.
    levels.windows(150).map(|window| mean(&window[60..90]) - mean(window)).collect()
}
