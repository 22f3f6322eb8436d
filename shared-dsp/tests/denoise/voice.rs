//! With Voice.

use std::f32::consts::PI;

use basilar_testing::measure::{error_db, level_db};
use basilar_testing::speech::talker;
use basilar_testing::{play, signal};
use shared_dsp::denoise::{NoiseProfile, Settings, View};
use shared_dsp::{Effect, Latency};

use crate::scenes::*;

fn voice(change: impl FnOnce(&mut Settings)) -> Settings {
    settings(|settings| {
        (settings.voice, settings.reduction_db) = (true, 40.0);
        change(settings);
    })
}

fn kept(latency: Latency, settings: &Settings, mono: &[f32]) -> Vec<f32> {
    cleaned_mono(latency, settings, &NoiseProfile::new(), mono)
}

/// Live must pass or stop a click within 3 ms, before it can tell it from a consonant.
fn by_latency(latency: Latency, studio: f64, live: f64) -> f64 {
    if latency == Latency::Live { live } else { studio }
}

/// A talker, and the same under keys and rumble.
fn interview(rate_hz: u32, seconds: f32) -> [Vec<f32>; 2] {
    let clean = talker(rate_hz, seconds, 120.0);
    let noisy = signal::sum(&[&clean, &keys(rate_hz, seconds), &signal::pink_noise(rate_hz, seconds, 0.015, 1)]);
    [clean, noisy]
}

#[test]
fn noise_that_will_not_hold_still_goes_from_the_first_word() {
    let clean = talker(RATE_HZ, 3.0, 120.0);
    let noisy = signal::sum(&[&clean, &keys(RATE_HZ, 3.0)]);
    for latency in LATENCIES {
        let output = kept(latency, &voice(|_| {}), &noisy);
        for part in [0..SECOND, SECOND..3 * SECOND] {
            let gain_db = improvement_db(&clean[part.clone()], &noisy[part.clone()], &output[part]);
            assert!(gain_db > by_latency(latency, 8.0, 3.0), "{gain_db} dB, {latency:?}");
        }
    }
}

#[test]
fn a_clean_voice_comes_to_no_harm() {
    for (latency, pitch_hz) in LATENCIES.into_iter().flat_map(|latency| [(latency, 105.0), (latency, 210.0)]) {
        let clean = talker(RATE_HZ, 2.0, pitch_hz);
        let harm_db = error_db(&kept(latency, &voice(|_| {}), &clean), &clean);
        assert!(harm_db < -25.0, "{harm_db} dB at {pitch_hz} Hz, {latency:?}");
    }
}

#[test]
fn a_breath_between_words_is_not_gated() {
    let formant = |hz: f32, centre_hz: f32| 1.0 / (1.0 + ((hz - centre_hz) / 200.0).powi(2));
    let air = signal::filtered(&hiss(3.0, 1.0, 2), RATE_HZ, |hz| {
        [700.0, 1600.0, 2700.0].map(|at| formant(hz, at)).iter().sum()
    });
    // 26 dB under the words, in the third pause.
    let (air, breath) = (signal::at_rms(&air, 0.0025), 2 * SECOND + SECOND / 30..2 * SECOND + SECOND / 3);
    let mut take = signal::sum(&[&talker(RATE_HZ, 3.0, 120.0), &signal::pink_noise(RATE_HZ, 3.0, 0.000_3, 1)]);
    for index in breath.clone() {
        take[index] += air[index] * (PI * (index - breath.start) as f32 / breath.len() as f32).sin();
    }
    for latency in LATENCIES {
        let left_db = level_db(&kept(latency, &voice(|_| {}), &take)[breath.clone()], &take[breath.clone()]);
        assert!(left_db > -6.0, "{left_db} dB, {latency:?}");
    }
}

#[test]
fn it_works_alike_at_every_rate_and_level() {
    for latency in LATENCIES {
        let gain_db = |rate_hz, level: f32| {
            let [clean, noisy] = interview(rate_hz, 2.0).map(|audio| signal::scaled(&audio, level));
            let output = denoiser(rate_hz, 1, latency, &voice(|_| {})).render(std::slice::from_ref(&noisy));
            improvement_db(&clean, &noisy, &output[0])
        };
        let usual_db = gain_db(RATE_HZ, 1.0);
        assert!(usual_db > by_latency(latency, 7.0, 5.0), "{usual_db} dB, {latency:?}");
        for level in [0.001, 1000.0] {
            assert!((gain_db(RATE_HZ, level) - usual_db).abs() < 0.1, "at {level} times the level, {latency:?}");
        }
        for rate_hz in [8_000, 22_050, 44_100, 192_000] {
            // At a low rate, all of the keys' noise lies under the voice.
            let (gain_db, least_db) =
                (gain_db(rate_hz, 1.0), if rate_hz < 44_100 { 0.55 * usual_db } else { usual_db - 1.5 });
            assert!(gain_db > least_db, "{gain_db} dB at {rate_hz} Hz against {usual_db}, {latency:?}");
        }
    }
}

