// Each test file uses its own share of this.
#![allow(dead_code)]

use std::f64::consts::TAU;
use std::fs;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use basilar_audio::{Clip, Container, Error, Existing, Flaw, Reader, Writer};

/// A different sweep in each channel, so that a shift in time or a change of order shows. The fourth suits an LFE.
pub(crate) fn sweeps(rate_hz: u32, frames: usize, channels: usize) -> Clip {
    let sweep = |start_hz: f64| {
        let times = (0..frames).map(|n| n as f64 / f64::from(rate_hz));
        times.map(|t| (0.25 * (TAU * (start_hz * t + 100.0 * t * t)).sin()) as f32).collect()
    };
    Clip::new(rate_hz, [200.0, 300.0, 400.0, 20.0, 600.0, 700.0, 800.0, 900.0].map(sweep)[..channels].to_vec())
}

pub(crate) fn fixture_path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name)
}

pub(crate) fn fixture(name: &str) -> Vec<u8> {
    fs::read(fixture_path(name)).unwrap()
}

/// Reads a file that has these bytes and no suffix.
pub(crate) fn decode(bytes: &[u8]) -> Result<(Clip, Vec<Flaw>), Error> {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(bytes).unwrap();
    read_all(Reader::open(&file)?, usize::MAX)
}

/// Reads in blocks of an awkward size, to the end or until there are `enough_frames`.
pub(crate) fn read_all(mut reader: Reader, enough_frames: usize) -> Result<(Clip, Vec<Flaw>), Error> {
    let mut clip = Clip { spec: reader.spec().clone(), channels: vec![Vec::new(); reader.spec().channels] };
    while let Some(block) = reader.read(777)?.filter(|_| clip.frames() < enough_frames) {
        assert!(clip.frames().is_multiple_of(777), "only the last block may be short");
        clip.channels.iter_mut().zip(block).for_each(|(channel, samples)| channel.extend(samples));
    }
    Ok((clip, reader.flaws()))
}

/// Gives no more than five bytes at a time.
pub(crate) struct Trickle<R>(pub(crate) R);

impl<R: Read> Read for Trickle<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.by_ref().take(5).read(buffer)
    }
}

pub(crate) fn chunk(id: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [id, &(body.len() as u32).to_le_bytes()[..], body, &[0][..body.len() % 2]].concat()
}

/// A short stereo WAV with these chunks after its audio.
pub(crate) fn wav_with(chunks: &[u8]) -> Vec<u8> {
    chunk(b"RIFF", &[&encode(&sweeps(16_000, 50, 2), Container::Wav)[8..], chunks].concat())
}

pub(crate) fn encode(clip: &Clip, container: Container) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("clip");
    let mut writer = Writer::create(&path, container, &clip.spec).unwrap();
    writer.write(&clip.channels).unwrap();
    writer.finish().unwrap().unwrap().commit(Existing::Keep).unwrap();
    fs::read(path).unwrap()
}

/// The error of the worst channel, over as much of `truth` as `clip` holds.
pub(crate) fn error_db(clip: &Clip, truth: &Clip) -> f64 {
    let error = |(read, truth): (&Vec<f32>, &Vec<f32>)| basilar_testing::measure::error_db(read, &truth[..read.len()]);
    clip.channels.iter().zip(&truth.channels).map(error).fold(f64::MIN, f64::max)
}

/// The same bytes, with `new` written at `offset` from the first `marker`.
pub(crate) fn patched(bytes: &[u8], marker: &[u8; 4], offset: usize, new: &[u8]) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    let start = bytes.windows(4).position(|window| window == marker).unwrap() + offset;
    bytes[start..][..new.len()].copy_from_slice(new);
    bytes
}
