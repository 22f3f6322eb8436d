//! Signals and shorthands that the tests share.

use std::f64::consts::TAU;

use basilar_testing::speech::talker;
use basilar_testing::{measure, play, signal};
use shared_dsp::denoise::{Denoiser, NoiseProfile, Settings};
use shared_dsp::{Effect, Format, Latency};

pub(crate) const RATE_HZ: u32 = 48_000;
pub(crate) const SECOND: usize = RATE_HZ as usize;
pub(crate) const LATENCIES: [Latency; 2] = [Latency::Studio, Latency::Live];

pub(crate) fn settings(change: impl FnOnce(&mut Settings)) -> Settings {
    let mut settings = Settings::default();
    change(&mut settings);
    settings
}

pub(crate) fn reducing(reduction_db: f32) -> Settings {
    settings(|settings| settings.reduction_db = reduction_db)
}

pub(crate) fn denoiser(rate_hz: u32, channels: usize, latency: Latency, settings: &Settings) -> Denoiser {
    Denoiser::new(Format::new(rate_hz, channels).unwrap(), latency, settings).unwrap()
}

pub(crate) fn learned(rate_hz: u32, latency: Latency, noise: &[Vec<f32>]) -> NoiseProfile {
    let mut learner = denoiser(rate_hz, noise.len(), latency, &Settings::default());
    let mut profile = NoiseProfile::new();
    learner.start_learning();
    play(&mut learner, noise, &[512]);
    learner.finish_learning(&mut profile).unwrap();
    profile
}

/// An empty profile means tracking.
pub(crate) fn cleaned(
    latency: Latency,
    settings: &Settings,
    profile: &NoiseProfile,
    clip: &[Vec<f32>],
) -> Vec<Vec<f32>> {
    let mut denoiser = denoiser(RATE_HZ, clip.len(), latency, settings);
    denoiser.set_profile(profile);
    denoiser.render(clip)
}

pub(crate) fn cleaned_mono(latency: Latency, settings: &Settings, profile: &NoiseProfile, mono: &[f32]) -> Vec<f32> {
    cleaned(latency, settings, profile, &[mono.to_vec()]).remove(0)
}

pub(crate) fn hiss(seconds: f32, rms: f32, seed: u64) -> Vec<f32> {
    signal::white_noise(RATE_HZ, seconds, rms, seed)
}

pub(crate) fn hiss_profile(rms: f32) -> NoiseProfile {
    learned(RATE_HZ, Latency::Studio, &[hiss(2.0, rms, 99)])
}

/// Mains hum with two overtones, over a little hiss.
pub(crate) fn hum(seconds: f32, seed: u64) -> Vec<f32> {
    let tone = |hz, amplitude| signal::sine(RATE_HZ, seconds, hz, amplitude);
    signal::sum(&[&tone(50.0, 0.02), &tone(150.0, 0.01), &tone(250.0, 0.01), &hiss(seconds, 0.002, seed)])
}

/// Music that never pauses.
pub(crate) fn music(seconds: f32) -> Vec<f32> {
    let [chords, bass, tune, _] = signal::quartet(RATE_HZ, seconds);
    signal::scaled(&signal::sum(&[&chords, &bass, &tune]), 0.5)
}

pub(crate) fn talk(seconds: f32) -> Vec<f32> {
    talker(RATE_HZ, seconds, 140.0)
}

/// Typing: clicks of uneven strength at uneven times.
pub(crate) fn keys(rate_hz: u32, seconds: f32) -> Vec<f32> {
    let envelope = signal::of_time(rate_hz, seconds, |time| {
        let age = (time + 0.03 * (9.0 * time).sin()) % 0.13;
        (1.0 + 0.5 * (17.0 * time).sin()) * (-age / 0.006).exp()
    });
    signal::pink_noise(rate_hz, seconds, 0.2, 7).iter().zip(envelope).map(|(sample, gain)| sample * gain).collect()
}

/// Twelve partials of one pitch, at an RMS of `rms`.
pub(crate) fn buzz(seconds: f32, hz: f64, rms: f32) -> Vec<f32> {
    let partial = |time: f64, order: f64| (TAU * hz * order * time + order).sin() / order;
    signal::of_time(RATE_HZ, seconds, |time| {
        1.13 * f64::from(rms) * (1..=12).map(|n| partial(time, n.into())).sum::<f64>()
    })
}

/// How much nearer to `clean` the output is than the input was.
pub(crate) fn improvement_db(clean: &[f32], noisy: &[f32], output: &[f32]) -> f64 {
    measure::error_db(noisy, clean) - measure::error_db(output, clean)
}
