//! Damaged files are refused with the cause or read as far as they go, and never crash the reader.

mod common;

use std::fs::File;
use std::io::Write;

use basilar_audio::{Broadcast, Container, Reader};
use common::{decode, encode, fixture, patched, sweeps};

fn wav() -> Vec<u8> {
    let mut clip = sweeps(16_000, 500, 3);
    clip.spec.broadcast = Some(Broadcast::at(1));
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
fn metadata_that_claims_all_of_a_large_file_is_refused_unread() {
    let id3 = b"ID3\x04\0\0\x7F\x7F\x7F\x7FPRIV\x7F\x7F\x7F\0\0\0".to_vec();
    for head in [id3, patched(&wav(), b"bext", 4, &(280u32 << 20).to_le_bytes())] {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("sparse");
        File::create(&path).and_then(|mut file| file.write_all(&head).and(file.set_len(300 << 20))).unwrap();
        let message = Reader::open(&path).err().unwrap().to_string();
        assert!(message.contains("impossible size"), "{message}");
    }
}

#[test]
fn random_damage_never_panics_or_makes_endless_audio() {
    let names = ["int16.aiff", "int8.caf", "mulaw.wav", "rf64.wav", "int16.flac", "alac16.caf", "aac.m4a", "lame.mp3"];
    let mut random = fastrand::Rng::with_seed(7);
    for whole in names.map(fixture).into_iter().chain([wav()]) {
        for _ in 0..100 {
            let mut file = whole.clone();
            for _ in 0..random.usize(1..4) {
                let header_bytes = random.choice([64, 128, 1024]).unwrap();
                let byte = random.u8(..);
                file[random.usize(..header_bytes)..][..random.usize(1..5)]
                    .fill(random.choice([0, 0xFF, byte]).unwrap());
            }
            if random.u8(..4) == 0 {
                file.truncate(random.usize(..file.len()));
            }
            if let Ok((clip, _)) = decode(&file) {
                assert!(clip.frames() < 1 << 22 && clip.channels.iter().all(|channel| channel.len() == clip.frames()));
            }
        }
    }
}
