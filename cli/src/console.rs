//! What the user sees: results on standard output; errors, warnings and progress on standard error.

use std::fmt::Display;
use std::io::{self, ErrorKind, Write};
use std::path::Path;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Context, Result};
use indicatif::{MultiProgress, ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

/// Draws only when standard error is a terminal.
static BARS: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

static IS_MUTED: AtomicBool = AtomicBool::new(false);

/// Does work that will be done again, and shows only its progress.
pub(crate) fn muted<T>(work: impl FnOnce() -> T) -> T {
    IS_MUTED.store(true, Ordering::Relaxed);
    let outcome = work();
    IS_MUTED.store(false, Ordering::Relaxed);
    outcome
}

/// Prints a result and a newline. A reader that has left, as `head` does, is no error.
pub(crate) fn print(text: impl Display) -> Result<()> {
    if IS_MUTED.load(Ordering::Relaxed) {
        return Ok(());
    }
    match BARS.suspend(|| writeln!(io::stdout(), "{text}")) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        result => result.context("cannot write to standard output"),
    }
}

pub(crate) fn error(error: &anyhow::Error) {
    tell(format_args!("error: {error:#}"));
}

pub(crate) fn warn(path: &Path, message: impl Display) {
    tell(format_args!("warning: {}: {message}", path.display()));
}

/// Prints one line on standard error.
pub(crate) fn tell(message: impl Display) {
    if IS_MUTED.load(Ordering::Relaxed) {
        return;
    }
    // There is nowhere left to report a failure to.
    let _ = BARS.suspend(|| writeln!(io::stderr(), "{}", printable(&message.to_string())));
}

/// Text with its control characters escaped, so that a file's name cannot drive the terminal.
pub(crate) fn printable(text: &str) -> String {
    text.chars().map(|c| if c.is_control() { c.escape_default().to_string() } else { c.to_string() }).collect()
}

/// A bar that counts the samples of a file, and goes when it is dropped.
pub(crate) fn progress(path: &Path, frames: Option<u64>) -> ProgressBar {
    let template = if frames.is_some() { "{msg:32!} {wide_bar} {percent:>3}% {eta:>4}" } else { "{msg:32!} {spinner}" };
    let bar = ProgressBar::with_draw_target(frames, ProgressDrawTarget::hidden())
        .with_style(ProgressStyle::with_template(template).expect("both templates are well formed"))
        .with_message(printable(&path.file_name().unwrap_or_default().to_string_lossy()))
        .with_finish(ProgressFinish::AndClear);
    BARS.add(bar)
}

/// Wipes the bars from the terminal, and draws no more.
pub(crate) fn hide_progress() {
    let _ = BARS.clear();
    BARS.set_draw_target(ProgressDrawTarget::hidden());
}
