//! Whole commands, from float WAV to float WAV, against the free tools that do the same job.

use std::env;
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Result, ensure};
use basilar_audio::Clip;

use crate::table::Table;

pub(super) const SECONDS: f32 = 120.0;

/// A rival's name and its command.
type Rival = (&'static str, &'static str);

const AFFTDN: Rival = ("ffmpeg afftdn", "ffmpeg -i in.wav -af afftdn -c:a pcm_f32le out/out.wav");
const NOISERED: Rival = ("sox noisered", "sox in.wav out/out.wav noisered noise.prof 0.2");
const VIRTUALBASS: Rival = ("ffmpeg virtualbass", "ffmpeg -i in.wav -af virtualbass -c:a pcm_f32le out/out.wav");
const SURROUND: Rival = ("ffmpeg surround", "ffmpeg -i in.wav -af surround -c:a pcm_f32le out/out.wav");

const RACES: [(&str, &[Rival]); 8] = [
    ("denoise in.wav --learn 0..2 -o out", &[AFFTDN, NOISERED]),
    ("denoise in.wav -o out", &[AFFTDN]),
    ("denoise in.wav --voice -o out", &[]),
    ("bass in.wav -o out", &[VIRTUALBASS]),
    ("upmix in.wav --layout 5.1 -o out", &[SURROUND]),
    ("demix in.wav --pan-index 0.2,0.5,0.8 -o out", &[SURROUND]),
    ("demix in.wav --voice -o out", &[SURROUND]),
    ("compare in.wav processed.wav", &[]),
];

pub(super) fn run(music: &Clip, runs: u32) -> Result<()> {
    let basilar = env::current_exe()?.with_file_name(format!("basilar{}", env::consts::EXE_SUFFIX));
    let folder = tempfile::tempdir()?;
    let track = Track { folder: folder.path(), basilar };
    music.write(folder.path().join("in.wav"))?;
    track.time("basilar bass in.wav -o processed.wav")?;
    track.time("sox in.wav -n trim 0 2 noiseprof noise.prof")?;

    let mut table = Table::new(["Command", "Seconds", "× real time", "Rival", "Its seconds", "Times as fast"]);
    for (arguments, rivals) in RACES {
        let command = format!("basilar {arguments}");
        let lines: Vec<&str> = [command.as_str()].into_iter().chain(rivals.iter().map(|rival| rival.1)).collect();
        let times = track.best_times(&lines, runs)?;
        let label = command.replace(" in.wav", "").replace(" processed.wav", "").replace(" -o out", "");
        let ours = [format!("{:.3}", times[0]), format!("{:.0}", f64::from(SECONDS) / times[0])];
        if rivals.is_empty() {
            table.row(&label, &ours);
        }
        for ((name, _), time) in rivals.iter().zip(&times[1..]) {
            let figures = match time.is_finite() {
                true => [format!("{time:.3}"), format!("{:.2}", time / times[0])],
                false => ["not available".to_owned(), String::new()],
            };
            table.row(&label, ours.iter().cloned().chain([name.to_string()]).chain(figures));
        }
    }
    let clock = if cfg!(unix) { "CPU time, user and system" } else { "Elapsed time" };
    println!(
        "## Commands\n\n{clock}, for {SECONDS} s of stereo at {} Hz; best of {runs}.\n",
        music.spec.sample_rate_hz
    );
    println!("{table}");
    Ok(())
}

struct Track<'a> {
    folder: &'a Path,
    basilar: PathBuf,
}

impl Track<'_> {
    /// Runs them in turn, so that a busy spell slows all alike.
    fn best_times(&self, lines: &[&str], runs: u32) -> Result<Vec<f64>> {
        let mut best = vec![f64::INFINITY; lines.len()];
        for _ in 0..runs {
            for (best, line) in best.iter_mut().zip(lines) {
                *best = self.time(line)?.min(*best);
            }
        }
        Ok(best)
    }

    /// The seconds that a command takes. A rival that is not installed, or lacks the filter, takes for ever.
    fn time(&self, line: &str) -> Result<f64> {
        let (program, arguments) = line.split_once(' ').unwrap_or((line, ""));
        let is_ours = program == "basilar";
        let mut command = Command::new(if is_ours { &self.basilar } else { Path::new(program) });
        command.args(arguments.split(' ')).current_dir(self.folder).stdin(Stdio::null());

        fs::create_dir(self.folder.join("out"))?;
        let start = children_seconds();
        let outcome = command.output();
        let seconds = children_seconds() - start;
        fs::remove_dir_all(self.folder.join("out"))?;

        if !is_ours && outcome.as_ref().is_err_and(|error| error.kind() == ErrorKind::NotFound) {
            return Ok(f64::INFINITY);
        }
        let output = outcome?;
        ensure!(output.status.success() || !is_ours, "`{line}` failed: {}", String::from_utf8_lossy(&output.stderr));
        Ok(if output.status.success() { seconds } else { f64::INFINITY })
    }
}

/// The CPU time of every child that has ended.
#[cfg(unix)]
fn children_seconds() -> f64 {
    // SAFETY: all zeros is a valid `rusage`, and the call only writes to it.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::getrusage(libc::RUSAGE_CHILDREN, &mut usage);
        usage
    };
    [usage.ru_utime, usage.ru_stime].iter().map(|time| time.tv_sec as f64 + time.tv_usec as f64 / 1e6).sum()
}

/// Windows keeps no such sum, so the clock on the wall has to do.
#[cfg(not(unix))]
fn children_seconds() -> f64 {
    std::time::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs_f64()
}
