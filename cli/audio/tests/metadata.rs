//! Tags, pictures and chunks are kept while they are true, and named when they are lost.

mod common;

use basilar_audio::Container::{Flac, Wav};
use basilar_audio::{Clip, Container, SampleFormat, Spec};
use common::{chunk, decode, encode, fixture, sweeps, wav_with};

const IXML: &str = "<BWFXML><SCENE>12</SCENE><AUDIO_BIT_DEPTH>32</AUDIO_BIT_DEPTH>\
    <LOUDNESS><LOUDNESS_VALUE>-23</LOUDNESS_VALUE></LOUDNESS><TRACK_LIST><TRACK>Boom</TRACK></TRACK_LIST></BWFXML>";

/// What a verb would write of this file, and what it would say is lost.
fn processed(file: &[u8], channels: usize, container: Container) -> (Vec<u8>, Vec<String>) {
    let input = decode(file).unwrap().0.spec;
    let mut spec = Spec { sample_format: SampleFormat::Int(24), ..Spec::new(16_000, channels) };
    spec.metadata = input.metadata.of_processed(input.channels, &spec);
    let lost = spec.metadata.lost_in(container);
    (encode(&Clip { spec, ..sweeps(16_000, 50, channels) }, container), lost)
}

fn holds(file: &[u8], part: impl AsRef<[u8]>) -> bool {
    file.windows(part.as_ref().len()).any(|window| window == part.as_ref())
}

fn lasting_chunks() -> Vec<Vec<u8>> {
    vec![
        chunk(b"cue ", &[1; 28]),
        chunk(b"LIST", &[b"adtl", &chunk(b"labl", b"\x01\0\0\0slate\0")[..]].concat()),
        chunk(b"LIST", &[b"INFO", &chunk(b"INAM", b"Caf\xE9\0")[..]].concat()),
        chunk(b"smpl", &[2; 60]),
        chunk(b"Ours", b"odd"),
    ]
}

fn take() -> Vec<u8> {
    let mut description = b"sSCENE=12\r\nsTRK1=Boom\r\nsNOTE=\r\n".to_vec();
    description.resize(602, 0);
    let passing = [(b"PEAK", &[3; 24][..]), (b"chna", &[4; 44]), (b"iXML", IXML.as_bytes()), (b"bext", &description)];
    wav_with(&[lasting_chunks().concat(), passing.map(|(id, body)| chunk(id, body)).concat()].concat())
}

#[test]
fn a_wav_keeps_every_chunk_that_is_still_true() {
    for channels in [2, 6] {
        let (file, lost) = processed(&take(), channels, Wav);
        assert!(lost.is_empty() && lasting_chunks().iter().all(|chunk| holds(&file, chunk)), "{lost:?}");
        assert!(holds(&file, "<SCENE>12</SCENE><AUDIO_BIT_DEPTH>24<") && holds(&file, "sNOTE"));
        assert!(!holds(&file, "PEAK") && !holds(&file, "LOUDNESS") && !holds(&file, "id3 "));
        for of_the_tracks in ["chna", "<TRACK_LIST><TRACK>Boom", "sTRK1"] {
            assert_eq!(holds(&file, of_the_tracks), channels == 2, "{of_the_tracks}");
        }
    }
}

#[test]
fn flac_takes_a_wav_s_tags_and_names_the_rest() {
    let (file, lost) = processed(&take(), 6, Flac);
    assert_eq!(decode(&file).unwrap().0.spec.metadata.tag("TITLE"), Some("Café"));
    assert_eq!(lost, ["the Broadcast WAV description", "markers", "loops", "the \"Ours\" chunk", "iXML"]);
}

#[test]
fn tags_and_cover_art_go_from_any_input_to_either_output_without_replay_gain() {
    for suffix in ["flac", "mp3", "m4a", "aiff", "mka", "opus", "caf"] {
        for container in [Wav, Flac] {
            let (file, lost) = processed(&fixture(&format!("tagged.{suffix}")), 2, container);
            let mut metadata = decode(&file).unwrap().0.spec.metadata;
            metadata.tags.sort();
            let expected = [("ARTIST", "Ann"), ("TITLE", "Für 녹음"), ("TRACKNUMBER", "3")];
            assert_eq!(metadata.tags, expected.map(|(key, value)| (key.to_owned(), value.to_owned())), "{suffix}");
            let covers: Vec<_> =
                metadata.pictures.into_iter().map(|picture| (picture.media_type, picture.data)).collect();
            let cover = (!["opus", "caf"].contains(&suffix)).then(|| ("image/png".to_owned(), fixture("cover.png")));
            assert_eq!((covers, lost), (Vec::from_iter(cover), vec![]), "{suffix}");
        }
    }
}

#[test]
fn an_id3_chunk_is_kept_whole_unless_it_has_become_false() {
    let frame = |id: &[u8], body: &[u8]| [id, &[0, 0, 0, body.len() as u8, 0, 0], body].concat();
    let tag = |frames: &[u8]| chunk(b"id3 ", &[b"ID3\x03\0\0\0\0\0", &[frames.len() as u8][..], frames].concat());
    let frames = [frame(b"TIT2", b"\0Song"), frame(b"PRIV", b"me\0\x01\x02")].concat();
    let (file, lost) = processed(&wav_with(&tag(&frames)), 2, Wav);
    assert!(holds(&file, tag(&frames)) && lost.is_empty());

    let with_gain = [frames, frame(b"TXXX", b"\0replaygain_track_gain\0-7 dB")].concat();
    let (file, lost) = processed(&wav_with(&tag(&with_gain)), 2, Wav);
    assert!(holds(&file, "Song") && !holds(&file, "-7 dB") && lost == ["ID3 frames (PRIV)"], "{lost:?}");
}

#[test]
fn any_text_stays_text() {
    let mut clip = sweeps(16_000, 50, 2);
    let tags = [("ARTIST", "A"), ("ARTIST", "B=C"), ("LYRICS", "one\ntwo"), ("MY OWN", &"🎵".repeat(300))];
    clip.spec.metadata.tags = tags.map(|(key, value)| (key.to_owned(), value.to_owned())).into();
    for container in [Wav, Flac] {
        assert_eq!(decode(&encode(&clip, container)).unwrap().0.spec.metadata.tags, clip.spec.metadata.tags);
    }
}
