//! `cargo xtask bench`: how fast the command is beside its rivals, and how evenly the effects use an audio thread.

mod blocks;
mod races;

use std::f32::consts::TAU;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use basilar_audio::Clip;
use shared_dsp::Format;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A stereo recording to measure with, repeated as needed [default: generated music]
    #[arg(long, value_name = "FILE")]
    input: Option<PathBuf>,

    /// How often to run everything. The best time counts, since other programs can only add to it
    #[arg(long, default_value_t = 7, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,

    /// Run only this half
    #[arg(long)]
    only: Option<Half>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Half {
    /// Whole commands against ffmpeg and SoX
    Races,
    /// The effects alone, block by block
    Blocks,
}

pub(crate) fn run(args: Args) -> Result<()> {
    let music = match &args.input {
        Some(path) => {
            Clip::read_start(path, races::SECONDS.into()).with_context(|| format!("cannot read {}", path.display()))?
        }
        None => generated_music(),
    };
    ensure!(music.spec.channels == 2, "the recording must be stereo");
    let format = Format::new(music.spec.sample_rate_hz, 2)?;
    let looped = |seconds| {
        let repeat = |channel: &Vec<f32>| channel.iter().cycle().take(format.samples_in(seconds)).copied().collect();
        Clip::new(format.sample_rate_hz(), music.channels.iter().map(repeat).collect())
    };
    if args.only != Some(Half::Blocks) {
        races::run(&looped(races::SECONDS), args.runs)?;
    }
    if args.only != Some(Half::Races) {
        blocks::run(&looped(blocks::SECONDS), format, args.runs)?;
    }
    Ok(())
}

/// Four parts of plucked notes across the stereo image, over hiss: enough to keep every stage of each effect busy.
fn generated_music() -> Clip {
    const RATE_HZ: usize = 48_000;
    let mut random = fastrand::Rng::with_seed(1);
    let mut hiss = || (0..12 * RATE_HZ).map(|_| 0.01 * (random.f32() - 0.5)).collect::<Vec<f32>>();
    let (mut left, mut right) = (hiss(), hiss());
    for (lowest_hz, notes_a_second, right_share) in [(41.2, 2, 0.5), (164.8, 3, 0.2), (329.6, 4, 0.5), (659.3, 5, 0.8)]
    {
        for (left, right) in left.chunks_mut(RATE_HZ / notes_a_second).zip(right.chunks_mut(RATE_HZ / notes_a_second)) {
            let hz = lowest_hz * (f32::from(random.u8(..12)) / 12.0).exp2();
            for (n, (left, right)) in left.iter_mut().zip(right).enumerate() {
                let time = n as f32 / RATE_HZ as f32;
                let partials: f32 = (1..=6).map(|k| (TAU * hz * k as f32 * time).sin() / k as f32).sum();
                let sample = 0.12 * (-6.0 * time).exp() * partials;
                (*left, *right) = (*left + (1.0 - right_share) * sample, *right + right_share * sample);
            }
        }
    }
    Clip::new(RATE_HZ as u32, vec![left, right])
}
