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

#[test]
fn noise_is_found_despite_dc_or_a_fade_in_and_hum_at_any_frequency() {
    let (words, rumble) = (talk(4.0), signal::pink_noise(RATE_HZ, 4.0, 0.005, 1));
    let faded = |(n, sample): (usize, f32)| sample * (n as f32 / (0.3 * SECOND as f32)).min(1.0);
    let humming = |hz| signal::sum(&[&words, &buzz(4.0, hz, 0.01), &hiss(4.0, 0.0006, 1)]);
    let takes = [
        ("DC", signal::sum(&[&words, &rumble, &vec![0.02; 4 * SECOND]])),
        ("a fade-in", signal::sum(&[&words, &rumble]).into_iter().enumerate().map(faded).collect()),
        ("hum at 47 Hz", humming(47.0)),
        ("a motor at 133 Hz", humming(133.0)),
    ];
    let pause = SECOND * 31 / 10..SECOND * 33 / 10;
    for (name, take) in takes {
        for latency in LATENCIES {
            let change_db =
                level_db(&tracked(latency, &Settings::default(), &take)[pause.clone()], &take[pause.clone()]);
            assert!(change_db < -10.0, "{change_db} dB with {name}, {latency:?}");
        }
    }
}

#[test]
fn coloured_noise_is_found_under_music_that_never_pauses() {
    let clean = music(6.0);
    let noisy = signal::sum(&[&clean, &signal::pink_noise(RATE_HZ, 6.0, 0.02, 1)]);
    let output = tracked(Latency::Studio, &Settings::default(), &noisy);
    let gain_db = improvement_db(&clean[SECOND..], &noisy[SECOND..], &output[SECOND..]);
    assert!(gain_db > 1.5, "{gain_db} dB");
}

#[test]
fn a_low_drone_or_a_wash_after_room_tone_is_kept() {
    let fading = |(n, sample): (usize, f32)| sample * shared_dsp::db_to_gain(-4.0 * n as f32 / SECOND as f32);
    let sounds = [
        ("a drone at 50 Hz", buzz(6.0, 50.0, 0.1)),
        ("a cymbal", hiss(6.0, 0.1, 2).into_iter().enumerate().map(fading).collect()),
        ("applause", signal::pink_noise(RATE_HZ, 6.0, 0.1, 3)),
    ];
    for (name, sound) in sounds {
        let clean = [vec![0.0; 2 * SECOND], sound].concat();
        let output = tracked(Latency::Studio, &Settings::default(), &signal::sum(&[&clean, &hiss(8.0, 0.0002, 1)]));
        let harm_db = error_db(&output[2 * SECOND..], &clean[2 * SECOND..]);
        assert!(harm_db < -25.0, "{harm_db} dB on {name}");
    }
}

#[test]
fn music_is_left_alone_once_the_rain_has_stopped() {
    let take = [signal::pink_noise(RATE_HZ, 5.0, 0.05, 1), music(4.0)].concat();
    let output = tracked(Latency::Studio, &Settings::default(), &take);
    let (rain, music) = (3 * SECOND..4 * SECOND, 6 * SECOND..9 * SECOND);
    assert!(level_db(&output[rain.clone()], &take[rain]) < -11.0);
    let harm_db = error_db(&output[music.clone()], &take[music]);
    assert!(harm_db < -35.0, "{harm_db} dB");
}

#[test]
fn a_good_microphone_is_cleaned_on_its_own_beside_hiss_or_timecode() {
    let good = signal::sum(&[&talk(3.0), &hiss(3.0, 0.0003, 1)]);
    let mut bits = fastrand::Rng::with_seed(1);
    let timecode =
        (0..3 * SECOND / 20).flat_map(|_| [0.1, if bits.bool() { 0.1 } else { -0.1 }].map(|level| [level; 10]));
    for bad in [hiss(3.0, 0.015, 2), timecode.flatten().collect()] {
        for (latency, voice) in [(Latency::Studio, false), (Latency::Live, false), (Latency::Studio, true)] {
            let settings = settings(|settings| settings.voice = voice);
            let mut denoiser = denoiser(RATE_HZ, 2, latency, &settings);
            let beside = denoiser.render(&[bad.clone(), good.clone()]).remove(1);
            let difference_db = error_db(&beside[SECOND..], &tracked(latency, &settings, &good)[SECOND..]);
            assert!(
                difference_db < -40.0 && denoiser.findings().has_parted_channels,
                "{difference_db} dB, {latency:?}"
            );
        }
    }
}
