//! One input on its way through an effect.

use std::fmt::Display;
use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use basilar_audio::{Broadcast, Container, Reader, SampleFormat, Speakers, Spec, Writer};
use shared_dsp::settings::Settings;
use shared_dsp::{Effect, Format, Latency};

use super::Render;
use super::output::{Output, Yield};
use crate::{console, files};

/// Few enough to stay in the cache, and enough to make system calls rare.
const BLOCK_FRAMES: usize = 8192;
/// Full-scale audio that passes unchanged may go over by a rounding error.
const LEAST_OVER_DB: f32 = 0.005;
/// The control that every effect's output level has.
const GAIN_CONTROL: &str = "output-gain";

/// Some of an effect's output channels, to be written as a file of their own.
pub(crate) struct Part {
    /// Follows the input's name in the file's: `song-<label>.wav`.
    pub(crate) label: String,
    /// In the file's order.
    pub(crate) channels: Vec<usize>,
}

/// An input that is open and within the limits.
pub(crate) struct Job<'a, S> {
    render: &'a Render<S>,
    input: &'a Path,
    output: &'a Output<'a>,
    container: Container,
    reader: Reader,
    format: Format,
}

impl<'a, S: Settings> Job<'a, S> {
    pub(super) fn new(
        render: &'a Render<S>,
        input: &'a Path,
        reader: Reader,
        output: &'a Output<'a>,
        yields: Yield,
    ) -> Result<Self> {
        let format = Format::new(reader.spec().sample_rate_hz, reader.spec().channels)?;
        let container = output.container(&reader, &render.options);
        if yields == Yield::OneFile {
            render.guard.check(&output.path(input, "", container))?;
        }
        Ok(Self { render, input, output, container, reader, format })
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
        let whole = Part { label: String::new(), channels: (0..effect.output_channels()).collect() };
        self.render_parts(effect, &[whole]).map(drop)
    }

    /// Writes a file for each part, all or none, and returns their paths.
    pub(crate) fn render_parts(mut self, effect: &mut impl Effect, parts: &[Part]) -> Result<Vec<PathBuf>> {
        let path_of = |part: &Part| self.output.path(self.input, &part.label, self.container);
        let paths: Vec<PathBuf> = parts.iter().map(path_of).collect();
        paths.iter().try_for_each(|path| self.render.guard.check(path))?;
        self.output.create_folder()?;
        let create = |(part, path): (&Part, &PathBuf)| {
            Writer::create(path, self.container, &self.spec_for(part)).with_context(|| files::cannot_write(path))
        };
        let mut writers = parts.iter().zip(&paths).map(create).collect::<Result<Vec<_>>>()?;
        self.stream(effect, |block| {
            writers.iter_mut().zip(parts).try_for_each(|(writer, part)| {
                let channels: Vec<&[f32]> = part.channels.iter().map(|&channel| block[channel]).collect();
                writer.write(&channels).with_context(|| files::cannot_write(writer.path()))
            })
        })?;

        self.reader.flaws().iter().for_each(|flaw| self.warn(flaw));
        writers.iter().for_each(|writer| self.report_on(writer));
        let finish = |(writer, path): (Writer, &PathBuf)| writer.finish().with_context(|| files::cannot_write(path));
        self.render.guard.commit_all(writers.into_iter().zip(&paths).map(finish).collect::<Result<_>>()?)?;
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
        spec.broadcast.iter_mut().for_each(Broadcast::forget_loudness);
        spec
    }

    /// Tells of anything that the file could not hold.
    fn report_on(&self, writer: &Writer) {
        let written = writer.spec().sample_format;
        let is_narrowed = self.container == Container::Flac && written != self.reader.spec().sample_format;
        if let (SampleFormat::Int(bits), true, None) = (written, is_narrowed, self.render.options.bits) {
            self.note(format_args!("FLAC cannot hold its sample format, so the output has {bits}-bit integers"));
        }

        let over_db = 20.0 * writer.peak().log10();
        if over_db < LEAST_OVER_DB {
            return;
        }
        let lower = S::control(GAIN_CONTROL).and_then(|gain| {
            let db = ((gain.get(&self.render.settings) - over_db) * 10.0).floor() / 10.0;
            gain.accepts(db).then(|| format!("use --{GAIN_CONTROL} {db:.1}"))
        });
        let lower = lower.unwrap_or_else(|| "lower the input's level".to_owned());
        let message = match written {
            SampleFormat::Int(_) => {
                format!("clipped by up to {over_db:.2} dB: {lower}, or write a WAV file with --bits float")
            }
            _ => format!("peaks at +{over_db:.2} dBFS, which floats hold but a player will clip: {lower}"),
        };
        console::warn(writer.path(), message);
    }
}
