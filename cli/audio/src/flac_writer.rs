use std::fs::File;
use std::io::{self, BufWriter, ErrorKind, Seek, SeekFrom, Write};
use std::sync::{Arc, OnceLock};

use flac_codec::encode::{FlacChannelWriter, Options};
use flac_codec::metadata::{self, PictureType};

use crate::metadata::{MASK_TAG, TIME_STAMP_TAG};
use crate::quantizer::Quantizer;
use crate::writer::Sink;
use crate::{Error, Picture, Speakers, Spec};

/// The encoder puts its seek table here at the end. This holds a point every ten seconds for two and a half hours.
const PADDING_BYTES: u32 = 16_384;
const MAX_CHANNELS: u8 = 8;

pub(crate) struct FlacWriter {
    encoder: FlacChannelWriter<BufWriter<WatchedFile>>,
    failure: Arc<OnceLock<ErrorKind>>,
    quantizer: Quantizer,
}

impl FlacWriter {
    pub(crate) fn new(file: File, spec: &Spec) -> Result<Self, Error> {
        let channels = u8::try_from(spec.channels).ok().filter(|&channels| channels <= MAX_CHANNELS);
        let channels = channels.ok_or(Error::TooWideForFlac { channels: spec.channels })?;
        let mut options = Options::default().fast_channel_correlation(true);
        options = options.padding(PADDING_BYTES).expect("a block may hold up to 16 MB");
        // Always stated for surround, since readers differ on whether FLAC's usual surrounds are at the side or back.
        if channels > 2 || spec.speakers != Speakers::usual_for(spec.channels) {
            options = options.tag(MASK_TAG, format!("0x{:04X}", spec.speakers.0));
        }
        if let Some(time_stamp) = spec.metadata.broadcast.as_ref().and_then(|broadcast| broadcast.time_stamp()) {
            options = options.tag(TIME_STAMP_TAG, time_stamp);
        }
        for (key, value) in &spec.metadata.tags {
            options = options.tag(key, value);
        }
        for picture in &spec.metadata.pictures {
            options = options.picture(picture_block(picture));
        }
        let (failure, bits) = (Arc::default(), spec.sample_format.bits());
        let output = BufWriter::with_capacity(1 << 16, WatchedFile { file, failure: Arc::clone(&failure) });
        let encoder = FlacChannelWriter::new(output, options, spec.sample_rate_hz, bits, channels, None)?;
        Ok(Self { encoder, failure, quantizer: Quantizer::new(bits, spec.channels) })
    }
}

impl Sink for FlacWriter {
    fn write(&mut self, block: &[&[f32]]) -> Result<(), Error> {
        Ok(self.encoder.write(self.quantizer.quantize(block))?)
    }

    fn finish(self: Box<Self>) -> Result<(), Error> {
        self.encoder.finalize()?;
        self.failure.get().map_or(Ok(()), |&kind| Err(Error::Io(kind.into())))
    }
}

fn picture_block(picture: &Picture) -> metadata::Picture {
    use PictureType::*;
    // FLAC allows one of each of the two kinds of icon, so those become pictures of no kind.
    const KINDS: [PictureType; 21] = [
        Other,
        Other,
        Other,
        FrontCover,
        BackCover,
        LinerNotes,
        MediaLabel,
        LeadArtist,
        Artist,
        Conductor,
        Band,
        Composer,
        Lyricist,
        RecordingLocation,
        DuringRecording,
        DuringPerformance,
        ScreenCapture,
        Fish,
        Illustration,
        BandLogo,
        PublisherLogo,
    ];
    let Picture { kind, media_type, description, data } = picture.clone();
    let (width, height, color_depth) = picture.dimensions().unwrap_or_default();
    let picture_type = KINDS.get(usize::from(kind)).copied().unwrap_or(Other);
    metadata::Picture { picture_type, media_type, description, width, height, color_depth, colors_used: None, data }
}

/// A file that remembers a failed write. The encoder owns its buffer and only drops it, which would hide one.
struct WatchedFile {
    file: File,
    failure: Arc<OnceLock<ErrorKind>>,
}

impl Write for WatchedFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write_all(bytes).map(|()| bytes.len()).inspect_err(|error| _ = self.failure.set(error.kind()))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl Seek for WatchedFile {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(to)
    }
}

impl From<flac_codec::Error> for Error {
    fn from(error: flac_codec::Error) -> Self {
        match error {
            flac_codec::Error::Io(error) => Self::Io(error),
            flac_codec::Error::NoSamples => Self::NoAudio,
            error => Self::Unsupported(format!("this audio as FLAC ({error})")),
        }
    }
}
