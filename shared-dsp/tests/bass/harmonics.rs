//! The level and phase of the harmonics of steady notes.

use basilar_testing::measure::{level_db, peak};
use basilar_testing::signal::{scaled, sum};
use shared_dsp::bass::{Phase, View, Weighting};

use super::*;

/// The levels of the five harmonics against their fundamental.
fn weights_db(latency: Latency, settings: &Settings, hz: f32) -> [f64; 5] {
    let added = render(latency, settings, &sine(hz, 0.1));
    [2.0, 3.0, 4.0, 5.0, 6.0].map(|order| steady_db(&added, order * hz) + 20.0)
}

fn assert_slope(settings: &Settings, hz: f32, step_db: f64) {
    for latency in LATENCIES {
        for (steps, weight_db) in (1..).zip(weights_db(latency, settings, hz)) {
            assert_near(weight_db, -step_db * f64::from(steps), 0.5, (latency, hz, steps));
        }
    }
}

#[test]
fn weights_are_the_papers() {
    for (hz, step_db) in [(40.0, 6.06), (60.0, 9.38), (110.0, 18.64)] {
        assert_slope(&solo(|_| {}), hz, step_db);
    }
}

#[test]
fn the_slope_follows_cutoff_brightness_and_weighting() {
    assert_slope(&solo(|s| s.cutoff_hz = 240.0), 120.0, 9.38);
    assert_slope(&solo(|s| s.brightness_percent = 100.0), 60.0, 9.38 / 2.0);
    for hz in [40.0, 110.0] {
        assert_slope(&solo(|s| s.weighting = Weighting::FixedSlope), hz, 9.0);
    }
}

#[test]
fn notes_from_28_hz_to_the_cutoff_get_harmonics() {
    for latency in LATENCIES {
        assert_near(weights_db(latency, &solo(|_| {}), 28.0)[0], -4.17, 0.5, latency);
        for hz in [15.0, 150.0, 1000.0] {
            let added = render(latency, &solo(|_| {}), &sine(hz, 0.5));
            assert!(peak(steady(&added)) < 1e-3, "{hz} Hz, {latency:?}");
        }
    }
}

#[test]
fn timbre_matching_follows_the_envelope_of_the_input() {
    let settings = solo(|s| s.weighting = Weighting::Timbre);
    for latency in LATENCIES {
        let fifth_db = |input: &[f32]| steady_db(&render(latency, &settings, input), 300.0);
        let [faint, loud] = [0.01, 0.1].map(|voice| fifth_db(&sum(&[&sine(60.0, 0.1), &sine(330.0, voice)])));
        assert_near(loud - faint, 20.0, 2.0, latency);
    }
}

#[test]
fn the_timbre_is_the_same_at_any_level_and_rate() {
    for latency in LATENCIES {
        for (rate_hz, amplitude) in [(8_000, 0.5), (11_025, 0.001), (44_100, 0.03), (96_000, 0.5), (192_000, 0.001)] {
            let added =
                build(rate_hz, 1, latency, &solo(|_| {})).render(&[signal::sine(rate_hz, 0.8, 60.0, amplitude)]);
            let settled = &added[0][rate_hz as usize * 4 / 10..rate_hz as usize * 6 / 10];
            for (hz, weight_db) in [(120.0, -9.38), (240.0, -28.13)] {
                let relative_db = tone_db(settled, rate_hz, hz) - 20.0 * f64::from(amplitude).log10();
                assert_near(relative_db, weight_db, 0.1, (latency, rate_hz, hz));
            }
        }
    }
}

#[test]
fn harmonics_in_the_worst_phase_gain_with_matching_and_lose_without() {
    for latency in LATENCIES {
        // The exact opposite of what a bare fundamental gets, and half as loud again.
        let fundamental = sine(50.0, 0.2);
        let note = sum(&[&fundamental, &scaled(&render(latency, &solo(|_| {}), &fundamental), -1.5)]);
        for (phase, expected) in [(Phase::Matched, 2.5f64 / 1.5), (Phase::Unmatched, 0.5 / 1.5)] {
            let output = render(latency, &solo(|s| (s.harmonics_only, s.phase) = (false, phase)), &note);
            for hz in [100.0, 150.0, 250.0] {
                let gain_db = steady_db(&output, hz) - steady_db(&note, hz);
                assert_near(gain_db, 20.0 * expected.log10(), 0.5, (latency, phase, hz));
            }
        }
    }
}

