//! Notes that start, stop and move, and drums.

use std::f64::consts::TAU;

use basilar_testing::measure::{level_db, peak};
use basilar_testing::signal::{melody, of_time, sum};

use super::*;

/// The level in dBFS of the part of `signal` that keeps to `turns(time)`, over 80 ms around `middle` seconds.
fn level_along_db(signal: &[f32], middle: f64, turns: impl Fn(f64) -> f64) -> f64 {
    let part = during(signal, middle - 0.04..middle + 0.04);
    let (mut real, mut imaginary) = (0.0, 0.0);
    for (n, &sample) in part.iter().enumerate() {
        let weighted = f64::from(sample) * (1.0 - (TAU * n as f64 / part.len() as f64).cos());
        let (sin, cos) = (TAU * turns(middle - 0.04 + n as f64 / f64::from(RATE_HZ))).sin_cos();
        (real, imaginary) = (real + weighted * cos, imaginary + weighted * sin);
    }
    db((real * real + imaginary * imaginary) * 4.0 / (part.len() as f64).powi(2))
}

/// One kick, at one second.
fn kick(amplitude: f64) -> Vec<f32> {
    of_time(RATE_HZ, 2.0, |time| {
        let age = (time - 1.0).max(0.0);
        amplitude * (-25.0 * age).exp() * (TAU * (48.0 * age + 3.0 * (1.0 - (-40.0 * age).exp()))).sin()
    })
}

fn six_db_steps() -> Settings {
    solo(|s| (s.weighting, s.fixed_slope_db) = (shared_dsp::bass::Weighting::FixedSlope, 6.0))
}

#[test]
fn a_slide_is_followed_without_warble() {
    // From 41 to 113 Hz.
    let turns = |time: f64| 41.0 * time + 18.0 * time * time;
    let slide = of_time(RATE_HZ, 2.0, |time| 0.1 * (TAU * turns(time)).sin());
    for latency in LATENCIES {
        let added = render(latency, &six_db_steps(), &slide);
        for middle in (15..90).map(|step| 0.02 * f64::from(step)) {
            for order in [2.0, 3.0, 4.0] {
                let level = level_along_db(&added, middle, |time| order * turns(time));
                assert_near(level, -14.0 - 6.0 * order, 0.5, (latency, middle, order));
            }
        }
    }
}

#[test]
fn each_note_of_a_fast_line_gets_its_own_harmonics() {
    // Sixteenths at 120 beats a minute.
    let pitches_hz = [55.0, 73.4, 65.4, 82.4, 55.0, 98.0];
    let line = melody(RATE_HZ, 2.0, &pitches_hz, 0.125, 0.1);
    // Live needs the first part of each note to find it.
    for (latency, age, tolerance_db) in [(Latency::Studio, 0.06, 2.0), (Latency::Live, 0.08, 4.0)] {
        let added = render(latency, &six_db_steps(), &line);
        for note in 1..15 {
            let (middle, hz) = (0.125 * note as f64 + age, pitches_hz[note % pitches_hz.len()]);
            let [fundamental, second] =
                [(&line, hz), (&added, 2.0 * hz)].map(|(signal, hz)| level_along_db(signal, middle, |time| hz * time));
            assert_near(second - fundamental, -6.0, tolerance_db, (latency, note));
        }
    }
}

#[test]
fn a_held_note_keeps_its_harmonics_over_a_kick() {
    let input = sum(&[&sine(73.0, 0.2), &kick(0.3)]);
    for latency in LATENCIES {
        let added = render(latency, &six_db_steps(), &input);
        for middle in (40..70).map(|step| 0.02 * f64::from(step)) {
            let change_db = level_along_db(&added, middle, |time| 146.0 * time) + 20.0;
            // Live cannot know at first that the kick is not a new note, and ducks under it.
            let least_db = if latency == Latency::Live && (0.99..1.17).contains(&middle) { -12.0 } else { -1.5 };
            assert!((least_db..1.5).contains(&change_db), "{change_db:.1} dB at {middle} s, {latency:?}");
        }
    }
}

