//! One recording on its way through an effect.

use std::fmt::Display;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::slice;

use anyhow::Result;
use basilar_audio::Reader;
use shared_dsp::settings::Settings;
use shared_dsp::{Effect, Format, Latency};

use super::batch::Pass;
use super::recording::{BLOCK_FRAMES, Recording};
use super::results::{Part, Results};
use crate::console;

/// What a verb works on: a recording that is open and within the limits, or one group of a wide recording's channels.
///
/// A render only borrows the job and the effect, so a verb can look at its effect afterwards and tell the user.
pub(crate) struct Job<'a, S> {
    pass: &'a Pass<'a, S>,
    recording: &'a Recording<'a>,
    first_channel: usize,
    format: Format,
}

/// A recording's channels, in groups that one effect takes.
pub(crate) fn channel_groups(channels: usize) -> impl Iterator<Item = Range<usize>> {
    (0..channels).step_by(Format::MAX_CHANNELS).map(move |first| first..channels.min(first + Format::MAX_CHANNELS))
}

impl<'a, S: Settings> Job<'a, S> {
    pub(super) fn new(pass: &'a Pass<'a, S>, recording: &'a Recording<'a>, channels: Range<usize>) -> Result<Self> {
        let format = Format::new(recording.sample_rate_hz, channels.len())?;
        Ok(Self { pass, recording, first_channel: channels.start, format })
    }

    /// One input, or with `--gapless` all of them.
    pub(crate) fn inputs(&self) -> impl Iterator<Item = &'a Path> + use<'a, S> {
        self.recording.inputs.iter().map(|input| input.origin.path)
    }

    pub(crate) fn format(&self) -> Format {
        self.format
    }

    /// The recording's channels that this job has, unless it has them all.
    pub(crate) fn group(&self) -> Option<Range<usize>> {
        let channels = self.format.channels();
        (channels < self.recording.channels).then_some(self.first_channel..self.first_channel + channels)
    }

    pub(crate) fn latency(&self) -> Latency {
        self.pass.render.options.latency
    }

    /// Builds the effect for this input with the command line's settings.
    pub(crate) fn effect<E: Effect<Settings = S>>(&self) -> Result<E> {
        Ok(E::new(self.format, self.latency(), &self.pass.render.settings)?)
    }

    pub(crate) fn warn(&self, message: impl Display) {
        console::warn(self.recording.inputs[0].origin.name(), message);
    }

    /// Tells the user something, unless `--quiet` was given.
    pub(crate) fn note(&self, message: impl Display) {
        self.pass.render.note(self.recording.inputs[0].origin.name(), message);
    }

    /// Whether the input can be read ahead of the render, as a pipe cannot.
    pub(crate) fn can_scan(&self) -> bool {
        self.recording.can_scan()
    }

    /// Shows `visit` the input's samples in `frames`, block by block, ahead of the render. Returns where it stopped,
    /// which is the input's length if that is less than `frames.end`.
    pub(crate) fn scan(&self, frames: Range<u64>, mut visit: impl FnMut(&[&[f32]])) -> Result<u64> {
        self.recording.scan(frames.end, |position, block| {
            let skipped = frames.start.saturating_sub(position);
            if skipped < block[0].len() as u64 {
                let channels = &block[self.first_channel..][..self.format.channels()];
                visit(&channels.iter().map(|channel| &channel[skipped as usize..]).collect::<Vec<_>>());
            }
        })
    }

    /// Writes the effect's output for the input's loudspeakers, or the usual ones if the channel count changes.
    pub(crate) fn render(&self, effect: &mut impl Effect) -> Result<()> {
        self.render_whole(slice::from_mut(effect))
    }

    /// As [`render`](Self::render), for a recording that may be wider than an effect. `build` makes an effect from the
    /// job of each group of channels. Returns them as the render left them.
    pub(crate) fn render_groups<E: Effect>(&self, build: impl Fn(Job<'a, S>) -> Result<E>) -> Result<Vec<E>> {
        let groups = channel_groups(self.recording.channels);
        let mut effects =
            groups.map(|group| build(Self::new(self.pass, self.recording, group)?)).collect::<Result<Vec<E>>>()?;
        self.render_whole(&mut effects)?;
        Ok(effects)
    }

    /// Writes a file for each part of each input, all or none, and returns their paths in that order.
    pub(crate) fn render_parts(&self, effect: &mut impl Effect, parts: &[Part]) -> Result<Vec<PathBuf>> {
        self.stream(slice::from_mut(effect), parts)
    }

    fn render_whole<E: Effect>(&self, effects: &mut [E]) -> Result<()> {
        let channels = (0..effects.iter().map(E::output_channels).sum()).collect();
        self.stream(effects, &[Part { label: String::new(), channels, speakers: None }]).map(drop)
    }

    /// Drops the effects' latency from the start of their output, and feeds them as much silence at the end.
    fn stream<E: Effect>(&self, effects: &mut [E], parts: &[Part]) -> Result<Vec<PathBuf>> {
        let mut results = Results::new(self.pass, self.recording, parts)?;
        let latency = effects[0].latency_samples();
        let mut output = vec![vec![0.0; BLOCK_FRAMES.max(latency)]; effects.iter().map(E::output_channels).sum()];
        let mut early = latency;
        let mut process = |input: &[Vec<f32>], results: &mut Results<'_, S>| {
            let length = input[0].len();
            let mut unfilled = output.iter_mut().map(|channel| &mut channel[..length]);
            for (effect, group) in effects.iter_mut().zip(input.chunks(Format::MAX_CHANNELS)) {
                let mut output: Vec<&mut [f32]> = unfilled.by_ref().take(effect.output_channels()).collect();
                effect.process(&group.iter().map(Vec::as_slice).collect::<Vec<_>>(), &mut output);
            }
            let dropped = early.min(length);
            early -= dropped;
            results.write(&mut output, dropped..length)
        };
        for input in &self.recording.inputs {
            let mut reader = self.recording.reader_of(input)?;
            let progress = console::progress(input.origin.name(), reader.frames());
            self.note_choices(input.origin.name(), &reader);
            results.begin(input, &reader)?;
            while let Some(block) = reader.read(BLOCK_FRAMES).map_err(|error| input.origin.explain(error))? {
                results.expect(block[0].len());
                process(block, &mut results)?;
                progress.inc(block[0].len() as u64);
            }
            reader.flaws().iter().for_each(|flaw| console::warn(input.origin.name(), flaw));
        }
        process(&vec![vec![0.0; latency]; self.recording.channels], &mut results)?;
        results.commit()
    }

    /// Tells what was taken from a movie, where the user may expect something else.
    fn note_choices(&self, name: &Path, reader: &Reader) {
        let (render, tracks) = (self.pass.render, reader.tracks());
        if let Some(choice) = tracks.choice().filter(|_| render.options.track.is_none()) {
            let others = tracks.others().collect::<Vec<_>>().join(", ");
            render.note(name, format_args!("taking {choice}; --track takes {others}"));
        }
        let seconds = reader.late_start_seconds();
        if seconds > 0.0 {
            let message =
                format!("the sound starts {seconds:.3} s after the picture, so the output starts with silence");
            render.note(name, message);
        }
    }
}
