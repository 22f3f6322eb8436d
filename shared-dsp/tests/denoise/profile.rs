//! Learning, and profiles as they are stored and moved about.

use basilar_testing::measure::{level_db, peak, tone_db};
use basilar_testing::{allocations, play, signal};
use shared_dsp::denoise::{LearnError, Method, Mode, NoiseProfile, ProfileError, Settings};
use shared_dsp::{Effect, Latency};

use crate::scenes::*;

/// Two channels at 8 kHz: a density of -76 dB, which is white noise of RMS 0.01, and one 20 dB lower.
const VERSION_1: &str = include_str!("profile-v1.toml");

/// A method that takes the profile as it is, so that the drift correction cannot hide a wrong level.
fn literal() -> Settings {
    settings(|settings| (settings.method, settings.stereo_link_percent) = (Method::Pf, 0.0))
}

#[test]
fn a_different_noise_in_each_channel_survives_saving_and_reset() {
    let noise = |seed| vec![hiss(1.0, 0.01, seed), hum(1.0, seed + 1)];
    let unlinked = settings(|settings| settings.stereo_link_percent = 0.0);
    for latency in LATENCIES {
        let (mut learner, mut profile) = (denoiser(RATE_HZ, 2, latency, &unlinked), NoiseProfile::new());
        allocations::forbid(|| learner.start_learning());
        play(&mut learner, &noise(1), &[441]);
        allocations::forbid(|| learner.finish_learning(&mut profile)).unwrap();
        learner.reset();
        let output = learner.render(&noise(3));
        assert!(output.iter().zip(noise(3)).all(|(output, noise)| level_db(output, &noise) < -10.0), "{latency:?}");

        let loaded = NoiseProfile::from_bytes(profile.to_text().as_bytes()).unwrap();
        assert_eq!(loaded, profile);
        assert!(cleaned(latency, &unlinked, &loaded, &noise(3)) == output);
    }
}

#[test]
fn programme_that_strays_into_the_learning_is_left_out_and_all_programme_is_named() {
    let learn = |mono: Vec<f32>| {
        let (mut learner, mut profile) = (denoiser(RATE_HZ, 1, Latency::Studio, &literal()), NoiseProfile::new());
        learner.start_learning();
        play(&mut learner, &[mono], &[512]);
        allocations::forbid(|| learner.finish_learning(&mut profile)).unwrap();
        let test = signal::sum(&[&music(1.0), &hiss(1.0, 0.003, 9)]);
        (learner.learning_report(), cleaned_mono(Latency::Studio, &literal(), &profile, &test))
    };
    let (report, usual) = learn(hiss(2.0, 0.003, 1));
    assert!(report.left_out_seconds == 0.0 && !report.is_programme, "{report:?}");
    for (before, stray, after) in [(0, music(0.5), 2), (2, music(2.0), 0), (9, talk(1.0), 9)] {
        let programme = [vec![0.0; before * SECOND], stray, vec![0.0; after * SECOND]].concat();
        let (report, output) = learn(signal::sum(&[&programme, &hiss(20.0, 0.003, 2)]));
        assert!(report.left_out_seconds > 0.4 && !report.is_programme, "{report:?}");
        assert!(basilar_testing::measure::error_db(&output, &usual) < -40.0, "after {before} s");
    }
    assert!(learn(signal::sum(&[&music(2.0), &hiss(2.0, 0.003, 1)])).0.is_programme);
}

#[test]
fn both_latencies_learn_the_same_profile() {
    let noise = [hum(1.0, 1)];
    assert_eq!(learned(RATE_HZ, Latency::Live, &noise), learned(RATE_HZ, Latency::Studio, &noise));
}

#[test]
fn a_profile_is_valid_at_other_rates() {
    // The same density at every rate.
    let noise = |rate_hz: u32, seed| {
        let hiss = signal::white_noise(rate_hz, 1.5, 0.01 * (rate_hz as f32 / 48_000.0).sqrt(), seed);
        vec![signal::sum(&[&hiss, &signal::sine(rate_hz, 1.5, 1000.0, 0.02)])]
    };
    for (from_hz, to_hz) in [(44_100, 96_000), (192_000, 8_000), (48_000, 44_100)] {
        for latency in LATENCIES {
            let left_db = |learned_hz| {
                let mut denoiser = denoiser(to_hz, 1, latency, &literal());
                denoiser.set_profile(&learned(learned_hz, Latency::Studio, &noise(learned_hz, 1)));
                let output = denoiser.render(&noise(to_hz, 2)).remove(0);
                [level_db(&output, &noise(to_hz, 2)[0]), tone_db(&output, to_hz, 1000.0)]
            };
            let (moved, native) = (left_db(from_hz), left_db(to_hz));
            let is_alike = (moved[0] - native[0]).abs() < 1.0 && (moved[1] - native[1]).abs() < 1.5;
            assert!(is_alike && moved[0] < -6.0, "{moved:?} against {native:?}: {from_hz} to {to_hz} Hz, {latency:?}");
        }
    }
}

#[test]
fn a_profile_is_valid_for_other_channel_counts() {
    for (learned_channels, channels) in [(1, 2), (2, 1), (2, 6), (8, 2)] {
        let noise = |channels: u64, seed| (0..channels).map(|n| hiss(0.5, 0.01, seed + n)).collect::<Vec<_>>();
        let (profile, clip) = (learned(RATE_HZ, Latency::Studio, &noise(learned_channels, 0)), noise(channels, 10));
        for (output, input) in cleaned(Latency::Studio, &literal(), &profile, &clip).iter().zip(&clip) {
            assert!(level_db(output, input) < -8.0, "{learned_channels} to {channels} channels");
        }
    }
}

