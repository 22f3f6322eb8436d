//! The sound of a video file: the right track, in its place against the picture.

mod common;

use std::num::NonZeroUsize;

use basilar_audio::SampleFormat::{Float32, Float64, Int};
use basilar_audio::{Flaw, Reader, Speakers};
use common::{decode, error_db, fixture, fixture_path, patched, sweeps};

/// The body of the first box with this name, replaced by one of any size. It must be in a header that ends the file.
fn with_box(movie: &[u8], path: &[&[u8; 4]], body: &[u8]) -> Vec<u8> {
    let start = |name: &[u8; 4]| movie.windows(4).position(|window| window == name).unwrap() - 4;
    let size = |name| u32::from_be_bytes(movie[start(name)..][..4].try_into().unwrap()) as usize;
    let last = path[path.len() - 1];
    let mut edited = [&movie[..start(last) + 8], body, &movie[start(last) + size(last)..]].concat();
    for name in path {
        let grown = (size(name) + edited.len() - movie.len()) as u32;
        edited[start(name)..][..4].copy_from_slice(&grown.to_be_bytes());
    }
    edited
}

/// Each is a duration in milliseconds, and a start in samples or -1 for a pause.
fn with_edits(edits: &[(i32, i32)]) -> Vec<u8> {
    let rows = edits.iter().flat_map(|&(ms, from)| [ms, from, 1 << 16]);
    let list: Vec<u8> = [0, edits.len() as i32].into_iter().chain(rows).flat_map(i32::to_be_bytes).collect();
    with_box(&fixture("s16le.mov"), &[b"moov", b"trak", b"edts", b"elst"], &list)
}

#[test]
fn uncompressed_audio_is_read_in_either_byte_order_from_every_container() {
    for (names, format, most_error_db) in [
        ("s8.mov u8.mov", Int(8), -28.0),
        ("s16be.mov s16le.mov", Int(16), -80.0),
        ("s24be.mov s24le.mov s24le.w64 s24be.mkv ipcm.mp4", Int(24), -120.0),
        ("s32be.mov s32le.mov", Int(32), -140.0),
        ("f32be.mov f32le.mov fpcm.mp4", Float32, -140.0),
        ("f64be.mov f64le.mov", Float64, -140.0),
    ] {
        for name in names.split(' ') {
            let (clip, flaws) = decode(&fixture(name)).unwrap();
            let found = (clip.spec.sample_rate_hz, clip.spec.sample_format, clip.frames(), flaws);
            assert_eq!(found, (16_000, format, 200, vec![]), "{name}");
            assert!(error_db(&clip, &sweeps(16_000, 200, 2)) < most_error_db, "{name}");
        }
    }
    let (clip, _) = decode(&fixture("fast.mov")).unwrap();
    assert!(clip.spec.sample_rate_hz == 96_000 && error_db(&clip, &sweeps(96_000, 192, 2)) < -120.0);
}

#[test]
fn compressed_audio_keeps_its_timing_and_its_channel_order() {
    for (name, rate_hz, frames, channels, most_error_db) in [
        ("flac.mkv", 16_000, 5000..=5000, 2, -80.0),
        ("vorbis.webm", 16_000, 5000..=5500, 2, -24.0),
        ("delay.webm", 16_000, 5000..=5000, 2, -24.0),
        ("fragments.mp4", 16_000, 5000..=5120, 2, -20.0),
        ("opus.opus", 48_000, 4800..=4800, 2, -24.0),
        ("opus.webm", 48_000, 4800..=4800, 2, -24.0),
        ("opus.mp4", 48_000, 4800..=4800, 2, -24.0),
        ("surround.opus", 48_000, 4800..=4800, 6, -6.0),
        ("surround.mp4", 16_000, 200..=200, 6, -80.0),
    ] {
        let (mut clip, flaws) = decode(&fixture(name)).unwrap();
        assert_eq!(
            (clip.spec.sample_rate_hz, clip.spec.speakers, flaws),
            (rate_hz, Speakers::usual_for(channels), vec![])
        );
        assert!(frames.contains(&clip.frames()), "{name}: {}", clip.frames());
        clip.channels.iter_mut().for_each(|channel| channel.truncate(*frames.start()));
        let error_db = error_db(&clip, &sweeps(rate_hz, clip.frames(), channels));
        assert!(error_db < most_error_db, "{name}: {error_db} dB");
    }
}

