//! Pipes, video files and tagged files, from end to end.

mod common;

use std::fs::{self, File};
use std::io::{Read, Write};
use std::process::Stdio;

use basilar_testing::signal;
use common::{Sandbox, outcome};

const RATE_HZ: u32 = 16_000;

fn with_fixtures(names: &[&str]) -> Sandbox {
    let sandbox = Sandbox::new();
    for name in names {
        fs::copy(format!("{}/audio/tests/fixtures/{name}", env!("CARGO_MANIFEST_DIR")), sandbox.path(name)).unwrap();
    }
    sandbox.write("in.wav", RATE_HZ, &signal::band(RATE_HZ, 1.0, 2));
    sandbox
}

/// Its exit status and what it said, with `in.wav` for its standard input.
fn from_pipe(sandbox: &Sandbox, line: &str) -> (Option<i32>, String) {
    let mut command = sandbox.command(line);
    let (code, printed) = outcome(command.stdin(File::open(sandbox.path("in.wav")).unwrap()).output().unwrap());
    (code, printed.stderr)
}

#[test]
fn between_two_pipes_audio_comes_out_before_the_input_ends_and_is_as_from_a_file() {
    let sandbox = with_fixtures(&[]);
    sandbox.run("bass in.wav -o file.wav");
    let mut child = sandbox.command("bass - -o -").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut input, mut output) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    let mut wav = fs::read(sandbox.path("in.wav")).unwrap();
    let size_at = wav.windows(4).position(|id| id == b"data").unwrap() + 4;
    wav[size_at..][..4].fill(0xFF);
    // The thread hands the pipe back still open.
    let feeder = std::thread::spawn(move || input.write_all(&wav).map(|()| input).unwrap());
    let mut piped = vec![0; 20_000];
    output.read_exact(&mut piped).unwrap();
    let drain = std::thread::spawn(move || output.read_to_end(&mut piped).map(|_| piped).unwrap());
    drop(feeder.join().unwrap());
    fs::write(sandbox.path("piped.wav"), drain.join().unwrap()).unwrap();
    assert!(child.wait().unwrap().success() && sandbox.read("piped.wav") == sandbox.read("file.wav"));
}

#[test]
fn what_needs_two_passes_refuses_a_pipe_and_says_why() {
    let sandbox = with_fixtures(&[]);
    for line in ["bass - -o a.wav --no-clip", "denoise - -o a.wav --learn 0..1", "demix - -o a", "compare in.wav -"] {
        let (code, said) = from_pipe(&sandbox, line);
        assert!(code == Some(1) && said.contains("needs two passes"), "{line}: {said}");
    }
    assert_eq!(sandbox.names_in("."), ["in.wav"]);
    assert_eq!(from_pipe(&sandbox, "demix - -o stems --pan L50,R50").0, Some(0));
    assert_eq!(sandbox.names_in("stems"), ["stdin-source-1.wav", "stdin-source-2.wav"]);
}

#[test]
fn an_impossible_use_of_a_pipe_is_refused() {
    let sandbox = with_fixtures(&["lame.mp3"]);
    for (line, cause) in [
        ("bass in.wav lame.mp3 -o -", "must name a folder"),
        ("demix in.wav -o -", "must name a folder"),
        ("bass in.wav -o - --format flac", "carries WAV"),
        ("bass - - -o out", "only one of the inputs"),
        ("bass - -o out.wav", "cannot read standard input"),
    ] {
        sandbox.refuses(line, cause);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn the_shell_cannot_make_an_input_the_output() {
    let sandbox = with_fixtures(&[]);
    let before = fs::read(sandbox.path("in.wav")).unwrap();
    assert!(from_pipe(&sandbox, "bass - -o in.wav --force").1.contains("never overwritten"));
    let appended = File::options().append(true).open(sandbox.path("in.wav")).unwrap();
    let (_, printed) = outcome(sandbox.command("bass in.wav -o -").stdout(appended).output().unwrap());
    assert!(printed.stderr.contains("leads into an input") && fs::read(sandbox.path("in.wav")).unwrap() == before);
}

#[test]
fn a_video_s_other_tracks_and_late_start_get_a_note() {
    let sandbox = with_fixtures(&["tracks.mkv", "late.mov"]);
    let said = sandbox.run("bass tracks.mkv late.mov -o out").stderr;
    for note in ["taking audio track 2 (PCM, stereo); --track takes 1", "3 (PCM, mono, fra)", "starts 0.250 s after"] {
        assert!(said.contains(note), "{said}");
    }
    assert_eq!(sandbox.run("bass tracks.mkv -o third.wav --track 3").stderr, "");
    assert_eq!(sandbox.read("third.wav").channels.len(), 1);
}

#[test]
fn a_file_that_we_do_not_read_comes_with_the_line_that_converts_it() {
    let sandbox = with_fixtures(&["tracks.mkv", "lame.mp3", "mono.mp3"]);
    let line = "ffmpeg -i tracks.mkv -map 0:a:0 -c:a pcm_f32le tracks-converted.wav";
    sandbox.refuses("bass tracks.mkv -o out.wav --track 1", line);
    let parts = ["lame.mp3", "mono.mp3"].map(|name| fs::read(sandbox.path(name)).unwrap());
    fs::write(sandbox.path("Ann's;a.mp3"), parts.concat()).unwrap();
    let quoted = if cfg!(windows) { "ffmpeg -i \"Ann's;a.mp3\" -vn" } else { r"ffmpeg -i 'Ann'\''s;a.mp3' -vn" };
    sandbox.refuses("bass Ann's;a.mp3 -o out.wav", quoted);
}

#[test]
fn tags_reach_every_result_and_what_is_lost_gets_one_note() {
    let sandbox = with_fixtures(&["tagged.mp3"]);
    assert_eq!(sandbox.run("upmix tagged.mp3 -o up.flac --bits 16").stderr, "");
    let metadata = sandbox.read("up.flac").spec.metadata;
    let kept = (metadata.tag("TITLE"), metadata.tag("REPLAYGAIN_TRACK_GAIN"), metadata.pictures.len());
    assert_eq!(kept, (Some("Für 녹음"), None, 1));

    let take = [&fs::read(sandbox.path("in.wav")).unwrap()[..], b"iXML\x02\0\0\0<>cue \x04\0\0\0\0\0\0\0"].concat();
    fs::write(sandbox.path("take.wav"), take).unwrap();
    let said = sandbox.run("demix take.wav -o stems --pan L50,R50 --format flac --bits 24").stderr;
    assert_eq!(said.matches("not kept in the output: iXML, markers; a WAV file would keep more").count(), 1, "{said}");
}
