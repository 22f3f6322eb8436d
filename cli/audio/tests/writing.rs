//! What we write holds what it was given, and appears whole or not at all.

mod common;

use std::fs;

use basilar_audio::Container::{Flac, Wav};
use basilar_audio::SampleFormat::{Float32, Float64, Int};
use basilar_audio::{Broadcast, Clip, Existing, Speakers, Writer};
use basilar_testing::{measure, signal};
use common::{decode, encode, error_db, patched, sweeps};

fn through_16_bits(samples: Vec<f32>) -> Vec<f32> {
    let mut clip = Clip::new(48_000, vec![samples]);
    clip.spec.sample_format = Int(16);
    decode(&encode(&clip, Wav)).unwrap().0.channels.remove(0)
}

#[test]
fn every_sample_format_comes_back_at_its_own_precision() {
    for (container, asked, written, most_error_db) in [
        (Wav, Int(8), Int(8), -32.0),
        (Wav, Int(12), Int(16), -80.0),
        (Wav, Int(24), Int(24), -130.0),
        (Wav, Int(32), Int(32), -170.0),
        (Wav, Float32, Float32, -190.0),
        (Wav, Float64, Float64, -190.0),
        (Flac, Int(8), Int(8), -32.0),
        (Flac, Int(12), Int(12), -56.0),
        (Flac, Int(16), Int(16), -80.0),
        (Flac, Float32, Int(24), -130.0),
    ] {
        for (rate_hz, frames, channels) in [(44_100, 9001, 1), (192_000, 4096, 2), (48_000, 500, 6), (8000, 1001, 7)] {
            let mut clip = sweeps(rate_hz, frames, channels);
            clip.spec.sample_format = asked;
            let (read, flaws) = decode(&encode(&clip, container)).unwrap();
            clip.spec.sample_format = written;
            assert_eq!((&read.spec, read.frames(), flaws), (&clip.spec, frames, vec![]));
            assert!(error_db(&read, &clip) < most_error_db, "{container:?} {asked:?}: {}", error_db(&read, &clip));
        }
    }
}

#[test]
fn a_long_wav_written_in_odd_blocks_holds_its_samples_and_nothing_more() {
    let (folder, clip) = (tempfile::tempdir().unwrap(), sweeps(48_000, 70_001, 3));
    let path = folder.path().join("long.wav");
    let mut writer = Writer::create(&path, Wav, &clip.spec).unwrap();
    for block in [0..1, 1..1, 1..21_000, 21_000..69_000, 69_000..70_001] {
        writer.write(&clip.channels.iter().map(|channel| &channel[block.clone()]).collect::<Vec<_>>()).unwrap();
    }
    writer.finish().unwrap().unwrap().commit(Existing::Keep).unwrap();
    let bytes = fs::read(&path).unwrap();
    assert_eq!(bytes[4..8], (bytes.len() as u32 - 8).to_le_bytes());
    assert!(decode(&bytes).unwrap().0 == clip);
}

#[test]
fn a_clip_shorter_than_a_flac_block_comes_back() {
    for frames in [1, 2, 7, 33, 4097] {
        assert_eq!(decode(&encode(&sweeps(48_000, frames, 2), Flac)).unwrap().0.frames(), frames);
    }
}

#[test]
fn loudspeakers_and_the_time_stamp_are_kept() {
    let side_5_1 = Speakers(0x60F);
    for (channels, speakers) in [(4, Speakers::QUAD), (4, Speakers::UNASSIGNED), (6, side_5_1), (2, Speakers(0x30))] {
        for container in [Wav, Flac] {
            let mut clip = sweeps(48_000, 100, channels);
            clip.spec.sample_format = Int(24);
            (clip.spec.speakers, clip.spec.metadata.broadcast) = (speakers, Some(Broadcast::at(0x1_2345_6789)));
            assert_eq!(decode(&encode(&clip, container)).unwrap().0.spec, clip.spec, "{container:?}");
        }
    }
}

#[test]
fn forgetting_the_loudness_touches_nothing_else_in_a_description() {
    let mut clip = sweeps(48_000, 100, 2);
    clip.spec.metadata.broadcast = Some(Broadcast::at(7));
    let version_2 = patched(&patched(&encode(&clip, Wav), b"bext", 8 + 346, &[2]), b"bext", 8, b"Scene 4");
    let (mut clip, _) = decode(&version_2).unwrap();
    clip.spec.metadata = clip.spec.metadata.of_processed(2, &clip.spec);
    assert_eq!(encode(&clip, Wav), patched(&version_2, b"bext", 8 + 412, &[0xFF, 0x7F].repeat(5)));
}

#[test]
fn dither_carries_a_tone_below_one_step_without_harmonics() {
    let tone = signal::sine(48_000, 2.0, 1000.0, 0.4 / 32768.0);
    let read = through_16_bits(tone.clone());
    let level_db = |hz| measure::tone_db(&read, 48_000, hz) - measure::tone_db(&tone, 48_000, 1000.0);
    assert!(level_db(1000.0).abs() < 0.5 && level_db(3000.0) < -30.0);
    // Triangular dither and rounding together have the power of a quarter of a step squared.
    let noise: Vec<f32> = read.iter().zip(&tone).map(|(read, tone)| (read - tone) * 32768.0).collect();
    assert!((measure::power(&noise) - 0.25).abs() < 0.01);
}

#[test]
fn silence_and_untouched_audio_get_no_dither() {
    for samples in [vec![0.0; 1000], through_16_bits(signal::sine(48_000, 0.1, 1000.0, 0.5))] {
        assert_eq!(through_16_bits(samples.clone()), samples);
    }
}

#[test]
fn integers_clip_and_never_wrap() {
    for bits in [8, 16, 24, 32] {
        let mut clip = Clip::new(48_000, vec![vec![1.0, 1.5, 1e30, -1.0, -1.5, -1e30]]);
        clip.spec.sample_format = Int(bits);
        let read = decode(&encode(&clip, Wav)).unwrap().0.channels.remove(0);
        assert!(read.iter().zip(&clip.channels[0]).all(|(read, sample)| (read - sample.signum()).abs() < 0.02));
    }
}

#[test]
fn a_file_appears_only_when_committed_and_replaces_another_only_when_told() {
    for container in [Wav, Flac] {
        let (folder, clip) = (tempfile::tempdir().unwrap(), sweeps(48_000, 100, 2));
        let path = folder.path().join("take");
        let written = || {
            let mut writer = Writer::create(&path, container, &clip.spec).unwrap();
            writer.write(&clip.channels).unwrap();
            writer
        };
        let files = || fs::read_dir(&folder).unwrap().count();

        drop(written());
        assert_eq!(files(), 0);
        let pending = written().finish().unwrap().unwrap();
        assert!(!path.exists());
        fs::write(&path, "came first").unwrap();
        assert!(pending.commit(Existing::Keep).is_err());
        assert_eq!((fs::read(&path).unwrap(), files()), (b"came first".to_vec(), 1));
        written().finish().unwrap().unwrap().commit(Existing::Replace).unwrap();
        assert_eq!((Clip::read(&path).unwrap().frames(), files()), (100, 1));
    }
}