#[test]
fn sound_that_starts_after_the_picture_begins_with_silence() {
    for name in ["late.mov", "late.mkv"] {
        assert_eq!(Reader::open(fixture_path(name)).unwrap().late_start_seconds(), 0.25, "{name}");
        let (mut clip, flaws) = decode(&fixture(name)).unwrap();
        assert!(clip.channels.iter_mut().all(|channel| channel.drain(..4000).all(|sample| sample == 0.0)));
        assert!(flaws.is_empty() && clip.frames() == 200 && error_db(&clip, &sweeps(16_000, 200, 2)) < -80.0, "{name}");
    }
}

#[test]
fn edits_are_played_unless_they_go_backwards() {
    let whole = decode(&fixture("s16le.mov")).unwrap().0.channels.remove(0);
    let (clip, flaws) = decode(&with_edits(&[(2, 16), (1, -1), (3, 96)])).unwrap();
    assert_eq!((&clip.channels[0], flaws), (&[&whole[16..48], &[0.0; 16], &whole[96..144]].concat(), vec![]));
    assert!(decode(&with_edits(&[(3, 96), (2, 16)])).unwrap_err().to_string().contains("reorder"));
}

#[test]
fn a_whole_clip_is_not_called_cut_off_for_a_generous_duration_or_a_trailer() {
    let movie = fixture("s16le.mov");
    let generous = patched(&with_edits(&[(900, 0)]), b"mdhd", 20, &14_400u32.to_be_bytes());
    for file in [generous, [&movie[..], b"\x7F\0\0\0SEFH, as some phones add"].concat()] {
        let (clip, flaws) = decode(&file).unwrap();
        assert_eq!((clip.frames(), flaws), (200, vec![]));
    }
}

#[test]
fn the_default_track_is_taken_and_any_other_can_be() {
    for name in ["tracks.mov", "tracks.mkv"] {
        let open = |number| Reader::open_track(fixture_path(name), NonZeroUsize::new(number));
        let reader = open(0).unwrap();
        assert_eq!((reader.tracks().chosen, reader.spec().channels), (1, 2), "{name}");
        let others: Vec<String> = reader.tracks().others().collect();
        assert!(others[0] == "1 (Dolby Digital, stereo)" && others[1].starts_with("3 (PCM, mono"), "{others:?}");
        assert_eq!(open(3).unwrap().spec().channels, 1);
        for (number, cause) in
            [(1, "Dolby Digital audio in track 1 (--track takes 2"), (4, "no audio track 4: it has 3")]
        {
            let message = open(number).err().unwrap().to_string();
            assert!(message.contains(cause), "{message}");
        }
    }
    assert!(Reader::open_track(fixture_path("int16.flac"), NonZeroUsize::new(2)).is_err());
    assert!(Reader::open_track(fixture_path("int16.aiff"), NonZeroUsize::new(2)).is_err());
}

#[test]
fn damaged_and_missing_clusters_become_silence_and_the_rest_keeps_its_timing() {
    let (file, (whole, _)) = (fixture("flac.mkv"), decode(&fixture("flac.mkv")).unwrap());
    let clusters: Vec<usize> = (0..file.len()).filter(|&at| file[at..].starts_with(b"\x1F\x43\xB6\x75")).collect();
    let (mut damaged, mut missing) = (file.clone(), file);
    damaged[clusters[1]..clusters[2]].fill(0);
    // A void element in their place.
    let void_bytes = (clusters[4] - clusters[1] - 3) as u16 | 0x4000;
    missing[clusters[1]..][..3].copy_from_slice(&[&[0xEC][..], &void_bytes.to_be_bytes()].concat());
    for (file, flaw) in [(damaged, Flaw::Dropouts { seconds: 0.032 }), (missing, Flaw::Gaps { seconds: 0.096 })] {
        let (clip, flaws) = decode(&file).unwrap();
        assert!(flaws == [flaw] && clip.channels[1][4000..] == whole.channels[1][4000..], "{flaws:?}");
    }
}

#[test]
fn a_recording_that_was_stopped_short_is_read_as_far_as_it_goes() {
    for name in ["flac.mkv", "vorbis.webm", "fragments.mp4"] {
        let whole = fixture(name);
        let (clip, flaws) = decode(&whole[..whole.len() * 9 / 10]).unwrap();
        assert!(
            matches!(flaws[..], [Flaw::CutOff { .. }]) && (1000..5000).contains(&clip.frames()),
            "{name}: {flaws:?}"
        );
    }
}
