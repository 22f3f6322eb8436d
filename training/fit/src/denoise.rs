//! The weights of the denoiser's Auto rule: for segmental SNR and noise-to-mask ratio on music and speech under white
//! and recorded noise, with a penalty on whatever noise alone gets through.

use basilar_testing::{measure, signal};
use shared_dsp::denoise::{Denoiser, NoiseProfile, Settings};
use shared_dsp::hearing::noise_to_mask_db;
use shared_dsp::{Effect, Latency, db_to_gain};

use crate::clips::{CLIP_LEN, Clips, Mono, RATE_HZ, format};

const MUSIC_CASES: usize = 14;
const SPEECH_CASES: usize = 8;
const SNRS_DB: [f32; 3] = [10.0, 15.0, 20.0];
const REDUCTION_DB: f32 = 24.0;
const SEGMENT_LEN: usize = 1024;
/// The noise-to-mask ratio moves about twice as far as the segmental SNR.
const MASK_WEIGHT: f64 = 0.4;
/// Noise alone must come this near to the deepest reduction. What is left above it is heard as chirps.
const DEEPEST_DB: f32 = 40.0;
const ALLOWED_LEAK_DB: f64 = 0.3;

struct Case {
    clean: Mono,
    noisy: Mono,
    profile: NoiseProfile,
}

pub(crate) struct Trial {
    latency: Latency,
    cases: Vec<Case>,
    noise_alone: Case,
}

impl Trial {
    pub(crate) fn new(clips: &Clips, latency: Latency) -> Self {
        let hiss = |seed: usize| signal::white_noise(RATE_HZ, (CLIP_LEN / RATE_HZ as usize) as f32, 0.05, seed as u64);
        let programme = clips.music.iter().take(MUSIC_CASES).chain(clips.speech.iter().take(SPEECH_CASES));
        let case = |(index, clean): (usize, &Mono)| {
            let is_white = index < MUSIC_CASES && index % 2 == 0;
            let noise = if is_white { hiss(index) } else { clips.noise[index % clips.noise.len()].clone() };
            Case::new(clean, &signal::scaled(&noise, db_to_gain(-SNRS_DB[index % SNRS_DB.len()])))
        };
        Self {
            latency,
            cases: programme.enumerate().map(case).collect(),
            noise_alone: Case::new(&[0.0; CLIP_LEN], &hiss(99)),
        }
    }

    fn denoiser(&self, reduction_db: f32) -> Denoiser {
        let mut settings = Settings::default();
        settings.reduction_db = reduction_db;
        Denoiser::new(format(1), self.latency, &settings).expect("a usual format")
    }
}

impl Case {
    /// The profile is learned from the first half of the noise, and the mixture has it backwards.
    fn new(clean: &[f32], noise: &[f32]) -> Self {
        let mut learner = Denoiser::new(format(1), Latency::Studio, &Settings::default()).expect("a usual format");
        let mut profile = NoiseProfile::new();
        learner.start_learning();
        learner.render(&[noise[..CLIP_LEN / 2].to_vec()]);
        learner.finish_learning(&mut profile).expect("two seconds of noise");
        let noisy = clean.iter().zip(noise.iter().rev()).map(|(clean, noise)| clean + noise).collect();
        Self { clean: clean.to_vec(), noisy, profile }
    }
}

impl crate::search::Trial for Trial {
    type Processor = Denoiser;

    fn processor(&self) -> Denoiser {
        self.denoiser(REDUCTION_DB)
    }

    fn score(&self, apply: &dyn Fn(&mut Denoiser)) -> f64 {
        let cleaned = |denoiser: &mut Denoiser, case: &Case| {
            apply(denoiser);
            denoiser.set_profile(&case.profile);
            denoiser.reset();
            denoiser.render(std::slice::from_ref(&case.noisy)).remove(0)
        };
        let mut denoiser = self.processor();
        let case_score = |case: &Case| {
            let heard = cleaned(&mut denoiser, case);
            let segments = case.clean.chunks_exact(SEGMENT_LEN).zip(heard.chunks_exact(SEGMENT_LEN));
            let sum_db: f64 =
                segments.map(|(clean, heard)| (-measure::error_db(heard, clean)).clamp(-10.0, 35.0)).sum();
            let mask_db = noise_to_mask_db(RATE_HZ, &case.clean, &heard).ok().flatten().expect("a long clip");
            sum_db / (CLIP_LEN / SEGMENT_LEN) as f64 - MASK_WEIGHT * f64::from(mask_db)
        };
        let mean = self.cases.iter().map(case_score).sum::<f64>() / self.cases.len() as f64;
        // The half that it did not learn from.
        let (rest, half) = (cleaned(&mut self.denoiser(DEEPEST_DB), &self.noise_alone), ..CLIP_LEN / 2);
        let leak_db = measure::level_db(&rest[half], &self.noise_alone.noisy[half]) + f64::from(DEEPEST_DB);
        mean - (leak_db - ALLOWED_LEAK_DB).max(0.0)
    }
}
