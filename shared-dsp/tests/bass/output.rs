//! Delay, blend, filters and headroom.

use basilar_testing::measure::{error_db, level_db, peak};
use basilar_testing::play;
use basilar_testing::signal::{band, scaled, sum};

use super::*;

#[test]
fn the_delay_is_the_reported_latency_and_live_has_none() {
    for rate_hz in [8_000, 44_100, 48_000, 192_000] {
        assert_eq!(build(rate_hz, 2, Latency::Live, &Settings::default()).latency_samples(), 0);
        let mut impulse = vec![0.0; rate_hz as usize / 3];
        impulse[100] = 0.5;
        for latency in LATENCIES {
            let mut bass = build(rate_hz, 1, latency, &Settings::default());
            let output = play(&mut bass, &[impulse.clone()], &[512]).remove(0);
            let highest = output.iter().position(|sample| sample.abs() == peak(&output));
            assert_eq!(highest, Some(100 + bass.latency_samples()), "{rate_hz} Hz, {latency:?}");
        }
    }
}

#[test]
fn kept_lows_give_the_input_plus_what_is_added() {
    let music = band(RATE_HZ, 1.5, 1).remove(0);
    for latency in LATENCIES {
        let added = render(latency, &solo(|s| s.punch_db = 3.0), &music);
        let output = render(latency, &solo(|s| (s.punch_db, s.harmonics_only) = (3.0, false)), &music);
        assert!(level_db(&added, &music) > -15.0);
        assert!(error_db(&output, &sum(&[&music, &added])) < -120.0, "{latency:?}");
    }
}

#[test]
fn no_mix_gives_the_input_even_at_full_scale() {
    let music = band(RATE_HZ, 1.0, 1).remove(0);
    let music = scaled(&music, 1.0 / peak(&music));
    for latency in LATENCIES {
        assert!(render(latency, &settings(|s| s.mix_percent = 0.0), &music) == music, "{latency:?}");
    }
}

#[test]
fn the_drawn_curves_match_the_sound() {
    let cases = [(120.0, 100.0, false), (60.0, 50.0, false), (300.0, 100.0, true), (40.0, 0.0, true)];
    for (cutoff_hz, mix_percent, preview) in cases {
        let settings = settings(|s| (s.cutoff_hz, s.mix_percent, s.preview) = (cutoff_hz, mix_percent, preview));
        for hz in [0.4, 1.0, 2.0].map(|ratio| ratio * cutoff_hz) {
            let drawn_db = settings.low_cut_db(hz) + if preview { settings.speaker_response_db(hz) } else { 0.0 };
            let heard_db = steady_db(&render(Latency::Studio, &settings, &sine(hz, 0.1)), hz) + 20.0;
            assert_near(heard_db, drawn_db.into(), 0.1, (cutoff_hz, hz));
        }
    }
    assert_near(Settings::default().speaker_response_db(30.0).into(), -24.1, 0.1, "12 dB an octave");
}

#[test]
fn full_scale_bass_neither_clips_nor_growls() {
    let input = sum(&[&sine(40.0, 0.5), &sine(55.0, 0.5)]).repeat(2);
    let cases = [Settings::default(), settings(|s| s.keep_lows = true), settings(|s| s.amount_db = 18.0)];
    for latency in LATENCIES {
        for settings in &cases {
            let output = render(latency, settings, &input);
            assert!(peak(&output) <= 1.0, "{latency:?}, {settings:?}");
            let output = during(&output, 2.0..4.0);
            assert!(steady_db(output, 165.0) > -25.0, "the harmonics are lost: {latency:?}, {settings:?}");
            let growl_db = intermodulation_db(output, &[40.0, 55.0]);
            assert!(growl_db < -45.0, "{growl_db:.1} dB, {latency:?}, {settings:?}");
        }
    }
}

#[test]
fn the_level_does_not_dip_while_the_guard_takes_hold() {
    for latency in LATENCIES {
        let output = render(latency, &settings(|s| s.keep_lows = true), &sine(50.0, 1.0));
        assert!(output.chunks(RATE_HZ as usize / 50).all(|period| (0.7..=1.0).contains(&peak(period))), "{latency:?}");
    }
}

#[test]
fn a_loud_master_stays_under_full_scale_unless_the_guard_is_off() {
    let master: Vec<f32> = band(RATE_HZ, 2.0, 1)[0].iter().map(|sample| 0.99 * (8.0 * sample).tanh()).collect();
    for latency in LATENCIES {
        for keep_lows in [false, true] {
            let highest = |clip_guard| {
                peak(&render(latency, &settings(|s| (s.keep_lows, s.clip_guard) = (keep_lows, clip_guard)), &master))
            };
            assert!(highest(true) < 1.0 && highest(false) > 1.2, "{latency:?}, {keep_lows}");
        }
    }
}

#[test]
fn the_guard_does_not_pump_the_treble_of_a_loud_master() {
    let pilot = basilar_testing::signal::sine(RATE_HZ, 6.0, 5000.0, 0.02);
    let master: Vec<f32> = band(RATE_HZ, 6.0, 1)[0].iter().map(|sample| 0.97 * (6.0 * sample).tanh()).collect();
    for (latency, keep_lows) in LATENCIES.into_iter().flat_map(|latency| [(latency, false), (latency, true)]) {
        let run = |clip_guard| {
            let settings = settings(|s| (s.keep_lows, s.clip_guard) = (keep_lows, clip_guard));
            render(latency, &settings, &sum(&[&master, &pilot]))
        };
        let (guarded, free) = (run(true), run(false));
        let gain_db = |start: f64| {
            let [after, before] =
                [&guarded, &free].map(|output| tone_db(during(output, start..start + 0.04), RATE_HZ, 5000.0));
            after - before
        };
        let gains_db = (38..145).map(|step| gain_db(0.04 * f64::from(step)));
        let (least_db, most_db) = (gains_db.clone().fold(0.0, f64::min), gains_db.fold(-99.0, f64::max));
        assert!(
            peak(&free) > 1.2 && most_db - least_db < 1.0,
            "{least_db:.1} to {most_db:.1} dB, {latency:?}, {keep_lows}"
        );
    }
}

#[test]
fn a_stray_peak_takes_its_headroom_from_the_harmonics_alone() {
    let mut input = sum(&[&sine(55.0, 0.3), &sine(3000.0, 0.1)]);
    input[20_000..20_300].iter_mut().for_each(|sample| *sample += 0.55);
    for latency in LATENCIES {
        let run = |clip_guard| render(latency, &settings(|s| (s.keep_lows, s.clip_guard) = (true, clip_guard)), &input);
        assert!(peak(&run(false)) > 1.0 && peak(&run(true)) < 1.0, "{latency:?}");
        assert_near(tone_db(during(&run(true), 1.24..1.34), RATE_HZ, 3000.0), -20.0, 0.25, latency);
    }
}

#[test]
fn more_than_two_channels_are_refused() {
    let refusal = VirtualBass::new(Format::new(48_000, 6).unwrap(), Latency::Studio, &Settings::default()).err();
    assert_eq!(refusal.unwrap().to_string(), "expected mono or stereo, but the audio has 6 channels");
}
