//! `cargo xtask evaluate`: the manual's measurements on any folder of recordings, printed as Markdown.

mod bass;
mod demix;
mod denoise;
mod harmonics;
mod material;
mod meter;
mod panned;
mod recordings;
mod songs;
mod speech_scores;
mod steady;
mod tonality;
mod upmix;
mod voice;

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::ValueEnum;
use recordings::Recordings;
use speech_scores::SpeechScores;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A folder of recordings. docs/measurements/README.md says what each of its subfolders is to hold
    #[arg(value_name = "DIR")]
    folder: PathBuf,

    /// Run only these experiments
    #[arg(long, value_delimiter = ',')]
    only: Vec<Experiment>,

    #[command(flatten)]
    speech_scores: SpeechScores,
}

#[derive(Clone, Copy, ValueEnum)]
enum Experiment {
    /// Denoise with Voice
    Voice,
    /// Denoise with Voice off
    Steady,
    /// The paper's perceptual filters
    Denoise,
    /// The paper's tonality index
    Tonality,
    /// Demix, Upmix and Bass on produced songs
    Songs,
    /// Demix on panned sources
    Panned,
    /// The paper's demixing tables
    Demix,
    Upmix,
    /// What Bass adds
    Harmonics,
    /// The paper's weightings
    Bass,
    Meter,
}

pub(crate) fn run(args: Args) -> Result<()> {
    let recordings = Recordings::find(&args.folder)?;
    let experiments = if args.only.is_empty() { Experiment::value_variants() } else { &args.only };
    let mut failures = 0;
    for experiment in experiments {
        let outcome = match experiment {
            Experiment::Denoise => denoise::run(&recordings),
            Experiment::Tonality => tonality::run(&recordings),
            Experiment::Demix => demix::run(&recordings),
            Experiment::Voice => voice::run(&recordings, &args.speech_scores),
            Experiment::Steady => steady::run(&recordings, &args.speech_scores),
            Experiment::Songs => songs::run(&recordings),
            Experiment::Panned => panned::run(&recordings),
            Experiment::Upmix => upmix::run(&recordings),
            Experiment::Harmonics => harmonics::run(&recordings),
            Experiment::Meter => meter::run(&recordings),
            Experiment::Bass => bass::run(&recordings),
        };
        if let Err(error) = outcome {
            eprintln!("error: {error:#}");
            failures += 1;
        }
    }
    ensure!(failures == 0, "{failures} of {} experiments could not be run", experiments.len());
    Ok(())
}
