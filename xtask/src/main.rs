//! `cargo xtask`: builds, demonstrates, measures and installs Basilar.

mod bundle;
mod demo;
mod install;
mod measure;
mod package;
mod screenshots;
mod wav;
mod workspace;

use clap::Parser;

/// Builds, demonstrates, measures and installs Basilar.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Build the plugins as VST3 and CLAP bundles in target/bundled
    Bundle(bundle::Args),
    /// Play a generated scene through each plugin in a real host, and print what changed
    Demo(demo::Args),
    /// Make the manual's measurements again on a folder of recordings
    Evaluate(measure::Args),
    /// Copy the bundles into your VST3 and CLAP folders
    Install(install::Bundles),
    /// Remove the bundles from your VST3 and CLAP folders
    Uninstall,
    /// Make an archive of the bundles, the command, its manual and the licences in target/dist
    Package(install::Bundles),
    /// Race the command against ffmpeg and SoX, and time the effects block by block
    Bench(measure::Args),
    /// Draw each editor while it processes audio
    Screenshots(screenshots::Args),
}

fn main() -> anyhow::Result<()> {
    match Task::parse() {
        Task::Bundle(args) => bundle::run(args),
        Task::Demo(args) => demo::run(args),
        Task::Evaluate(args) => measure::evaluate(args),
        Task::Install(bundles) => install::install(bundles),
        Task::Uninstall => install::uninstall(),
        Task::Package(bundles) => package::run(bundles),
        Task::Bench(args) => measure::bench(args),
        Task::Screenshots(args) => screenshots::run(args),
    }
}
