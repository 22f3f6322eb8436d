//! The paper's experiment: pan known sources, separate them, and score the result by its measures.

use super::extract::Extractor;
use super::{MAX_SOURCES, Method, Place, Settings, index_to_pan};
use crate::spatial::{Field, Filter, Grid};
use crate::stft::{Complex32, Frame, Framing, Stft, Transform, Window};
use crate::{Error, Format};

/// The paper's frame, at every sample rate.
const FRAME_LEN: usize = 1024;

/// A way to estimate a source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Estimator {
    /// One of the demixer's methods at its default settings, told where the sources are.
    Method(Method),
    /// The 0 dB mask (eq. 28): a ceiling, since it knows the sources.
    ZeroDbMask,
    /// The ratio mask (eq. 29): a ceiling, since it knows the sources.
    RatioMask,
}

/// How well one source was separated.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Scores {
    source_energy: f64,
    preserved_energy: f64,
    interference_energy: f64,
    source_magnitude: f64,
    magnitude_error: f64,
}

impl Scores {
    /// Counts one bin: the true source, and what the estimate holds of it and of the other sources.
    pub fn add(&mut self, source: Complex32, preserved: Complex32, interference: Complex32) {
        self.source_energy += f64::from(source.norm_sqr());
        self.preserved_energy += f64::from(preserved.norm_sqr());
        self.interference_energy += f64::from(interference.norm_sqr());
        self.source_magnitude += f64::from(source.norm());
        self.magnitude_error += f64::from((source.norm() - (preserved + interference).norm()).abs());
    }

    /// The preserved-signal ratio (eq. 15): 1 is all of the source.
    pub fn psr(&self) -> f64 {
        self.preserved_energy / self.source_energy
    }

    /// The signal-to-interference ratio (eq. 17), as a ratio of energies.
    pub fn sir(&self) -> f64 {
        self.preserved_energy / self.interference_energy
    }

    /// The W-disjoint orthogonality (eq. 18), which equals PSR − PSR/SIR: 1 is perfect.
    pub fn wdo(&self) -> f64 {
        (self.preserved_energy - self.interference_energy) / self.source_energy
    }

    /// The corrupt rate (eq. 22, with the absolute value that the print leaves out): 0 is perfect.
    pub fn cr(&self) -> f64 {
        self.magnitude_error / self.source_magnitude
    }
}

/// Mono sources mixed by eq. 20, in the paper's frames: 1024 samples, a Hamming window, half overlapping.
pub struct Trial {
    framing: Framing,
    indices: Vec<f32>,
    /// The spectrum of each source, frame by frame.
    frames: Vec<Vec<Box<[Complex32]>>>,
}

impl Trial {
    /// Takes each source's samples and panning index. All are cut to the shortest, and only the first six count.
    pub fn new(sample_rate_hz: u32, sources: &[(&[f32], f32)]) -> Result<Self, Error> {
        let (samples, indices): (Vec<_>, Vec<_>) = sources.iter().copied().take(MAX_SOURCES).unzip();
        Format::new(sample_rate_hz, samples.len())?;
        let framing = Framing::in_samples(sample_rate_hz, FRAME_LEN, FRAME_LEN, FRAME_LEN / 2)?;
        let mut trial = Self { framing: framing.with_window(Window::Hamming), indices, frames: Vec::new() };
        Stft::new(&trial.framing, samples.len(), 0).process(&samples, &mut [], &mut Recorder(&mut trial.frames));
        Ok(trial)
    }

    /// The scores of each source.
    pub fn score(&self, estimator: Estimator) -> Vec<Scores> {
        match estimator {
            Estimator::Method(method) => self.score_method(method),
            Estimator::ZeroDbMask => self.score_ceiling(|source, others| f32::from(source.norm() >= others.norm())),
            // The print has no limit, and would divide by zero where sources cancel.
            Estimator::RatioMask => {
                self.score_ceiling(|source, others| (source.norm() / (source + others).norm()).min(1.0))
            }
        }
    }

    fn score_ceiling(&self, mask: impl Fn(Complex32, Complex32) -> f32) -> Vec<Scores> {
        let mut scores = vec![Scores::default(); self.indices.len()];
        for sources in &self.frames {
            let mix = self.mixed(sources, |_| 1.0);
            for (scores, source) in scores.iter_mut().zip(sources) {
                for (&source, mix) in source.iter().zip(&mix) {
                    let mask = mask(source, mix - source);
                    scores.add(source, source * mask, (mix - source) * mask);
                }
            }
        }
        scores
    }

    /// Every method is linear once its filters are set, so each source can be followed through them on its own.
    fn score_method(&self, method: Method) -> Vec<Scores> {
        let mut settings = Settings { method, ..Settings::default() };
        settings
            .place_sources(&self.indices.iter().map(|&index| Place::panned(index_to_pan(index))).collect::<Vec<_>>());
        let mut field = Field::new(Grid::of_single_bins(&self.framing));
        let mut extractor = Extractor::new(field.grid(), self.framing.hop_seconds());
        let mut scores = vec![Scores::default(); self.indices.len()];
        let mut filters = vec![Filter::SILENT; self.indices.len()];
        for sources in &self.frames {
            let mix = [self.mixed(sources, |index| index), self.mixed(sources, |index| 1.0 - index)];
            field.measure(&mix);
            extractor.analyse(&field, &settings);
            for (block, cells) in field.grid().blocks().iter().enumerate() {
                extractor.filters(block, &mut filters);
                for (((scores, filter), source), index) in
                    scores.iter_mut().zip(&filters).zip(sources).zip(&self.indices)
                {
                    let mono = filter.left + filter.right;
                    for (lane, bin) in (cells.first_bin..source.len()).take(cells.hz.0.len()).enumerate() {
                        let (from_left, from_right) = (mono.from_left.lane(lane), mono.from_right.lane(lane));
                        let preserved = (from_left * index + from_right * (1.0 - index)) * source[bin];
                        scores.add(
                            source[bin],
                            preserved,
                            from_left * mix[0][bin] + from_right * mix[1][bin] - preserved,
                        );
                    }
                }
            }
        }
        scores
    }

    /// The sum of the sources, each with a gain that depends on its panning index.
    fn mixed(&self, sources: &[Box<[Complex32]>], gain: impl Fn(f32) -> f32) -> Box<[Complex32]> {
        let bin =
            |bin: usize| sources.iter().zip(&self.indices).map(|(source, &index)| source[bin] * gain(index)).sum();
        (0..self.framing.bins()).map(bin).collect()
    }
}

struct Recorder<'a>(&'a mut Vec<Vec<Box<[Complex32]>>>);

impl Transform for Recorder<'_> {
    fn run_step(&mut self, _step: usize, frame: Frame<'_>) {
        self.0.push(frame.inputs.to_vec());
    }
}
