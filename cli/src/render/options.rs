//! The options that every effect's verb shares.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use basilar_audio::{Container, SampleFormat};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use shared_dsp::Latency;
use shared_dsp::settings::Choice;

const WITHOUT_AUDIO: [&str; 2] = ["list_presets", "save_preset"];

#[derive(clap::Args)]
pub(super) struct Options {
    /// Audio or video files, or - for WAV on standard input
    #[arg(value_name = "IN", required_unless_present_any = WITHOUT_AUDIO, requires = "output")]
    pub(super) inputs: Vec<PathBuf>,

    /// The .wav or .flac file to write, the folder when there are several, or - for WAV on standard output
    #[arg(short, long, value_name = "OUT", required_unless_present_any = WITHOUT_AUDIO, requires = "inputs")]
    pub(super) output: Option<PathBuf>,

    /// Replace files that exist, though never an input
    #[arg(short, long)]
    pub(super) force: bool,

    /// Sound as the plugin does in this mode; the output lines up with the input in both
    #[arg(long, value_name = "MODE", default_value = "studio", ignore_case = true)]
    #[arg(value_parser = one_of(Latency::OPTIONS.iter().map(|&(latency, id, _)| (id, latency)).collect()))]
    pub(super) latency: Latency,

    /// The output's sample format [default: the input's]
    #[arg(long, ignore_case = true, value_parser = one_of(vec![
        ("8", SampleFormat::Int(8)),
        ("16", SampleFormat::Int(16)),
        ("24", SampleFormat::Int(24)),
        ("32", SampleFormat::Int(32)),
        ("float", SampleFormat::Float32),
        ("double", SampleFormat::Float64),
    ]))]
    pub(super) bits: Option<SampleFormat>,

    /// The kind of file to write into a folder [default: FLAC from FLAC, otherwise WAV]
    #[arg(long, ignore_case = true, value_parser = one_of(vec![("wav", Container::Wav), ("flac", Container::Flac)]))]
    pub(super) format: Option<Container>,

    /// The audio track to take from a video, counted from 1 [default: the one that a player takes]
    #[arg(long, value_name = "N")]
    pub(super) track: Option<NonZeroUsize>,

    /// Treat the inputs as one recording, in the order given, so that an album has no clicks at its joints
    #[arg(long)]
    pub(super) gapless: bool,

    /// Lower all output by one gain, just enough that nothing clips; this takes two passes
    #[arg(long)]
    pub(super) no_clip: bool,

    /// How many files to work on at once [default: one for each core]
    #[arg(short, long, value_name = "N")]
    pub(super) jobs: Option<NonZeroUsize>,

    /// Show only warnings and errors
    #[arg(short, long)]
    pub(super) quiet: bool,

    /// Start from a preset's settings, which other flags then change
    #[arg(long, value_name = "NAME|FILE", help_heading = "Presets")]
    pub(super) preset: Option<PathBuf>,

    /// List the factory presets and your own
    #[arg(long, exclusive = true, help_heading = "Presets")]
    pub(super) list_presets: bool,

    /// Save the settings under a name, which the plugin also shows, or as a .toml file
    #[arg(long, value_name = "NAME|FILE", help_heading = "Presets")]
    pub(super) save_preset: Option<PathBuf>,
}

fn one_of<T: Copy + Send + Sync + 'static>(options: Vec<(&'static str, T)>) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(options.iter().map(|option| option.0)).try_map(move |typed| {
        options.iter().find(|option| option.0.eq_ignore_ascii_case(&typed)).map(|option| option.1).ok_or("unknown")
    })
}