#[test]
fn reduction_and_its_curve_say_how_far_other_sound_falls() {
    let noise = signal::sum(&[&keys(RATE_HZ, 2.0), &hiss(2.0, 0.01, 1)]);
    for latency in LATENCIES {
        let left_db = |settings: Settings| level_db(&kept(latency, &settings, &noise)[SECOND..], &noise[SECOND..]);
        let plain_db = left_db(voice(|settings| settings.reduction_db = 12.0));
        let bent_db = left_db(voice(|settings| settings.curve.iter_mut().for_each(|point| point.offset_db = -34.0)));
        assert!((plain_db + 12.0).abs() < 0.3 && (bent_db + 6.0).abs() < 0.3, "{plain_db}, {bent_db} dB, {latency:?}");
    }
}

#[test]
fn listen_and_mix_account_for_all_of_the_input_and_sensitivity_takes_more() {
    let [_, noisy] = interview(RATE_HZ, 1.0);
    for latency in LATENCIES {
        let run = |change: fn(&mut Settings)| kept(latency, &voice(change), &noisy);
        let usual = run(|_| {});
        assert!(error_db(&signal::sum(&[&usual, &run(|settings| settings.listen = true)]), &noisy) < -110.0);
        assert!(error_db(&run(|settings| settings.mix_percent = 0.0), &noisy) < -120.0);
        assert!(level_db(&run(|settings| settings.sensitivity_db = 9.0), &usual) < -0.5, "{latency:?}");
    }
}

#[test]
fn a_profile_takes_away_even_what_sounds_like_a_voice() {
    let words = talker(RATE_HZ, 2.0, 120.0);
    // Hiss that would cover the words.
    let profile = hiss_profile(1.0);
    for latency in LATENCIES {
        let left_db =
            |profile: &NoiseProfile| level_db(&cleaned_mono(latency, &voice(|_| {}), profile, &words), &words);
        assert!(left_db(&NoiseProfile::new()) > -0.5 && left_db(&profile) < -6.0, "{latency:?}");
    }
}

#[test]
fn it_is_as_good_after_a_long_run_and_starts_afresh_after_a_silence() {
    let [clean, noisy] = interview(RATE_HZ, 2.0);
    for latency in LATENCIES {
        let gain_after_db = |earlier: Vec<f32>| {
            let output = kept(latency, &voice(|_| {}), &[&earlier[..], &noisy].concat());
            improvement_db(&clean, &noisy, &output[earlier.len()..])
        };
        let fresh_db = gain_after_db(Vec::new());
        let late_db = gain_after_db(noisy.repeat(20));
        let quieter_db = gain_after_db([signal::scaled(&noisy, 100.0), vec![0.0; 2 * SECOND]].concat());
        assert!(late_db > fresh_db - 0.3 && quieter_db > fresh_db - 1.0, "{fresh_db}, {late_db}, {quieter_db} dB");
    }
}

#[test]
fn linked_channels_get_the_same_treatment_and_unlinked_ones_their_own() {
    let [_, noisy] = interview(RATE_HZ, 1.5);
    let other = signal::sum(&[&keys(RATE_HZ, 1.5), &signal::pink_noise(RATE_HZ, 1.5, 0.015, 2)]);
    for latency in LATENCIES {
        let mut six = vec![noisy.clone(); 6];
        six[5] = signal::scaled(&noisy, -0.6);
        let linked = cleaned(latency, &voice(|_| {}), &NoiseProfile::new(), &six);
        assert!(error_db(&linked[5], &signal::scaled(&linked[0], -0.6)) < -100.0, "{latency:?}");

        let unlinked = voice(|settings| settings.stereo_link_percent = 0.0);
        let apart = cleaned(latency, &unlinked, &NoiseProfile::new(), &[other.clone(), noisy.clone()]);
        // In Live the number of channels moves the moment at which each step of the analysis falls.
        assert!(error_db(&apart[1], &kept(latency, &unlinked, &noisy)) < by_latency(latency, -200.0, -40.0));
        assert!(level_db(&apart[0], &other) < by_latency(latency, -20.0, -10.0), "{} dB", level_db(&apart[0], &other));
    }
}

#[test]
fn the_view_shows_when_a_voice_is_present() {
    let [_, noisy] = interview(RATE_HZ, 2.0);
    for latency in LATENCIES {
        let presence_at = |seconds: f32| {
            let (mut denoiser, mut view) = (denoiser(RATE_HZ, 1, latency, &voice(|_| {})), View::default());
            play(&mut denoiser, &[noisy[..(seconds * SECOND as f32) as usize].to_vec()], &[512]);
            denoiser.fill_view(&mut view);
            view.voice_presence
        };
        let (in_pause, in_word) = (presence_at(1.3), presence_at(1.72));
        assert!(in_pause < 0.05 && in_word > 0.7, "{in_pause} and {in_word}, {latency:?}");
    }
}
