use std::fmt;

/// Something wrong with a file that did not stop us from reading it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Flaw {
    /// The audio ends before the header says it should, or the header was never finished.
    CutOff {
        /// How much there is.
        seconds: f64,
    },
    /// Parts could not be decoded, and silence stands in for them.
    Dropouts {
        /// Their total length.
        seconds: f64,
    },
    /// The time stamps jump, and silence fills the gaps.
    Gaps {
        /// Their total length.
        seconds: f64,
    },
    /// Some samples are NaN or infinite. They are passed on as they are.
    NotFinite,
    /// The file says what its channels are, and a WAV mask cannot.
    ForeignLayout,
    /// A stream had chunks after its audio.
    LateChunks,
}

impl fmt::Display for Flaw {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&match self {
            Self::CutOff { seconds } => {
                format!("the recording is cut off or was never closed; the {seconds:.2} s that it holds were read")
            }
            Self::Dropouts { seconds } => {
                format!("{seconds:.2} s of the recording are damaged, and were read as silence")
            }
            Self::Gaps { seconds } => {
                format!("the recording has gaps of {seconds:.2} s in all, which were filled with silence")
            }
            Self::NotFinite => "some samples are NaN or infinite, and count as silence".into(),
            Self::ForeignLayout => "its channel layout has no counterpart in WAV, so the channels were taken in the \
                                    order stored, which may not be that of any loudspeakers"
                .into(),
            Self::LateChunks => "what follows the audio, such as tags or markers, is not kept from a pipe".into(),
        })
    }
}
