//! From the command line to one job for each input, run in parallel.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use anyhow::{Context, Result, ensure};
use clap::error::ErrorKind;
use clap::{ArgMatches, Command, FromArgMatches};
use shared_dsp::settings::Settings;

use super::job::Job;
use super::options::Options;
use super::output::{Output, Yield};
use super::{controls, presets};
use crate::console;
use crate::files::{self, Guard};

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
    pub(crate) fn inputs(&self) -> &[PathBuf] {
        &self.options.inputs
    }

    /// The ids of the controls that flags set, even to their defaults, and `preset` if one was named.
    pub(crate) fn given_flags(&self) -> impl Iterator<Item = &str> {
        self.given_controls.iter().copied().chain(self.options.preset.is_some().then_some("preset"))
    }

    /// Does `work` for each input, where it writes one file. A failure is reported and does not stop the rest.
    pub(crate) fn each_file(&self, work: impl Fn(Job<'_, S>) -> Result<()> + Sync) -> Result<()> {
        self.run(Yield::OneFile, work)
    }

    /// As [`each_file`](Self::each_file), for work that ends in [`Job::render_parts`]: `-o` is always a folder.
    pub(crate) fn each_file_in_parts(&self, work: impl Fn(Job<'_, S>) -> Result<()> + Sync) -> Result<()> {
        self.run(Yield::Parts, work)
    }

    fn run(&self, each_yields: Yield, work: impl Fn(Job<'_, S>) -> Result<()> + Sync) -> Result<()> {
        if self.options.list_presets {
            return presets::list::<S>();
        }
        if self.options.quiet {
            console::hide_progress();
        }
        let choose = |path| Output::choose(path, &self.options, each_yields);
        let output = self.options.output.as_deref().map(choose).transpose()?;
        if let Some(target) = &self.options.save_preset {
            presets::save(&presets::path_to_save::<S>(target)?, self.settings, &self.guard)?;
        }
        let Some(output) = &output else { return Ok(()) };
        let attempt = |input: &Path| {
            let reader = files::open_audio(input)?;
            Job::new(self, input, reader, output, each_yields)
                .and_then(&work)
                .with_context(|| input.display().to_string())
        };
        match self.inputs() {
            [input] => attempt(input),
            inputs => {
                let failures = self.count_failures(attempt);
                ensure!(failures == 0, "{failures} of {} files failed", inputs.len());
                Ok(())
            }
        }
    }

    fn count_failures(&self, attempt: impl Fn(&Path) -> Result<()> + Sync) -> usize {
        let threads = self.options.jobs.or(thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
        let (queue, failures) = (Mutex::new(self.inputs().iter()), AtomicUsize::new(0));
        let work_through_queue = || {
            while let Some(input) = queue.lock().ok().and_then(|mut queue| queue.next()) {
                if let Err(error) = attempt(input) {
                    console::error(&error);
                    failures.fetch_add(1, Ordering::Relaxed);
                }
            }
        };
        thread::scope(|scope| {
            for _ in 0..threads.min(self.inputs().len()) {
                scope.spawn(work_through_queue);
            }
        });
        failures.into_inner()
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
