//! One input on its way through an effect.

use std::fmt::Display;
use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use basilar_audio::{Container, Reader, Speakers, Spec, Writer};
use shared_dsp::settings::Settings;
use shared_dsp::{Effect, Format, Latency};

use super::Render;
use crate::{console, files};

/// Few enough to stay in the cache, and enough to make system calls rare.
const BLOCK_FRAMES: usize = 8192;

/// What `-o` names.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Destination {
    File,
    Folder,
    Parts,
}

/// Some of an effect's output channels, to be written as a file of their own.
pub(crate) struct Part {
    /// Follows the input's name in the file's: `song-<label>.wav`.
    pub(crate) label: String,
    pub(crate) channels: Range<usize>,
}

/// An input that is open and within the limits.
pub(crate) struct Job<'a, S> {
    render: &'a Render<S>,
    input: &'a Path,
    output: &'a Path,
    destination: Destination,
    container: Container,
    reader: Reader,
    format: Format,
}

impl<'a, S: Settings> Job<'a, S> {
    pub(super) fn open(
        render: &'a Render<S>,
        input: &'a Path,
        output: &'a Path,
        destination: Destination,
    ) -> Result<Self> {
        let reader = files::open_audio(input)?;
        let format = Format::new(reader.spec().sample_rate_hz, reader.spec().channels)
            .with_context(|| input.display().to_string())?;
        let container = match destination {
            Destination::File => Container::of_path(output)
                .with_context(|| format!("{}: its name must end in .wav or .flac", files::cannot_write(output)))?,
            _ => render.options.format.or(reader.container()).unwrap_or(Container::Wav),
        };
        let job = Self { render, input, output, destination, container, reader, format };
        if destination != Destination::Parts {
            render.guard.check(&job.path(""))?;
        }
        Ok(job)
    }

    pub(crate) fn input(&self) -> &'a Path {
        self.input
    }

    pub(crate) fn format(&self) -> Format {
        self.format
    }

    pub(crate) fn latency(&self) -> Latency {
        self.render.options.latency
    }

    /// Builds the effect for this input with the command line's settings.
    pub(crate) fn effect<E: Effect<Settings = S>>(&self) -> Result<E> {
        Ok(E::new(self.format, self.latency(), &self.render.settings)?)
    }

    pub(crate) fn warn(&self, message: impl Display) {
        console::warn(self.input, message);
    }

    /// Tells the user something, unless `--quiet` was given.
    pub(crate) fn note(&self, message: impl Display) {
        if !self.render.options.quiet {
            console::tell(format_args!("{}: {message}", self.input.display()));
        }
    }

    /// Shows `visit` the input's samples in `frames`, block by block, ahead of the render. Returns where it stopped,
    /// which is the input's length if that is less than `frames.end`.
    pub(crate) fn scan(&self, frames: Range<u64>, mut visit: impl FnMut(&[&[f32]])) -> Result<u64> {
        let mut reader = Reader::open(self.input)?;
        let progress = console::progress(self.input, reader.frames().map(|length| length.min(frames.end)));
        let mut position = 0;
        while let Some(block) = reader.read((frames.end - position).min(BLOCK_FRAMES as u64) as usize)? {
            let length = block[0].len() as u64;
            let skipped = frames.start.saturating_sub(position);
            if skipped < length {
                visit(&block.iter().map(|channel| &channel[skipped as usize..]).collect::<Vec<_>>());
            }
            position += length;
            progress.set_position(position);
        }
        Ok(position)
    }

    /// Writes the effect's output for the input's loudspeakers, or the usual ones if the channel count changes.
    pub(crate) fn render(self, effect: &mut impl Effect) -> Result<()> {
        let whole = Part { label: String::new(), channels: 0..effect.output_channels() };
        self.render_parts(effect, &[whole]).map(drop)
    }

    /// Writes a file for each part, all or none, and returns their paths.
    pub(crate) fn render_parts(mut self, effect: &mut impl Effect, parts: &[Part]) -> Result<Vec<PathBuf>> {
        let paths: Vec<PathBuf> = parts.iter().map(|part| self.path(&part.label)).collect();
        paths.iter().try_for_each(|path| self.render.guard.check(path))?;
        if self.destination != Destination::File {
            fs::create_dir_all(self.output).with_context(|| files::cannot_write(self.output))?;
        }
        let create = |(part, path): (&Part, &PathBuf)| {
            Writer::create(path, self.container, &self.spec_for(part)).with_context(|| files::cannot_write(path))
        };
        let mut writers = parts.iter().zip(&paths).map(create).collect::<Result<Vec<_>>>()?;
        self.stream(effect, |block| {
            for ((writer, part), path) in writers.iter_mut().zip(parts).zip(&paths) {
                writer.write(&block[part.channels.clone()]).with_context(|| files::cannot_write(path))?;
            }
            Ok(())
        })?;
        self.reader.flaws().iter().for_each(|flaw| self.warn(flaw));
        let finished = writers.into_iter().map(Writer::finish).collect::<Result<Vec<_>, _>>()?;
        finished.into_iter().zip(&paths).try_for_each(|(pending, path)| self.render.guard.commit(pending, path))?;
        Ok(paths)
    }

    /// Drops the effect's latency from the start of its output, and feeds it as much silence at the end.
    fn stream(&mut self, effect: &mut impl Effect, mut write: impl FnMut(&[&[f32]]) -> Result<()>) -> Result<()> {
        let progress = console::progress(self.input, self.reader.frames());
        let latency = effect.latency_samples();
        let mut output = vec![vec![0.0; BLOCK_FRAMES.max(latency)]; effect.output_channels()];
        let mut early = latency;
        let mut process = |input: &[Vec<f32>]| {
            let length = input[0].len();
            effect.process(
                &input.iter().map(Vec::as_slice).collect::<Vec<_>>(),
                &mut output.iter_mut().map(|channel| &mut channel[..length]).collect::<Vec<_>>(),
            );
            let dropped = early.min(length);
            early -= dropped;
            write(&output.iter().map(|channel| &channel[dropped..length]).collect::<Vec<_>>())
        };
        while let Some(block) = self.reader.read(BLOCK_FRAMES)? {
            process(block)?;
            progress.inc(block[0].len() as u64);
        }
        process(&vec![vec![0.0; latency]; self.format.channels()])
    }

    fn spec_for(&self, part: &Part) -> Spec {
        let mut spec = self.reader.spec().clone();
        if part.channels.len() != spec.channels {
            (spec.channels, spec.speakers) = (part.channels.len(), Speakers::usual_for(part.channels.len()));
        }
        spec.sample_format = self.render.options.bits.unwrap_or(spec.sample_format);
        spec
    }

    fn path(&self, label: &str) -> PathBuf {
        if self.destination == Destination::File {
            return self.output.to_owned();
        }
        let mut name = self.input.file_stem().unwrap_or_default().to_owned();
        name.push(format!("{}{label}.{}", if label.is_empty() { "" } else { "-" }, self.container.suffix()));
        self.output.join(name)
    }
}
