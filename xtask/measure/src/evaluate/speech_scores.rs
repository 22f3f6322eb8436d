//! PESQ and STOI, from the Python packages that papers on speech report them with.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::material::Mono;

const SCRIPT: &str = include_str!("../../speech_scores.py");

#[derive(clap::Args)]
pub(super) struct SpeechScores {
    /// A Python with the packages pesq and pystoi. Without it, those columns stay empty
    #[arg(long, value_name = "PROGRAM")]
    python: Option<PathBuf>,
}

impl SpeechScores {
    /// The mean PESQ and STOI of what was heard against each clean recording, as the cells of a table.
    pub(super) fn cells<'a>(&self, pairs: impl IntoIterator<Item = (&'a Mono, &'a Mono)>) -> Result<[String; 2]> {
        let Some(python) = &self.python else { return Ok(Default::default()) };
        let folder = tempfile::tempdir()?;
        for (index, (heard, clean)) in pairs.into_iter().enumerate() {
            for (kind, samples) in [("heard", heard), ("clean", clean)] {
                let bytes: Vec<u8> = samples.iter().flat_map(|sample| sample.to_le_bytes()).collect();
                fs::write(folder.path().join(format!("{index}.{kind}")), bytes)?;
            }
        }
        let output = Command::new(python).args(["-c", SCRIPT]).arg(folder.path()).output();
        let output = output.with_context(|| format!("cannot run {}", python.display()))?;
        ensure!(output.status.success(), "PESQ and STOI failed: {}", String::from_utf8_lossy(&output.stderr));
        let text = String::from_utf8_lossy(&output.stdout);
        let (pesq, stoi) = text.trim().split_once(' ').context("expected two figures from Python")?;
        Ok([format!("{:.2}", pesq.parse::<f64>()?), format!("{:.1}", stoi.parse::<f64>()?)])
    }
}
