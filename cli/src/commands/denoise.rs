//! `basilar denoise`.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use anyhow::{Context, Result, ensure};
use shared_dsp::denoise::{Denoiser, LearnError, NoiseProfile, Settings};
use shared_dsp::{Effect, Format, Latency};

use crate::render::{Job, Render, channel_groups};
use crate::{console, files};

const NOISE_BLOCK_FRAMES: usize = 8192;
const TOO_WIDE_TO_SAVE: &str = "a saved profile holds at most 12 channels: keep the recording, and use it with --noise";

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Learn the noise from these seconds of each input, such as 0..2, where nothing else is heard
    ///
    /// With none of --learn, --noise and --profile, the noise is tracked as it goes.
    #[arg(long, value_name = "FROM..TO", value_parser = parse_seconds, allow_hyphen_values = true, group = "source")]
    learn: Option<Range<f64>>,

    /// Learn the noise from a recording of it alone
    #[arg(long, value_name = "FILE", group = "source")]
    noise: Option<PathBuf>,

    /// Use a saved noise profile
    #[arg(long, value_name = "FILE", group = "source")]
    profile: Option<PathBuf>,

    /// Save the noise profile, for --profile or the plugin
    #[arg(long, value_name = "FILE", requires = "source")]
    save_profile: Option<PathBuf>,

    #[command(flatten)]
    render: Render<Settings>,
}

pub(crate) fn run(mut args: Args) -> Result<()> {
    for path in args.noise.iter().chain(&args.profile) {
        args.render.guard.protect(path);
    }
    if let Some(path) = &args.save_profile {
        let has_one_profile = args.learn.is_none() || args.render.recordings() == 1;
        ensure!(has_one_profile, "--learn makes a profile for each input, so --save-profile takes only one input");
        args.render.guard.check(path)?;
    }
    let loaded = args.profile.as_deref().map(|path| load(path).map(|profile| vec![profile]));
    // A profile for each group of channels.
    let common = args.noise.as_deref().map(learn_file).or(loaded).transpose()?.unwrap_or_default();
    ensure!(common.len() <= 1 || args.save_profile.is_none(), TOO_WIDE_TO_SAVE);
    let learned = OnceLock::new();
    let prepare = |job: Job<'_, Settings>| {
        let mut denoiser = job.effect::<Denoiser>()?;
        let group_index = job.group().map_or(0, |group| group.start / Format::MAX_CHANNELS);
        if let Some(seconds) = &args.learn {
            ensure!(job.group().is_none() || args.save_profile.is_none(), TOO_WIDE_TO_SAVE);
            let profile = unless_unused(learn_part(&job, seconds), job.group(), |message| job.warn(message))?;
            denoiser.set_profile(&profile);
            learned.get_or_init(|| profile);
        } else if let Some(profile) = common.iter().cycle().nth(group_index) {
            let (noises, channels) = (profile.channels(), job.format().channels());
            if noises != channels && noises > 1 && channels > 1 {
                job.warn(format_args!("it has {channels} channels and the noise {noises}, which are used in turn"));
            }
            denoiser.set_profile(profile);
        }
        Ok(denoiser)
    };
    args.render.each_wide_file(|job| job.render_groups(prepare).map(drop))?;
    // Last, so that a command that fails leaves nothing behind.
    match (&args.save_profile, common.first().or(learned.get())) {
        (Some(path), Some(profile)) => args.render.guard.save(path, profile.to_text().as_bytes()),
        _ => Ok(()),
    }
}

fn load(path: &Path) -> Result<NoiseProfile> {
    NoiseProfile::from_bytes(&files::read_small(path)?).with_context(|| path.display().to_string())
}

fn learn_part(job: &Job<'_, Settings>, seconds: &Range<f64>) -> Result<NoiseProfile> {
    let rate_hz = f64::from(job.format().sample_rate_hz());
    let frames = (seconds.start * rate_hz).round() as u64..(seconds.end * rate_hz).round() as u64;
    learn(job.format(), |listen| {
        let end = job.scan(frames.clone(), listen)?;
        ensure!(end == frames.end, "the recording ends at {:.3} s", end as f64 / rate_hz);
        Ok(())
    })
    .with_context(|| format!("cannot learn from {}..{} s", seconds.start, seconds.end))
}

fn learn_file(path: &Path) -> Result<Vec<NoiseProfile>> {
    let channels = files::open_audio(path)?.spec().channels;
    let learn_group = |group: Range<usize>| {
        let mut reader = files::open_audio(path)?;
        let profile = learn(Format::new(reader.spec().sample_rate_hz, group.len())?, |listen| {
            while let Some(block) = reader.read(NOISE_BLOCK_FRAMES)? {
                listen(&block[group.clone()].iter().map(Vec::as_slice).collect::<Vec<_>>());
            }
            Ok(())
        });
        if group.start == 0 {
            reader.flaws().iter().for_each(|flaw| console::warn(path, flaw));
        }
        unless_unused(profile, (group.len() < channels).then_some(group), |message| console::warn(path, message))
    };
    let profiles: Result<_> = channel_groups(channels).map(learn_group).collect();
    profiles.with_context(|| format!("cannot learn from {}", path.display()))
}

/// A recorder's unused tracks are digital silence, which must not stop the others. Their group gets no profile.
fn unless_unused(
    learned: Result<NoiseProfile>,
    group: Option<Range<usize>>,
    warn: impl Fn(String),
) -> Result<NoiseProfile> {
    match (learned.as_ref().err().and_then(|error| error.downcast_ref()), group) {
        (Some(LearnError::TooShort { heard_seconds: 0.0, .. }), Some(Range { start, end })) => {
            warn(format!("tracks {} to {end} have no noise to learn, so theirs is tracked", start + 1));
            Ok(NoiseProfile::new())
        }
        _ => learned,
    }
}

/// Learns from the blocks that `play` passes to its argument.
fn learn(format: Format, play: impl FnOnce(&mut dyn FnMut(&[&[f32]])) -> Result<()>) -> Result<NoiseProfile> {
    let mut denoiser = Denoiser::new(format, Latency::Studio, &Settings::default())?;
    let mut unheard = vec![Vec::new(); format.channels()];
    denoiser.start_learning();
    play(&mut |block| {
        unheard.iter_mut().for_each(|channel| channel.resize(block[0].len(), 0.0));
        denoiser.process(block, &mut unheard.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>());
    })?;
    let mut profile = NoiseProfile::new();
    denoiser.finish_learning(&mut profile)?;
    Ok(profile)
}

fn parse_seconds(text: &str) -> Result<Range<f64>, &'static str> {
    let time = |text: &str| text.trim().parse::<f64>().ok().filter(|seconds| (0.0..1e9).contains(seconds));
    match text.split_once("..").map(|(from, to)| (time(from), time(to))) {
        Some((Some(from), Some(to))) if from < to => Ok(from..to),
        Some((Some(_), Some(_))) => Err("the range must end after it starts"),
        _ => Err("expected two times in seconds, such as 0..2 or 61.5..63"),
    }
}
