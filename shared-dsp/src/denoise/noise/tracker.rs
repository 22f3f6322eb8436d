use super::floor::Floor;
use super::hiss::Hiss;
use super::levels::{Levels, MAX_BANDS, PerBand};
use super::trust::{Trust, Verdict};
use crate::denoise::ramp;
use crate::hearing::QUIETEST_POWER;
use crate::stft::Framing;
use crate::util::fast_math::db_to_power;

/// A band this near its floor is noise, and one twice as far above it is not.
const NEAR_FLOOR_DB: f32 = 2.5;
/// How much of the quiet moments the mean stands for.
const MEMORY_SECONDS: f32 = 1.0;

/// The noise of one channel with no profile: the spectrum of its quietest moments as far as that can be trusted, and
/// any hiss in the treble.
pub(in crate::denoise) struct Tracker {
    hop_seconds: f32,
    floor: Floor,
    trust: Trust,
    hiss: Hiss,
    /// The mean of the frames in which a band was near its floor, at full resolution so that hum stays narrow.
    quiet_power: Vec<f32>,
    /// How many frames each band of that stands for.
    quiet_frames: PerBand,
}

impl Tracker {
    pub(in crate::denoise) fn new(framing: &Framing, levels: &Levels) -> Self {
        Self {
            hop_seconds: framing.hop_seconds(),
            floor: Floor::new(framing),
            trust: Trust::new(framing),
            hiss: Hiss::new(framing, levels),
            quiet_power: vec![0.0; framing.bins()],
            quiet_frames: [0.0; MAX_BANDS],
        }
    }

    /// Takes a frame and writes the noise. It starts afresh whenever `levels` does.
    pub(in crate::denoise) fn update(&mut self, levels: &Levels, power: &[f32], tonality: f32, noise: &mut [f32]) {
        if levels.frames == 1 {
            self.quiet_power.copy_from_slice(power);
            self.quiet_frames = [0.0; MAX_BANDS];
        }
        let Verdict { floor_db, trust } = self.trust.update(levels, &self.floor.update(levels), tonality);
        self.average_quiet_bands(levels, power, &floor_db);
        self.hold_down_to_floor(levels, &floor_db);

        let share = trust * trust;
        for (band, hiss_db) in levels.bands.iter().zip(self.hiss.update(levels)) {
            let hiss = db_to_power(hiss_db).max(QUIETEST_POWER);
            for (noise, quiet) in noise[band.bins.clone()].iter_mut().zip(&self.quiet_power[band.bins.clone()]) {
                *noise = (share * quiet).max(hiss);
            }
        }
    }

    fn average_quiet_bands(&mut self, levels: &Levels, power: &[f32], floor_db: &PerBand) {
        for (index, (band, frames)) in levels.bands.iter().zip(&mut self.quiet_frames).enumerate() {
            let weight = ramp(levels.smoothed_db[index] - floor_db[index], 2.0 * NEAR_FLOOR_DB, NEAR_FLOOR_DB);
            if weight > 0.0 {
                *frames = (*frames + weight).min(MEMORY_SECONDS / self.hop_seconds);
                let share = weight / *frames;
                for (quiet, power) in self.quiet_power[band.bins.clone()].iter_mut().zip(&power[band.bins.clone()]) {
                    *quiet = (1.0 - share) * *quiet + share * power;
                }
            }
        }
    }

    /// When the floor falls, what was averaged so far was not noise: it loses level and weight at once.
    fn hold_down_to_floor(&mut self, levels: &Levels, floor_db: &PerBand) {
        let means = levels.means(&self.quiet_power);
        for (index, band) in levels.bands.iter().enumerate() {
            let factor = db_to_power(floor_db[index] + NEAR_FLOOR_DB) / means[index];
            if factor < 1.0 {
                self.quiet_frames[index] *= factor;
                self.quiet_power[band.bins.clone()].iter_mut().for_each(|quiet| *quiet *= factor);
            }
        }
    }
}
