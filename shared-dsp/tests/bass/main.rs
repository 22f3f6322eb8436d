//! The virtual bass, tested by passing audio through it.

mod contract;
mod harmonics;
mod music;
mod output;

use std::ops::Range;

use basilar_testing::measure::{db, power, tone_db};
use basilar_testing::signal;
use shared_dsp::bass::{Settings, VirtualBass};
use shared_dsp::{Effect, Format, Latency};

const RATE_HZ: u32 = 16_000;
const LATENCIES: [Latency; 2] = [Latency::Studio, Latency::Live];

fn settings(change: impl FnOnce(&mut Settings)) -> Settings {
    let mut settings = Settings::default();
    change(&mut settings);
    settings
}

/// The harmonics alone, at the paper's level.
fn solo(change: impl FnOnce(&mut Settings)) -> Settings {
    settings(|s| {
        (s.harmonics_only, s.keep_lows, s.amount_db, s.punch_db) = (true, true, 0.0, 0.0);
        change(s);
    })
}

fn build(rate_hz: u32, channels: usize, latency: Latency, settings: &Settings) -> VirtualBass {
    VirtualBass::new(Format::new(rate_hz, channels).unwrap(), latency, settings).unwrap()
}

fn render(latency: Latency, settings: &Settings, input: &[f32]) -> Vec<f32> {
    build(RATE_HZ, 1, latency, settings).render(&[input.to_vec()]).remove(0)
}

fn sine(hz: f32, amplitude: f32) -> Vec<f32> {
    signal::sine(RATE_HZ, 2.0, hz, amplitude)
}

fn during(signal: &[f32], seconds: Range<f64>) -> &[f32] {
    &signal[(seconds.start * f64::from(RATE_HZ)) as usize..(seconds.end * f64::from(RATE_HZ)) as usize]
}

/// The part of a two-second clip in which everything has settled.
fn steady(signal: &[f32]) -> &[f32] {
    during(signal, 0.75..1.75)
}

fn steady_db(signal: &[f32], hz: f32) -> f64 {
    tone_db(steady(signal), RATE_HZ, hz)
}

/// What is left once the first six multiples of each note are taken out, against those. The notes must be whole hertz.
fn intermodulation_db(signal: &[f32], notes_hz: &[f32]) -> f64 {
    let mut rest = steady(signal).to_vec();
    for hz in notes_hz.iter().flat_map(|hz| (1..=6).map(move |order| f64::from(*hz) * f64::from(order))) {
        for quarter_turns in [0.0, 0.25] {
            let wave =
                signal::of_time(RATE_HZ, 1.0, |time| (std::f64::consts::TAU * (hz * time + quarter_turns)).sin());
            let overlap: f64 = rest.iter().zip(&wave).map(|(a, b)| f64::from(a * b)).sum();
            let amplitude = (2.0 * overlap / f64::from(RATE_HZ)) as f32;
            rest.iter_mut().zip(&wave).for_each(|(rest, wave)| *rest -= amplitude * wave);
        }
    }
    db(power(&rest)) - db(power(steady(signal)))
}

#[track_caller]
fn assert_near(actual: f64, expected: f64, tolerance: f64, case: impl std::fmt::Debug) {
    assert!((actual - expected).abs() <= tolerance, "{actual:.2} is not {expected:.2}: {case:?}");
}
