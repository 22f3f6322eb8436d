use std::fs::File;
use std::io::{self, BufWriter, ErrorKind, Seek, SeekFrom, Write};
use std::sync::{Arc, OnceLock};

use flac_codec::encode::{FlacChannelWriter, Options};

use crate::quantizer::Quantizer;
use crate::writer::Sink;
use crate::{Error, Speakers, Spec};

/// The comment that RFC 9639 defines for a channel mask.
pub(crate) const MASK_TAG: &str = "WAVEFORMATEXTENSIBLE_CHANNEL_MASK";
/// The comment in which ffmpeg and others keep a Broadcast WAV's time stamp.
pub(crate) const TIME_STAMP_TAG: &str = "TIME_REFERENCE";
/// The encoder puts its seek table here at the end. This holds a point every ten seconds for two and a half hours.
const PADDING_BYTES: u32 = 16_384;

pub(crate) struct FlacWriter {
    encoder: FlacChannelWriter<BufWriter<WatchedFile>>,
    failure: Arc<OnceLock<ErrorKind>>,
    quantizer: Quantizer,
}

impl FlacWriter {
    pub(crate) fn new(file: File, spec: &Spec) -> Result<Self, Error> {
        let channels = u8::try_from(spec.channels).unwrap_or(u8::MAX);
        let mut options = Options::default().fast_channel_correlation(true);
        options = options.padding(PADDING_BYTES).expect("a block may hold up to 16 MB");
        // Always stated for surround, since readers differ on whether FLAC's usual surrounds are at the side or back.
        if channels > 2 || spec.speakers != Speakers::usual_for(spec.channels) {
            options = options.tag(MASK_TAG, format!("0x{:04X}", spec.speakers.0));
        }
        if let Some(time_stamp) = spec.broadcast.as_ref().and_then(|broadcast| broadcast.time_stamp()) {
            options = options.tag(TIME_STAMP_TAG, time_stamp);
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
