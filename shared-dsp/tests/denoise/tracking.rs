//! With no profile.

use basilar_testing::measure::{error_db, level_db, tone_db};
use basilar_testing::signal;
use shared_dsp::denoise::{NoiseProfile, Settings};
use shared_dsp::{Effect, Latency};

use crate::scenes::*;

fn tracked(latency: Latency, settings: &Settings, mono: &[f32]) -> Vec<f32> {
    cleaned_mono(latency, settings, &NoiseProfile::new(), mono)
}

#[test]
fn clean_music_comes_to_no_harm() {
    let tone = |hz| signal::sine(RATE_HZ, 8.0, hz, 0.05);
    let organ = signal::sum(&[&tone(65.4), &tone(130.8), &tone(164.8), &tone(196.0), &tone(523.3)]);
    let over_a_drone = signal::sum(&[&organ, &music(8.0)]);
    for (name, clean) in [("band", music(8.0)), ("organ", organ), ("drone", over_a_drone), ("low G", tone(49.0))] {
        for latency in LATENCIES {
            let harm_db = error_db(&tracked(latency, &Settings::default(), &clean), &clean);
            assert!(harm_db < -40.0, "{harm_db} dB on the {name}, {latency:?}");
        }
    }
}

#[test]
fn noise_alone_is_found_at_every_rate() {
    for rate_hz in [8_000, 44_100, 192_000] {
        let noise = signal::pink_noise(rate_hz, 5.0, 0.01, 1);
        let output = denoiser(rate_hz, 1, Latency::Studio, &Settings::default()).render(std::slice::from_ref(&noise));
        let late = 4 * rate_hz as usize..9 * rate_hz as usize / 2;
        let change_db = level_db(&output[0][late.clone()], &noise[late]);
        assert!((change_db + 12.0).abs() < 1.0, "{change_db} dB at {rate_hz} Hz");
    }
}

#[test]
fn hiss_under_music_is_followed_up_and_down() {
    let clean = music(6.0);
    let noisy = signal::sum(&[&clean, &[hiss(2.0, 0.004, 1), hiss(2.0, 0.013, 2), hiss(2.0, 0.004, 3)].concat()]);
    for latency in LATENCIES {
        let output = tracked(latency, &reducing(24.0), &noisy);
        for second in [1, 3, 5] {
            let part = second * SECOND..(second + 1) * SECOND;
            let gain_db = improvement_db(&clean[part.clone()], &noisy[part.clone()], &output[part]);
            assert!(gain_db > 4.0, "{gain_db} dB in second {second}, {latency:?}");
        }
    }
}

#[test]
fn speech_is_helped_from_its_second_word() {
    let clean = talk(3.0);
    let noisy = signal::sum(&[&clean, &signal::pink_noise(RATE_HZ, 3.0, 0.015, 1)]);
    for latency in LATENCIES {
        let output = tracked(latency, &reducing(24.0), &noisy);
        let gain_db = improvement_db(&clean[SECOND..], &noisy[SECOND..], &output[SECOND..]);
        assert!(gain_db > 4.0, "{gain_db} dB, {latency:?}");
    }
}

#[test]
fn hum_under_speech_is_found_in_the_pauses() {
    let noisy = signal::sum(&[&talk(5.0), &signal::scaled(&hum(5.0, 1), 0.5)]);
    let output = tracked(Latency::Studio, &reducing(24.0), &noisy);
    let pause = SECOND * 41 / 10..SECOND * 43 / 10;
    let change_db = tone_db(&output[pause.clone()], RATE_HZ, 50.0) - tone_db(&noisy[pause], RATE_HZ, 50.0);
    assert!(change_db < -18.0, "{change_db} dB");
}

#[test]
fn a_held_note_after_room_tone_is_not_taken_for_noise() {
    let note = [vec![0.0; 3 * SECOND], signal::sine(RATE_HZ, 8.0, 440.0, 0.1)].concat();
    let noisy = signal::sum(&[&note, &signal::pink_noise(RATE_HZ, 11.0, 0.005, 1)]);
    let output = tracked(Latency::Studio, &Settings::default(), &noisy);
    for (second, output) in output.chunks(SECOND).enumerate().skip(4) {
        let level_db = tone_db(output, RATE_HZ, 440.0);
        assert!(level_db > -20.3, "{level_db} dBFS in second {second}");
    }
}

#[test]
fn a_gap_of_digital_silence_does_not_lose_the_noise() {
    let noise = signal::pink_noise(RATE_HZ, 5.0, 0.01, 1);
    let gapped = [&noise[..4 * SECOND], &vec![0.0; SECOND], &noise[4 * SECOND..]].concat();
    let output = tracked(Latency::Studio, &Settings::default(), &gapped);
    assert!(level_db(&output[5 * SECOND..], &gapped[5 * SECOND..]) < -10.0);
}
