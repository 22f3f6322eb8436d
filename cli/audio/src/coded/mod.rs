//! Compressed formats, by way of Symphonia.

mod contain;
mod gapless;
mod mp4;
mod packets;
mod rationed;
mod surround_vorbis;

use std::fs::File;

use symphonia::core::formats::well_known::FORMAT_ID_FLAC;

use self::contain::contain;
use self::gapless::Extent;
use self::packets::Packets;
use crate::reader::Source;
use crate::{Container, Error, Flaw, Spec};

/// Cuts decoded packets into blocks, leaving out what the encoder added at each end.
pub(crate) struct CodedReader {
    packets: Packets,
    extent: Extent,
    /// How much of the current packet has been used.
    offset: usize,
    /// The place in the decoded stream.
    position: u64,
    frames_read: u64,
}

impl CodedReader {
    pub(crate) fn open(file: File) -> Result<Self, Error> {
        if mp4::lists_impossible_packets(&file)? {
            return Err(Error::Damaged("it lists more packets than it has bytes".to_owned()));
        }
        let edits = mp4::read_edits(&file)?;
        let mut packets = contain(|| Packets::open(file))?;
        let extent = Extent::of(&mut packets, &edits);
        Ok(Self { packets, extent, offset: 0, position: 0, frames_read: 0 })
    }
}

impl Source for CodedReader {
    fn read(&mut self, frames: usize, planes: &mut [Vec<f32>]) -> Result<(), Error> {
        planes.iter_mut().for_each(Vec::clear);
        while planes[0].len() < frames {
            let available = self.packets.current()[0].len() - self.offset;
            if available == 0 {
                if !contain(|| self.packets.advance())? {
                    break;
                }
                self.offset = 0;
                continue;
            }
            let (is_audio, run) = self.extent.run_at(self.position);
            let count = run.min(available.min(frames - planes[0].len()) as u64) as usize;
            if is_audio {
                for (plane, decoded) in planes.iter_mut().zip(self.packets.current()) {
                    plane.extend_from_slice(&decoded[self.offset..][..count]);
                }
                self.frames_read += count as u64;
            }
            self.offset += count;
            self.position += count as u64;
        }
        Ok(())
    }

    fn spec(&self) -> &Spec {
        &self.packets.spec
    }

    fn container(&self) -> Option<Container> {
        (self.packets.format.format_info().format == FORMAT_ID_FLAC).then_some(Container::Flac)
    }

    fn frames(&self) -> Option<u64> {
        self.extent.frames
    }

    fn flaws(&self) -> Vec<Flaw> {
        let (spec, lost) = (self.spec(), self.packets.lost_frames);
        let is_cut_off = self.packets.ended_early || self.extent.frames.is_some_and(|frames| self.frames_read < frames);
        let cut_off = is_cut_off.then(|| Flaw::CutOff { seconds: spec.seconds(self.frames_read) });
        cut_off.into_iter().chain((lost > 0).then(|| Flaw::Dropouts { seconds: spec.seconds(lost) })).collect()
    }
}
