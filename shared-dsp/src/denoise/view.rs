use std::ops::Range;

use arrayvec::ArrayVec;

use super::Findings;
use super::analysis::Analysis;
use super::suppressor::Suppressor;
use crate::hearing::{Fit, MAX_BANDS, Masking, PerBand, QUIETEST_POWER, tonality_index};
use crate::signal::LogAxis;
use crate::signal::fast_math::{db_to_power, power_to_db};
use crate::signal::vector::add_scaled;
use crate::stft::Framing;

const POINTS: usize = 256;
const MAX_PEAKS: usize = 24;
/// Noise stands this far above its neighbours in about one bin of a million.
const TONAL_PEAK_FACTOR_DB: f32 = 14.0;

/// Where the noise estimate comes from.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Mode {
    /// There is no profile, and the noise is found in the sound itself.
    #[default]
    Tracking,
    /// A profile is being learned. Meanwhile the earlier estimate stays in use.
    Learning {
        /// How much sound has been heard.
        seconds: f32,
        /// From 0 to 1, which it reaches when more would hardly help.
        progress: f32,
    },
    /// A profile is in use.
    Profile {
        /// How much louder the noise is now than when it was learned.
        drift_db: f32,
    },
}

/// A partial that stands clear of its neighbours.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TonalPeak {
    /// Where it lies.
    pub frequency_hz: f32,
    /// The level of its strongest bin.
    pub level_db: f32,
    /// From 0 for noise to 1 for a pure tone.
    pub tonality: f32,
}

/// The latest frame, averaged over the channels, for an editor to draw.
///
/// Each point is the mean power of the bins around [`frequency_hz`](Self::frequency_hz), in dBFS: the peak bin of a
/// full-scale sine is 0. Nothing is smoothed over time.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct View {
    /// Where the noise estimate comes from.
    pub mode: Mode,
    /// What was found and removed in the last few seconds.
    pub findings: Findings,
    /// With Voice, the share of the midrange that is kept as one, from 0 to 1.
    pub voice_presence: f32,
    /// What comes in.
    pub input_db: [f32; POINTS],
    /// The noise estimate, with Sensitivity added. With Voice, what is not taken for one.
    pub noise_db: [f32; POINTS],
    /// The level of noise that the cleaned sound hides.
    pub threshold_db: [f32; POINTS],
    /// What goes out.
    pub output_db: [f32; POINTS],
    peaks: ArrayVec<TonalPeak, MAX_PEAKS>,
}

impl View {
    /// The number of points in each curve.
    pub const POINTS: usize = POINTS;
    /// The level of silence, and of points above half the sample rate.
    pub const SILENCE_DB: f32 = -160.0;

    /// The frequency of a point. They are evenly spaced in octaves from 20 Hz to 20 kHz.
    pub fn frequency_hz(point: usize) -> f32 {
        LogAxis::new(20.0, 20_000.0).point(point, POINTS)
    }

    /// The strongest tonal peaks of the input, in no order.
    pub fn tonal_peaks(&self) -> &[TonalPeak] {
        &self.peaks
    }
}

impl Default for View {
    fn default() -> Self {
        let silence = [Self::SILENCE_DB; POINTS];
        Self {
            mode: Mode::default(),
            findings: Findings::default(),
            voice_presence: 0.0,
            input_db: silence,
            noise_db: silence,
            threshold_db: silence,
            output_db: silence,
            peaks: ArrayVec::new(),
        }
    }
}

/// Fills a [`View`].
pub(super) struct Viewer {
    framing: Framing,
    hearing: Masking,
    /// The frequency of each point below half the sample rate.
    points_hz: Vec<f32>,
    full_scale_db: f32,
    power: Vec<f32>,
    noise: Vec<f32>,
    threshold_db: Vec<f32>,
}

impl Viewer {
    pub(super) fn new(framing: &Framing) -> Self {
        let below_nyquist = |hz: &f32| *hz < framing.sample_rate_hz() as f32 / 2.0;
        let zeros = || vec![0.0; framing.bins()];
        Self {
            framing: *framing,
            hearing: Masking::new(framing),
            points_hz: (0..POINTS).map(View::frequency_hz).take_while(below_nyquist).collect(),
            full_scale_db: 20.0 * (framing.analysis_window().iter().sum::<f32>() / 2.0).log10(),
            power: zeros(),
            noise: zeros(),
            threshold_db: zeros(),
        }
    }

