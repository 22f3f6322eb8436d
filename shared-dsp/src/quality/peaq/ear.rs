//! The ear model of one signal: from band energies to patterns of excitation, modulation and loudness.

use std::array::from_fn;
use std::f64::consts::LN_10;
use std::sync::LazyLock;

use basilar_simd::vectorised;

use super::FRAMES_PER_SECOND;
use super::bands::{
    BAND_COUNT, BAND_WIDTH_BARK, BANDS, Pattern, decay_per_frame, energy, smooth, threshold_in_quiet_db,
};

/// Spread energies add after being raised to this power.
const MIXING_POWER: f64 = 0.4;
const LOWER_SLOPE_DB_PER_BARK: f64 = -27.0;
/// Modulation is measured on energy raised to this power, a rough loudness.
pub(super) const ENVELOPE_POWER: f64 = 0.3;
pub(super) const LOUDNESS_POWER: f64 = 0.23;

static TABLES: LazyLock<Tables> = LazyLock::new(Tables::new);

struct Tables {
    /// The sum of each band's lower skirt, the band itself left out.
    lower_skirt: Pattern,
    /// What spreading does to a flat pattern at 0 dB.
    spreading_gain: Pattern,
    forward_masking_decay: Pattern,
}

impl Tables {
    fn new() -> Self {
        let step = energy(LOWER_SLOPE_DB_PER_BARK * BAND_WIDTH_BARK);
        let lower_skirt = from_fn(|band| (1..=band as i32).map(|distance| step.powi(distance)).sum());
        Self {
            spreading_gain: spread_in_frequency(&[1.0; BAND_COUNT], &lower_skirt),
            lower_skirt,
            forward_masking_decay: BANDS.centre_hz.map(|hz| decay_per_frame(hz, 0.030)),
        }
    }
}

pub(super) struct Ear {
    /// What gets through the outer ear, in all bands together.
    pub total_energy: f64,
    /// Energy spread over frequency and time.
    pub excitation: Pattern,
    /// How fast each band's envelope moves, against its mean.
    pub modulation: Pattern,
    pub mean_envelope: Pattern,
    forward_masking: Pattern,
    envelope: Pattern,
    mean_envelope_speed: Pattern,
}

impl Ear {
    pub(super) fn new() -> Self {
        let zeros = [0.0; BAND_COUNT];
        Self {
            total_energy: 0.0,
            excitation: zeros,
            modulation: zeros,
            mean_envelope: zeros,
            forward_masking: zeros,
            envelope: zeros,
            mean_envelope_speed: zeros,
        }
    }

    /// Takes the next frame's power spectrum.
    pub(super) fn hear(&mut self, power: &[f64]) {
        let (bands, tables) = (&*BANDS, &*TABLES);
        let grouped = bands.group(power);
        self.total_energy = grouped.iter().sum();
        let spread = spread_in_frequency(&from_fn(|b| grouped[b] + bands.internal_noise[b]), &tables.lower_skirt);
        let unsmeared: Pattern = from_fn(|b| spread[b] / tables.spreading_gain[b]);
        smooth(&mut self.forward_masking, &tables.forward_masking_decay, &unsmeared);
        self.excitation = from_fn(|b| self.forward_masking[b].max(unsmeared[b]));
        self.follow_modulation(&unsmeared, &bands.slow_decay);
    }

    fn follow_modulation(&mut self, unsmeared: &Pattern, decay: &Pattern) {
        /// Keeps the average out of the denormal range in silence.
        const LEAST_SPEED: f64 = 1e-30;
        let envelope = unsmeared.map(|energy| energy.powf(ENVELOPE_POWER));
        let speed = from_fn(|b| FRAMES_PER_SECOND * (envelope[b] - self.envelope[b]).abs() + LEAST_SPEED);
        smooth(&mut self.mean_envelope_speed, decay, &speed);
        smooth(&mut self.mean_envelope, decay, &envelope);
        self.envelope = envelope;
        self.modulation = from_fn(|b| self.mean_envelope_speed[b] / (1.0 + self.mean_envelope[b] / 0.3));
    }

    pub(super) fn loudness_sone(&self) -> f64 {
        let specific = BANDS.centre_hz.iter().zip(self.excitation).map(|(&hz, energy)| specific_loudness(hz, energy));
        24.0 / BAND_COUNT as f64 * specific.sum::<f64>()
    }
}

/// Zwicker's loudness of one band, in sone per Bark.
fn specific_loudness(hz: f64, excitation: f64) -> f64 {
    let threshold = energy(threshold_in_quiet_db(hz));
    let index = energy(-2.0 - 2.05 * (hz / 4000.0).atan() - 0.75 * (hz / 1600.0).powi(2).atan());
    let growth = (1.0 - index + index * excitation / threshold).powf(LOUDNESS_POWER) - 1.0;
    1.07664 * (threshold / (index * 1e4)).powf(LOUDNESS_POWER) * growth.max(0.0)
}

/// Masking reaches further up in frequency the louder the masker is.
fn upper_slope_db_per_bark(hz: f64, level_db: f64) -> f64 {
    -24.0 - 230.0 / hz + 0.2 * level_db
}

/// Gives each band two skirts that together hold its energy, and mixes the skirts of all bands.
#[vectorised]
fn spread_in_frequency(energies: &Pattern, lower_skirt: &Pattern) -> Pattern {
    const DB_PER_NEPER: f64 = 10.0 / LN_10;
    let centre_hz = &BANDS.centre_hz;
    let (mut peaks, mut upper_steps) = ([0.0; BAND_COUNT], [0.0; BAND_COUNT]);
    for band in 0..BAND_COUNT {
        let slope = upper_slope_db_per_bark(centre_hz[band], DB_PER_NEPER * energies[band].ln());
        let log_step = slope * BAND_WIDTH_BARK / DB_PER_NEPER;
        let terms = (BAND_COUNT - band) as f64;
        let upper_skirt = if log_step == 0.0 { terms } else { (log_step * terms).exp_m1() / log_step.exp_m1() };
        peaks[band] = (energies[band] / (lower_skirt[band] + upper_skirt)).powf(MIXING_POWER);
        upper_steps[band] = (log_step * MIXING_POWER).exp();
    }

    let lower_step = energy(LOWER_SLOPE_DB_PER_BARK * BAND_WIDTH_BARK * MIXING_POWER);
    let mut mixed = peaks;
    for band in (1..BAND_COUNT).rev() {
        mixed[band - 1] += lower_step * mixed[band];
    }
    for distance in 1..BAND_COUNT {
        for ((mixed, skirt), step) in mixed[distance..].iter_mut().zip(&mut peaks).zip(&upper_steps) {
            *skirt *= step;
            *mixed += *skirt;
        }
    }
    // The power of 1 / MIXING_POWER.
    mixed.map(|mixed| mixed * mixed * mixed.sqrt())
}
