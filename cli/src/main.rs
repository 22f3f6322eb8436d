//! The `basilar` command: renders files through the processors that the plugins use.

mod commands;
mod console;
mod files;
mod input;
mod interrupt;
mod manual;
mod render;
#[cfg(windows)]
mod wildcards;

use std::process::ExitCode;

use anyhow::Context;
use clap::{CommandFactory, FromArgMatches, Parser};

/// Denoise, add virtual bass to, demix, upmix and compare audio files.
#[derive(Parser)]
#[command(name = "basilar", version, max_term_width = 120)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
}

fn main() -> ExitCode {
    #[cfg(windows)]
    let arguments = wildcards::arguments();
    #[cfg(not(windows))]
    let arguments = std::env::args_os();
    // Unlike `Cli::parse`, this does not bury a bad preset's message under the usage.
    let matches = Cli::command().get_matches_from(arguments);
    let Cli { command } = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    match interrupt::watch().context("cannot watch for interrupts").and_then(|()| command.run()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            files::abandon_output();
            console::error(&error);
            ExitCode::FAILURE
        }
    }
}
