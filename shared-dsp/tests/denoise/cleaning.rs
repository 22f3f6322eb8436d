//! With a profile: what is removed, what is kept, and what the controls do.

use basilar_testing::measure::{error_db, level_db, peak, power, tone_db};
use basilar_testing::{play, signal};
use shared_dsp::denoise::{Method, Mode, NoiseProfile, Settings};
use shared_dsp::{Effect, Latency};

use crate::scenes::*;

#[test]
fn an_impulse_comes_out_at_the_reported_latency() {
    for rate_hz in [8_000, 11_025, 44_100, 48_000, 192_000] {
        for (latency, longest_seconds) in [(Latency::Studio, 0.07), (Latency::Live, 0.003)] {
            let mut denoiser = denoiser(rate_hz, 1, latency, &Settings::default());
            let mut impulse = vec![0.0; rate_hz as usize / 5];
            impulse[100] = 1.0;
            let output = play(&mut denoiser, &[impulse.clone()], &[441]).remove(0);
            impulse.rotate_right(denoiser.latency_samples());
            assert!(error_db(&output, &impulse) < -80.0, "{rate_hz} Hz, {latency:?}");
            assert!(denoiser.latency_samples() as f64 <= longest_seconds * f64::from(rate_hz));
        }
    }
}

#[test]
fn noise_alone_is_turned_down_by_the_reduction_and_nothing_warbles() {
    let (noise, profile) = (hiss(2.0, 0.01, 1), hiss_profile(0.01));
    for latency in LATENCIES {
        for reduction_db in [0.0, 6.0, 12.0, 24.0] {
            let output = cleaned_mono(latency, &reducing(reduction_db), &profile, &noise);
            // Musical noise is whatever is not a plain change of level.
            let plain = signal::scaled(&noise, shared_dsp::db_to_gain(-reduction_db));
            let warble_db = error_db(&output[..SECOND], &plain[..SECOND]);
            assert!(warble_db < -30.0, "{warble_db} dB at {reduction_db} dB, {latency:?}");
        }
        let deepest_db =
            level_db(&cleaned_mono(latency, &reducing(40.0), &profile, &noise)[..SECOND], &noise[..SECOND]);
        assert!((deepest_db + 40.0).abs() < 1.0, "{deepest_db} dB, {latency:?}");
    }
}

#[test]
fn the_sound_follows_the_curve_that_is_drawn() {
    let bent = settings(|settings| (settings.curve[2].offset_db, settings.curve[4].offset_db) = (-9.0, 12.0));
    let noise = hiss(1.0, 0.01, 1);
    let output = cleaned_mono(Latency::Studio, &bent, &hiss_profile(0.01), &noise);
    let reduction_db = bent.reduction_curve();
    assert_eq!([20.0, 1000.0, 3500.0, 20_000.0].map(|hz| reduction_db(hz).round()), [12.0, 3.0, 12.0, 24.0]);
    for hz in [200.0, 1000.0, 2000.0, 6000.0, 15_000.0] {
        let reached_db = tone_db(&noise, RATE_HZ, hz) - tone_db(&output, RATE_HZ, hz);
        assert!((reached_db - f64::from(reduction_db(hz))).abs() < 0.3, "{reached_db} dB at {hz} Hz");
    }
    let mut reversed = bent;
    reversed.curve.reverse();
    assert_eq!(reversed.reduction_curve()(2000.0), reduction_db(2000.0));
}

#[test]
fn auto_beats_the_paper_and_apf_beats_pf_when_the_estimate_is_low() {
    let clean = music(2.0);
    let noisy = signal::sum(&[&clean, &hiss(2.0, 0.01, 1)]);
    let gain_db = |latency, method, learned_rms| {
        let settings = settings(|settings| (settings.method, settings.reduction_db) = (method, 24.0));
        improvement_db(&clean, &noisy, &cleaned_mono(latency, &settings, &hiss_profile(learned_rms), &noisy))
    };
    let [pf, apf, auto] = [Method::Pf, Method::Apf, Method::Auto].map(|method| gain_db(Latency::Studio, method, 0.007));
    assert!(apf > pf + 2.0 && auto > apf, "PF {pf}, APF {apf}, Auto {auto} dB");
    let exact = LATENCIES.map(|latency| gain_db(latency, Method::Auto, 0.01));
    assert!(exact[0] > 7.0 && exact[0] < auto + 0.5 && exact[1] > exact[0] - 1.5, "{exact:?} against {auto} dB");
}

#[test]
fn the_profile_follows_the_level_of_the_noise_under_music() {
    for change_db in [-6.0, 0.0, 4.0, 9.0] {
        let mut denoiser = denoiser(RATE_HZ, 1, Latency::Studio, &Settings::default());
        denoiser.set_profile(&hiss_profile(0.005));
        let noise = hiss(1.0, 0.005 * shared_dsp::db_to_gain(change_db), 1);
        play(&mut denoiser, &[signal::sum(&[&music(1.0), &noise])], &[512]);
        let mode = denoiser.mode();
        assert!(matches!(mode, Mode::Profile { drift_db } if (drift_db - change_db).abs() < 0.6), "{mode:?}");
    }
}

