//! The tonality index of Lee et al. and the three baselines of their paper, behind one interface.

use shared_dsp::hearing::{CriticalBands, Fit, PerBand, Spreading, Tonality, tonality_index};
use shared_dsp::stft::{Complex32, Framing};

/// Keeps logarithms and ratios finite in silence.
const TINY: f32 = 1e-18;

pub(super) trait Detector {
    /// Takes the next frame, and returns each critical band's tonality from 0 to 1.
    fn update(&mut self, spectrum: &[Complex32], power: &[f32]) -> PerBand;

    /// Whether it took a bin of the latest frame for part of a tone, if it judges bins at all.
    fn is_tonal(&self, bin: usize) -> Option<bool>;
}

pub(super) type Build = fn(&Framing) -> Box<dyn Detector>;

pub(super) const DETECTORS: [(&str, Build); 5] = [
    ("Peak factor, quadratic", |framing| PeakFactor::boxed(framing, Fit::Quadratic)),
    ("Peak factor, linear", |framing| PeakFactor::boxed(framing, Fit::Linear)),
    ("Spectral flatness", |_| Box::new(Flatness)),
    ("MPEG-1 model I", |framing| Box::new(ModelOne::new(framing))),
    ("MPEG-1 model II", |framing| Box::new(ModelTwo::new(framing))),
];

fn is_predictable(unpredictability: f32) -> Option<bool> {
    Some(tonality_index(unpredictability.max(TINY)) > 0.9)
}

struct PeakFactor(Tonality, Fit);

impl PeakFactor {
    fn boxed(framing: &Framing, fit: Fit) -> Box<dyn Detector> {
        Box::new(Self(Tonality::new(framing, fit), fit))
    }
}

impl Detector for PeakFactor {
    fn update(&mut self, _spectrum: &[Complex32], power: &[f32]) -> PerBand {
        *self.0.update(power)
    }

    fn is_tonal(&self, bin: usize) -> Option<bool> {
        is_predictable(self.1.unpredictability(self.0.peak_factors_db()[bin]))
    }
}

/// Johnston's: the geometric over the arithmetic mean of the whole spectrum, where -60 dB is a pure tone.
struct Flatness;

impl Detector for Flatness {
    fn update(&mut self, _spectrum: &[Complex32], power: &[f32]) -> PerBand {
        let mean = |value: fn(f32) -> f32| power.iter().map(|&p| value(p + TINY)).sum::<f32>() / power.len() as f32;
        let flatness_db = 10.0 * (mean(f32::log10) - mean(|power| power).log10());
        [(flatness_db / -60.0).clamp(0.0, 1.0); _]
    }

    fn is_tonal(&self, _bin: usize) -> Option<bool> {
        None
    }
}

/// A tone is a local maximum 7 dB over the bins near it. A band's figure is the share of its energy in tones.
struct ModelOne {
    bands: CriticalBands,
    bin_width_hz: f32,
    is_tone: Vec<bool>,
    tonal_power: Vec<f32>,
}

impl ModelOne {
    fn new(framing: &Framing) -> Self {
        let (bands, bins) = (CriticalBands::new(framing), framing.bins());
        Self { bands, bin_width_hz: framing.bin_width_hz(), is_tone: vec![false; bins], tonal_power: vec![0.0; bins] }
    }

    /// How far it looks, as in Layer II.
    fn reach(&self, bin: usize) -> usize {
        match bin as f32 * self.bin_width_hz {
            ..2700.0 => 2,
            ..5500.0 => 3,
            ..11_000.0 => 6,
            _ => 12,
        }
    }
}

impl Detector for ModelOne {
    fn update(&mut self, _spectrum: &[Complex32], power: &[f32]) -> PerBand {
        const SEVEN_DB: f32 = 5.012;
        self.tonal_power.fill(0.0);
        for bin in 2..power.len() - 2 {
            let is_under = |other: usize| power.get(other).is_none_or(|other| SEVEN_DB * other <= power[bin]);
            self.is_tone[bin] = power[bin] > power[bin - 1]
                && power[bin] >= power[bin + 1]
                && (2..=self.reach(bin))
                    .all(|distance| is_under(bin.wrapping_sub(distance)) && is_under(bin + distance));
            if self.is_tone[bin] {
                self.tonal_power[bin - 1..=bin + 1].copy_from_slice(&power[bin - 1..=bin + 1]);
            }
        }
        let (tonal, whole) = (self.bands.energies(&self.tonal_power), self.bands.energies(power));
        std::array::from_fn(|band| tonal[band] / (whole[band] + TINY))
    }

    fn is_tonal(&self, bin: usize) -> Option<bool> {
        Some(self.is_tone[bin])
    }
}

/// A tone is a bin whose magnitude and phase follow from the last two frames. It runs on every bin of the one long
/// frame, where the standard's Layer III takes short frames above the sixth bin.
struct ModelTwo {
    bands: CriticalBands,
    spreading: Spreading,
    /// Each bin's magnitude and phase, one and two frames ago.
    history: Vec<[(f32, f32); 2]>,
    unpredictabilities: Vec<f32>,
    unpredictable_power: Vec<f32>,
}

impl ModelTwo {
    fn new(framing: &Framing) -> Self {
        let (bands, bins) = (CriticalBands::new(framing), framing.bins());
        Self {
            spreading: Spreading::new(&bands),
            bands,
            history: vec![[(0.0, 0.0); 2]; bins],
            unpredictabilities: vec![1.0; bins],
            unpredictable_power: vec![0.0; bins],
        }
    }
}

/// Eq. 1. Its denominator is printed with the predicted phase in place of the predicted magnitude.
fn unpredictability(value: Complex32, magnitude: f32, [last, before]: [(f32, f32); 2]) -> f32 {
    let (expected_magnitude, expected_phase) = (2.0 * last.0 - before.0, 2.0 * last.1 - before.1);
    let distance = (value - Complex32::from_polar(expected_magnitude, expected_phase)).norm_sqr().sqrt();
    (distance + TINY) / (magnitude + expected_magnitude.abs() + TINY)
}

impl Detector for ModelTwo {
    fn update(&mut self, spectrum: &[Complex32], power: &[f32]) -> PerBand {
        for (bin, (&value, history)) in spectrum.iter().zip(&mut self.history).enumerate() {
            let magnitude = power[bin].sqrt();
            self.unpredictabilities[bin] = unpredictability(value, magnitude, *history);
            self.unpredictable_power[bin] = power[bin] * self.unpredictabilities[bin];
            *history = [(magnitude, value.arg()), history[0]];
        }
        let excitation = |power| self.spreading.excitation(&self.bands.weighted(&self.bands.energies(power)));
        let (unpredictable, whole) = (excitation(&self.unpredictable_power), excitation(power));
        std::array::from_fn(|band| tonality_index((unpredictable[band] + TINY) / (whole[band] + TINY)))
    }

    fn is_tonal(&self, bin: usize) -> Option<bool> {
        is_predictable(self.unpredictabilities[bin])
    }
}
