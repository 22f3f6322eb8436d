//! `cargo xtask evaluate`: the papers' experiments on any folder of recordings, printed as Markdown.

mod bass;
mod demix;
mod denoise;
mod recordings;
mod tonality;

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::ValueEnum;
use recordings::Recordings;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A folder of recordings. Subfolders named speech, music, noise, bass and stems are used for what they hold
    #[arg(value_name = "DIR")]
    folder: PathBuf,

    /// Run only these experiments
    #[arg(long, value_delimiter = ',')]
    only: Vec<Experiment>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Experiment {
    Denoise,
    Tonality,
    Demix,
    Bass,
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