#[test]
fn hum_goes_and_a_note_between_its_lines_stays() {
    let profile = learned(RATE_HZ, Latency::Studio, &[hum(2.0, 1)]);
    let noisy = signal::sum(&[&hum(1.0, 2), &signal::sine(RATE_HZ, 1.0, 330.0, 0.01)]);
    let output = cleaned_mono(Latency::Studio, &reducing(24.0), &profile, &noisy);
    let change_db = |hz| tone_db(&output, RATE_HZ, hz) - tone_db(&noisy, RATE_HZ, hz);
    let changes_db = [50.0, 150.0, 250.0, 330.0].map(change_db);
    assert!(changes_db[..3].iter().all(|&db| db < -18.0) && changes_db[3] > -1.0, "{changes_db:?}");
}

#[test]
fn an_attack_keeps_its_level_and_its_pre_echo_stays_under_the_noise_that_was_there() {
    let mut hit = vec![0.0; SECOND];
    let start = SECOND / 2 + 300;
    for (n, (sample, noise)) in hit[start..].iter_mut().zip(hiss(0.1, 0.2, 5)).enumerate() {
        *sample = noise * (-(n as f32) / 240.0).exp();
    }
    let noise = hiss(1.0, 0.005, 1);
    for latency in LATENCIES {
        let output = cleaned_mono(latency, &reducing(24.0), &hiss_profile(0.005), &signal::sum(&[&hit, &noise]));
        let (attack, before) = (start..start + 96, start - 960..start);
        assert!(level_db(&output[attack.clone()], &hit[attack]).abs() < 0.5, "{latency:?}");
        // Studio's long frame opens early. Live's opens for its last 3 ms.
        let most_db = if latency == Latency::Live { -10.0 } else { 0.0 };
        assert!(level_db(&output[before.clone()], &noise[before]) < most_db, "{latency:?}");
    }
}

#[test]
fn linked_channels_keep_a_source_in_its_place() {
    let tone = signal::sine(RATE_HZ, 1.0, 1000.0, 0.01);
    let clip =
        [signal::sum(&[&tone, &hiss(1.0, 0.01, 1)]), signal::sum(&[&signal::scaled(&tone, 0.1), &hiss(1.0, 0.01, 2)])];
    let balance_db = |clip: &[Vec<f32>]| tone_db(&clip[0], RATE_HZ, 1000.0) - tone_db(&clip[1], RATE_HZ, 1000.0);
    let shift_db = |link| {
        let settings = settings(|settings| settings.stereo_link_percent = link);
        balance_db(&cleaned(Latency::Studio, &settings, &hiss_profile(0.01), &clip)) - balance_db(&clip)
    };
    assert!(shift_db(100.0).abs() < 0.2 && shift_db(0.0) > 3.0, "{} and {} dB", shift_db(100.0), shift_db(0.0));

    let unlinked = settings(|settings| settings.stereo_link_percent = 0.0);
    let alone = cleaned_mono(Latency::Studio, &unlinked, &hiss_profile(0.01), &clip[1]);
    assert!(cleaned(Latency::Studio, &unlinked, &hiss_profile(0.01), &clip)[1] == alone);
}

#[test]
fn listen_plays_exactly_what_is_removed_and_mix_brings_it_back() {
    let (noisy, profile) = (signal::sum(&[&music(0.5), &hiss(0.5, 0.01, 1)]), hiss_profile(0.01));
    for latency in LATENCIES {
        let run = |change: fn(&mut Settings)| cleaned_mono(latency, &settings(change), &profile, &noisy);
        let (kept, removed) = (run(|_| {}), run(|settings| settings.listen = true));
        assert!(power(&removed) > 2e-5);
        assert!(error_db(&signal::sum(&[&kept, &removed]), &noisy) < -110.0);
        assert!(error_db(&run(|settings| settings.mix_percent = 0.0), &noisy) < -120.0);
        assert!((level_db(&run(|settings| settings.output_gain_db = -6.0), &kept) + 6.0).abs() < 0.001);
    }
}

#[test]
fn a_change_of_profile_does_not_click() {
    let tone = [signal::sine(RATE_HZ, 0.5, 200.0, 0.3)];
    for latency in LATENCIES {
        let mut denoiser = denoiser(RATE_HZ, 1, latency, &reducing(40.0));
        let mut output = Vec::new();
        for profile in [NoiseProfile::new(), learned(RATE_HZ, latency, &tone), NoiseProfile::new()] {
            denoiser.set_profile(&profile);
            output.extend(play(&mut denoiser, &tone, &[64]).remove(0));
        }
        assert!(peak(&output[SECOND * 8 / 10..SECOND]) < 0.03, "the learned tone should be gone");
        assert!(basilar_testing::measure::sharpest_edge(&output[SECOND / 4..]) < 0.003, "{latency:?}");
    }
}
