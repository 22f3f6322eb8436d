use crate::denoise::NoiseProfile;
use crate::stft::Framing;

/// Any less, and the profile's own scatter would be heard as chirps.
const SHORTEST_SECONDS: f32 = 0.25;
/// Past this the profile hardly improves.
pub(in crate::denoise) const ADVISED_SECONDS: f32 = 2.0;

/// Why learning gave no profile.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum LearnError {
    /// Learning had not been started.
    #[error("no noise was being learned")]
    NotLearning,
    /// Too little sound came in. Digital silence does not count.
    #[error("too little noise to learn from: {heard_seconds:.2} s of sound, and it takes {SHORTEST_SECONDS} s or more")]
    TooShort {
        /// How much came in.
        heard_seconds: f32,
    },
}

/// The mean power spectrum of each channel.
pub(in crate::denoise) struct Learner {
    framing: Framing,
    means: Vec<Vec<f32>>,
    /// `None` while not learning.
    frames: Option<u32>,
}

impl Learner {
    pub(in crate::denoise) fn new(framing: &Framing, channels: usize) -> Self {
        Self { framing: *framing, means: vec![vec![0.0; framing.bins()]; channels], frames: None }
    }

    pub(in crate::denoise) fn start(&mut self) {
        self.means.iter_mut().for_each(|mean| mean.fill(0.0));
        self.frames = Some(0);
    }

    pub(in crate::denoise) fn cancel(&mut self) {
        self.frames = None;
    }

    /// How much has been heard, while learning.
    pub(in crate::denoise) fn seconds(&self) -> Option<f32> {
        self.frames.map(|frames| frames as f32 * self.framing.hop_seconds())
    }

    /// Takes one frame of every channel, if it is learning.
    pub(in crate::denoise) fn add<'a>(&mut self, spectra: impl Iterator<Item = &'a [f32]>) {
        let Some(frames) = &mut self.frames else { return };
        *frames = frames.saturating_add(1);
        let share = 1.0 / *frames as f32;
        for (mean, spectrum) in self.means.iter_mut().zip(spectra) {
            mean.iter_mut().zip(spectrum).for_each(|(mean, power)| *mean = (1.0 - share) * *mean + share * power);
        }
    }

    /// Stops, and fills `profile` unless there is an error. The power of a bin is `scale` times its density.
    pub(in crate::denoise) fn finish(&mut self, scale: f32, profile: &mut NoiseProfile) -> Result<(), LearnError> {
        let heard_seconds = self.seconds().ok_or(LearnError::NotLearning)?;
        self.cancel();
        if heard_seconds < SHORTEST_SECONDS {
            return Err(LearnError::TooShort { heard_seconds });
        }
        profile.fill(&self.framing, heard_seconds, scale, self.means.iter().map(Vec::as_slice));
        Ok(())
    }
}
