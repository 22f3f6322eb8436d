//! Figure 6 of Moon, Park and Whang: how far each weighting strays from the original, over the note's fundamental.

use anyhow::{Context, Result, ensure};
use shared_dsp::bass::{Settings, View, VirtualBass, Weighting};
use shared_dsp::quality::{Figure, compare_clips};
use shared_dsp::{Effect, Format, Latency};

use super::Recordings;
use crate::table::Table;

const SECONDS: f64 = 3.0;
/// The meter's figures depend on the level, so all notes are brought to this one.
const NOTE_RMS: f32 = 0.1;
/// Each with its weighting and fixed slope. The first adds nothing.
const SYSTEMS: [(&str, Option<(Weighting, f32)>); 5] = [
    ("Speaker alone", None),
    ("Timbre", Some((Weighting::Timbre, 0.0))),
    ("Fixed 6 dB", Some((Weighting::FixedSlope, 6.0))),
    ("Fixed 9 dB", Some((Weighting::FixedSlope, 9.0))),
    ("Variable", Some((Weighting::VariableSlope, 0.0))),
];
const FIGURES: [(Figure, &str); 3] = [
    (Figure::Nmr, "NMR in dB, lower is better"),
    (Figure::Ehs, "EHS, lower is better"),
    (Figure::Odg, "ODG, higher is better"),
];

struct Note {
    name: String,
    hz: f32,
    /// For each system, each figure.
    values: Vec<[f64; FIGURES.len()]>,
}

pub(super) fn run(recordings: &Recordings) -> Result<()> {
    let mut notes = Vec::new();
    for recording in recordings.preferring("bass").load(SECONDS) {
        let format = Format::new(recording.clip.spec.sample_rate_hz, 1)?;
        let samples = basilar_testing::signal::at_rms(&recording.clip.mono(), NOTE_RMS);
        let Some(hz) = fundamental_hz(format, &samples)? else {
            eprintln!("warning: skipping {:?}, which holds no low note", recording.name);
            continue;
        };
        let values =
            SYSTEMS.iter().map(|(_, weighting)| measure(format, &samples, *weighting)).collect::<Result<_>>()?;
        notes.push(Note { name: recording.name, hz, values });
    }
    ensure!(!notes.is_empty(), "the bass experiment needs recordings of notes from 28 to 120 Hz");
    notes.sort_by(|a, b| a.hz.total_cmp(&b.hz));

    println!("## Virtual bass\n");
    println!("Each note through a 120 Hz speaker, against the original. Amount and Punch are at 0 dB.\n");
    for (figure, (_, title)) in FIGURES.iter().enumerate() {
        let column = |system: usize| notes.iter().map(move |note| note.values[system][figure]);
        let mut table = Table::new(["Note"].into_iter().chain(SYSTEMS.map(|system| system.0)));
        for note in &notes {
            let label = format!("{:.0} Hz, {}", note.hz, note.name);
            table.row(label, note.values.iter().map(|values| format!("{:.2}", values[figure])));
        }
        let means = (0..SYSTEMS.len()).map(|system| column(system).sum::<f64>() / notes.len() as f64);
        table.row("Mean", means.map(|mean| format!("{mean:.2}")));
        println!("### {title}\n\n{table}");
    }
    Ok(())
}

/// The median of the loudest note that the effect hears, if it hears one for a quarter of the time.
pub(super) fn fundamental_hz(format: Format, samples: &[f32]) -> Result<Option<f32>> {
    let mut bass = VirtualBass::new(format, Latency::Studio, &Settings::default())?;
    let (mut view, mut heard_hz) = (View::default(), Vec::new());
    let blocks = samples.chunks(format.samples_in(0.05));
    let block_count = blocks.len();
    for block in blocks {
        bass.process(&[block], &mut [&mut vec![0.0; block.len()]]);
        bass.fill_view(&mut view);
        let fundamentals = view.notes().iter().map(|note| note.fundamental);
        heard_hz.extend(fundamentals.max_by(|a, b| a.level_db.total_cmp(&b.level_db)).map(|tone| tone.hz));
    }
    heard_hz.sort_by(f32::total_cmp);
    Ok((4 * heard_hz.len() >= block_count).then(|| heard_hz[heard_hz.len() / 2]))
}

fn measure(format: Format, samples: &[f32], weighting: Option<(Weighting, f32)>) -> Result<[f64; FIGURES.len()]> {
    let mut settings = Settings::default();
    (settings.amount_db, settings.punch_db, settings.keep_lows, settings.preview) = (0.0, 0.0, true, true);
    match weighting {
        Some(weighting) => (settings.weighting, settings.fixed_slope_db) = weighting,
        None => settings.mix_percent = 0.0,
    }
    let original = [samples.to_vec()];
    let heard = VirtualBass::new(format, Latency::Studio, &settings)?.render(&original);
    let reading =
        compare_clips(format.sample_rate_hz(), &original, &heard)?.context("a note is too quiet to measure")?;
    Ok(FIGURES.map(|(figure, _)| reading.value(figure)))
}
