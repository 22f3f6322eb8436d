use super::levels::{Levels, MAX_BANDS, PerBand};
use crate::denoise::{follow_share, ramp, tune};
use crate::stft::Framing;
use crate::util::fast_math::{db_to_power, power_to_db};

/// How long a pause counts as evidence.
const PAUSE_MEMORY_SECONDS: f32 = 6.0;
/// A floor that fell within this time is a note dying away, not a noise.
const SINKING_SECONDS: f32 = 0.15;
const CONTRAST_DECAY_DB_PER_SECOND: f32 = 0.5;

/// Whether the floor of a channel is noise.
///
/// Dense music has a floor too, made of held notes, and removing that ruins it. Noise shows itself in pauses, when
/// every band rests on its floor at once, the floor holds still, and little is tonal.
pub(super) struct Trust {
    hop_seconds: f32,
    earlier_floor_db: PerBand,
    tonality: f32,
    pause_seconds: f32,
    /// How far the sound has lately risen above the floor.
    contrast_db: f32,
}

/// What [`Trust`] makes of a frame, each from 0 to 1.
pub(super) struct Verdict {
    /// How near the whole frame is to the floor.
    pub(super) rest: f32,
    /// How sure it is that the floor is noise.
    pub(super) trust: f32,
}

impl Trust {
    pub(super) fn new(framing: &Framing) -> Self {
        let hop_seconds = framing.hop_seconds();
        Self { hop_seconds, earlier_floor_db: [0.0; MAX_BANDS], tonality: 0.0, pause_seconds: 0.0, contrast_db: 0.0 }
    }

    /// `tonality` is that of the whole frame, from 0 to 1.
    pub(super) fn update(&mut self, levels: &Levels, floor_db: &PerBand, tonality: f32) -> Verdict {
        if !levels.is_settled() {
            (self.earlier_floor_db, self.tonality) = (*floor_db, tonality);
            (self.pause_seconds, self.contrast_db) = (0.0, 0.0);
        }
        let excess_db = levels.mean_in_midrange(|band| (levels.smoothed_db[band] - floor_db[band]).max(0.0));
        let sinking_db = levels.mean_in_midrange(|band| {
            (self.earlier_floor_db[band] - levels.smoothed_db[band] - 2.0 * levels.bands[band].scatter_db).max(0.0)
        });
        let share = follow_share(self.hop_seconds, SINKING_SECONDS);
        self.earlier_floor_db.iter_mut().zip(floor_db).for_each(|(earlier, now)| *earlier += share * (now - *earlier));
        self.tonality = 0.5 * (self.tonality + tonality) + f32::EPSILON;

        let energy = |power: &dyn Fn(usize) -> f32| {
            levels.mean_in_midrange(|band| power(band) * levels.bands[band].bins.len() as f32)
        };
        let above_floor_db =
            power_to_db(energy(&|band| levels.smoothed[band]) / energy(&|band| db_to_power(floor_db[band])));
        let decayed_db = self.contrast_db - CONTRAST_DECAY_DB_PER_SECOND * self.hop_seconds;
        self.contrast_db = above_floor_db.min(22.0).max(decayed_db);
        self.pause_seconds *= 1.0 - self.hop_seconds / PAUSE_MEMORY_SECONDS;
        self.pause_seconds += self.hop_seconds * pause_likeness(excess_db, sinking_db, self.tonality);

        Verdict {
            rest: ramp(excess_db.max(0.7 * above_floor_db), tune("p1", 2.5), tune("p0", 1.2)),
            trust: ramp(self.pause_seconds / needed_pause_seconds(self.contrast_db), 0.5, 1.0),
        }
    }
}

/// Near 1 for noise alone, and falling by e for each dB or so of doubt.
fn pause_likeness(excess_db: f32, sinking_db: f32, tonality: f32) -> f32 {
    (-(tune("wx", 0.8) * excess_db + tune("wn", 2.3) * sinking_db + tune("wt", 19.0) * tonality).min(30.0)).exp()
}

/// The deeper the floor lies under the sound, the less a mistake would cost, and the less evidence it takes.
fn needed_pause_seconds(contrast_db: f32) -> f32 {
    tune("need", 0.13) * db_to_power(tune("cs", 1.7) * (15.0 - contrast_db.clamp(tune("cmin", 8.0), 20.0)))
}
