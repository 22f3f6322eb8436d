//! What the denoiser says of its work.

use basilar_testing::signal;
use basilar_testing::speech::talker;
use shared_dsp::denoise::{Findings, NoiseProfile, Outcome, Settings};
use shared_dsp::{Effect, Latency};

use crate::scenes::*;

fn findings(latency: Latency, settings: &Settings, profile: &NoiseProfile, mono: Vec<f32>) -> Findings {
    let mut denoiser = denoiser(RATE_HZ, 1, latency, settings);
    denoiser.set_profile(profile);
    denoiser.render(&[mono]);
    denoiser.findings()
}

#[test]
fn the_figures_are_those_of_the_sound() {
    for latency in LATENCIES {
        let found = findings(latency, &reducing(18.0), &hiss_profile(0.01), hiss(2.0, 0.01, 1));
        let levels_dbfs = [found.sound_dbfs, found.noise_dbfs, found.floor_dbfs];
        assert!(levels_dbfs.iter().all(|dbfs| (dbfs + 40.0).abs() < 0.7), "{found:?}");
        assert!((found.reduction_db - 18.0).abs() < 0.3 && (found.seconds - 2.0).abs() < 0.1, "{found:?}");
        assert_eq!(found.to_string(), "found steady noise at -40 dBFS, and turned it down by 18.0 dB on average");
    }
}

#[test]
fn each_outcome_has_its_case() {
    let (words, none) = (talker(RATE_HZ, 4.0, 120.0), NoiseProfile::new());
    let hissy = signal::sum(&[&words, &hiss(4.0, 0.01, 1)]);
    let (usual, voice) = (Settings::default(), settings(|settings| settings.voice = true));
    let cases = [
        (Outcome::Silence, &usual, &none, vec![0.0; SECOND]),
        (Outcome::Clean, &usual, &none, music(4.0)),
        (Outcome::Reduced, &usual, &none, hissy.clone()),
        (Outcome::Reduced, &voice, &none, hissy.clone()),
        (Outcome::NoiseLeft, &reducing(0.0), &none, hissy.clone()),
        (Outcome::NoiseMissed, &usual, &hiss_profile(0.0001), hissy.clone()),
        (Outcome::NoVoice, &voice, &none, keys(RATE_HZ, 4.0)),
    ];
    for (outcome, settings, profile, mono) in cases {
        for latency in LATENCIES {
            let found = findings(latency, settings, profile, mono.clone());
            assert_eq!(found.outcome, outcome, "{found:?}, {latency:?}");
        }
    }
}
