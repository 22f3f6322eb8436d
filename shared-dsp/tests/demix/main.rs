//! The demixer, its detector and the paper's measures.

mod controls;
mod detection;
mod separation;
mod voice;

use std::f64::consts::TAU;

use basilar_testing::signal::{self, mixed};
use shared_dsp::demix::{Place, Settings, StemSplitter, pan_to_index};
use shared_dsp::{Effect, Format, Latency};

const RATE_HZ: u32 = 16_000;
const UNRELATED_SEEDS: [u64; 2] = [0x9E37_79B9_7F4A_7C15, 0xD1B5_4A32_D192_ED03];
const LATENCIES: [Latency; 2] = [Latency::Studio, Latency::Live];

type Clip = Vec<Vec<f32>>;

fn stereo(rate_hz: u32) -> Format {
    Format::new(rate_hz, 2).unwrap()
}

/// Three seconds of something like speech: syllables of gliding harmonics, with pauses.
fn talker(rate_hz: u32, seed: u64) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(seed);
    let syllable_seconds = 0.17 + 0.1 * random.f64();
    let syllables: Vec<[f64; 4]> = (0..18).map(|_| [(); 4].map(|()| random.f64())).collect();
    signal::of_time(rate_hz, 3.0, |time| {
        let ([pitch, glide, formant, loudness], age) =
            (syllables[(time / syllable_seconds) as usize], time % syllable_seconds);
        let pitch_hz = 100.0 + 150.0 * pitch;
        let cycles = pitch_hz * age * (1.0 + (glide - 0.5) * 0.3 * age);
        let height = |order: f64| 1.0 / order + 0.3 / (1.0 + ((order * pitch_hz - 2500.0 * formant) / 300.0).powi(2));
        let tone: f64 = (1..14).map(f64::from).map(|order| height(order) * (TAU * order * cycles).sin()).sum();
        0.1 * tone * (TAU / 2.0 * age / syllable_seconds).sin() * if loudness < 0.3 { 0.0 } else { loudness }
    })
}

fn delayed(pan: f32, samples: i32) -> Place {
    let mut place = Place::panned(pan);
    place.delay_ms = 1000.0 * samples as f32 / RATE_HZ as f32;
    place
}

/// A source in the paper's model (eq. 20), with a delay of whole samples at [`RATE_HZ`].
fn image(source: &[f32], place: Place) -> Clip {
    let index = pan_to_index(place.pan);
    let mut right = signal::scaled(source, 1.0 - index);
    let lag = (place.delay_ms * RATE_HZ as f32 / 1000.0).round() as isize;
    right.rotate_right(lag.rem_euclid(source.len() as isize) as usize);
    vec![signal::scaled(source, index), right]
}

/// A different talker at each place.
fn talkers_at(places: &[Place]) -> Vec<Clip> {
    (1..).zip(places).map(|(seed, &place)| image(&talker(RATE_HZ, seed), place)).collect()
}

fn placed(places: &[Place]) -> Settings {
    let mut settings = Settings::default();
    settings.place_sources(places);
    settings
}

/// The remix, and then the six stems.
fn split(mix: &Clip, latency: Latency, settings: &Settings) -> Vec<Clip> {
    StemSplitter::new(stereo(RATE_HZ), latency, settings).unwrap().render(mix).chunks(2).map(<[_]>::to_vec).collect()
}

/// The signal-to-distortion ratio over both channels.
fn sdr_db(estimate: &Clip, truth: &Clip) -> f64 {
    -basilar_testing::measure::error_db(&estimate.concat(), &truth.concat())
}
