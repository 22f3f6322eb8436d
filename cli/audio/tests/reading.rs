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
fn the_widest_alac_comes_in_wav_order() {
    for (name, mask, channels) in [("alac7.m4a", 0x70F, 7), ("alac8.m4a", 0xFF, 8)] {
        let (clip, _) = decode(&fixture(name)).unwrap();
        assert!(
            clip.spec.speakers == Speakers(mask) && error_db(&clip, &sweeps(16_000, 200, channels)) < -70.0,
            "{name}"
        );
    }
}

/// One frame of these samples, with this `AudioChannelLayout`.
fn caf(layout: &[u32], samples: &[f32]) -> Vec<u8> {
    let chunk = |id: &[u8], body: &[u8]| [id, &(body.len() as u64).to_be_bytes(), body].concat();
    let longs = |longs: &[u32]| longs.iter().flat_map(|long| long.to_be_bytes()).collect::<Vec<u8>>();
    let channels = samples.len() as u32;
    let format = [&48_000f64.to_be_bytes()[..], b"lpcm", &longs(&[1, 4 * channels, 1, channels, 32])].concat();
    let audio: Vec<u8> = [0.0].iter().chain(samples).flat_map(|sample| sample.to_be_bytes()).collect();
    [b"caff\0\x01\0\0".to_vec(), chunk(b"desc", &format), chunk(b"chan", &longs(layout)), chunk(b"data", &audio)]
        .concat()
}

#[test]
fn core_audio_s_layouts_come_in_wav_order() {
    let labelled = |labels: &[u32]| {
        [0, 0, labels.len() as u32].into_iter().chain(labels.iter().flat_map(|&label| [label, 0, 0, 0, 0])).collect()
    };
    // Each sample is the place that its channel has in WAV order.
    for (layout, mask, samples) in [
        (vec![123 << 16 | 6, 0, 0], 0x3F, &[1., 3., 2., 5., 6., 4.][..]),
        (vec![116 << 16 | 4, 0, 0], 0x107, &[3., 1., 2., 4.]),
        (vec![142 << 16 | 7, 0, 0], 0x70F, &[3., 1., 2., 6., 7., 5., 4.]),
        (vec![183 << 16 | 8, 0, 0], 0x63F, &[3., 1., 2., 7., 8., 5., 6., 4.]),
        (vec![192 << 16 | 12, 0, 0], 0x2_D63F, &[1., 2., 3., 4., 7., 8., 5., 6., 9., 10., 11., 12.]),
        (labelled(&[3, 1, 2, 5, 6, 33, 34, 4]), 0x63F, &[3., 1., 2., 7., 8., 5., 6., 4.]),
        (vec![147 << 16 | 3, 0, 0], 0, &[1., 2., 3.]),
    ] {
        let (clip, flaws) = decode(&caf(&layout, samples)).unwrap();
        assert_eq!((clip.spec.speakers, clip.channels.concat().is_sorted(), flaws), (Speakers(mask), true, vec![]));
    }
}

#[test]
fn a_layout_that_wav_cannot_name_keeps_its_order_and_is_flagged() {
    for tag in [107, 9999] {
        let (clip, flaws) = decode(&caf(&[tag << 16 | 4, 0, 0], &[4., 3., 2., 1.])).unwrap();
        assert_eq!((clip.channels.concat(), flaws), (vec![4., 3., 2., 1.], vec![Flaw::ForeignLayout]));
    }
}

#[test]
fn rifx_is_wav_in_the_other_byte_order() {
    let format = b"fmt \0\0\0\x10\0\x01\0\x02\0\0\xBB\x80\0\x02\xEE\0\0\x04\0\x10";
    let file = [&b"RIFX\0\0\0\x28WAVE"[..], format, b"data\0\0\0\x04\x40\0\xE0\0"].concat();
    let (clip, flaws) = decode(&file).unwrap();
    assert_eq!((clip.spec.sample_rate_hz, clip.channels, flaws), (48_000, vec![vec![0.5], vec![-0.25]], vec![]));
}

#[test]
fn joined_files_that_change_their_format_are_refused_with_the_change() {
    let adts = fixture("adts.aac");
    for (file, change) in [
        ([fixture("lame.mp3"), fixture("mono.mp3")], "from stereo at 16000 Hz to mono at 16000 Hz"),
        ([fixture("vorbis.ogg"), fixture("opus.opus")], "from stereo at 16000 Hz to stereo at 48000 Hz"),
        ([adts.clone(), adts_with(&adts, |frame| frame[2] -= 5 << 2)], "to stereo at 48000 Hz"),
    ] {
        let message = decode(&file.concat()).unwrap_err().to_string();
        assert!(message.contains("changes after 0.") && message.contains(change), "{message}");
    }
}

/// Raw AAC with each frame changed.
fn adts_with(mut rest: &[u8], change: impl Fn(&mut Vec<u8>)) -> Vec<u8> {
    let mut file = Vec::new();
    while !rest.is_empty() {
        let size = usize::from(u16::from_be_bytes([rest[4], rest[5]]) >> 5);
        let mut frame = rest.split_off(..size).unwrap().to_vec();
        change(&mut frame);
        let size = (frame.len() as u16) << 5 | 0x1F;
        frame[4..6].copy_from_slice(&size.to_be_bytes());
        file.extend(frame);
    }
    file
}

#[test]
fn he_aac_that_passes_for_plain_aac_is_refused() {
    let plain = fixture("adts.aac");
    assert_eq!(decode(&plain).unwrap().1, []);
    // Before the end mark comes a fill element of two bytes, of the type that holds the upper octave.
    let extended = adts_with(&plain, |frame| {
        let bits: String = frame.iter().map(|byte| format!("{byte:08b}")).collect();
        let bits = format!("{}11000101101000000000000111", bits.trim_end_matches('0').strip_suffix("111").unwrap());
        let byte = |bits: &[u8]| u8::from_str_radix(&format!("{:0<8}", str::from_utf8(bits).unwrap()), 2).unwrap();
        *frame = bits.as_bytes().chunks(8).map(byte).collect();
    });
    assert!(decode(&extended).unwrap_err().to_string().contains("HE-AAC"));
}

#[test]
fn a_picture_between_joined_mp3s_is_not_taken_for_audio() {
    let (part, size) = (fixture("lame.mp3"), [0, 0, 0x10, 0]);
    let tag = [&b"ID3\x04\0\0"[..], &size, &part[part.len() - 2048..]].concat();
    let (clip, flaws) = decode(&[&part[..], &tag, &part].concat()).unwrap();
    assert!(flaws.is_empty() && clip == decode(&part.repeat(2)).unwrap().0);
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
fn a_stray_byte_after_a_compressed_caf_is_no_damage() {
    let file = fixture("alac16.caf");
    assert!(decode(&[&file[..], &[0]].concat()).unwrap() == decode(&file).unwrap());
}

#[test]
fn files_joined_end_to_end_are_read_to_the_end_of_the_last() {
    for name in ["lame.mp3", "vorbis.ogg", "adts.aac", "opus.opus"] {
        let (clip, _) = decode(&fixture(name).repeat(2)).unwrap();
        assert!(clip.frames() >= 2 * decode(&fixture(name)).unwrap().0.frames(), "{name}: {}", clip.frames());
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
