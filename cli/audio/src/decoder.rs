//! Every format but plain WAV, by way of Symphonia.

use std::fs::File;
use std::io::ErrorKind;

use symphonia::core::codecs::audio::{AudioDecoder, AudioDecoderOptions};
use symphonia::core::errors::Error as SymphoniaError;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::well_known::FORMAT_ID_FLAC;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::MediaSourceStream;

use crate::reader::Source;
use crate::{Container, Error, Flaw, SampleFormat, Spec};

pub(crate) struct Decoder {
    format: Box<dyn FormatReader>,
    codec: Box<dyn AudioDecoder>,
    track_id: u32,
    spec: Spec,
    frames: Option<u64>,
    packet: Vec<Vec<f32>>,
    packet_start: usize,
    frames_read: u64,
}

impl Decoder {
    pub(crate) fn open(file: File) -> Result<Self, Error> {
        let stream = MediaSourceStream::new(Box::new(file), Default::default());
        let format = symphonia::default::get_probe()
            .probe(&Hint::new(), stream, Default::default(), Default::default())
            .map_err(|_| Error::NotAudio)?;
        let track = format.default_track(TrackType::Audio).ok_or(Error::NotAudio)?;
        let parameters = track.codec_params.as_ref().and_then(|codec| codec.audio()).ok_or(Error::NotAudio)?;
        let channels = parameters.channels.as_ref().map_or(0, |channels| channels.count());
        let mut spec = Spec::new(parameters.sample_rate.unwrap_or(0), channels);
        spec.sample_format = parameters.bits_per_sample.map_or(SampleFormat::Float32, SampleFormat::Int);
        spec.check_plausible()?;
        let codec = symphonia::default::get_codecs().make_audio_decoder(parameters, &AudioDecoderOptions::default())?;
        let (track_id, frames) = (track.id, track.num_frames);
        let packet = vec![Vec::new(); channels];
        Ok(Self { format, codec, track_id, spec, frames, packet, packet_start: 0, frames_read: 0 })
    }

    fn decode_packet(&mut self) -> Result<bool, Error> {
        loop {
            match self.format.next_packet() {
                Ok(Some(packet)) if packet.track_id == self.track_id => {
                    self.codec.decode(&packet)?.copy_to_vecs_planar(&mut self.packet);
                    self.packet_start = 0;
                    return Ok(true);
                }
                Ok(Some(_)) => {}
                Ok(None) => return Ok(false),
                Err(SymphoniaError::IoError(error)) if error.kind() == ErrorKind::UnexpectedEof => return Ok(false),
                Err(error) => return Err(error.into()),
            }
        }
    }
}

impl Source for Decoder {
    fn read(&mut self, frames: usize, planes: &mut [Vec<f32>]) -> Result<(), Error> {
        planes.iter_mut().for_each(Vec::clear);
        while planes[0].len() < frames && (self.packet_start < self.packet[0].len() || self.decode_packet()?) {
            let count = (frames - planes[0].len()).min(self.packet[0].len() - self.packet_start);
            for (plane, decoded) in planes.iter_mut().zip(&self.packet) {
                plane.extend_from_slice(&decoded[self.packet_start..][..count]);
            }
            self.packet_start += count;
            self.frames_read += count as u64;
        }
        Ok(())
    }

    fn spec(&self) -> &Spec {
        &self.spec
    }

    fn container(&self) -> Option<Container> {
        (self.format.format_info().format == FORMAT_ID_FLAC).then_some(Container::Flac)
    }

    fn frames(&self) -> Option<u64> {
        self.frames
    }

    fn flaws(&self) -> Vec<Flaw> {
        let seconds = self.frames_read as f64 / f64::from(self.spec.sample_rate_hz);
        self.frames.filter(|&frames| self.frames_read < frames).map(|_| Flaw::CutOff { seconds }).into_iter().collect()
    }
}

impl From<SymphoniaError> for Error {
    fn from(error: SymphoniaError) -> Self {
        match error {
            SymphoniaError::IoError(error) => Self::Io(error),
            error => Self::Damaged(error.to_string()),
        }
    }
}
