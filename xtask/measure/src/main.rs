//! `cargo xtask evaluate` and `cargo xtask bench`.

mod bench;
mod evaluate;
mod table;

use clap::Parser;

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Make the manual's measurements again on a folder of recordings
    Evaluate(evaluate::Args),
    /// Race the command against ffmpeg and SoX, and time the effects block by block
    Bench(bench::Args),
}

fn main() -> anyhow::Result<()> {
    match Task::parse() {
        Task::Evaluate(args) => evaluate::run(args),
        Task::Bench(args) => bench::run(args),
    }
}
