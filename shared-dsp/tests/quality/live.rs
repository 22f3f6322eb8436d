use basilar_testing::signal::{band, pink_noise, scaled, sum};
use shared_dsp::Format;
use shared_dsp::quality::{Figure, Listening, LiveMeter, LiveState};

use crate::{
    Clip, RATE, assert_near, assert_same_figures, delayed, each, in_blocks, joined, meter_after, silence, with_hiss,
};

fn live_meter(rate_hz: u32, channels: usize) -> LiveMeter {
    LiveMeter::new(Format::new(rate_hz, channels).unwrap(), &Listening::default()).unwrap()
}

/// Plays both signals, and returns the states that the meter went through.
fn play(meter: &mut LiveMeter, reference: &[Vec<f32>], test: &[Vec<f32>]) -> Vec<LiveState> {
    let mut states = vec![meter.state()];
    in_blocks(reference, test, &[512, 441, 4000], |reference, test| {
        meter.push(reference, test);
        states.push(meter.state());
    });
    states.dedup();
    states
}

fn noise(seconds: f32, seed: u64) -> Clip {
    vec![pink_noise(RATE, seconds, 0.05, seed)]
}

fn late(clip: &Clip, samples: i64) -> Clip {
    each(clip, |channel| delayed(channel, samples))
}

#[test]
fn it_finds_the_delay_and_gives_the_figures_of_the_aligned_audio() {
    for (rate_hz, channels, delay_samples) in [(RATE, 2, 1234), (44_100, 2, -5000), (RATE, 6, 0), (16_000, 2, 20_000)] {
        let music = band(rate_hz, 2.5, channels);
        let damaged = each(&with_hiss(&music, 30.0), |channel| scaled(channel, 0.9));
        let pause = vec![vec![0.0; rate_hz as usize * 3 / 2]; channels];
        let (reference, test) = (joined(&[&music, &pause]), joined(&[&damaged, &pause]));
        let expected = meter_after(rate_hz, &Listening::default(), &reference, &test).overall().unwrap();

        let mut meter = live_meter(rate_hz, channels);
        let states = play(&mut meter, &late(&reference, (-delay_samples).max(0)), &late(&test, delay_samples.max(0)));
        assert_eq!(states, [LiveState::NoReference, LiveState::FindingDelay, LiveState::Measuring { delay_samples }]);
        assert_eq!(meter.overall().unwrap(), expected);
        assert_near(expected.level_difference_db(), -0.915, 0.02);
    }
}

#[test]
fn waiting_for_the_music_changes_nothing() {
    let music = band(RATE, 2.0, 1);
    let [reference, test] =
        [&music, &with_hiss(&music, 30.0)].map(|part| joined(&[&silence(1, 11.0), part, &silence(1, 4.0)]));
    let mut meter = live_meter(RATE, 1);
    play(&mut meter, &reference, &late(&test, 100));
    assert_eq!((meter.state(), meter.running()), (LiveState::NoReference, None));
    let expected = meter_after(RATE, &Listening::default(), &reference, &test).overall().unwrap();
    assert_same_figures(&meter.overall().unwrap(), &expected, 1e-4);
}

#[test]
fn a_new_delay_starts_the_figures_afresh() {
    let (before, after) = (noise(3.0, 1), noise(6.0, 2));
    let mut meter = live_meter(RATE, 1);
    play(&mut meter, &before, &late(&before, 100));
    let states = play(&mut meter, &after, &late(&after, 2148));
    let [old, new] = [100, 2148].map(|delay_samples| LiveState::Measuring { delay_samples });
    assert_eq!(states, [old, LiveState::FindingDelay, new]);
    assert!(meter.overall().unwrap().value(Figure::Nmr) < -100.0);
}

#[test]
fn an_echo_or_a_loop_does_not_unsettle_the_delay() {
    let looped = vec![pink_noise(RATE, 0.5, 0.05, 1).repeat(14)];
    let echoed = vec![sum(&[&delayed(&looped[0], 15_000), &scaled(&delayed(&looped[0], 16_000), 0.95)])];
    let states = play(&mut live_meter(RATE, 1), &looped, &echoed);
    assert_eq!(states[2..], [LiveState::Measuring { delay_samples: 15_000 }]);
}

#[test]
fn unrelated_signals_are_named_and_measured_until_they_match() {
    let mut meter = live_meter(RATE, 1);
    let states = play(&mut meter, &noise(5.5, 1), &noise(5.5, 2));
    assert_eq!(states, [LiveState::NoReference, LiveState::FindingDelay, LiveState::Unrelated]);
    assert!(meter.overall().unwrap().value(Figure::Odg) < -1.0);
    play(&mut meter, &noise(4.0, 3), &late(&noise(4.0, 3), 64));
    assert_eq!(meter.state(), LiveState::Measuring { delay_samples: 64 });
    assert!(meter.overall().unwrap().value(Figure::Nmr) < -100.0);
}

#[test]
fn missing_signals_are_named_and_reset_forgets_at_once() {
    let mut meter = live_meter(RATE, 1);
    assert_eq!(play(&mut meter, &silence(1, 1.5), &noise(1.5, 1)), [LiveState::NoReference]);
    assert_eq!(meter.overall(), None);
    play(&mut meter, &noise(6.0, 2), &silence(1, 6.0));
    assert_eq!(meter.state(), LiveState::NoTest);
    assert!(meter.running().unwrap().value(Figure::Odg) < -3.9);
    meter.reset();
    assert_eq!((meter.state(), meter.overall(), meter.running()), (LiveState::NoReference, None, None));
}
