use std::array::from_fn;

use super::levels::{Levels, MAX_BANDS, PerBand};
use crate::denoise::{follow_share, ramp};
use crate::stft::Framing;
use crate::util::fast_math::{db_to_power, power_to_db};

/// How long a pause counts as evidence.
const MEMORY_SECONDS: f32 = 6.0;
/// A floor that fell within this time is a note dying away, not a noise.
const SINKING_SECONDS: f32 = 0.15;
const CONTRAST_DECAY_DB_PER_SECOND: f32 = 0.5;
/// One loud moment is not remembered for longer than it takes to decay from here.
const GREATEST_CONTRAST_DB: f32 = 22.0;
/// Steady noise alone scores about 0.35 a frame, and a wall of guitars under 0.15.
const NOISE_ALONE_LIKENESS: f32 = 0.2;
/// Trust goes slowly, or a restless noise would be heard to come and go.
const FADE_SECONDS: f32 = 10.0;
/// The weight of a few frames of a clear pause.
const VOUCHING_SECONDS: f32 = 0.005;
/// How far the floor may rise between pauses.
const LEEWAY_DB: f32 = 2.0;
/// As if this much music had come before the start, so that a few frames prove nothing.
const DOUBT_SECONDS: f32 = 0.1;

/// Whether the floor of a channel is noise.
///
/// Dense music has a floor too, made of held notes, and removing that ruins it. Noise shows itself in pauses, when
/// every band rests on its floor at once, the floor holds still, and nothing is tonal.
pub(super) struct Trust {
    hop_seconds: f32,
    earlier_floor_db: PerBand,
    tonality: f32,
    /// The time remembered, and the same with each frame counted as far as it was like a pause.
    heard_seconds: f32,
    pause_seconds: f32,
    /// How far the sound has lately risen above the floor.
    contrast_db: f32,
    /// The floor during the latest pauses, and the weight of the evidence for it.
    vouched_db: PerBand,
    vouched_seconds: f32,
    trust: f32,
}

/// What [`Trust`] makes of a floor.
pub(super) struct Verdict {
    /// The floor, less any rise that no pause has borne out: music that follows room tone must not inherit its trust.
    pub(super) floor_db: PerBand,
    /// How sure it is that this is noise, from 0 to 1.
    pub(super) trust: f32,
}

impl Trust {
    pub(super) fn new(framing: &Framing) -> Self {
        Self {
            hop_seconds: framing.hop_seconds(),
            earlier_floor_db: [0.0; MAX_BANDS],
            tonality: 0.0,
            heard_seconds: 0.0,
            pause_seconds: 0.0,
            contrast_db: 0.0,
            vouched_db: [0.0; MAX_BANDS],
            vouched_seconds: 0.0,
            trust: 0.0,
        }
    }

    /// `tonality` is that of the whole frame, from 0 to 1.
    pub(super) fn update(&mut self, levels: &Levels, floor_db: &PerBand, tonality: f32) -> Verdict {
        if !levels.is_settled() {
            (self.earlier_floor_db, self.tonality) = (*floor_db, tonality);
            (self.heard_seconds, self.pause_seconds, self.contrast_db) = (0.0, 0.0, 0.0);
            (self.vouched_seconds, self.trust) = (0.0, 0.0);
            return Verdict { floor_db: *floor_db, trust: 0.0 };
        }
        let excess_db = levels.mean_in_midrange(|band| (levels.smoothed_db[band] - floor_db[band]).max(0.0));
        self.tonality = (0.5 * (self.tonality + tonality)).max(f32::EPSILON);
        let likeness = pause_likeness(excess_db, self.follow_sinking_db(levels, floor_db), self.tonality);
        let kept = 1.0 - self.hop_seconds / MEMORY_SECONDS;
        self.heard_seconds = kept * self.heard_seconds + self.hop_seconds;
        self.pause_seconds = (kept * self.pause_seconds + self.hop_seconds * likeness).max(f32::EPSILON);

        let above_floor_db = power_to_db(levels.energy(&levels.smoothed) / levels.energy(&floor_db.map(db_to_power)));
        let decayed_db = self.contrast_db - CONTRAST_DECAY_DB_PER_SECOND * self.hop_seconds;
        self.contrast_db = above_floor_db.clamp(0.0, GREATEST_CONTRAST_DB).max(decayed_db);

        let has_pauses = ramp(self.pause_seconds / needed_pause_seconds(self.contrast_db), 0.5, 1.0);
        let mean_likeness = self.pause_seconds / (self.heard_seconds + DOUBT_SECONDS);
        let is_noise_alone = ramp(mean_likeness / NOISE_ALONE_LIKENESS, 0.75, 1.0);
        self.trust = has_pauses.max(is_noise_alone).max(self.trust - self.hop_seconds / FADE_SECONDS);
        Verdict { floor_db: self.vouch_for(floor_db, likeness), trust: self.trust }
    }

    fn vouch_for(&mut self, floor_db: &PerBand, likeness: f32) -> PerBand {
        // Squared, so that one clear pause outweighs seconds of quiet music.
        let weight = self.hop_seconds * likeness * likeness;
        self.vouched_seconds = (self.vouched_seconds + weight).min(VOUCHING_SECONDS);
        let share = if weight < self.vouched_seconds { weight / self.vouched_seconds } else { 1.0 };
        self.vouched_db = from_fn(|band| (1.0 - share) * self.vouched_db[band] + share * floor_db[band]);
        from_fn(|band| floor_db[band].min(self.vouched_db[band] + LEEWAY_DB))
    }

    /// How far the bands lie under the floor of a moment ago, beyond chance.
    fn follow_sinking_db(&mut self, levels: &Levels, floor_db: &PerBand) -> f32 {
        let sinking_db = levels.mean_in_midrange(|band| {
            (self.earlier_floor_db[band] - levels.smoothed_db[band] - 2.0 * levels.bands[band].scatter_db).max(0.0)
        });
        let share = follow_share(self.hop_seconds, SINKING_SECONDS);
        self.earlier_floor_db.iter_mut().zip(floor_db).for_each(|(earlier, now)| *earlier += share * (now - *earlier));
        sinking_db
    }
}

/// Falls by e with each measure of doubt, and reaches 0, so that long steady music never adds up to a pause.
fn pause_likeness(excess_db: f32, sinking_db: f32, tonality: f32) -> f32 {
    let doubt = excess_db / 2.0 + sinking_db / 0.43 + tonality / 0.02;
    ((-doubt.min(10.0)).exp() - 0.02).max(0.0)
}

/// The deeper the floor lies under the sound, the less a mistake would cost, and the less evidence it takes:
/// from 0.8 s at a contrast of 8 dB to a single frame at 18 dB.
fn needed_pause_seconds(contrast_db: f32) -> f32 {
    0.05 * db_to_power(1.7 * (15.0 - contrast_db.clamp(8.0, 18.5)))
}