    pub(super) fn fill(&mut self, analysis: &Analysis, suppressor: &Suppressor, view: &mut View) {
        *view = View { mode: analysis.mode(), voice_presence: suppressor.voice_presence.share, ..View::default() };
        let tonality = self.average_channels(analysis, suppressor);
        self.find_threshold(&tonality);
        for (point, &hz) in self.points_hz.iter().enumerate() {
            let input_db = power_to_db(self.value_at(&self.power, hz));
            let gain_db = power_to_db(suppressor.passed_share(analysis, |framing| bins_around(framing, hz)));
            view.input_db[point] = self.dbfs(input_db);
            view.noise_db[point] = self.dbfs(power_to_db(self.value_at(&self.noise, hz)));
            view.threshold_db[point] = self.dbfs(self.value_at(&self.threshold_db, hz));
            view.output_db[point] = self.dbfs(input_db + gain_db);
        }
        self.find_peaks(analysis, &mut view.peaks);
    }

    fn average_channels(&mut self, analysis: &Analysis, suppressor: &Suppressor) -> PerBand {
        let share = 1.0 / analysis.channels.len() as f32;
        let mut tonality = [0.0; MAX_BANDS];
        self.power.fill(0.0);
        self.noise.fill(0.0);
        for (index, channel) in analysis.channels.iter().enumerate() {
            add_scaled(&channel.power, share, &mut self.power);
            if let Some(gains) = suppressor.voice_gains(index) {
                // Live has half as many bins.
                let bins_per_gain = (self.noise.len() - 1) / (gains.len() - 1);
                for (bin, (noise, power)) in self.noise.iter_mut().zip(&channel.power).enumerate() {
                    *noise += share * (1.0 - gains[bin / bins_per_gain]).max(0.0) * power + QUIETEST_POWER;
                }
            } else {
                add_scaled(
                    &channel.noise,
                    share * db_to_power(suppressor.next_settings.sensitivity_db),
                    &mut self.noise,
                );
            }
            add_scaled(channel.tonality.indices(), share, &mut tonality);
        }
        tonality
    }

    fn find_threshold(&mut self, tonality: &PerBand) {
        self.hearing.set_tonality(tonality);
        let bands = self.hearing.bands();
        let (noisy, noise) = (bands.energies(&self.power), bands.energies(&self.noise));
        let cleaned = std::array::from_fn(|band| (noisy[band] - noise[band]).max(QUIETEST_POWER));
        let mut threshold_db = self.hearing.threshold(&self.hearing.excitation(&cleaned));
        threshold_db
            .iter_mut()
            .zip(bands.iter())
            .for_each(|(value, bins)| *value = power_to_db(*value / bins.len() as f32));
        bands.interpolate(&threshold_db, &mut self.threshold_db);
    }

    fn find_peaks(&self, analysis: &Analysis, peaks: &mut ArrayVec<TonalPeak, MAX_PEAKS>) {
        for (bin, &[below, own, above]) in (1..).zip(self.power.array_windows()) {
            let factors_db = analysis.channels.iter().map(|channel| channel.tonality.peak_factors_db()[bin]);
            let factor_db = factors_db.fold(0.0, f32::max);
            if factor_db < TONAL_PEAK_FACTOR_DB || own <= below || own < above {
                continue;
            }
            // The centre of gravity of the main lobe.
            let position = bin as f32 + (above - below) / (below + own + above);
            let peak = TonalPeak {
                frequency_hz: position * self.framing.bin_width_hz(),
                level_db: self.dbfs(power_to_db(own)),
                tonality: tonality_index(Fit::Quadratic.unpredictability(factor_db)),
            };
            if peaks.try_push(peak).is_err()
                && let Some(weakest) = peaks.iter_mut().min_by(|a, b| a.level_db.total_cmp(&b.level_db))
                && weakest.level_db < peak.level_db
            {
                *weakest = peak;
            }
        }
    }

    /// The mean of the bins that a point stands for, or in the bass a value between two bins.
    fn value_at(&self, spectrum: &[f32], hz: f32) -> f32 {
        let bins = bins_around(&self.framing, hz);
        if bins.len() > 2 {
            return spectrum[bins.clone()].iter().sum::<f32>() / bins.len() as f32;
        }
        let position = hz / self.framing.bin_width_hz();
        let (below, fraction) = ((position as usize).min(spectrum.len() - 2), position.fract());
        (1.0 - fraction) * spectrum[below] + fraction * spectrum[below + 1]
    }

    fn dbfs(&self, db: f32) -> f32 {
        (db - self.full_scale_db).max(View::SILENCE_DB)
    }
}

/// The bins from half way to the point below to half way to the point above: at least one.
fn bins_around(framing: &Framing, hz: f32) -> Range<usize> {
    const HALF_STEP: f32 = 1.0136;
    let nearest = |hz: f32| ((hz / framing.bin_width_hz() + 0.5) as usize).min(framing.bins() - 1);
    nearest(hz / HALF_STEP)..nearest(hz * HALF_STEP) + 1
}
