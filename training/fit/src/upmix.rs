//! The upmixer's Wiener filter: for a clean centre, and for all the ambience but only that behind.

use basilar_testing::measure::{error_db, level_db};
use basilar_testing::signal;
use shared_dsp::upmix::{Settings, Upmixer};
use shared_dsp::{Effect, Latency};

use crate::clips::{Clips, Mono, RATE_HZ, format};

const BANDS: usize = 8;
const HALLS: usize = 4;
const HALL_GAIN: f32 = 0.25;
/// Of 5.1.
const CENTRE: usize = 2;
const SURROUNDS: std::ops::Range<usize> = 4..6;
/// Direct sound behind, and noise in the centre, are not heard under these levels.
const UNHEARD_BEHIND_DB: f64 = -30.0;
const UNHEARD_IN_CENTRE_DB: f64 = -31.0;
/// A room that was measured in mono has no ambience to find, and must not decide the score.
const WORST_AMBIENCE_DB: f64 = 15.0;
/// What a dB of each counts, where a dB of the centre's signal-to-distortion ratio counts 1.
const LEAK_WEIGHT: f64 = 0.25;
const AMBIENCE_WEIGHT: f64 = 0.8;

pub(crate) struct Trial {
    /// A voice between two dry instruments, and the mix.
    bands: Vec<(Mono, Vec<Mono>)>,
    /// The reverberation of a centred talker, and the mix.
    halls: Vec<(Mono, Vec<Mono>)>,
    noise: Vec<Mono>,
}

impl Trial {
    pub(crate) fn new(clips: &Clips) -> Self {
        let mut random = fastrand::Rng::with_seed(0);
        let band = |index: usize| {
            let sources =
                [&clips.speech[index], &clips.players[2 * index], &clips.players[2 * index + 1]].map(Mono::clone);
            let pans = [0.0, -40.0 - 60.0 * random.f32(), 40.0 + 60.0 * random.f32()];
            (signal::scaled(&sources[0], 0.5f32.sqrt()), signal::panned(&sources, &pans))
        };
        let hall = |index: usize| {
            let wet = [0, 1].map(|side| signal::scaled(&clips.halls[2 * index + side], HALL_GAIN));
            let dry = signal::scaled(&clips.speech[index], 0.5);
            (wet.concat(), wet.iter().map(|wet| signal::sum(&[wet, &dry])).collect())
        };
        let noise = (0..2).map(|seed| signal::pink_noise(RATE_HZ, 4.0, 0.05, seed)).collect();
        Self { bands: (0..BANDS).map(band).collect(), halls: (0..HALLS).map(hall).collect(), noise }
    }
}

impl crate::search::Trial for Trial {
    type Processor = Upmixer;

    fn processor(&self) -> Upmixer {
        Upmixer::new(format(2), Latency::Studio, &Settings::default()).expect("a usual format")
    }

    fn score(&self, apply: &dyn Fn(&mut Upmixer)) -> f64 {
        let mut upmixer = self.processor();
        apply(&mut upmixer);
        let mut speakers = |mix: &[Mono]| {
            upmixer.reset();
            upmixer.render(mix)
        };
        let mut score = 0.0;
        for (voice, mix) in &self.bands {
            let speakers = speakers(mix);
            let behind_db = level_db(&speakers[SURROUNDS].concat(), &mix.concat()).max(UNHEARD_BEHIND_DB);
            score += (-error_db(&speakers[CENTRE], voice) - LEAK_WEIGHT * behind_db) / BANDS as f64;
        }
        for (wet, mix) in &self.halls {
            score -= AMBIENCE_WEIGHT * level_db(&speakers(mix)[SURROUNDS].concat(), wet).abs().min(WORST_AMBIENCE_DB)
                / HALLS as f64;
        }
        score - LEAK_WEIGHT * level_db(&speakers(&self.noise)[CENTRE], &self.noise[0]).max(UNHEARD_IN_CENTRE_DB)
    }
}
