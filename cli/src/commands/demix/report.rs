//! The stems that `demix` writes, and what it prints of them.

use std::path::Path;

use anyhow::Result;
use serde::Serialize;
use shared_dsp::demix::{MAX_SOURCES, Source, pan_to_index};
use shared_dsp::settings::Unit;

use crate::console;
use crate::render::Part;

#[derive(Clone, Copy)]
pub(super) enum Stem {
    Voice,
    /// All but the voice, as the only source.
    Backing,
    /// With its index among the sources.
    Placed(usize, Source),
    Remix,
}

impl Stem {
    /// Where it lies among a splitter's outputs, for an input with so many channels.
    pub(super) fn part(self, channels: usize) -> Part {
        let pair = match self {
            Self::Remix => 0,
            Self::Backing => 1,
            Self::Placed(index, _) => 1 + index,
            Self::Voice => 1 + MAX_SOURCES,
        };
        Part { label: self.name(), channels: (2 * pair..).take(channels).collect(), speakers: None }
    }

    fn name(self) -> String {
        match self {
            Self::Voice => "voice".to_owned(),
            Self::Backing => "backing".to_owned(),
            Self::Placed(index, _) => format!("source-{}", index + 1),
            Self::Remix => "remix".to_owned(),
        }
    }

    fn description(self) -> String {
        let Self::Placed(_, Source { position, delay_ms, .. }) = self else { return self.name() };
        let delay = if delay_ms == 0.0 { String::new() } else { format!(", {delay_ms:+.3} ms") };
        format!("{}{delay} (index {:.3})", Unit::Pan.format(position), pan_to_index(position))
    }
}

#[derive(Serialize)]
struct Report<'a> {
    input: String,
    sources: Vec<SourceReport<'a>>,
    /// What lies outside every source's frequency range is only in here.
    #[serde(skip_serializing_if = "Option::is_none")]
    remix: Option<&'a str>,
}

#[derive(Serialize)]
struct SourceReport<'a> {
    file: &'a str,
    name: String,
    #[serde(flatten)]
    place: Option<PlaceReport>,
}

#[derive(Serialize)]
struct PlaceReport {
    pan_index: f64,
    pan: f64,
    delay_ms: f64,
}

pub(super) fn plain(stems: &[Stem], files: &[String]) -> String {
    let line = |(stem, file): (&Stem, &String)| format!("{:<20} {}", stem.description(), console::printable(file));
    stems.iter().zip(files).map(line).collect::<Vec<_>>().join("\n")
}

pub(super) fn json(input: &Path, stems: &[Stem], files: &[String]) -> Result<String> {
    let rounded = |value: f32| (f64::from(value) * 1e4).round() / 1e4 + 0.0;
    let mut report = Report { input: input.to_string_lossy().into_owned(), sources: Vec::new(), remix: None };
    for (&stem, file) in stems.iter().zip(files) {
        let place = match stem {
            Stem::Remix => {
                report.remix = Some(file);
                continue;
            }
            Stem::Voice | Stem::Backing => None,
            Stem::Placed(_, source) => Some(PlaceReport {
                pan_index: rounded(pan_to_index(source.position)),
                pan: rounded(source.position),
                delay_ms: rounded(source.delay_ms),
            }),
        };
        report.sources.push(SourceReport { file, name: stem.name(), place });
    }
    Ok(serde_json::to_string(&report)?)
}
