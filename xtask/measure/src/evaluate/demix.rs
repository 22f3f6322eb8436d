//! Tables 1 and 2 of Lee, Kim, Lim and Kang, "Stereo Sound Demixing Method in Time-Frequency Domain".

use anyhow::{Result, ensure};
use shared_dsp::demix::{Estimator, Method, Scores, Trial};

use super::Recordings;
use super::material::mid;
use super::recordings::Recording;
use crate::table::Table;

const SECONDS: f64 = 6.0;
const SPEECH_RATE_HZ: u32 = 16_000;
const MUSIC_RATE_HZ: u32 = 44_100;

const ESTIMATORS: [(&str, Estimator); 5] = [
    ("ML", Estimator::Method(Method::MaximumLikelihood)),
    ("LD", Estimator::Method(Method::LeastDifference)),
    ("Wiener", Estimator::Method(Method::Wiener)),
    ("0 dB mask", Estimator::ZeroDbMask),
    ("Ratio mask", Estimator::RatioMask),
];

/// A source's panning index, and the paper's CR and WDO for it: each for maximum likelihood and least difference.
type Printed = (f32, [[f64; 2]; 2]);

const TABLE_1: [&[Printed]; 3] = [
    &[
        (0.50, [[0.354, 0.330], [0.851, 0.853]]),
        (0.45, [[0.466, 0.437], [0.868, 0.868]]),
        (0.60, [[0.330, 0.324], [0.922, 0.924]]),
    ],
    &[
        (0.50, [[0.561, 0.538], [0.766, 0.767]]),
        (0.45, [[0.532, 0.495], [0.809, 0.827]]),
        (0.40, [[0.584, 0.556], [0.746, 0.777]]),
        (0.58, [[0.481, 0.487], [0.788, 0.777]]),
    ],
    &[
        (0.50, [[1.080, 1.052], [-0.480, -0.484]]),
        (0.45, [[0.667, 0.635], [0.577, 0.587]]),
        (0.65, [[0.418, 0.434], [0.849, 0.831]]),
        (0.40, [[0.711, 0.687], [0.609, 0.622]]),
        (0.56, [[0.754, 0.742], [0.469, 0.429]]),
    ],
];

const TABLE_2: [&[Printed]; 2] = [
    &[
        (0.50, [[0.200, 0.185], [0.983, 0.983]]),
        (0.45, [[0.250, 0.238], [0.945, 0.948]]),
        (0.57, [[0.209, 0.201], [0.987, 0.986]]),
    ],
    &[
        (0.50, [[0.371, 0.346], [0.929, 0.931]]),
        (0.44, [[0.361, 0.341], [0.850, 0.861]]),
        (0.54, [[0.504, 0.484], [0.853, 0.859]]),
        (0.59, [[0.258, 0.248], [0.903, 0.904]]),
    ],
];

/// The last rows of table 2: instruments playing one note. It heads them "5 sources" but lists three.
const UNISON: &[Printed] = &[
    (0.50, [[0.694, 0.631], [0.351, 0.299]]),
    (0.30, [[0.745, 0.714], [0.012, -0.037]]),
    (0.70, [[0.562, 0.629], [0.378, 0.286]]),
];

/// Mono sources at one rate and level that may be mixed with each other.
type Ensemble = Vec<Vec<f32>>;

/// One source of one mix, and the mean CR and WDO of each estimator for it.
struct Row {
    label: String,
    printed: [[f64; 2]; 2],
    measured: [[f64; ESTIMATORS.len()]; 2],
}

pub(super) fn run(recordings: &Recordings) -> Result<()> {
    let talkers = [prepare(recordings.preferring("speech").load(SECONDS), SPEECH_RATE_HZ)?];
    let songs =
        recordings.under("stems").map_or_else(|| vec![recordings.preferring("music")], |stems| stems.by_folder());
    let songs = songs.iter().map(|song| prepare(song.load(SECONDS), MUSIC_RATE_HZ)).collect::<Result<Vec<_>>>()?;
    let unison = [prepare(one_note(recordings), MUSIC_RATE_HZ)?];

    let (mut speech, mut music) = (Vec::new(), Vec::new());
    for mix in TABLE_1 {
        speech.extend(measure("talkers", mix, &talkers, SPEECH_RATE_HZ)?);
    }
    for mix in TABLE_2 {
        music.extend(measure("instruments", mix, &songs, MUSIC_RATE_HZ)?);
    }
    music.extend(measure("in unison", UNISON, &unison, MUSIC_RATE_HZ)?);
    ensure!(!(speech.is_empty() && music.is_empty()), "demixing needs at least three recordings");

    println!("## Stereo demixing\n");
    println!("1024-point Hamming frames, half overlapping. Each source takes each position in turn.\n");
    print_tables("Table 1, speech", &speech);
    print_tables("Table 2, music", &music);
    Ok(())
}

