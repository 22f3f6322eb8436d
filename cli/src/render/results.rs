//! The files that a recording becomes. An effect's output lags its input, and is cut here where the inputs met.

use std::collections::VecDeque;
use std::io;
use std::ops::Range;
use std::path::PathBuf;

use anyhow::{Context, Result};
use basilar_audio::{Container, PendingFile, Reader, SampleFormat, Speakers, Spec, Writer};
use shared_dsp::settings::Settings;

use super::batch::Pass;
use super::level::{self, Level};
use super::output::Output;
use super::recording::{Input, Recording};
use crate::files;

/// Some of an effect's output channels, to be written as a file of their own.
pub(crate) struct Part {
    /// Follows the input's name in the file's: `song-<label>.wav`.
    pub(crate) label: String,
    /// In the file's order.
    pub(crate) channels: Vec<usize>,
    /// What they feed, where that is neither as in the input nor the usual for their number.
    pub(crate) speakers: Option<Speakers>,
}

pub(super) struct Results<'a, S> {
    pass: &'a Pass<'a, S>,
    parts: &'a [Part],
    paths: Vec<PathBuf>,
    /// The oldest first.
    unfinished: VecDeque<Unfinished>,
    finished: Vec<PendingFile>,
}

/// The results of one input.
struct Unfinished {
    /// One for each part.
    writers: Vec<Writer>,
    /// How much has gone into the effect and not yet come out.
    owed_frames: usize,
}

impl<'a, S: Settings> Results<'a, S> {
    /// Refuses a name that may not be written, before any work.
    pub(super) fn new(pass: &'a Pass<'a, S>, recording: &Recording<'_>, parts: &'a [Part]) -> Result<Self> {
        let of_input = |input| parts.iter().map(move |part| pass.path_for(input, &part.label));
        let paths: Vec<PathBuf> = recording.inputs.iter().flat_map(of_input).collect();
        paths.iter().try_for_each(|path| pass.check(path))?;
        Ok(Self { pass, parts, paths, unfinished: VecDeque::new(), finished: Vec::new() })
    }

    /// Starts the files of the next input.
    pub(super) fn begin(&mut self, input: &Input<'_>, reader: &Reader) -> Result<()> {
        let (pass, container) = (self.pass, self.pass.container_for(input));
        let create = |part: &Part| {
            let (path, spec) = (pass.path_for(input, &part.label), self.spec_for(part, reader.spec(), container));
            let writer = match (pass.level, pass.output) {
                (Level::Measuring(_), _) => Ok(Writer::measuring(&path, container, &spec)),
                (_, Output::Pipe) => Writer::to_stream(io::stdout(), &path, &spec),
                _ => pass.output.create_folder().map(|()| Writer::create(&path, container, &spec))?,
            };
            writer.with_context(|| files::cannot_write(&path))
        };
        let writers = self.parts.iter().map(create).collect::<Result<Vec<_>>>()?;

        let (name, written) = (input.origin.name(), writers[0].spec());
        let is_narrowed = container == Container::Flac && written.sample_format != reader.spec().sample_format;
        if let (SampleFormat::Int(bits), true, None) = (written.sample_format, is_narrowed, pass.render.options.bits) {
            let message = format!("FLAC cannot hold its sample format, so the output has {bits}-bit integers");
            pass.render.note(name, message);
        }
        let lost = written.metadata.lost_in(container);
        if !lost.is_empty() {
            let is_flac_s_limit = lost.len() > written.metadata.lost_in(Container::Wav).len();
            let advice = if is_flac_s_limit { "; a WAV file would keep more" } else { "" };
            pass.render.note(name, format_args!("not kept in the output: {}{advice}", lost.join(", ")));
        }
        self.unfinished.push_back(Unfinished { writers, owed_frames: 0 });
        Ok(())
    }

    /// Counts frames of the latest input that are about to go into the effect.
    pub(super) fn expect(&mut self, frames: usize) {
        self.unfinished.back_mut().into_iter().for_each(|latest| latest.owed_frames += frames);
    }

    /// Takes the effect's next output, which is `frames` of each channel.
    pub(super) fn write(&mut self, output: &mut [Vec<f32>], mut frames: Range<usize>) -> Result<()> {
        if let Level::Lowered { gain } = self.pass.level {
            output.iter_mut().flat_map(|channel| &mut channel[frames.clone()]).for_each(|sample| *sample *= gain);
        }
        while let Some(oldest) = self.unfinished.front_mut() {
            let count = oldest.owed_frames.min(frames.len());
            for (writer, part) in oldest.writers.iter_mut().zip(self.parts) {
                let block: Vec<&[f32]> =
                    part.channels.iter().map(|&channel| &output[channel][frames.start..][..count]).collect();
                writer.write(&block).with_context(|| files::cannot_write(writer.path()))?;
            }
            oldest.owed_frames -= count;
            frames.start += count;
            if frames.is_empty() {
                break;
            }
            self.finish_oldest()?;
        }
        Ok(())
    }

    /// Gives all the files their names, and returns them.
    pub(super) fn commit(mut self) -> Result<Vec<PathBuf>> {
        while !self.unfinished.is_empty() {
            self.finish_oldest()?;
        }
        self.pass.render.guard.commit_all(self.finished)?;
        Ok(self.paths)
    }

    fn finish_oldest(&mut self) -> Result<()> {
        for writer in self.unfinished.pop_front().into_iter().flat_map(|oldest| oldest.writers) {
            self.pass.level.observe(&writer);
            level::warn_of_clipping(&writer, &self.pass.render.settings);
            let context = files::cannot_write(writer.path());
            self.finished.extend(writer.finish().context(context)?);
        }
        Ok(())
    }

    fn spec_for(&self, part: &Part, input: &Spec, container: Container) -> Spec {
        let mut spec = Spec::new(input.sample_rate_hz, part.channels.len());
        if spec.channels == input.channels {
            spec.speakers = input.speakers;
        }
        spec.speakers = part.speakers.unwrap_or(spec.speakers);
        spec.sample_format = container.nearest_format(self.pass.render.options.bits.unwrap_or(input.sample_format));
        spec.metadata = input.metadata.of_processed(input.channels, &spec);
        spec
    }
}
