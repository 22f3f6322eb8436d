//! Leaves no partial output behind when the command is told to stop.

use std::io;

use crate::{console, files};

fn clean_up() {
    files::abandon_output();
    console::hide_progress();
}

/// Starts a thread that waits for a signal, cleans up, and then dies of that signal, as a shell expects.
#[cfg(unix)]
pub(crate) fn watch() -> io::Result<()> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXFSZ};

    let mut signals = signal_hook::iterator::Signals::new([SIGINT, SIGTERM, SIGQUIT, SIGXFSZ])?;
    // Under `nohup` a hang-up must go on being ignored.
    if !is_ignored(SIGHUP) {
        signals.add_signal(SIGHUP)?;
    }
    let wait = move || {
        // With SIGXFSZ caught, a write past the size limit fails like one to a full disk.
        if let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) {
            clean_up();
            let _ = signal_hook::low_level::emulate_default_handler(signal);
            std::process::exit(128 + signal);
        }
    };
    std::thread::Builder::new().spawn(wait).map(drop)
}

#[cfg(unix)]
fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and with no new action given the call only writes to it.
    unsafe {
        let mut current: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut current) == 0 && current.sa_sigaction == libc::SIG_IGN
    }
}

/// Cleans up and exits on Ctrl-C, Ctrl-Break or the closing of the console.
#[cfg(windows)]
pub(crate) fn watch() -> io::Result<()> {
    // When the console closes, Windows ends the process as soon as the handler returns, so this cannot hand the work
    // to another thread. It runs on one of its own.
    extern "system" fn stop(_event: u32) -> windows_sys::core::BOOL {
        clean_up();
        std::process::exit(130)
    }
    // SAFETY: the handler is a plain function, valid for the life of the process.
    match unsafe { windows_sys::Win32::System::Console::SetConsoleCtrlHandler(Some(stop), 1) } {
        0 => Err(io::Error::last_os_error()),
        _ => Ok(()),
    }
}
