//! WAV through a pipe, which gives a few bytes at a time and cannot go back.

mod common;

use std::fs::{self, File};
use std::io::Cursor;

use basilar_audio::SampleFormat::Int;
use basilar_audio::{Container, Flaw, Reader, Writer};
use common::{Trickle, chunk, decode, encode, fixture, patched, read_all, sweeps, wav_with};

fn piped(bytes: &[u8]) -> Result<(basilar_audio::Clip, Vec<Flaw>), basilar_audio::Error> {
    read_all(Reader::from_stream(Trickle(Cursor::new(bytes.to_vec())), None)?, usize::MAX)
}

#[test]
fn a_stream_gives_what_the_file_does_whatever_its_header_says_of_the_length() {
    let wav = encode(&sweeps(16_000, 5000, 2), Container::Wav);
    let sizes = [0, 0x7FFF_F000, u32::MAX].map(|size| patched(&wav, b"data", 4, &size.to_le_bytes()));
    let with_odd_chunk = encode(&decode(&wav_with(&chunk(b"iXML", b"odd"))).unwrap().0, Container::Wav);
    for file in sizes.into_iter().chain([wav, fixture("rf64.wav"), fixture("mulaw.wav"), with_odd_chunk]) {
        assert!(piped(&file).unwrap() == (decode(&file).unwrap().0, vec![]));
    }
}

#[test]
fn a_stream_that_breaks_off_or_has_late_chunks_is_flagged_and_another_format_refused() {
    let wav = encode(&sweeps(16_000, 5000, 2), Container::Wav);
    assert_eq!(piped(&wav[..wav.len() - 7997]).unwrap().1, [Flaw::CutOff { seconds: 0.25 }]);
    assert_eq!(piped(&wav_with(&chunk(b"iXML", b"late"))).unwrap().1, [Flaw::LateChunks]);
    let no_samples = patched(&wav[..wav.len() - 40_000], b"data", 4, &[0xFF; 4]);
    for (file, cause) in
        [(fixture("lame.mp3"), "-f wav -"), (fixture("adpcm.wav"), "-f wav -"), (no_samples, "no audio")]
    {
        assert!(piped(&file).unwrap_err().to_string().contains(cause));
    }
}

#[test]
fn what_is_written_to_a_stream_ends_with_its_last_sample() {
    let mut clip = sweeps(16_000, 333, 1);
    clip.spec.sample_format = Int(8);
    clip.spec.metadata.tags.push(("TITLE".to_owned(), "Piped".to_owned()));
    let file = tempfile::NamedTempFile::new().unwrap();
    let mut writer = Writer::to_stream(File::create(&file).unwrap(), file.path(), &clip.spec).unwrap();
    writer.write(&clip.channels).unwrap();
    assert!(writer.finish().unwrap().is_none());
    let (read, flaws) = piped(&fs::read(&file).unwrap()).unwrap();
    assert_eq!((read.frames(), read.spec.metadata.tag("TITLE"), flaws), (333, Some("Piped"), vec![]));
}
