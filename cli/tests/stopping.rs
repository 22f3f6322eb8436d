//! A render that cannot finish leaves no partial output, and an older file as it was.

#![cfg(unix)]

mod common;

use std::fs::{self, File};
use std::io;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::time::Duration;

use basilar_testing::signal;
use common::{Sandbox, outcome};

/// Runs a command that may write no file longer than `bytes`, which fails as a full disk does.
fn with_room_for(bytes: u64, sandbox: &Sandbox, line: &str) -> (Option<i32>, String) {
    let mut command = sandbox.command(line);
    let limit = libc::rlimit { rlim_cur: bytes, rlim_max: bytes };
    // SAFETY: `setrlimit` is one system call that only reads `limit`, so it may run between fork and exec.
    unsafe {
        command.pre_exec(move || match libc::setrlimit(libc::RLIMIT_FSIZE, &limit) {
            0 => Ok(()),
            _ => Err(io::Error::last_os_error()),
        });
    }
    let (code, printed) = outcome(command.output().unwrap());
    (code, printed.stderr)
}

#[test]
fn a_disk_that_fills_at_any_point_leaves_nothing_new() {
    for name in ["out.wav", "out.flac"] {
        let sandbox = Sandbox::new();
        sandbox.write("in.wav", 16_000, &signal::band(16_000, 1.5, 2));
        sandbox.run(&format!("bass in.wav -o {name}"));
        let whole = fs::read(sandbox.path(name)).unwrap();
        for room in [0, whole.len() / 2, whole.len() - 1] {
            for output in [name, "new/folder"] {
                let line = format!("bass in.wav -o {output} --force --format {}", &name[4..]);
                let (code, message) = with_room_for(room as u64, &sandbox, &line);
                assert!(code == Some(1) && message.contains(&format!("cannot write {output}")), "{code:?}: {message}");
                assert_eq!(sandbox.names_in("."), ["in.wav", name]);
                assert!(fs::read(sandbox.path(name)).unwrap() == whole);
            }
        }
    }
}

#[test]
fn an_interrupt_leaves_nothing_and_ends_the_command_by_that_signal() {
    let sandbox = Sandbox::new();
    // Hours of silence that take no room: a header that gives no length, and then a hole.
    for name in ["a.wav", "b.wav"] {
        sandbox.write(name, 16_000, &[vec![]]);
        File::options().write(true).open(sandbox.path(name)).unwrap().set_len(1 << 30).unwrap();
    }
    for signal in [libc::SIGINT, libc::SIGTERM] {
        let mut child = sandbox.command("bass a.wav b.wav -o new/out --jobs 2").spawn().unwrap();
        while !sandbox.path("new/out").exists() || sandbox.names_in("new/out").len() < 2 {
            assert!(child.try_wait().unwrap().is_none());
            std::thread::sleep(Duration::from_millis(2));
        }
        // SAFETY: sending a signal touches no memory, and the child is ours and has not been waited for.
        unsafe { libc::kill(child.id() as libc::pid_t, signal) };
        assert_eq!(child.wait().unwrap().signal(), Some(signal));
        assert_eq!(sandbox.names_in("."), ["a.wav", "b.wav"]);
    }
}