#[test]
fn without_punch_a_kick_gets_next_to_no_harmonics() {
    for (latency, most_db) in [(Latency::Studio, -25.0), (Latency::Live, -20.0)] {
        let added_db = level_db(&render(latency, &six_db_steps(), &kick(0.3)), &kick(0.3));
        assert!(added_db < most_db, "{added_db:.1} dB, {latency:?}");
    }
}

#[test]
fn punch_makes_a_kick_that_lies_under_the_cutoff_heard_and_keeps_it_tight() {
    let thump = of_time(RATE_HZ, 2.0, |time| {
        let age = (time - 1.0).max(0.0);
        0.3 * (age / 0.004).min(1.0) * (-14.0 * age).exp() * (TAU * 52.0 * age).sin()
    });
    for latency in LATENCIES {
        let heard = |punch_db| {
            render(
                latency,
                &settings(|s| (s.cutoff_hz, s.punch_db, s.amount_db, s.preview) = (200.0, punch_db, -18.0, true)),
                &thump,
            )
        };
        let (flat, lifted) = (heard(0.0), heard(5.0));
        assert!(
            level_db(&lifted, &flat) > 12.0 && level_db(&lifted, &thump) > -17.0,
            "{} and {} dB, {latency:?}",
            level_db(&lifted, &flat),
            level_db(&lifted, &thump)
        );
        let hit = during(&lifted, 0.995..1.06);
        assert!(level_db(during(&lifted, 0.8..0.99), hit) < -40.0, "early: {latency:?}");
        assert!(level_db(during(&lifted, 1.1..1.2), hit) < -20.0, "late: {latency:?}");
    }
}

#[test]
fn punch_lifts_a_kick_and_leaves_the_note_over_it_alone() {
    let input = sum(&[&sine(73.0, 0.05), &kick(0.3)]);
    for latency in LATENCIES {
        let with_punch = |punch_db| {
            let settings = settings(|s| (s.punch_db, s.amount_db) = (punch_db, -18.0));
            render(latency, &settings, &input)
        };
        let (flat, lifted) = (with_punch(0.0), with_punch(9.0));
        let lift_db = |seconds: Range<f64>| level_db(during(&lifted, seconds.clone()), during(&flat, seconds));
        assert!(lift_db(1.0..1.06) > 4.0, "{:.1} dB, {latency:?}", lift_db(1.0..1.06));
        assert_near(lift_db(0.5..0.9), 0.0, 0.05, latency);
        assert_near(lift_db(1.4..1.8), 0.0, 0.05, latency);
    }
}

#[test]
fn nothing_sounds_before_a_note_and_little_after_it() {
    let note =
        of_time(RATE_HZ, 2.0, |time| if (0.5..1.2).contains(&time) { 0.25 * (TAU * 55.0 * time).sin() } else { 0.0 });
    for latency in LATENCIES {
        let output = render(latency, &Settings::default(), &note);
        assert_eq!(peak(during(&output, 0.0..0.49)), 0.0, "{latency:?}");
        assert_near(level_db(during(&output, 0.58..0.68), during(&output, 1.0..1.1)), 0.0, 1.5, latency);
        assert!(level_db(during(&output, 1.26..1.36), during(&output, 1.0..1.1)) < -40.0, "{latency:?}");
    }
}

#[test]
fn a_tail_ends_in_exact_silence() {
    let mut input = sum(&[&sine(55.0, 0.8), &kick(0.5)]);
    input.resize(6 * RATE_HZ as usize, 0.0);
    for latency in LATENCIES {
        let output = render(latency, &settings(|s| (s.preview, s.cutoff_hz) = (true, 60.0)), &input);
        assert!(!output.iter().any(|sample| sample.is_subnormal()), "{latency:?}");
        assert_eq!(peak(during(&output, 5.0..6.0)), 0.0, "{latency:?}");
    }
}
