//! The virtual bass for a 120 Hz speaker: enough harmonics, the right ones, and nothing else.

use std::f64::consts::TAU;

use anyhow::Result;
use basilar_testing::measure::{db, level_db, power};
use basilar_testing::signal;
use shared_dsp::bass::{Phase, Settings, VirtualBass};
use shared_dsp::settings::Settings as _;
use shared_dsp::{Format, Latency};

use super::Recordings;
use super::bass::fundamental_hz;
use super::material::*;
use crate::table::Table;

const STEADY: std::ops::Range<usize> = SECOND / 2..5 * SECOND / 2;
/// Of a recorded note.
const BODY: std::ops::Range<usize> = SECOND / 5..SECOND;
const BINS_PER_HZ: usize = 4;
const PAIRS_HZ: [[f32; 2]; 4] = [[49.0, 83.0], [40.0, 55.0], [50.0, 63.0], [50.0, 60.0]];

pub(super) fn run(recordings: &Recordings) -> Result<()> {
    let mut notes = Vec::new();
    for note in recordings.needed("bass")?.mono(2.0, RATE_HZ)?.iter().filter(|note| note.len() >= BODY.end) {
        let note = signal::scaled(note, 2.0);
        notes.extend(fundamental_hz(Format::new(RATE_HZ, 1)?, &note)?.map(|hz| (note, hz)));
    }
    let music = recordings.needed("music")?.stereo(6.0)?;

    let mut table = Table::new(["In dB", "Studio", "Live"]);
    let mut add_row = |name: &str, figure: &dyn Fn(Latency) -> f64| {
        table.row(name, LATENCIES.map(|latency| decibels(figure(latency))))
    };
    let usual = settings(|s: &mut Settings| s.keep_lows = true);
    let sine = |hz: f32, amplitude: f32| signal::sine(RATE_HZ, 3.0, hz, amplitude);
    let ratio_db = |latency, amplitude| {
        let (input, output) = (sine(55.0, amplitude), play(latency, &usual, &sine(55.0, amplitude)));
        db(harmonics(&output[STEADY], 55.0, 3.0)[1..].iter().sum()) - db(harmonics(&input[STEADY], 55.0, 3.0)[0])
    };
    add_row("Harmonics 2 to 6 of a 55 Hz sine, over the sine", &|latency| ratio_db(latency, 0.25));
    add_row("The drift of that from -6 to -46 dBFS", &|latency| {
        let ratios_db = [0.5, 0.25, 0.05, 0.005].map(|amplitude| ratio_db(latency, amplitude));
        most(ratios_db) - least(ratios_db)
    });
    for notes_hz @ [low, high] in PAIRS_HZ {
        let input = signal::sum(&[&sine(low, 0.15), &sine(high, 0.15)]);
        add_row(&format!("Intermodulation of {low} and {high} Hz"), &|latency| {
            intermodulation_db(&play(latency, &usual, &input)[STEADY], notes_hz)
        });
    }
    for (name, phase) in [("Recorded notes", Phase::Matched), ("With unmatched phases", Phase::Unmatched)] {
        let settings = settings(|s: &mut Settings| (s.keep_lows, s.phase) = (true, phase));
        let spectra = LATENCIES.map(|latency| {
            let both = |(note, hz): &(Mono, f32)| {
                [note, &play(latency, &settings, note)].map(|audio| harmonics(&audio[BODY], *hz, 8.0))
            };
            notes.iter().map(both).collect::<Vec<_>>()
        });
        let of = |latency| &spectra[usize::from(latency == Latency::Live)];
        add_row(&format!("{name}: the gain of harmonics 2 to 6"), &|latency| {
            mean(of(latency).iter().map(|[before, after]| db(after[1..].iter().sum()) - db(before[1..].iter().sum())))
        });
        add_row(&format!("{name}: the least gain of any of harmonics 2 to 4"), &|latency| {
            least(of(latency).iter().flat_map(|[before, after]| (1..4).map(|index| db(after[index] / before[index]))))
        });
    }
    add_row("Music: the change above 1.5 kHz, at worst", &|latency| {
        most(music.iter().take(4).map(|clip| {
            let input = signal::scaled(&mid(clip), 2.0);
            let change = signal::sum(&[&play(latency, &usual, &input), &signal::scaled(&input, -1.0)]);
            level_db(&high_passed(&change, 1500.0, 16)[SECOND / 10..input.len() - SECOND / 10], &input)
        }))
    });
    add_row("A loud master with the Laptop preset: the median swing of the treble", &|latency| {
        median(music.iter().take(6).map(|clip| treble_swing_db(latency, clip)))
    });
    println!("## Harmonics\n\n{table}");
    Ok(())
}

fn play(latency: Latency, settings: &Settings, input: &Mono) -> Mono {
    render::<VirtualBass>(RATE_HZ, latency, settings, std::slice::from_ref(input)).remove(0)
}

/// Each bin's frequency and power, under a Blackman-Harris window.
fn spectrum(samples: &[f32]) -> impl Iterator<Item = (f32, f64)> {
    let cosine = |order: f64, n: usize| (TAU * order * n as f64 / samples.len() as f64).cos();
    let height = |n| 0.35875 - 0.48829 * cosine(1.0, n) + 0.14128 * cosine(2.0, n) - 0.01168 * cosine(3.0, n);
    let windowed: Mono = samples.iter().enumerate().map(|(n, sample)| sample * height(n) as f32).collect();
    let bins = signal::spectrum_of(&windowed, BINS_PER_HZ * SECOND).into_iter().enumerate();
    bins.map(|(bin, value)| (bin as f32 / BINS_PER_HZ as f32, value.norm_sqr().into()))
}

/// The power within `reach_hz` of each of the first six multiples of a note.
fn harmonics(samples: &[f32], note_hz: f32, reach_hz: f32) -> [f64; 6] {
    let bins: Vec<_> = spectrum(samples).collect();
    let near = |hz: f32| bins.iter().filter(|bin| (bin.0 - hz).abs() <= reach_hz).map(|bin| bin.1).sum();
    std::array::from_fn(|index| near((index + 1) as f32 * note_hz))
}

/// From 90 Hz to 1 kHz, what lies more than 3 Hz from any multiple of either note, over what lies nearer.
fn intermodulation_db(samples: &[f32], notes_hz: [f32; 2]) -> f64 {
    let mut sums = [0.0; 2];
    for (hz, power) in spectrum(samples).filter(|bin| bin.0 > 90.0 && bin.0 < 1000.0) {
        sums[usize::from(notes_hz.iter().any(|note| (hz - note * (hz / note).round()).abs() <= 3.0))] += power;
    }
    db(sums[0]) - db(sums[1])
}

/// The range of the gain above 2.5 kHz over steps of 40 ms, for a clip that is driven to -9 dBFS and clipped.
fn treble_swing_db(latency: Latency, clip: &[Mono]) -> f64 {
    let master: Mono = signal::at_rms(&mid(clip), 0.355).iter().map(|sample| sample.clamp(-0.989, 0.989)).collect();
    let laptop =
        Settings::factory_presets().into_iter().find(|preset| preset.name == "Laptop").expect("a factory preset");
    let [before, after] =
        [&master, &play(latency, &laptop.settings, &master)].map(|audio| high_passed(audio, 2500.0, 8));
    let steps = after.chunks_exact(SECOND / 25).zip(before.chunks_exact(SECOND / 25)).skip(25);
    let gains_db: Vec<f64> = steps.map(|(after, before)| db(power(after)) - db(power(before))).collect();
    most(gains_db.clone()) - least(gains_db)
}
