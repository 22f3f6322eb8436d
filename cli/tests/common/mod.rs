//! Runs the built command in a folder of its own.

// Each test file uses its own share of this.
#![allow(dead_code)]

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output, Stdio};

use basilar_audio::Clip;
use tempfile::TempDir;

/// The command's working folder and home, deleted when dropped.
pub(crate) struct Sandbox(TempDir);

/// What a successful command printed.
pub(crate) struct Printed {
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Sandbox {
    pub(crate) fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Writes a float WAV file.
    pub(crate) fn write(&self, name: &str, rate_hz: u32, channels: &[Vec<f32>]) {
        Clip::new(rate_hz, channels.to_vec()).write(self.path(name)).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> Clip {
        Clip::read(self.path(name)).unwrap()
    }

    /// The sorted names in a folder, hidden ones too.
    pub(crate) fn names_in(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<String> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// `basilar` with the words of `line` as its arguments.
    pub(crate) fn command(&self, line: &str) -> Command {
        // A program for another processor cannot start one of its own kind without help.
        let (basilar, emulator) = (env!("CARGO_BIN_EXE_basilar"), std::env::var_os("BASILAR_TEST_EMULATOR"));
        let mut command = Command::new(emulator.as_deref().unwrap_or(basilar.as_ref()));
        command.args(emulator.map(|_| basilar));
        command.args(line.split_whitespace()).current_dir(self.0.path()).stdin(Stdio::null());
        command.env("HOME", self.0.path()).env_remove("XDG_CONFIG_HOME");
        command
    }

    /// Runs a command that must succeed.
    #[track_caller]
    pub(crate) fn run(&self, line: &str) -> Printed {
        let (code, printed) = outcome(self.command(line).output().unwrap());
        assert_eq!(code, Some(0), "`basilar {line}` failed: {}", printed.stderr);
        printed
    }

    /// Runs a command that must fail with `cause` in its message, and leave no new file behind.
    #[track_caller]
    pub(crate) fn refuses(&self, line: &str, cause: &str) {
        let before = self.names_in(".");
        let (code, printed) = outcome(self.command(line).output().unwrap());
        assert!(matches!(code, Some(1 | 2)), "`basilar {line}` ended with {code:?}: {}", printed.stderr);
        assert!(printed.stderr.contains(cause), "`basilar {line}` did not say {cause:?}: {}", printed.stderr);
        assert_eq!(self.names_in("."), before, "`basilar {line}` left something behind");
    }
}

pub(crate) fn outcome(output: Output) -> (Option<i32>, Printed) {
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code(), Printed { stdout: text(output.stdout), stderr: text(output.stderr) })
}
