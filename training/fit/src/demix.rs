//! The demixer's Wiener filter: for the mean signal-to-distortion ratio on mixes of two to five talkers or instruments,
//! dry and reverberant, in both latencies.

use basilar_testing::{measure, signal};
use shared_dsp::demix::{Place, Settings, StemSplitter};
use shared_dsp::{Effect, Latency};

use crate::clips::{Clips, Mono, format};

const MIXES: usize = 16;
/// From one source's pan to the next, as in a close ensemble and across a whole stage.
const SPACINGS: [f32; 2] = [14.0, 40.0];
const HALL_GAIN: f32 = 0.25;

struct Mix {
    latency: Latency,
    places: Vec<Place>,
    /// Each source's left and then its right channel.
    images: Vec<Mono>,
    mix: Vec<Mono>,
}

pub(crate) struct Trial(Vec<Mix>);

impl Trial {
    pub(crate) fn new(clips: &Clips) -> Self {
        let mut random = fastrand::Rng::with_seed(0);
        let mix = |index: usize| {
            let (count, is_speech, spacing) = (2 + index / 2 % 4, index.is_multiple_of(2), SPACINGS[index / 8 % 2]);
            let pool = if is_speech { &clips.speech } else { &clips.players };
            let chosen = random.choose_multiple(0..pool.len(), count);
            let pans: Vec<f32> =
                (0..count).map(|n| spacing * (n as f32 - count as f32 / 2.0 + 0.3 + 0.4 * random.f32())).collect();
            let image = |(&source, &pan): (&usize, &f32)| {
                let dry = signal::panned(std::slice::from_ref(&pool[source]), &[pan]);
                let hall_gain = if is_speech && index.is_multiple_of(3) { HALL_GAIN } else { 0.0 };
                let hall =
                    |side: usize| signal::scaled(&clips.halls[(2 * source + side) % clips.halls.len()], hall_gain);
                [0, 1].map(|side| signal::sum(&[&dry[side], &hall(side)]))
            };
            let images: Vec<[Mono; 2]> = chosen.iter().zip(&pans).map(image).collect();
            Mix {
                latency: if index % 5 == 2 { Latency::Live } else { Latency::Studio },
                places: pans.into_iter().map(Place::panned).collect(),
                mix: (0..2)
                    .map(|side| signal::sum(&Vec::from_iter(images.iter().map(|image| &image[side][..]))))
                    .collect(),
                images: images.iter().map(|image| image.concat()).collect(),
            }
        };
        Self((0..MIXES).map(mix).collect())
    }
}

fn splitter(mix: &Mix) -> StemSplitter {
    let mut settings = Settings::default();
    settings.place_sources(&mix.places);
    StemSplitter::new(format(2), mix.latency, &settings).expect("a usual format")
}

impl crate::search::Trial for Trial {
    type Processor = StemSplitter;

    fn processor(&self) -> StemSplitter {
        splitter(&self.0[0])
    }

    fn score(&self, apply: &dyn Fn(&mut StemSplitter)) -> f64 {
        let mix_score = |mix: &Mix| {
            let mut splitter = splitter(mix);
            apply(&mut splitter);
            let outputs = splitter.render(&mix.mix);
            // Past 25 dB nothing more is heard, and an easy mix must not decide for the rest.
            let sdr_db = |(stem, image): (&[Mono], &Mono)| (-measure::error_db(&stem.concat(), image)).min(25.0);
            outputs[2..].chunks(2).zip(&mix.images).map(sdr_db).sum::<f64>() / mix.images.len() as f64
        };
        self.0.iter().map(mix_score).sum::<f64>() / self.0.len() as f64
    }
}
