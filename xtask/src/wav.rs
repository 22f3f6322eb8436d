//! Writes the demo's WAV files. `basilar-audio` would make the first build wait for all of its decoders.

use shared_dsp::speakers;

const SAMPLE_BYTES: u16 = 4;
const EXTENSIBLE_FORMAT: u16 = 0xFFFE;
const EXTENSION_BYTES: u16 = 22;
const FLOAT_SUBTYPE: &[u8; 16] = b"\x03\0\0\0\0\0\x10\0\x80\0\0\xAA\0\x38\x9B\x71";

/// A file of 32-bit floats, labelled with the usual speakers for so many channels.
pub(crate) fn encode(rate_hz: u32, channels: &[Vec<f32>]) -> Vec<u8> {
    let frame_bytes = channels.len() as u16 * SAMPLE_BYTES;
    let format = [
        &EXTENSIBLE_FORMAT.to_le_bytes()[..],
        &(channels.len() as u16).to_le_bytes(),
        &rate_hz.to_le_bytes(),
        &(rate_hz * u32::from(frame_bytes)).to_le_bytes(),
        &[frame_bytes, 8 * SAMPLE_BYTES, EXTENSION_BYTES, 8 * SAMPLE_BYTES].map(u16::to_le_bytes).concat(),
        &speakers::usual_for(channels.len()).map_or(0, speakers::mask_of).to_le_bytes(),
        FLOAT_SUBTYPE,
    ];
    let mut samples = Vec::new();
    for frame in 0..channels[0].len() {
        channels.iter().for_each(|channel| samples.extend_from_slice(&channel[frame].to_le_bytes()));
    }
    chunk(b"RIFF", &[&b"WAVE"[..], &chunk(b"fmt ", &format.concat()), &chunk(b"data", &samples)].concat())
}

fn chunk(id: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [id, &(body.len() as u32).to_le_bytes(), body].concat()
}

#[test]
fn the_command_reads_back_the_samples_and_the_speakers() {
    let channels: Vec<Vec<f32>> = (0..8).map(|channel| vec![0.1 * channel as f32, -0.5, 1.5]).collect();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.wav");
    std::fs::write(&path, encode(44_100, &channels)).unwrap();
    let clip = basilar_audio::Clip::read(&path).unwrap();
    assert_eq!((clip.spec.sample_rate_hz, clip.channels), (44_100, channels));
    assert_eq!(clip.spec.speakers.0, 0x63F);
}
