//! The quality meter: timbre, space, alignment, and the meter for live signals.

mod alignment;
mod live;
mod space;
mod streaming;
mod timbre;

use basilar_testing::measure::power;
use basilar_testing::signal::{sum, white_noise};
use shared_dsp::Format;
use shared_dsp::quality::{FIGURES, Listening, Meter, Reading};

const RATE: u32 = 48_000;

type Clip = Vec<Vec<f32>>;

/// Calls `push` on blocks of the given sizes in turn.
fn in_blocks(reference: &[Vec<f32>], test: &[Vec<f32>], sizes: &[usize], mut push: impl FnMut(&[&[f32]], &[&[f32]])) {
    basilar_testing::in_blocks(&[reference, test].concat(), 0, sizes, |both, _| {
        let (reference, test) = both.split_at(reference.len());
        push(reference, test);
    });
}

fn meter_after(rate_hz: u32, listening: &Listening, reference: &[Vec<f32>], test: &[Vec<f32>]) -> Meter {
    let mut meter = Meter::new(Format::new(rate_hz, reference.len()).unwrap(), listening).unwrap();
    in_blocks(reference, test, &[usize::MAX / 2], |reference, test| meter.push(reference, test));
    meter.finish();
    meter
}

fn measure(reference: &[Vec<f32>], test: &[Vec<f32>]) -> Reading {
    shared_dsp::quality::compare_clips(RATE, reference, test).unwrap().expect("the reference is not silent")
}

fn each(clip: &[Vec<f32>], change: impl Fn(&[f32]) -> Vec<f32>) -> Clip {
    clip.iter().map(|channel| change(channel)).collect()
}

/// One clip after another.
fn joined(clips: &[&Clip]) -> Clip {
    (0..clips[0].len()).map(|channel| clips.iter().flat_map(|clip| &clip[channel]).copied().collect()).collect()
}

fn silence(channels: usize, seconds: f32) -> Clip {
    vec![vec![0.0; (seconds * RATE as f32) as usize]; channels]
}

/// Later by `samples`, or earlier, and as long as before.
fn delayed(signal: &[f32], samples: i64) -> Vec<f32> {
    (0..signal.len() as i64).map(|n| signal.get((n - samples) as usize).copied().unwrap_or(0.0)).collect()
}

fn with_hiss(clip: &[Vec<f32>], snr_db: f64) -> Clip {
    let rms = (power(&clip[0]) / 10f64.powf(snr_db / 10.0)).sqrt() as f32;
    let hiss = |seed: u64| white_noise(1, clip[0].len() as f32, rms, 100 + seed);
    clip.iter().zip(0..).map(|(channel, seed)| sum(&[channel, &hiss(seed)])).collect()
}

#[track_caller]
fn assert_near(actual: f64, expected: f64, tolerance: f64) {
    assert!((actual - expected).abs() <= tolerance, "{actual} is not within {tolerance} of {expected}");
}

/// Every figure agrees to within a share of its scale.
#[track_caller]
fn assert_same_figures(actual: &Reading, expected: &Reading, share: f64) {
    for info in FIGURES {
        let (actual, expected) = (actual.value(info.figure), expected.value(info.figure));
        let tolerance = share * (info.scale.end() - info.scale.start());
        assert!((actual - expected).abs() <= tolerance, "{} is {actual}, not {expected}", info.key);
    }
}
