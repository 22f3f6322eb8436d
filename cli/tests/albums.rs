//! Several inputs as one piece of work, and flags that do nothing.

mod common;

use basilar_audio::{Clip, SampleFormat};
use basilar_testing::{measure, signal};
use common::Sandbox;

const RATE_HZ: u32 = 16_000;

/// The uncut album, and its tracks. The second is shorter than any effect's latency.
fn with_album() -> Sandbox {
    let (sandbox, album) = (Sandbox::new(), signal::band(RATE_HZ, 1.2, 2));
    sandbox.write("whole.wav", RATE_HZ, &album);
    for (name, frames) in [("1.wav", 0..8777), ("2.wav", 8777..8790), ("3.wav", 8790..album[0].len())] {
        sandbox.write(name, RATE_HZ, &album.iter().map(|channel| channel[frames.clone()].to_vec()).collect::<Vec<_>>());
    }
    sandbox
}

fn peak(clip: &Clip) -> f64 {
    f64::from(measure::peak(&clip.channels.concat()))
}

#[test]
fn gapless_tracks_join_into_the_render_of_the_uncut_album() {
    for (verb, label) in
        [("denoise --learn 0.2..1", ""), ("bass", ""), ("upmix", ""), ("demix --pan L50,R50", "-source-2")]
    {
        let sandbox = with_album();
        sandbox.run(&format!("{verb} whole.wav -o out"));
        sandbox.run(&format!("{verb} 1.wav 2.wav 3.wav -o out --gapless"));
        let [whole, tracks @ ..] = ["whole", "1", "2", "3"].map(|name| sandbox.read(&format!("out/{name}{label}.wav")));
        assert_eq!([tracks[0].frames(), tracks[1].frames()], [8777, 13]);
        for (channel, expected) in whole.channels.iter().enumerate() {
            assert!(tracks.iter().flat_map(|track| &track.channels[channel]).eq(expected), "{verb}");
        }
    }
}

#[test]
fn gapless_demix_reports_each_input_once_even_after_two_passes() {
    let printed = with_album().run("demix 1.wav 3.wav -o out --gapless --no-clip --pan L50,R50 --json").stdout;
    let lines: Vec<&str> = printed.lines().collect();
    assert!(lines.len() == 2 && lines[0].contains("1-source-2") && lines[1].contains("3-source-2"), "{printed}");
}

#[test]
fn an_album_is_written_whole_or_not_at_all() {
    let sandbox = with_album();
    sandbox.write("fast.wav", 2 * RATE_HZ, &signal::band(RATE_HZ, 0.1, 2));
    sandbox.refuses("bass 1.wav fast.wav -o out --gapless", "fast.wav has 32000 Hz");
    sandbox.refuses("bass 1.wav gone.wav -o out --gapless", "cannot read gone.wav");
}

#[test]
fn no_clip_lowers_every_file_by_the_one_gain_that_the_loudest_needs() {
    let sandbox = Sandbox::new();
    for (name, amplitude) in [("loud.wav", 0.98), ("soft.wav", 0.1)] {
        let mut clip = Clip::new(RATE_HZ, vec![signal::sine(RATE_HZ, 0.5, 1000.0, amplitude); 2]);
        clip.spec.sample_format = SampleFormat::Int(16);
        clip.write(sandbox.path(name)).unwrap();
    }
    assert!(sandbox.run("upmix loud.wav soft.wav -o plain --bits float").stderr.contains("--no-clip"));
    let said = sandbox.run("upmix loud.wav soft.wav -o fitted --no-clip").stderr;
    assert!(said.lines().count() == 1 && said.contains("--no-clip lowers all output by"), "{said}");
    let peaks = |folder: &str| ["loud", "soft"].map(|name| peak(&sandbox.read(&format!("{folder}/{name}.wav"))));
    let (plain, fitted) = (peaks("plain"), peaks("fitted"));
    assert!(plain[0] > 1.2 && (0.998..0.9995).contains(&fitted[0]), "{plain:?} {fitted:?}");
    assert!((fitted[1] / plain[1] - fitted[0] / plain[0]).abs() < 1e-3);

    assert_eq!(sandbox.run("upmix soft.wav -o alone.wav --no-clip --bits float").stderr, "");
    assert!(sandbox.read("alone.wav") == sandbox.read("plain/soft.wav"));
}

#[test]
fn a_flag_that_the_other_settings_ignore_gets_a_note_that_says_what_it_needs() {
    let sandbox = with_album();
    for (flags, note) in [
        ("bass --fixed-slope 18", "--fixed-slope has no effect without --weighting fixed-slope"),
        ("upmix --layout quad --lfe-level 0", "--lfe-level has no effect without --layout 5.1|7.1"),
        ("bass --gapless", "--gapless has no effect"),
    ] {
        let said = sandbox.run(&format!("{flags} 2.wav -o out --force")).stderr;
        assert!(said.contains(note), "{said}");
    }
    for flags in ["--fixed-slope 18 --weighting fixed-slope", "--fixed-slope 18 --quiet"] {
        assert_eq!(sandbox.run(&format!("bass {flags} 2.wav -o out --force")).stderr, "");
    }
}

#[test]
fn denoise_takes_a_recorder_s_tracks_twelve_at_a_time() {
    let sandbox = Sandbox::new();
    // The second twelve were not armed.
    let track =
        |n: u8| signal::white_noise(8000, 1.1, if n / 12 == 1 { 0.0 } else { 0.001 * f32::from(n + 1) }, n.into());
    let tracks: Vec<Vec<f32>> = (0..27).map(track).collect();
    sandbox.write("take.wav", 8000, &tracks);
    sandbox.write("last.wav", 8000, &tracks[24..]);
    for (wide, narrow) in [("", ""), ("--learn 0..1", "--learn 0..1"), ("--noise take.wav", "--noise last.wav")] {
        let said = sandbox.run(&format!("denoise take.wav -o out -f {wide}")).stderr;
        assert!(said.contains("tracks 13 to 24: heard no sound"), "{said}");
        sandbox.run(&format!("denoise last.wav -o out -f {narrow}"));
        assert!(sandbox.read("out/take.wav").channels[24..] == sandbox.read("out/last.wav").channels, "{wide}");
    }
    sandbox.refuses("denoise take.wav -o a.wav --learn 0..1 --save-profile p", "at most 12 channels");
    sandbox.write("64.wav", 8000, &vec![vec![0.1; 100]; 64]);
    sandbox.run("denoise 64.wav -o out");
    assert_eq!(sandbox.read("out/64.wav").channels.len(), 64);
    sandbox.write("65.wav", 8000, &vec![vec![0.1; 100]; 65]);
    sandbox.refuses("denoise 65.wav -o out", "65 channels");
}
