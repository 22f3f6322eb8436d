//! One module for each verb.

mod bass;
mod compare;
mod demix;
mod denoise;
mod misalignment;
mod upmix;

use std::path::PathBuf;

use crate::manual;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Remove hiss, hum and other steady noise
    Denoise(Box<denoise::Args>),
    /// Make low notes heard on speakers that cannot play them
    Bass(Box<bass::Args>),
    /// Split a stereo mix into one file for each source
    Demix(Box<demix::Args>),
    /// Spread stereo over surround speakers
    Upmix(Box<upmix::Args>),
    /// Measure how far processing changed the timbre and the space
    Compare(Box<compare::Args>),
    /// Print the script that completes this command in a shell
    Completions { shell: clap_complete::Shell },
    /// Write the man pages into a folder
    #[command(hide = true)]
    ManPages { folder: PathBuf },
}

impl Command {
    pub(crate) fn run(self) -> anyhow::Result<()> {
        match self {
            Self::Denoise(args) => denoise::run(*args),
            Self::Bass(args) => bass::run(*args),
            Self::Demix(args) => demix::run(*args),
            Self::Upmix(args) => upmix::run(*args),
            Self::Compare(args) => compare::run(*args),
            Self::Completions { shell } => manual::print_completions(shell),
            Self::ManPages { folder } => manual::write_man_pages(&folder),
        }
    }
}
