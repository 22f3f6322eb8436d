//! What `-o` names, and where each input's result therefore goes.

use std::collections::HashMap;
use std::io::{self, IsTerminal};
use std::path::{self, Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use basilar_audio::{Container, Reader};

use super::options::Options;
use crate::files;
use crate::input::PIPE;

/// How many files the work makes of each input.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Yield {
    OneFile,
    Parts,
}

pub(super) enum Output<'a> {
    File(&'a Path, Container),
    /// With the container that `--format` asks for.
    Folder(&'a Path, Option<Container>),
    Pipe,
}

impl<'a> Output<'a> {
    pub(super) fn choose(path: &'a Path, options: &Options, work: Yield) -> Result<Self> {
        if path == PIPE {
            ensure!(
                work == Yield::OneFile && options.inputs.len() == 1,
                "several files will be written, so -o must name a folder"
            );
            ensure!(options.format != Some(Container::Flac), "standard output carries WAV, not FLAC");
            ensure!(
                !io::stdout().is_terminal(),
                "standard output is a terminal: pipe it into a program, or name a file"
            );
            return Ok(Self::Pipe);
        }
        let is_folder = path.is_dir() || path.to_string_lossy().ends_with(path::is_separator);
        let output = if is_folder {
            Self::Folder(path, options.format)
        } else if work == Yield::Parts || options.inputs.len() > 1 {
            let is_file = path.exists() || Container::of_path(path).is_some();
            ensure!(!is_file, "several files will be written, so -o must name a folder, not {}", path.display());
            Self::Folder(path, options.format)
        } else if path.extension().is_none() && !path.exists() {
            Self::Folder(path, options.format)
        } else {
            let container = Container::of_path(path)
                .with_context(|| format!("{}: its name must end in .wav or .flac", files::cannot_write(path)))?;
            ensure!(options.format.is_none_or(|format| format == container), "--format and the suffix of -o disagree");
            Self::File(path, container)
        };
        if let (Self::File(_, container) | Self::Folder(_, Some(container)), Some(bits)) = (&output, options.bits) {
            ensure!(container.nearest_format(bits) == bits, "FLAC holds integers of up to 24 bits: write a WAV file");
        }
        output.check_names_differ(options)?;
        Ok(output)
    }

    pub(super) fn container(&self, input: Option<Container>, options: &Options) -> Container {
        match *self {
            Self::File(_, container) | Self::Folder(_, Some(container)) => container,
            Self::Pipe => Container::Wav,
            Self::Folder(_, None) => {
                let holds_bits = |own: &Container| options.bits.is_none_or(|bits| own.nearest_format(bits) == bits);
                input.filter(holds_bits).unwrap_or(Container::Wav)
            }
        }
    }

    /// In a folder a file has its input's name, and then the label of its part if it has one.
    pub(super) fn path(&self, input: &Path, label: &str, container: Container) -> PathBuf {
        match *self {
            Self::File(path, _) => path.to_owned(),
            Self::Pipe => "standard output".into(),
            Self::Folder(folder, _) => {
                let mut name =
                    if input == PIPE { "stdin".into() } else { input.file_stem().unwrap_or_default().to_owned() };
                name.push(format!("{}{label}.{}", if label.is_empty() { "" } else { "-" }, container.suffix()));
                folder.join(name)
            }
        }
    }

    pub(super) fn create_folder(&self) -> Result<()> {
        if let Self::Folder(folder, _) = self { files::create_folder(folder) } else { Ok(()) }
    }

    /// Refuses at once inputs whose results would take each other's place. One that cannot be read has no result.
    fn check_names_differ(&self, options: &Options) -> Result<()> {
        let mut namesakes: HashMap<_, Vec<&Path>> = HashMap::new();
        for input in &options.inputs {
            namesakes.entry(input.file_stem()).or_default().push(input);
        }
        let mut claims = HashMap::new();
        for input in namesakes.into_values().filter(|inputs| inputs.len() > 1).flatten() {
            let Ok(reader) = Reader::open_track(input, options.track) else { continue };
            if let Some(other) = claims.insert(self.path(input, "", self.container(reader.container(), options)), input)
            {
                bail!("{} and {} would get the same name in the output folder", other.display(), input.display());
            }
        }
        Ok(())
    }
}
