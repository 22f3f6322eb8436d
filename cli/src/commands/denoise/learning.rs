//! Learns noise profiles from a part of the input, or from a file.

use std::ops::Range;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use shared_dsp::denoise::{Denoiser, LearnError, LearningReport, NoiseProfile, Settings};
use shared_dsp::{Effect, Format, Latency};

use crate::render::{Job, channel_groups};
use crate::{console, files};

const NOISE_BLOCK_FRAMES: usize = 8192;
const IS_PROGRAMME: &str =
    "changes as speech or music does, and some of them will go with the noise: learn where only the noise is heard";

pub(super) fn learn_part(job: &Job<'_, Settings>, seconds: &Range<f64>) -> Result<NoiseProfile> {
    let rate_hz = f64::from(job.format().sample_rate_hz());
    let frames = (seconds.start * rate_hz).round() as u64..(seconds.end * rate_hz).round() as u64;
    let range = format!("{}..{} s", seconds.start, seconds.end);
    let (profile, report) = learn(job.format(), |listen| {
        let end = job.scan(frames.clone(), listen)?;
        ensure!(end == frames.end, "the recording ends at {:.3} s", end as f64 / rate_hz);
        Ok(())
    })
    .with_context(|| format!("cannot learn from {range}"))?;
    if report.is_programme {
        job.warn(format_args!("{range} {IS_PROGRAMME}"));
    } else if report.left_out_seconds > 0.0 {
        job.note(format_args!(
            "{:.1} s of {range} were louder than the rest, and were not learned",
            report.left_out_seconds
        ));
    }
    Ok(profile)
}

pub(super) fn learn_file(path: &Path) -> Result<Vec<NoiseProfile>> {
    let channels = files::open_audio(path)?.spec().channels;
    let learn_group = |group: Range<usize>| {
        let mut reader = files::open_audio(path)?;
        let learned = learn(Format::new(reader.spec().sample_rate_hz, group.len())?, |listen| {
            while let Some(block) = reader.read(NOISE_BLOCK_FRAMES)? {
                listen(&block[group.clone()].iter().map(Vec::as_slice).collect::<Vec<_>>());
            }
            Ok(())
        });
        if group.start == 0 {
            reader.flaws().iter().for_each(|flaw| console::warn(path, flaw));
        }
        if learned.as_ref().is_ok_and(|(_, report)| report.is_programme) {
            console::warn(path, format_args!("it {IS_PROGRAMME}"));
        }
        unless_unused(learned.map(|(profile, _)| profile), (group.len() < channels).then_some(group), |message| {
            console::warn(path, message)
        })
    };
    let profiles: Result<_> = channel_groups(channels).map(learn_group).collect();
    profiles.with_context(|| format!("cannot learn from {}", path.display()))
}

/// A recorder's unused tracks are digital silence, which must not stop the others. Their group gets no profile.
pub(super) fn unless_unused(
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
fn learn(
    format: Format,
    play: impl FnOnce(&mut dyn FnMut(&[&[f32]])) -> Result<()>,
) -> Result<(NoiseProfile, LearningReport)> {
    let mut denoiser = Denoiser::new(format, Latency::Studio, &Settings::default())?;
    let mut unheard = vec![Vec::new(); format.channels()];
    denoiser.start_learning();
    play(&mut |block| {
        unheard.iter_mut().for_each(|channel| channel.resize(block[0].len(), 0.0));
        denoiser.process(block, &mut unheard.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>());
    })?;
    let mut profile = NoiseProfile::new();
    denoiser.finish_learning(&mut profile)?;
    Ok((profile, denoiser.learning_report()))
}
