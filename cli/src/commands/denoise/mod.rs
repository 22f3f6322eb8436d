//! `basilar denoise`.

mod learning;
mod report;

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use anyhow::{Context, Result, ensure};
use shared_dsp::Format;
use shared_dsp::denoise::{Denoiser, NoiseProfile, Settings};

use self::learning::{learn_file, learn_part, unless_unused};
use crate::files;
use crate::render::{Job, Render};

const TOO_WIDE_TO_SAVE: &str = "a saved profile holds at most 12 channels: keep the recording, and use it with --noise";

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Learn the noise from these seconds of each input, such as 0..2, where nothing else is heard
    ///
    /// With none of --learn, --noise and --profile, the noise is tracked as it goes. Speech or music that
    /// strays into the range is left out.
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
    let origin = match &args.learn {
        Some(seconds) => report::Origin::Range(seconds.clone()),
        None if common.is_empty() => report::Origin::Tracker,
        None => report::Origin::File,
    };
    args.render.each_wide_file(|job| {
        report::tell(&job, &job.render_groups(prepare)?, &origin);
        Ok(())
    })?;
    // Last, so that a command that fails leaves nothing behind.
    match (&args.save_profile, common.first().or(learned.get())) {
        (Some(path), Some(profile)) => args.render.guard.save(path, profile.to_text().as_bytes()),
        _ => Ok(()),
    }
}

fn load(path: &Path) -> Result<NoiseProfile> {
    NoiseProfile::from_bytes(&files::read_small(path)?).with_context(|| path.display().to_string())
}

fn parse_seconds(text: &str) -> Result<Range<f64>, &'static str> {
    let time = |text: &str| text.trim().parse::<f64>().ok().filter(|seconds| (0.0..1e9).contains(seconds));
    match text.split_once("..").map(|(from, to)| (time(from), time(to))) {
        Some((Some(from), Some(to))) if from < to => Ok(from..to),
        Some((Some(_), Some(_))) => Err("the range must end after it starts"),
        _ => Err("expected two times in seconds, such as 0..2 or 61.5..63"),
    }
}
