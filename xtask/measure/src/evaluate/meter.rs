//! How the meter's figures answer more and more noise, a narrower image and a late copy.

use anyhow::{Context, Result};
use basilar_testing::signal;
use shared_dsp::quality::{DelayFinder, Figure, Reading, compare_clips};
use shared_dsp::{Format, db_to_gain};

use super::Recordings;
use super::material::*;
use crate::table::Table;

const NOISE_LEVELS_DB: [f32; 5] = [-90.0, -60.0, -40.0, -20.0, 0.0];
/// Each with how much of the other channel each channel becomes.
const IMAGES: [(&str, f32); 3] = [("Half the width", 0.25), ("Folded to mono", 0.5), ("Left and right swapped", 1.0)];
const FIGURES: [Figure; 5] = [Figure::Odg, Figure::Itd, Figure::Ild, Figure::Iacc, Figure::Eitd];

pub(super) fn run(recordings: &Recordings) -> Result<()> {
    let music = recordings.preferring("music");
    let clips = music.stereo(3.0)?;
    let mut table = Table::new(["White noise at", "Lowest grade", "Highest grade"]);
    for level_db in NOISE_LEVELS_DB {
        let grade = |clip: &Channels| {
            let hiss: Channels = (0..2).map(|seed| hiss_like(&clip[0], level_db, seed)).collect();
            Ok(compare(clip, &mixed(&[clip, &hiss]))?.value(Figure::Odg))
        };
        let grades = clips.iter().map(grade).collect::<Result<Vec<_>>>()?;
        table.row(format!("{level_db} dB"), [least(grades.clone()), most(grades)].map(|grade| format!("{grade:.2}")));
    }
    println!("## The meter\n\n{table}");

    let mut table = Table::new(["Means", "Grade", "ITD", "ILD, dB", "IACC", "EITD"]);
    let wide: Vec<&Channels> = clips.iter().filter(|clip| sdr_db(&clip[0], &clip[1]) < 10.0).collect();
    for (name, share) in IMAGES {
        let crossed =
            |clip: &Channels| mixed(&[&scaled(clip, 1.0 - share), &scaled(&[clip[1].clone(), clip[0].clone()], share)]);
        let readings = wide.iter().map(|clip| compare(clip, &crossed(clip))).collect::<Result<Vec<_>>>()?;
        table.row(
            name,
            FIGURES.map(|figure| format!("{:.2}", mean(readings.iter().map(|reading| reading.value(figure))))),
        );
    }
    println!("The {} recordings whose channels differ by more than -10 dB:\n\n{table}", wide.len());

    let (clips, mut random) = (music.mono(5.0, RATE_HZ)?, fastrand::Rng::with_seed(0));
    let (mut finder, mut exact, mut unrelated) = (DelayFinder::new(Format::new(RATE_HZ, 1)?), 0, 0);
    for (clip, other) in clips.iter().zip(clips.iter().cycle().skip(1)) {
        let delay = random.usize(..SECOND);
        let late = [vec![0.0; delay], signal::sum(&[clip, &hiss_like(clip, -10.0, 0)])].concat();
        exact += usize::from(finder.find(clip, &late, SECOND) == Some(delay as i64));
        unrelated += usize::from(finder.find(clip, other, SECOND).is_none());
    }
    let mut table = Table::new(["Alignment".to_owned(), format!("Of {}", clips.len())]);
    table.row("Up to a second late, under noise at -10 dB: found to the sample", [exact]);
    table.row("Another recording: reported as unrelated", [unrelated]);
    println!("{table}");
    Ok(())
}

fn hiss_like(samples: &[f32], level_db: f32, seed: u64) -> Mono {
    signal::white_noise(1, samples.len() as f32, RMS * db_to_gain(level_db), seed)
}

fn compare(reference: &[Mono], test: &[Mono]) -> Result<Reading> {
    compare_clips(RATE_HZ, reference, test)?.context("a recording is too quiet to measure")
}
