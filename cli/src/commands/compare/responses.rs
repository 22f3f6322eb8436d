//! The user's own head: a SOFA file, or a folder with a two-channel response for each loudspeaker.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use basilar_audio::Clip;
use shared_dsp::quality::{Head, Response};
use shared_dsp::speakers::{Direction, Speaker};

use super::sofa::Sofa;
use crate::console;
use crate::files::Guard;

/// A response stands in for a loudspeaker up to this far away, so that a 5.0 set serves 7.1. For a top it
/// may be further by the elevation, so that a set at ear height serves too.
const FARTHEST_DEGREES: f32 = 27.0;
/// Standing in from further than this gets a warning.
const NEAR_DEGREES: f32 = 5.5;

/// Loads responses for these loudspeakers, and keeps their files from being overwritten.
pub(super) fn load(path: &Path, speakers: &[Speaker], guard: &mut Guard) -> Result<Head> {
    let directions = &speakers.iter().filter_map(Speaker::direction).collect::<Vec<_>>();
    guard.protect(path);
    let responses =
        if fs::metadata(path)?.is_dir() { from_folder(path, directions, guard)? } else { from_sofa(path, directions)? };
    Ok(Head::new(responses)?)
}

/// The candidate at the smallest angle from a loudspeaker.
fn nearest<T>(path: &Path, wanted: Direction, candidates: impl Iterator<Item = (T, Direction)>) -> Result<T> {
    let Direction { azimuth_degrees, elevation_degrees, .. } = wanted;
    let up = if elevation_degrees > 0.0 { format!(" and {elevation_degrees}° up") } else { String::new() };
    let (candidate, degrees) = candidates
        .map(|(candidate, direction)| (candidate, direction.degrees_from(wanted)))
        .filter(|(_, degrees)| *degrees <= FARTHEST_DEGREES + elevation_degrees)
        .min_by(|a, b| a.1.total_cmp(&b.1))
        .with_context(|| format!("there is none for the loudspeaker at {azimuth_degrees}°{up} (positive is left)"))?;
    if degrees > NEAR_DEGREES {
        console::warn(path, format_args!("the loudspeaker at {azimuth_degrees}°{up} is heard from {degrees:.0}° away"));
    }
    Ok(candidate)
}

fn from_folder(folder: &Path, directions: &[Direction], guard: &mut Guard) -> Result<Vec<Response>> {
    let mut paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<PathBuf>>>()?;
    paths.sort();
    let named: Vec<(&Path, f32)> = paths.iter().filter_map(|path| Some((&**path, azimuth_in_name(path)?))).collect();
    ensure!(!named.is_empty(), "no audio file's name ends in an angle, as in left_p030.wav or right_m030.wav");
    named.iter().for_each(|(path, _)| guard.protect(path));
    let response = |&wanted: &Direction| {
        let path = nearest(folder, wanted, named.iter().map(|&(path, degrees)| (path, Direction::new(degrees, 0.0))))?;
        let response = from_audio_file(path, wanted.azimuth_degrees).with_context(|| path.display().to_string())?;
        Ok(response.with_elevation(wanted.elevation_degrees))
    };
    directions.iter().map(response).collect()
}

/// The number that ends an audio file's name, in degrees to the left. After `-` or a lone `m` it is to the right.
fn azimuth_in_name(path: &Path) -> Option<f32> {
    let (stem, suffix) = (path.file_stem()?.to_str()?, path.extension()?.to_str()?.to_ascii_lowercase());
    if stem.starts_with('.') || !["wav", "flac", "aif", "aiff", "caf"].contains(&suffix.as_str()) {
        return None;
    }
    let label = stem.trim_end_matches(|c: char| c.is_ascii_digit());
    let degrees = stem[label.len()..].parse::<f32>().ok().filter(|degrees| *degrees <= 360.0)?;
    let is_lone_m = label.strip_suffix('m').is_some_and(|rest| !rest.ends_with(char::is_alphabetic));
    Some(if label.ends_with('-') || is_lone_m { -degrees } else { degrees })
}

fn from_audio_file(path: &Path, azimuth_degrees: f32) -> Result<Response> {
    // Reading a little too much is enough to have a long file refused.
    let clip = Clip::read_start(path, f64::from(Response::LONGEST_SECONDS) + 0.1)?;
    ensure!(clip.channels.len() == 2, "a response needs a channel for each ear, not {}", clip.channels.len());
    Ok(Response::new(azimuth_degrees, clip.spec.sample_rate_hz, [&clip.channels[0], &clip.channels[1]])?)
}

fn from_sofa(path: &Path, directions: &[Direction]) -> Result<Vec<Response>> {
    let sofa = Sofa::open(path)?;
    let response = |&wanted: &Direction| {
        let measurement = nearest(path, wanted, sofa.directions().enumerate())?;
        Ok(sofa.response(measurement, wanted.azimuth_degrees)?.with_elevation(wanted.elevation_degrees))
    };
    directions.iter().map(response).collect()
}
