//! What the command does on Windows alone.

#![cfg(windows)]

mod common;

use basilar_testing::signal;
use common::Sandbox;

#[test]
fn wildcards_are_expanded_and_brackets_are_not() {
    let sandbox = Sandbox::new();
    for name in ["take[1]a.wav", "take[1]b.WAV", "take1c.wav", "other.wav", "._other.wav"] {
        sandbox.write(name, 16_000, &signal::band(16_000, 0.1, 2));
    }
    sandbox.run("bass take[1]?.wav -o some");
    assert_eq!(sandbox.names_in("some"), ["take[1]a.wav", "take[1]b.wav"]);
    sandbox.run("bass *.wav -o all");
    assert_eq!(sandbox.names_in("all").len(), 4);
    sandbox.refuses("bass *.flac -o none", "*.flac");
}
