//! The meter's figures and what it says of its state.

use std::time::Duration;

use basilar_meter::Meter;
use basilar_testing::signal;
use shared_dsp::quality::{FIGURES, compare_clips};

use super::{RATE_HZ, User};

/// Plays no faster than the analysis follows.
fn play(user: &mut User<Meter>, test: &[Vec<f32>], reference: &[Vec<f32>]) {
    for start in (0..test[0].len()).step_by(48_000) {
        let second = |clip: &[Vec<f32>]| -> Vec<_> {
            clip.iter().map(|c| c[start..c.len().min(start + 48_000)].to_vec()).collect()
        };
        user.play(&second(test), &second(reference));
        wait_for_the_analysis(user);
    }
}

fn wait_for_the_analysis(user: &mut User<Meter>) {
    while user.link().is_busy() {
        std::thread::sleep(Duration::from_millis(2));
    }
    user.harness.step();
}

#[test]
fn the_figures_are_those_of_the_command_and_reset_shows_at_once() {
    let (seconds, delay) = (5.12, 2048);
    let reference = signal::band(RATE_HZ, seconds, 2);
    let noise = signal::pink_noise(RATE_HZ, seconds, 0.003, 5);
    let test = [signal::sum(&[&reference[0], &noise]), signal::scaled(&reference[1], 0.9)];
    let expected = compare_clips(RATE_HZ, &reference, &test).unwrap().unwrap();

    let mut user = User::<Meter>::new();
    let silence = vec![0.0; delay];
    let late_test = test.map(|channel| [&silence[..], &channel].concat());
    let early_reference: Vec<_> = reference.iter().map(|channel| [&channel[..], &silence].concat()).collect();
    play(&mut user, &late_test, &early_reference);
    assert!(user.sees("Measuring: delay 2048 samples"));
    let overall = user.link().readout().overall.unwrap();
    for info in FIGURES {
        let (shown, expected) = (overall.value(info.figure), expected.value(info.figure));
        // The command also measures the last frame, which the plugin is still waiting to fill.
        assert!((shown - expected).abs() <= 0.02 * expected.abs() + 0.01, "{}: {shown} against {expected}", info.name);
    }

    user.click("Reset");
    assert!(user.link().readout().overall.is_none() && user.sees("not measured"));
}

#[test]
fn with_no_sidechain_it_says_how_to_connect_one() {
    let mut user = User::<Meter>::new();
    play(&mut user, &signal::band(RATE_HZ, 1.0, 2), &[]);
    assert!(user.sees("No reference on the sidechain") && user.sees("sidechain input, called Reference"));
}

#[test]
fn audio_that_outruns_the_analysis_is_skipped_and_that_is_shown() {
    let mut user = User::<Meter>::new();
    let analysis = user.link().clone();
    let stall = analysis.stall();
    user.sends_a_view(vec![vec![0.0; 5 * RATE_HZ as usize]; 2]);
    drop(stall);
    wait_for_the_analysis(&mut user);
    // The queue holds the first two seconds.
    assert!(user.sees("The analysis fell behind and skipped 3.0 s"));
    user.click("Reset");
    assert!(!user.sees("fell behind"));
}