#[test]
fn another_instrument_near_a_harmonic_does_not_pull_it() {
    for latency in LATENCIES {
        let added = render(latency, &solo(|_| {}), &sum(&[&sine(60.0, 0.1), &sine(187.0, 0.1)]));
        assert_near(steady_db(&added, 180.0), -20.0 - 2.0 * 9.38, 1.0, latency);
    }
}

#[test]
fn a_sine_gets_steady_harmonics_and_two_do_not_intermodulate() {
    // The limits in Studio lie within 3 dB of what it reaches.
    let cases: [(&[f32], f64); 4] =
        [(&[57.0], -84.0), (&[49.0, 83.0], -74.0), (&[37.0, 101.0], -60.0), (&[40.0, 55.0], -67.0)];
    for latency in LATENCIES {
        for (notes_hz, studio_limit_db) in cases {
            let limit_db = if latency == Latency::Live { -96.0 } else { studio_limit_db };
            let tones: Vec<_> = notes_hz.iter().map(|&hz| sine(hz, 0.15)).collect();
            let input = sum(&tones.iter().map(Vec::as_slice).collect::<Vec<_>>());
            let dirt_db = intermodulation_db(&render(latency, &solo(|s| s.punch_db = 6.0), &input), notes_hz);
            assert!(dirt_db < limit_db, "{dirt_db:.1} dB for {notes_hz:?}, {latency:?}");
        }
    }
}

#[test]
fn matched_loudness_follows_the_equal_loudness_contours() {
    // ISO 226:2003 has 85 dB at 100 Hz as 70.4 phons, which takes 76.6 dB at 200 Hz. A slope this steep leaves that
    // one harmonic to do the work, and this speaker plays next to none of the fundamental.
    let settings = solo(|s| {
        (s.match_loudness, s.cutoff_hz, s.weighting, s.fixed_slope_db) = (true, 220.0, Weighting::FixedSlope, 18.0);
        s.preview = true;
    });
    for latency in LATENCIES {
        assert_near(weights_db(latency, &settings, 100.0)[0], 76.6 - 85.0, 0.7, latency);
    }
}

#[test]
fn stereo_keeps_its_image_and_opposed_bass_is_not_lost() {
    for latency in LATENCIES {
        for right_gain in [1.0, 0.25, 0.0, -1.0] {
            let added =
                build(RATE_HZ, 2, latency, &solo(|_| {})).render(&[sine(60.0, 0.1), sine(60.0, 0.1 * right_gain)]);
            assert_near(steady_db(&added[0], 120.0), -29.38, 0.2, (latency, right_gain));
            let astray = sum(&[&added[1], &scaled(&added[0], -right_gain)]);
            assert!(level_db(steady(&astray), steady(&added[0])) < -60.0, "{right_gain}, {latency:?}");
        }
        let added = build(RATE_HZ, 2, latency, &solo(|_| {})).render(&[sine(49.0, 0.1), sine(83.0, 0.1)]);
        for (own, other, hz) in [(0, 1, 98.0), (1, 0, 166.0)] {
            assert!(steady_db(&added[own], hz) > steady_db(&added[other], hz) + 60.0, "{hz} Hz, {latency:?}");
        }
    }
}

#[test]
fn the_view_shows_the_notes_and_both_spectra() {
    let peak_near = |levels_db: &[f32], hz: f32| {
        let near = levels_db.iter().enumerate().filter(|(point, _)| (View::point_hz(*point) - hz).abs() < 6.0);
        f64::from(near.map(|(_, &level_db)| level_db).fold(f32::MIN, f32::max))
    };
    for latency in LATENCIES {
        let mut bass = build(RATE_HZ, 1, latency, &solo(|_| {}));
        // The first note's own overtone is under the cutoff too.
        basilar_testing::play(&mut bass, &[sum(&[&sine(50.0, 0.1), &sine(100.0, 0.05), &sine(78.0, 0.1)])], &[512]);
        let mut view = View::default();
        bass.fill_view(&mut view);
        assert_eq!(view.notes().iter().map(|note| note.fundamental.hz.round()).collect::<Vec<_>>(), [50.0, 78.0]);
        let (fundamental, third) = (view.notes()[0].fundamental, view.notes()[0].harmonics[1]);
        assert_near(fundamental.level_db.into(), -20.0, 0.1, latency);
        assert_near(third.level_db.into(), -20.0 - 2.0 * 7.69, 0.1, latency);
        assert_near(peak_near(&view.input_db, 50.0), -20.0, 1.5, latency);
        assert_near(peak_near(&view.added_db, 250.0), -20.0 - 4.0 * 7.69, 1.5, latency);

        bass.reset();
        bass.fill_view(&mut view);
        assert_eq!(view, View::default());
    }
}
