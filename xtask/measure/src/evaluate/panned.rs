//! The demixer on talkers and stems that are panned here, with each method, and its detector on many more mixes.

use anyhow::Result;
use basilar_testing::signal;
use shared_dsp::demix::{Detector, Method, Place, Settings, StemSplitter, index_to_pan};
use shared_dsp::settings::Choice;
use shared_dsp::{Format, Latency, db_to_gain};

use super::Recordings;
use super::material::*;
use crate::table::Table;

const SECONDS: usize = 6;
const SPEECH_RATE_HZ: u32 = 16_000;
/// The panning indices of each mix.
const TALKERS: [&[f32]; 3] = [&[0.50, 0.45, 0.60], &[0.50, 0.45, 0.40, 0.58], &[0.50, 0.45, 0.65, 0.40, 0.56]];
const STEMS: [&[f32]; 2] = [&[0.50, 0.45, 0.57], &[0.50, 0.15, 0.70, 0.90]];
const RANDOM_MIXES: usize = 100;

pub(super) fn run(recordings: &Recordings) -> Result<()> {
    let load = |recordings: &Recordings, rate_hz: u32| -> Result<Vec<Mono>> {
        let sources = recordings.mono(SECONDS as f64, rate_hz)?;
        Ok(sources.iter().map(|source| looped(source, SECONDS * rate_hz as usize)).collect())
    };
    let talkers = load(&recordings.needed("speech")?, SPEECH_RATE_HZ)?;
    let songs =
        recordings.needed("stems")?.by_folder().iter().map(|song| load(song, RATE_HZ)).collect::<Result<Vec<_>>>()?;

    let mut systems: Vec<_> =
        Method::OPTIONS.iter().map(|&(method, _, name)| (name, method, Latency::Studio)).collect();
    systems.insert(1, ("The same in Live", Method::Wiener, Latency::Live));
    let mut table = Table::new(["SDR in dB"].into_iter().chain(systems.iter().map(|system| system.0)));
    let mut add_row = |kind: &str, indices: &[f32], rate_hz: u32, ensembles: Vec<&[Mono]>| {
        let figure = |&(_, method, latency): &(&str, Method, Latency)| {
            decibels(mean(ensembles.iter().map(|sources| mean_sdr_db(sources, indices, rate_hz, method, latency))))
        };
        table.row(
            format!("{} {kind}, {indices:.2?}", indices.len()).replace(['[', ']'], ""),
            systems.iter().map(figure),
        );
    };
    for indices in TALKERS.into_iter().filter(|indices| indices.len() <= talkers.len()) {
        add_row(
            "talkers",
            indices,
            SPEECH_RATE_HZ,
            vec![&talkers[..indices.len()], &talkers[talkers.len() - indices.len()..]],
        );
    }
    for indices in STEMS {
        add_row(
            "stems",
            indices,
            RATE_HZ,
            songs.iter().filter_map(|song| song.get(song.len().checked_sub(indices.len())?..)).collect(),
        );
    }
    println!("## Panned mixes\n\n{table}");

    let mut table = Table::new([
        format!("Of {RANDOM_MIXES} random mixes"),
        "Counted rightly".into(),
        "Too few".into(),
        "Too many".into(),
    ]);
    table.row("Talkers", count_sources(&talkers, SPEECH_RATE_HZ)?);
    table.row("Stems", count_sources(&songs.concat(), RATE_HZ)?);
    println!("{table}");
    Ok(())
}

/// Of L + R of each stem against its source.
fn mean_sdr_db(sources: &[Mono], indices: &[f32], rate_hz: u32, method: Method, latency: Latency) -> f64 {
    let pans: Vec<f32> = indices.iter().copied().map(index_to_pan).collect();
    let mut settings = settings(|s: &mut Settings| s.method = method);
    settings.place_sources(&pans.iter().copied().map(Place::panned).collect::<Vec<_>>());
    let outputs = render::<StemSplitter>(rate_hz, latency, &settings, &signal::panned(sources, &pans));
    mean(outputs[2..].chunks(2).zip(sources).map(|(stem, source)| sdr_db(&signal::sum(&[&stem[0], &stem[1]]), source)))
}

/// Two to five sources, 12 to 40 apart in pan and within 8 dB in level.
fn count_sources(pool: &[Mono], rate_hz: u32) -> Result<[usize; 3]> {
    let (mut random, mut outcomes) = (fastrand::Rng::with_seed(0), [0; 3]);
    for mix in 0..RANDOM_MIXES {
        let chosen = random.choose_multiple(pool, 2 + mix % 4);
        let mut sources: Vec<Mono> =
            chosen.iter().map(|source| signal::scaled(source, db_to_gain(-8.0 * random.f32()))).collect();
        random.shuffle(&mut sources);
        let (spacing, first) = (12.0 + 28.0 * random.f32(), random.f32() - sources.len() as f32 / 2.0);
        let stereo =
            signal::panned(&sources, &Vec::from_iter((0..sources.len()).map(|n| spacing * (first + n as f32))));
        let mut detector = Detector::new(Format::new(rate_hz, 2)?)?;
        detector.listen(&[&stereo[0], &stereo[1]]);
        let found = detector.detection().places().len();
        outcomes[usize::from(found != sources.len()) + usize::from(found > sources.len())] += 1;
    }
    Ok(outcomes)
}