#[test]
fn the_mode_is_told_at_once_and_failed_learning_loses_nothing() {
    let mut denoiser = denoiser(RATE_HZ, 1, Latency::Studio, &Settings::default());
    let (old, mut profile) = (hiss_profile(0.01), NoiseProfile::new());
    assert_eq!(denoiser.mode(), Mode::Tracking);
    assert_eq!(denoiser.finish_learning(&mut profile), Err(LearnError::NotLearning));
    allocations::forbid(|| (profile.clone_from(&old), denoiser.set_profile(&old)));

    denoiser.start_learning();
    assert_eq!(denoiser.mode(), Mode::Learning { seconds: 0.0, progress: 0.0 });
    play(&mut denoiser, &[[vec![0.0; SECOND], hiss(0.15, 0.1, 1)].concat()], &[512]);
    let outcome = allocations::forbid(|| denoiser.finish_learning(&mut profile));
    assert!(matches!(outcome, Err(LearnError::TooShort { heard_seconds }) if (0.05..0.16).contains(&heard_seconds)));
    assert!(profile == old && matches!(denoiser.mode(), Mode::Profile { .. }));

    // Hosts reset when the transport starts, which is after Learn was pressed.
    denoiser.start_learning();
    denoiser.reset();
    play(&mut denoiser, &[hiss(1.0, 0.1, 1)], &[512]);
    assert!(matches!(denoiser.mode(), Mode::Learning { progress, .. } if (0.45..0.5).contains(&progress)));
    allocations::forbid(|| (denoiser.cancel_learning(), denoiser.clear_profile()));
    assert_eq!(denoiser.mode(), Mode::Tracking);
}

#[test]
fn version_1_loads_and_means_what_it_says() {
    let profile = NoiseProfile::from_bytes(VERSION_1.as_bytes()).unwrap();
    assert_eq!((profile.channels(), profile.sample_rate_hz(), profile.seconds()), (2, 8000, 2.0));
    let mut denoiser = denoiser(8000, 2, Latency::Studio, &literal());
    denoiser.set_profile(&profile);
    // Twice the profile's power, of which eq. 5 keeps half.
    let clip = [0.01, 0.001].map(|rms| signal::white_noise(8000, 2.0, rms * 2f32.sqrt(), 1));
    for (output, input) in denoiser.render(&clip).iter().zip(&clip) {
        assert!((level_db(output, input) + 3.0).abs() < 0.5, "{} dB", level_db(output, input));
    }
    let utf16: Vec<u8> = format!("\u{FEFF}{VERSION_1}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(NoiseProfile::from_bytes(&utf16), Ok(profile));
}

#[test]
fn a_bad_file_is_refused_with_its_cause() {
    let refusal = |text: &str| NoiseProfile::from_bytes(text.as_bytes()).unwrap_err();
    assert_eq!(refusal(&VERSION_1.replace("version = 1", "version = 2")), ProfileError::Newer(2));
    let edits = [
        ("noise-profile", "preset", "its format is not"),
        ("version = 1", "version = -1", "no valid version"),
        ("8000", "7", "7 Hz"),
        ("seconds = 2.0", "seconds = nan", "NaN seconds"),
        ("seconds = 2.0", "", "seconds"),
        ("-76.02", "inf", "a level of inf"),
        ("-76.02", "900", "a level of 900"),
        ("-76.02,", "", "differ in length"),
        ("levels_db = [", "levels_db = [[],", "2 to 8193 levels"),
        ("levels_db = [", "levels_db = [[], [], [], [], [], [], [], [], [], [], [],", "13 channels"),
    ];
    for (old, new, cause) in edits {
        let message = refusal(&VERSION_1.replacen(old, new, 1)).to_string();
        assert!(message.contains(cause), "{new}: {message}");
    }
    assert!(refusal(&" ".repeat(3 << 20)).to_string().contains("larger than any"));
    assert!(refusal(&NoiseProfile::new().to_text()).to_string().contains("0 Hz"));
    assert!(matches!(refusal(&format!("a = {}", "[".repeat(100_000))), ProfileError::Damaged(_)));
}

#[test]
fn a_mutated_file_is_refused_or_never_makes_anything_louder() {
    let mut random = fastrand::Rng::with_seed(1);
    let words = ["100", "-300", "1e39", "nan", "192000", "0", "[", "]", "\"", "\n", "\u{0}", ""];
    let clip = signal::band(8000, 0.2, 2);
    let mut loaded = 0;
    for round in 0..1000 {
        let mut pieces: Vec<&str> = VERSION_1.split_inclusive([' ', ',', '\n']).collect();
        let word = format!("{}{}", words[random.usize(..words.len())], random.choice([",", "\n"]).unwrap());
        let place = random.usize(..pieces.len());
        pieces[place] = &word;
        let mut bytes = pieces.concat().into_bytes();
        match (round % 4, random.usize(..bytes.len())) {
            (0, place) => bytes[place] = random.u8(..),
            (1, place) => bytes.truncate(place),
            _ => {}
        }
        if let Ok(profile) = NoiseProfile::from_bytes(&bytes) {
            let mut denoiser = denoiser(8000, 2, LATENCIES[round % 2], &Settings::default());
            denoiser.set_profile(&profile);
            assert!(peak(&denoiser.render(&clip).concat()) < 2.0 * peak(&clip.concat()), "round {round}");
            loaded += 1;
        }
    }
    assert!((50..950).contains(&loaded), "{loaded} loaded");
}
