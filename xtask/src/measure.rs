//! Starts the tasks that measure. They are a program of their own, so that no other task waits for the audio decoders.

use std::env::consts::EXE_SUFFIX;
use std::ffi::OsString;
use std::process::{self, Command};

use anyhow::{Context, Result};

use crate::workspace;

/// Passed on as they are, `--help` too.
#[derive(clap::Args)]
#[command(disable_help_flag = true)]
pub(crate) struct Args {
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    arguments: Vec<OsString>,
}

pub(crate) fn evaluate(args: Args) -> Result<()> {
    run("evaluate", args)
}

/// The bench races the command that it finds beside itself.
pub(crate) fn bench(args: Args) -> Result<()> {
    workspace::build_command()?;
    run("bench", args)
}

fn run(task: &str, args: Args) -> Result<()> {
    let folder = workspace::build(&["basilar-measure".to_owned()], "release", None)?;
    let program = folder.join(format!("basilar-measure{EXE_SUFFIX}"));
    let status = Command::new(&program).arg(task).args(args.arguments).status();
    process::exit(status.with_context(|| format!("cannot start {}", program.display()))?.code().unwrap_or(1))
}
