use crate::Format;

/// Why a processor could not be built.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The sample rate is outside [`Format::SAMPLE_RATES_HZ`].
    #[error(
        "a sample rate of {actual_hz} Hz is not supported: the range is {} to {} Hz",
        Format::SAMPLE_RATES_HZ.start(),
        Format::SAMPLE_RATES_HZ.end()
    )]
    SampleRate {
        /// The rate that was asked for.
        actual_hz: u32,
    },
    /// The processor cannot take this many channels.
    #[error("expected {expected}, but the audio has {actual} channel{}", if *actual == 1 { "" } else { "s" })]
    Channels {
        /// What it can take, in words.
        expected: &'static str,
        /// The count that was asked for.
        actual: usize,
    },
    /// The lengths of an STFT framing do not fit together.
    #[error("impossible STFT framing: {0}")]
    Framing(&'static str),
}
