//! `basilar compare`: how far processing changed the timbre and the space.

mod alignment;
mod comparison;
mod data;
mod report;
mod responses;
mod sofa;
mod source;
mod table;

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use comparison::{Comparison, Method};
use shared_dsp::quality::Listening;
use source::Recording;

use crate::console;
use crate::files::Guard;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The original
    #[arg(value_name = "REF")]
    reference: PathBuf,

    /// Processed versions of it, with as many channels
    #[arg(value_name = "TEST", required = true)]
    tests: Vec<PathBuf>,

    /// Take two channels as the ears, not as loudspeakers at ±30°
    #[arg(long, conflicts_with = "hrtf")]
    binaural: bool,

    /// Listen through this SOFA file or folder of room responses, not the built-in KEMAR head
    #[arg(long, value_name = "PATH")]
    hrtf: Option<PathBuf>,

    /// Compare the files as they lie, without taking out a delay
    #[arg(long, conflicts_with = "delay")]
    no_align: bool,

    /// Take the test to be this late (negative: early), at the reference's rate
    #[arg(long, value_name = "SAMPLES", allow_negative_numbers = true)]
    delay: Option<i32>,

    /// Bring the test to the reference's level first, so that a change of gain is not graded as damage
    #[arg(long)]
    match_level: bool,

    /// Print JSON: an object, or an array of them for several tests
    #[arg(long, conflicts_with = "csv")]
    json: bool,

    /// Print CSV, a row for each test
    #[arg(long)]
    csv: bool,

    /// Also write a web page with plots over time and frequency
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,

    /// Replace the report if it exists
    #[arg(long)]
    force: bool,

    /// Show no progress
    #[arg(long, short)]
    quiet: bool,
}

pub(crate) fn run(args: Args) -> Result<()> {
    if args.quiet {
        console::hide_progress();
    }
    let mut guard = Guard::new(args.tests.iter().chain([&args.reference]), args.force);
    let reference = Recording::inspect(&args.reference)?;
    let method = Method {
        listening: listening(&args, &reference, &mut guard)?,
        delay_samples: if args.no_align { Some(0) } else { args.delay.map(i64::from) },
        match_level: args.match_level,
        keep_timelines: args.report.is_some(),
    };
    if let Some(report) = &args.report {
        guard.check(report)?;
    }

    let mut comparisons = Vec::new();
    for test in &args.tests {
        match Recording::inspect(test).and_then(|test| Comparison::measure(&reference, test, &method)) {
            Ok(comparison) => {
                comparison.warnings.iter().for_each(|warning| console::warn(test, warning));
                comparisons.push(comparison);
            }
            Err(error) if args.tests.len() == 1 => return Err(error),
            Err(error) => console::error(&error),
        }
    }
    if !comparisons.is_empty() {
        console::print(printed(&args, &comparisons)?)?;
        if let Some(report) = &args.report {
            guard.save(report, report::page(&comparisons, &listening_in_words(&args))?.as_bytes())?;
        }
    }
    let failures = args.tests.len() - comparisons.len();
    ensure!(failures == 0, "{failures} of {} files could not be compared", args.tests.len());
    Ok(())
}

fn listening(args: &Args, reference: &Recording, guard: &mut Guard) -> Result<Listening> {
    Ok(match &args.hrtf {
        Some(path) => Listening::Loudspeakers(
            responses::load(path, reference.speakers, guard)
                .with_context(|| format!("cannot use the responses in {}", path.display()))?,
        ),
        None if args.binaural => Listening::Ears,
        None => Listening::default(),
    })
}

fn listening_in_words(args: &Args) -> String {
    match &args.hrtf {
        Some(path) => format!("The channels were heard as loudspeakers, through the responses in {}.", path.display()),
        None if args.binaural => "The two channels were taken as the ears.".to_owned(),
        None => "The channels were heard as loudspeakers by the KEMAR dummy head, measured by Bill Gardner and \
                 Keith Martin, © 1994 MIT Media Laboratory."
            .to_owned(),
    }
}

fn printed(args: &Args, comparisons: &[Comparison]) -> Result<String> {
    if args.json {
        data::json(comparisons, args.tests.len() > 1)
    } else if args.csv {
        data::csv(comparisons)
    } else {
        Ok(table::text(comparisons))
    }
}
