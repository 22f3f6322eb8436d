//! From the command line to one job for each recording, run in parallel.

use std::fmt::Display;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::slice::Chunks;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};
use std::thread;

use anyhow::{Context, Result, ensure};
use basilar_audio::Container;
use clap::error::ErrorKind;
use clap::{ArgMatches, Command, FromArgMatches};
use shared_dsp::Format;
use shared_dsp::settings::Settings;

use super::job::Job;
use super::level::Level;
use super::options::Options;
use super::output::{Output, Yield};
use super::recording::{Input, Recording};
use super::{controls, ignored, presets};
use crate::console;
use crate::files::Guard;
use crate::input::{CannotRead, NEEDS_TWO_PASSES, PIPE};

/// The most that field recorders put in one file.
const MAX_TRACKS: usize = 64;

/// The arguments that every effect takes: files, presets and a flag for each control.
pub(crate) struct Render<S> {
    /// The defaults, changed by `--preset` and then by the flags. A verb may change them further.
    pub(crate) settings: S,
    /// Knows the inputs and `--force`. A verb adds the other files that it reads, and saves others through it.
    pub(crate) guard: Guard,
    pub(super) options: Options,
    given_controls: Vec<&'static str>,
}

impl<S: Settings> Render<S> {
    /// The ids of the controls that flags set, even to their defaults, and `preset` if one was named.
    pub(crate) fn given_flags(&self) -> impl Iterator<Item = &str> {
        self.given_controls.iter().copied().chain(self.options.preset.is_some().then_some("preset"))
    }

