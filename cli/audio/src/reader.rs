use std::fs::{self, File};
use std::io::Read;
use std::mem;
use std::num::NonZeroUsize;
use std::path::Path;

use crate::coded::CodedReader;
use crate::kinds::{self, Kind};
use crate::layout::Layout;
use crate::plain::{self, Found};
use crate::{Container, Error, Flaw, SampleFormat, Spec, Tracks, pcm};

/// One family of file formats.
pub(crate) trait Source: Send {
    /// Replaces each plane with the next `frames` samples, or with all that are left, in the file's channel order.
    fn read(&mut self, frames: usize, planes: &mut [Vec<f32>]) -> Result<(), Error>;
    fn flaws(&self) -> Vec<Flaw>;
}

/// What is known of a file once it is open.
pub(crate) struct Description {
    /// All but the loudspeakers, which follow from `layout`.
    pub(crate) spec: Spec,
    pub(crate) layout: Layout,
    pub(crate) container: Option<Container>,
    pub(crate) frames: Option<u64>,
    pub(crate) tracks: Tracks,
    pub(crate) late_start_frames: u64,
}

impl Description {
    pub(crate) fn new(spec: Spec, layout: Layout) -> Self {
        Self { spec, layout, container: None, frames: None, tracks: Tracks::default(), late_start_frames: 0 }
    }
}

/// An audio file, read a block at a time. Channels come in the order of [`Speakers`](crate::Speakers).
pub struct Reader {
    source: Box<dyn Source>,
    description: Description,
    /// The file's channel for each of ours.
    order: Vec<usize>,
    block: Vec<Vec<f32>>,
    has_audio: bool,
    has_non_finite: bool,
}

impl Reader {
    /// Opens a file by its content, whatever its suffix. Of several audio tracks it takes the default one.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::open_track(path, None)
    }

    /// As [`open`](Self::open), for the audio track with this number, if one is given.
    pub fn open_track(path: impl AsRef<Path>, track: Option<NonZeroUsize>) -> Result<Self, Error> {
        // Asked first, since opening a pipe would wait for a writer.
        let metadata = fs::metadata(&path)?;
        if !metadata.is_file() {
            return Err(Error::NotAFile);
        }
        if metadata.len() == 0 {
            return Err(Error::Empty);
        }
        let file = File::open(&path)?;
        match kinds::identify(&file)? {
            kind @ (Kind::Mp4 | Kind::Matroska | Kind::Other) => {
                Self::new(CodedReader::open(file, kind, track)?, track)
            }
            kind => match plain::read_header(&file, kind)? {
                Found::Plain(header) => Self::new(header.open(file)?, track),
                Found::Compressed { description, bytes } => {
                    Self::new(CodedReader::open_after(file, description, bytes)?, track)
                }
            },
        }
    }

    /// Reads uncompressed WAV from a stream that cannot go back, such as a pipe.
    pub fn from_stream(stream: impl Read + Send + 'static, track: Option<NonZeroUsize>) -> Result<Self, Error> {
        Self::new(plain::open_stream(stream)?, track)
    }

    fn new(
        (source, mut description): (impl Source + 'static, Description),
        track: Option<NonZeroUsize>,
    ) -> Result<Self, Error> {
        let (count, channels) = (description.tracks.all.len().max(1), description.spec.channels);
        if let Some(wanted) = track.map(NonZeroUsize::get).filter(|&wanted| wanted > count) {
            return Err(Error::NoSuchTrack { wanted, count });
        }
        if description.frames == Some(0) {
            return Err(Error::NoAudio);
        }
        let order;
        (description.spec.speakers, order) = description.layout.arrange(channels);
        let block = vec![Vec::new(); channels];
        Ok(Self { source: Box::new(source), description, order, block, has_audio: false, has_non_finite: false })
    }

    /// The rate, the channels and how they are stored.
    pub fn spec(&self) -> &Spec {
        &self.description.spec
    }

    /// The file's container, if it is one that we also write.
    pub fn container(&self) -> Option<Container> {
        self.description.container
    }

    /// The length in samples, if the header gives one. A damaged file may prove it wrong.
    pub fn frames(&self) -> Option<u64> {
        self.description.frames
    }

    /// The file's audio tracks.
    pub fn tracks(&self) -> &Tracks {
        &self.description.tracks
    }

    /// How long after the picture the sound starts. The samples begin with that much silence.
    pub fn late_start_seconds(&self) -> f64 {
        self.spec().seconds(self.description.late_start_frames)
    }

    /// The next `frames` samples of each channel. Only the last block is shorter, and after it comes `None`.
    pub fn read(&mut self, frames: usize) -> Result<Option<&[Vec<f32>]>, Error> {
        self.source.read(frames, &mut self.block)?;
        if self.block[0].is_empty() {
            return if self.has_audio || frames == 0 { Ok(None) } else { Err(Error::NoAudio) };
        }
        self.has_audio = true;
        if !self.order.is_sorted() {
            self.block = self.order.iter().map(|&channel| mem::take(&mut self.block[channel])).collect();
        }
        if !matches!(self.spec().sample_format, SampleFormat::Int(_)) {
            self.has_non_finite |= self.block.iter().any(|plane| !pcm::peak(plane).is_finite());
        }
        Ok(Some(&self.block))
    }

    /// What the user should be warned of. The list is complete once the file has been read to its end.
    pub fn flaws(&self) -> Vec<Flaw> {
        let mut flaws = self.source.flaws();
        flaws.extend(self.has_non_finite.then_some(Flaw::NotFinite));
        flaws.extend((self.description.layout == Layout::Foreign).then_some(Flaw::ForeignLayout));
        flaws
    }
}
