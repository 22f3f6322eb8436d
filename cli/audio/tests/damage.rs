//! Damaged files are refused with the cause or read as far as they go, and never crash the reader.

mod common;

use std::io::Write;

use basilar_audio::{Broadcast, Container, Reader};
use basilar_testing::allocations;
use common::{decode, encode, fixture, patched, sweeps};

fn wav() -> Vec<u8> {
    let mut clip = sweeps(16_000, 500, 3);
    clip.spec.metadata.broadcast = Some(Broadcast::at(1));
    encode(&clip, Container::Wav)
}

#[test]
fn an_impossible_header_is_refused_with_the_cause() {
    let (wav, aiff, caf) = (wav(), fixture("int16.aiff"), fixture("int8.caf"));
    for (file, cause) in [
        (vec![], "empty"),
        (b"not audio\n".repeat(99), "not WAV"),
        (b"RIFF\x04\0\0\0WAVE".to_vec(), "no format chunk"),
        ([&b"RIFF\0\0\0\0WAVE"[..], &[0; 1 << 20]].concat(), "no format chunk"),
        (patched(&wav, b"data", 0, b"date"), "no audio chunk"),
        (wav[..wav.len() - 500 * 12].to_vec(), "holds no audio"),
        (patched(&wav, b"fmt ", 10, &[0xFF; 2]), "65535 channels"),
        (patched(&wav, b"fmt ", 10, &[0; 2]), "0 channels"),
        (patched(&wav, b"fmt ", 12, &[0xFF; 4]), "4294967295 Hz"),
        (patched(&wav, b"fmt ", 12, &[0; 4]), "0 Hz"),
        (patched(&wav, b"fmt ", 20, &[0; 2]), "in 0 bytes"),
        (patched(&wav, b"fmt ", 22, &[0; 2]), "of 0 bits"),
        (patched(&wav, b"fmt ", 4, &[0xF0; 4]), "\"fmt \" chunk claims an impossible size"),
        (patched(&wav, b"bext", 4, &[0xF0; 4]), "\"bext\" chunk claims an impossible size"),
        (patched(&aiff, b"COMM", 8, &[0x7F; 2]), "32639 channels"),
        (patched(&aiff, b"COMM", 16, &[0x7F; 2]), "4294967295 Hz"),
        (patched(&caf, b"desc", 36, &[0xFF; 4]), "4294967295 channels"),
        (patched(&caf, b"desc", 12, &f64::NAN.to_be_bytes()), "0 Hz"),
        (patched(&caf, b"desc", 4, &[0xFF; 8]), "impossible size"),
        (fixture("alac24.m4a")[..2000].to_vec(), "cut off"),
        (fixture("fuzzed.m4a"), "damaged"),
        (patched(&fixture("fuzzed.m4a"), b"trun", 4, &[0, 0, 0, 1, 0xFF, 0xFF, 0xFF, 0xF0]), "more packets"),
    ] {
        let message = decode(&file).expect_err(cause).to_string();
        assert!(message.contains(cause), "{message:?} does not say {cause:?}");
    }
}

#[test]
fn a_whole_file_of_another_kind_is_named_and_not_called_damaged() {
    // Each of these may hold MP3 frames, which must not be picked out of it.
    let around_mp3 = |head: &[u8]| [head, &fixture("lame.mp3")].concat();
    let transport_packets = |before: &[u8]| [before, b"G", &[0; 187]].concat().repeat(3);
    for (file, kind) in [
        (around_mp3(b"RIFF\0\0\0\0AVI LIST"), "an AVI video"),
        (around_mp3(b"FLV\x01\x05"), "a Flash video"),
        (around_mp3(&transport_packets(&[])), "an MPEG transport stream"),
        (around_mp3(&transport_packets(&[0; 4])), "an MPEG transport stream"),
        (b"ID3\x04\0\0\0\0\0\0MAC \x96\x0F".to_vec(), "Monkey's Audio"),
        (fixture("speex.ogg"), "Speex audio"),
        (b"#!AMR\n<".to_vec(), "AMR speech"),
        (patched(&fixture("mulaw.wav"), b"fmt ", 8, &[0x31, 0]), "GSM in WAV"),
        (patched(&fixture("aac.m4a"), b"mp4a", 0, b"enca"), "encrypted audio"),
    ] {
        let message = decode(&file).unwrap_err().to_string();
        assert!(message.starts_with(&format!("it is {kind},")), "{message}");
    }
}

#[test]
fn metadata_that_claims_all_of_a_large_file_is_refused_or_left_out_unread() {
    let huge = 280u32 << 20;
    let id3 = b"ID3\x04\0\0\x7F\x7F\x7F\x7FPRIV\x7F\x7F\x7F\0\0\0".to_vec();
    let chunk = [&wav()[..], b"iXML", &huge.to_le_bytes()].concat();
    let live = fixture("vorbis.webm");
    let cluster = live.windows(4).position(|id| id == b"\x1F\x43\xB6\x75").unwrap();
    let block = [&live[..cluster], b"\x1F\x43\xB6\x75\xFF\xA3\x08", &huge.to_be_bytes(), b"\x81\0\0\0"].concat();
    for (head, said) in [
        (id3, "ID3 tag claims an impossible size"),
        (patched(&wav(), b"fmt ", 4, &huge.to_le_bytes()), "\"fmt \" chunk claims an impossible size"),
        (chunk, "an oversized \"iXML\" chunk (293.6 MB)"),
        (block, "packet claims an impossible size"),
        (patched(&fixture("aac.m4a"), b"stsz", 8, &huge.to_be_bytes()), "packet claims an impossible size"),
    ] {
        let mut file = tempfile::NamedTempFile::new().unwrap();
        file.write_all(&head).and(file.as_file().set_len(300 << 20)).unwrap();
        let largest = allocations::largest(|| {
            let lost = Reader::open(&file).map(|reader| reader.spec().metadata.lost_in(Container::Wav).concat());
            let message = lost.unwrap_or_else(|error| error.to_string());
            assert!(message.contains(said), "{message}");
        });
        assert!(largest < 1 << 20, "{said}: {largest} bytes");
    }
}