/// The largest set of recordings under `bass` whose names end in the same note, such as `cello_c2` and `synth_c2`.
fn one_note(recordings: &Recordings) -> Vec<Recording> {
    let note = |recording: &Recording| recording.name.rsplit(['_', '-', ' ']).next().map(str::to_owned);
    let mut notes: Vec<Recording> =
        recordings.under("bass").map(|bass| bass.load(SECONDS).collect()).unwrap_or_default();
    let commonest = notes.iter().map(note).max_by_key(|name| notes.iter().filter(|other| note(other) == *name).count());
    notes.retain(|recording| Some(note(recording)) == commonest);
    notes
}

/// Each recording in mono at one level, repeated to fill the time.
fn prepare(recordings: impl IntoIterator<Item = Recording>, rate_hz: u32) -> Result<Ensemble> {
    let mut ensemble = Vec::new();
    for recording in recordings {
        let samples = mid(&recording.stereo_at(rate_hz)?);
        let rms = (samples.iter().map(|sample| sample * sample).sum::<f32>() / samples.len() as f32).sqrt();
        if rms.is_normal() {
            let len = (SECONDS * f64::from(rate_hz)) as usize;
            ensemble.push(samples.iter().cycle().take(len).map(|sample| 0.05 * sample / rms).collect());
        }
    }
    Ok(ensemble)
}

/// The mean over every rotation of every ensemble that is large enough. Without one there are no rows.
fn measure(kind: &str, mix: &[Printed], ensembles: &[Ensemble], rate_hz: u32) -> Result<Vec<Row>> {
    let mut trials: Vec<[Vec<Scores>; ESTIMATORS.len()]> = Vec::new();
    for ensemble in ensembles.iter().filter(|ensemble| ensemble.len() >= mix.len()) {
        for first in 0..ensemble.len() {
            let players = ensemble.iter().cycle().skip(first);
            let sources: Vec<_> = players.zip(mix).map(|(samples, &(index, _))| (&samples[..], index)).collect();
            let trial = Trial::new(rate_hz, &sources)?;
            trials.push(ESTIMATORS.map(|(_, estimator)| trial.score(estimator)));
        }
    }
    if trials.is_empty() {
        eprintln!("warning: too few recordings for the rows of {} {kind}", mix.len());
        return Ok(Vec::new());
    }
    let row = |(source, &(index, printed)): (usize, &Printed)| {
        let means = |figure: fn(&Scores) -> f64| {
            std::array::from_fn(|at| {
                trials.iter().map(|trial| figure(&trial[at][source])).sum::<f64>() / trials.len() as f64
            })
        };
        Row {
            label: format!("{} {kind}, {index:.2}", mix.len()),
            printed,
            measured: [means(Scores::cr), means(Scores::wdo)],
        }
    };
    Ok(mix.iter().enumerate().map(row).collect())
}

fn print_tables(title: &str, rows: &[Row]) {
    if rows.is_empty() {
        return;
    }
    for (figure, name) in ["CR (lower is better)", "WDO (higher is better)"].into_iter().enumerate() {
        let mut table =
            Table::new(["Mix, index", "Paper ML", "Paper LD"].into_iter().chain(ESTIMATORS.map(|(name, _)| name)));
        for row in rows {
            table.row(
                &row.label,
                row.printed[figure].iter().chain(&row.measured[figure]).map(|value| format!("{value:.3}")),
            );
        }
        println!("### {title}: {name}\n\n{table}");
    }
    let wins = |rates: fn(&Row) -> &[f64]| rows.iter().map(rates).filter(|rates| rates[1] < rates[0]).count();
    let (ours, papers) = (wins(|row| &row.measured[0]), wins(|row| &row.printed[0]));
    println!("LD has a lower CR than ML in {ours} of {} rows, and in the paper in {papers}.\n", rows.len());
}
