//! Sound files of every format give the same samples, at the same times and in the same order.

mod common;

use basilar_audio::SampleFormat::{Float32, Int};
use basilar_audio::{Container, Flaw, Speakers};
use common::{decode, encode, error_db, fixture, patched, sweeps};

#[test]
fn every_format_is_known_by_content_and_keeps_its_length_and_timing() {
    for (name, format, most_error_db) in [
        ("int16.aiff", Int(16), -80.0),
        ("int8.caf", Int(8), -28.0),
        ("mulaw.wav", Int(16), -35.0),
        ("alaw.caf", Int(16), -35.0),
        ("rf64.wav", Int(8), -28.0),
        ("int16.flac", Int(16), -80.0),
        ("alac24.m4a", Int(24), -120.0),
        ("alac16.caf", Int(16), -80.0),
        ("aac.m4a", Float32, -24.0),
        ("lame.mp3", Float32, -24.0),
        ("vorbis.ogg", Float32, -24.0),
    ] {
        let (clip, flaws) = decode(&fixture(name)).unwrap();
        let found = (clip.spec.sample_rate_hz, clip.spec.speakers, clip.spec.sample_format, clip.frames(), flaws);
        assert_eq!(found, (16_000, Speakers::STEREO, format, 5000, vec![]), "{name}");
        // A shift of one sample would give -18 dB.
        let error_db = error_db(&clip, &sweeps(16_000, 5000, 2));
        assert!(error_db < most_error_db, "{name}: {error_db} dB");
    }
}

#[test]
fn surround_vorbis_comes_uncoupled_and_in_wav_order() {
    let (clip, flaws) = decode(&fixture("surround.ogg")).unwrap();
    assert_eq!((clip.spec.speakers, clip.frames(), flaws), (Speakers::SURROUND_5_1, 4800, vec![]));
    assert!(error_db(&clip, &sweeps(48_000, 4800, 6)) < -12.0);
}

#[test]
fn a_caf_in_film_order_comes_in_wav_order() {
    let chunk = |id: &[u8], body: &[u8]| [id, &(body.len() as u64).to_be_bytes(), body].concat();
    let longs = |longs: &[u32]| longs.iter().flat_map(|long| long.to_be_bytes()).collect::<Vec<u8>>();
    let format = [&48_000f64.to_be_bytes()[..], b"lpcm", &longs(&[1, 24, 1, 6, 32])].concat();
    // The count of edits, then L C R Ls Rs LFE.
    let audio = longs(&[0.0, 1.0, 3.0, 2.0, 5.0, 6.0, 4.0].map(f32::to_bits));
    let layout = longs(&[123 << 16 | 6, 0, 0]);
    let file = [b"caff\0\x01\0\0".to_vec(), chunk(b"desc", &format), chunk(b"chan", &layout), chunk(b"data", &audio)];

    let (clip, _) = decode(&file.concat()).unwrap();
    assert_eq!((clip.spec.speakers, clip.channels.concat()), (Speakers::SURROUND_5_1, vec![1., 2., 3., 4., 5., 6.]));
}

#[test]
fn a_file_saved_from_a_pipe_is_read_to_its_end_without_complaint() {
    let wav = encode(&sweeps(16_000, 5000, 2), Container::Wav);
    for file in [
        patched(&wav, b"data", 4, &u32::MAX.to_le_bytes()),
        patched(&wav, b"data", 4, &0x7FFF_F000u32.to_le_bytes()),
        patched(&fixture("int8.caf"), b"data", 4, &[0xFF; 8]),
    ] {
        let (clip, flaws) = decode(&file).unwrap();
        assert_eq!((clip.frames(), flaws), (5000, vec![]));
    }
}

#[test]
fn chunks_after_the_audio_are_not_taken_for_samples() {
    let mut clip = sweeps(16_000, 333, 1);
    clip.spec.sample_format = Int(24);
    let wav = encode(&clip, Container::Wav);
    let unpadded = &wav[..wav.len() - 1];
    for file in [[&wav, &b"LIST\x04\0\0\0INFO"[..]], [unpadded, b"LIST\x04\0\0\0INFO"], [&wav, b"id3 \xFF\xFF\xFF\xFF"]]
    {
        let (clip, flaws) = decode(&file.concat()).unwrap();
        assert_eq!((clip.frames(), flaws), (333, vec![]));
    }
}

#[test]
fn files_joined_end_to_end_are_read_to_the_end_of_the_last() {
    for name in ["lame.mp3", "vorbis.ogg"] {
        let (clip, _) = decode(&fixture(name).repeat(2)).unwrap();
        assert!(clip.frames() >= 10_000, "{name}: {}", clip.frames());
    }
}

#[test]
fn a_cut_off_recording_is_read_as_far_as_it_goes_and_flagged() {
    let truth = sweeps(16_000, 5000, 2);
    let names = ["int16.aiff", "int8.caf", "mulaw.wav", "rf64.wav", "int16.flac", "aac.m4a", "lame.mp3", "vorbis.ogg"];
    for (name, whole) in
        names.map(|name| (name, fixture(name))).into_iter().chain([("wav", encode(&truth, Container::Wav))])
    {
        let (clip, flaws) = decode(&whole[..whole.len() * 9 / 10]).unwrap();
        assert!((2000..5000).contains(&clip.frames()) && error_db(&clip, &truth) < -20.0, "{name}");
        assert_eq!(flaws, [Flaw::CutOff { seconds: clip.frames() as f64 / 16_000.0 }], "{name}");
    }
}

#[test]
fn a_recording_whose_length_was_never_filled_in_is_read_whole_and_flagged() {
    let wav = encode(&sweeps(16_000, 5000, 2), Container::Wav);
    for file in [patched(&wav, b"data", 4, &[0; 4]), patched(&fixture("int16.aiff"), b"SSND", 4, &[0; 4])] {
        let (clip, flaws) = decode(&file).unwrap();
        assert_eq!((clip.frames(), flaws), (5000, vec![Flaw::CutOff { seconds: 0.3125 }]));
    }
}

#[test]
fn a_damaged_stretch_becomes_silence_and_the_rest_keeps_its_timing() {
    let mut flac = fixture("int16.flac");
    let damaged = flac.len() - 1500;
    flac[damaged..][..20].fill(0x55);
    let ((clip, flaws), (whole, _)) = (decode(&flac).unwrap(), decode(&fixture("int16.flac")).unwrap());
    assert!(matches!(flaws[..], [Flaw::Dropouts { seconds }] if seconds < 0.1), "{flaws:?}");
    assert_eq!(clip.channels[1][4700..], whole.channels[1][4700..]);
}

#[test]
fn samples_that_are_not_numbers_are_flagged() {
    let mut clip = sweeps(16_000, 5000, 2);
    clip.channels[1][4000] = f32::NAN;
    assert_eq!(decode(&encode(&clip, Container::Wav)).unwrap().1, [Flaw::NotFinite]);
}
