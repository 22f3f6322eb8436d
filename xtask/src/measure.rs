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

pub(crate) fn run(task: &str, args: Args) -> Result<()> {
    // The bench races the command that it finds beside itself.
    let folder = workspace::build(&["basilar-measure", "basilar"].map(str::to_owned), "release", None)?;
    let program = folder.join(format!("basilar-measure{EXE_SUFFIX}"));
    let status = Command::new(&program).arg(task).args(args.arguments).status();
    process::exit(status.with_context(|| format!("cannot start {}", program.display()))?.code().unwrap_or(1))
}