    /// Does `work` for each recording, where it writes one file an input. A failure is reported and does not stop the
    /// rest. With `--no-clip` all the work is done twice, at first with nothing written or printed.
    pub(crate) fn each_file(&self, work: impl Fn(Job<'_, S>) -> Result<()> + Sync) -> Result<()> {
        self.run(Yield::OneFile, Format::MAX_CHANNELS, &work)
    }

    /// As [`each_file`](Self::each_file), for work that ends in [`Job::render_groups`], and so takes a recorder's tracks.
    pub(crate) fn each_wide_file(&self, work: impl Fn(Job<'_, S>) -> Result<()> + Sync) -> Result<()> {
        self.run(Yield::OneFile, MAX_TRACKS, &work)
    }

    /// As [`each_file`](Self::each_file), for work that ends in [`Job::render_parts`]: `-o` is always a folder.
    pub(crate) fn each_file_in_parts(&self, work: impl Fn(Job<'_, S>) -> Result<()> + Sync) -> Result<()> {
        self.run(Yield::Parts, Format::MAX_CHANNELS, &work)
    }

    /// How many recordings the inputs make.
    pub(crate) fn recordings(&self) -> usize {
        self.queue().len()
    }

    /// Tells the user something about the whole command, unless `--quiet` was given.
    pub(crate) fn remark(&self, message: impl Display) {
        if !self.options.quiet {
            console::tell(message);
        }
    }

    pub(super) fn note(&self, path: &Path, message: impl Display) {
        self.remark(format_args!("{}: {message}", path.display()));
    }

    fn queue(&self) -> Chunks<'_, PathBuf> {
        let inputs = &self.options.inputs;
        inputs.chunks(if self.options.gapless { inputs.len().max(1) } else { 1 })
    }

    fn run(&self, each_yields: Yield, most_channels: usize, work: Work<'_, S>) -> Result<()> {
        if self.options.list_presets {
            return presets::list::<S>();
        }
        if self.options.quiet {
            console::hide_progress();
        }
        let pipes = self.options.inputs.iter().filter(|input| *input == PIPE).count();
        ensure!(pipes <= 1, "standard input can be only one of the inputs");
        ensure!(pipes == 0 || !self.options.no_clip, "--no-clip {NEEDS_TWO_PASSES}");
        let choose = |path| Output::choose(path, &self.options, each_yields);
        let output = self.options.output.as_deref().map(choose).transpose()?;
        if let Some(target) = &self.options.save_preset {
            presets::save(&presets::path_to_save::<S>(target)?, self.settings, &self.guard)?;
        }
        let Some(output) = &output else { return Ok(()) };
        self.note_ignored_flags();

        let pass = Pass { render: self, output, level: Level::Untouched, each_yields, most_channels, work };
        let gain = Mutex::new(1.0);
        if self.options.no_clip {
            // Whatever fails here fails again, and is reported then.
            let _ = console::muted(|| Pass { level: Level::Measuring(&gain), ..pass }.run());
        }
        let gain = gain.into_inner().unwrap_or_else(PoisonError::into_inner);
        if gain == 1.0 {
            return pass.run();
        }
        self.remark(format_args!("--no-clip lowers all output by {:.2} dB", -20.0 * gain.log10()));
        Pass { level: Level::Lowered { gain }, ..pass }.run()
    }

    fn note_ignored_flags(&self) {
        let explain = |id: &&str| ignored::explain(id, &self.settings, self.options.latency);
        self.given_controls.iter().filter_map(explain).for_each(|note| self.remark(note));
        if self.options.gapless && self.options.inputs.len() == 1 {
            self.remark("--gapless has no effect on one input");
        } else if self.options.gapless && self.options.jobs.is_some_and(|jobs| jobs.get() > 1) {
            self.remark("--jobs has no effect with --gapless, which takes the inputs in turn");
        }
    }
}

type Work<'a, S> = &'a (dyn Fn(Job<'_, S>) -> Result<()> + Sync);

/// One run through all the recordings.
pub(super) struct Pass<'a, S> {
    pub(super) render: &'a Render<S>,
    pub(super) output: &'a Output<'a>,
    pub(super) level: Level<'a>,
    each_yields: Yield,
    most_channels: usize,
    work: Work<'a, S>,
}

impl<S: Settings> Pass<'_, S> {
    pub(super) fn container_for(&self, input: &Input<'_>) -> Container {
        self.output.container(input.container, &self.render.options)
    }

    pub(super) fn path_for(&self, input: &Input<'_>, label: &str) -> PathBuf {
        self.output.path(input.origin.path, label, self.container_for(input))
    }

    /// Refuses a result that may not be written.
    pub(super) fn check(&self, path: &Path) -> Result<()> {
        match self.output {
            Output::Pipe => self.render.guard.check_standard_output(),
            _ => self.render.guard.check(path),
        }
    }

    fn run(&self) -> Result<()> {
        let (count, queue) = (self.render.recordings(), Mutex::new(self.render.queue()));
        if count == 1 {
            return self.attempt(&self.render.options.inputs);
        }
        let threads = self.render.options.jobs.or(thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
        let failures = AtomicUsize::new(0);
        let work_through_queue = || {
            while let Some(inputs) = queue.lock().ok().and_then(|mut queue| queue.next()) {
                if let Err(error) = self.attempt(inputs) {
                    console::error(&error);
                    failures.fetch_add(1, Ordering::Relaxed);
                }
            }
        };
        thread::scope(|scope| {
            for _ in 0..threads.min(count) {
                scope.spawn(work_through_queue);
            }
        });
        let failures = failures.into_inner();
        ensure!(failures == 0, "{failures} of {count} files failed");
        Ok(())
    }

    fn attempt(&self, inputs: &[PathBuf]) -> Result<()> {
        let recording = Recording::open(inputs, self.render.options.track)?;
        let first = recording.inputs[0].origin.name().display();
        let outcome = self.work_on(&recording);
        match inputs {
            // An error in reading names its file already.
            _ if outcome.as_ref().is_err_and(|error| error.is::<CannotRead>()) => outcome,
            [_] => outcome.with_context(|| first.to_string()),
            _ => outcome.with_context(|| format!("{first} and the inputs after it")),
        }
    }

    fn work_on(&self, recording: &Recording<'_>) -> Result<()> {
        let (channels, most) = (recording.channels, self.most_channels);
        ensure!(channels <= most, "it has {channels} channels, which is more than this verb takes");
        let job = Job::new(self, recording, 0..channels.min(Format::MAX_CHANNELS))?;
        if self.each_yields == Yield::OneFile {
            recording.inputs.iter().try_for_each(|input| self.check(&self.path_for(input, "")))?;
        }
        (self.work)(job)
    }
}

impl<S: Settings> clap::Args for Render<S> {
    fn augment_args(command: Command) -> Command {
        controls::add_flags::<S>(Options::augment_args(command))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<S: Settings> FromArgMatches for Render<S> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let options = Options::from_arg_matches(matches)?;
        let refusal =
            |error| clap::Error::raw(ErrorKind::InvalidValue, console::printable(&format!("{error:#}")) + "\n");
        let preset = options.preset.as_deref().map(presets::load::<S>).transpose().map_err(refusal)?;
        let (mut settings, preset_file) = preset.unwrap_or_default();
        let given_controls = controls::apply(matches, &mut settings);
        let guard = Guard::new(options.inputs.iter().chain(&preset_file), options.force);
        Ok(Self { settings, guard, options, given_controls })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|parsed| *self = parsed)
    }
}
