//! Tells the user what was found and removed.

use std::ops::Range;

use shared_dsp::denoise::{Denoiser, Findings, Mode, Outcome, Settings};

use crate::render::{Job, channel_groups};

/// The share of the rest of a recording that must come down to a profile for it to be that recording's noise.
const LEAST_SHARE_AT_PROFILE: f32 = 0.05;
/// The share that may lie far under it, as fades do.
const GREATEST_SHARE_UNDER_PROFILE: f32 = 0.2;
/// A shorter rest says nothing of its floor.
const LEAST_REST_SECONDS: f32 = 1.0;

/// Where the noise estimate came from.
pub(super) enum Origin {
    Tracker,
    Range(Range<f64>),
    File,
}

/// One line for each group of channels, and one more if its profile does not fit.
pub(super) fn tell(job: &Job<'_, Settings>, denoisers: &[Denoiser], origin: &Origin) {
    let channels = denoisers.iter().map(shared_dsp::Effect::output_channels).sum();
    for (denoiser, group) in denoisers.iter().zip(channel_groups(channels)) {
        let tracks = if group.len() < channels {
            format!("tracks {} to {}: ", group.start + 1, group.end)
        } else {
            String::new()
        };
        let (findings, has_profile) = (denoiser.findings(), denoiser.mode() != Mode::Tracking);
        if let Some(misfit) = misfit(&findings, origin).filter(|_| has_profile) {
            job.warn(format_args!("{tracks}{misfit}"));
        }
        let line = format!("{tracks}{findings}{}", advice(&findings, has_profile));
        if findings.outcome.is_warning() { job.warn(line) } else { job.note(line) }
    }
}

fn advice(findings: &Findings, has_profile: bool) -> &'static str {
    match findings.outcome {
        Outcome::NoiseMissed if has_profile => "; learn the noise elsewhere, or try --voice on speech",
        Outcome::NoiseMissed => "; if that is noise, try --learn, or --voice on speech",
        Outcome::NoiseLeft => "; check --reduction, --sensitivity and --mix",
        Outcome::NoVoice => "; for music, leave out --voice",
        _ if findings.has_parted_channels => "; channels with unlike noise were cleaned apart",
        _ if findings.voice_share.is_none() && findings.outcome == Outcome::Clean => {
            "; for other noise under speech, try --voice"
        }
        _ => "",
    }
}

fn misfit(findings: &Findings, origin: &Origin) -> Option<String> {
    let (name, own_seconds) = match origin {
        Origin::Tracker => return None,
        Origin::Range(range) => (format!("{}..{} s", range.start, range.end), (range.end - range.start) as f32),
        Origin::File => ("the profile".to_owned(), 0.0),
    };
    let rest_seconds = findings.seconds - own_seconds;
    if rest_seconds < LEAST_REST_SECONDS {
        None
    } else if findings.seconds_at_profile - own_seconds < LEAST_SHARE_AT_PROFILE * rest_seconds {
        Some(format!("{name} is far quieter than the recording's floor elsewhere, so little of that is removed"))
    } else if findings.seconds_under_profile > GREATEST_SHARE_UNDER_PROFILE * rest_seconds {
        Some(format!("{name} is far louder than the recording's floor elsewhere, so it is hardly noise alone"))
    } else {
        None
    }
}
