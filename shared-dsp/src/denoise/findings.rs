//! What the denoiser found and did, for a user to read.

use std::fmt;

/// Less than this is not heard as a change.
const AUDIBLE_REDUCTION_DB: f32 = 1.0;
/// Noise further under the sound is not worth a word.
const NEGLIGIBLE_UNDER_SOUND_DB: f32 = 65.0;
/// A floor nearer to the sound than this is plainly heard in the pauses.
const NOISY_UNDER_SOUND_DB: f32 = 25.0;
/// Noise that was found this far under the floor is not what makes the recording noisy.
const MISSED_UNDER_FLOOR_DB: f32 = 10.0;
/// The tonality of the quietest moments: the floor of music is held notes, and lies above this.
const NOISE_LIKE_TONALITY: f64 = 0.025;
/// Other sound passes for a voice this often, and for a few frames at its start.
const MISTAKEN_VOICE_SHARE: f64 = 0.005;
const MISTAKEN_VOICE_SECONDS: f64 = 0.1;

/// The upshot of [`Findings`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// No sound came in.
    #[default]
    Silence,
    /// There was no noise to speak of.
    Clean,
    /// Noise was found and turned down.
    Reduced,
    /// Noise was found, but the settings or the profile left it as it was.
    NoiseLeft,
    /// The quietest moments are loud and noise-like, but no steady noise accounts for them.
    NoiseMissed,
    /// Voice found no voice, and turned everything down.
    NoVoice,
}

/// What came in and what became of it. Displayed, it is one sentence with no full stop.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Findings {
    /// The upshot.
    pub outcome: Outcome,
    /// How much sound the rest is about. Digital silence does not count.
    pub seconds: f32,
    /// The RMS level of the input.
    pub sound_dbfs: f32,
    /// The RMS level of what was taken for noise.
    pub noise_dbfs: f32,
    /// The level that the input fell back to, noise or not.
    pub floor_dbfs: f32,
    /// How far the noise was turned down on average. Under a louder sound it is left, so this is less than Reduction.
    pub reduction_db: f32,
    /// With Voice, the share of the time in which there was one.
    pub voice_share: Option<f32>,
    /// Whether some channels were mostly cleaned apart, despite Stereo Link, since their floors differ so much.
    pub has_parted_channels: bool,
    /// With a profile, the time in which the sound came down to it in some bands, as sound over that noise must.
    pub seconds_at_profile: f32,
    /// With a profile, the time in which the sound lay far under it, as sound over that noise cannot.
    pub seconds_under_profile: f32,
}

impl Outcome {
    /// Whether the user most likely did not get what they came for.
    pub fn is_warning(self) -> bool {
        matches!(self, Self::NoiseLeft | Self::NoiseMissed | Self::NoVoice)
    }
}

impl fmt::Display for Findings {
    fn fmt(&self, text: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { noise_dbfs, floor_dbfs, reduction_db, .. } = *self;
        let kind = if self.voice_share.is_some() { "noise" } else { "steady noise" };
        if let (Some(share), Outcome::Clean | Outcome::Reduced) = (self.voice_share, self.outcome) {
            write!(text, "heard a voice {:.0} % of the time, ", 100.0 * share)?;
        }
        match self.outcome {
            Outcome::Silence => write!(text, "heard no sound"),
            Outcome::Clean => write!(text, "found no {kind} to speak of, and removed next to nothing"),
            Outcome::Reduced => {
                write!(
                    text,
                    "found {kind} at {noise_dbfs:.0} dBFS, and turned it down by {reduction_db:.1} dB on average"
                )
            }
            Outcome::NoiseLeft => write!(text, "found {kind} at {noise_dbfs:.0} dBFS, but removed next to nothing"),
            Outcome::NoiseMissed => {
                write!(
                    text,
                    "removed next to nothing, though even the quietest moments are noise-like at {floor_dbfs:.0} dBFS"
                )
            }
            Outcome::NoVoice => write!(text, "heard no voice, and turned everything down by {reduction_db:.1} dB"),
        }
    }
}

macro_rules! tally {
    ($($(#[$doc:meta])* $field:ident,)+) => {
        /// Sums over frames, each weighted by its length in seconds. Powers are mean squares.
        #[derive(Clone, Copy, Default)]
        pub(super) struct Tally {
            $($(#[$doc])* pub(super) $field: f64,)+
        }

        impl Tally {
            /// Keeps a share of what it has, and adds a frame of the given length.
            pub(super) fn add(&mut self, kept: f64, frame: &Self, seconds: f64) {
                // The offset keeps a sum that gets nothing out of the denormal range.
                $(self.$field = kept * self.$field + seconds * frame.$field + 1e-40;)+
            }
        }
    };
}

tally! {
    seconds,
    sound,
    noise,
    /// What the gains left of the noise.
    noise_left,
    floor_db,
    /// The frames that lay on the floor, and their tonality.
    quiet,
    quiet_tonality,
    /// The frames with Voice on, and those of them with a voice.
    listening,
    voiced,
    parted,
    at_profile,
    under_profile,
}

impl Tally {
    pub(super) fn findings(&self) -> Findings {
        if self.seconds == 0.0 {
            return Findings::default();
        }
        let db = |ratio: f64| 10.0 * ratio.log10() as f32;
        let is_listening = self.listening > 0.5 * self.seconds;
        let findings = Findings {
            outcome: Outcome::Silence,
            seconds: self.seconds as f32,
            sound_dbfs: db(self.sound / self.seconds),
            noise_dbfs: db(self.noise / self.seconds),
            floor_dbfs: (self.floor_db / self.seconds) as f32,
            reduction_db: db(self.noise / self.noise_left).max(0.0),
            voice_share: is_listening.then(|| (self.voiced / self.listening) as f32),
            has_parted_channels: self.parted > 0.5 * self.seconds,
            seconds_at_profile: self.at_profile as f32,
            seconds_under_profile: self.under_profile as f32,
        };
        let Findings { sound_dbfs, noise_dbfs, floor_dbfs, reduction_db, .. } = findings;
        let is_reduced = reduction_db >= AUDIBLE_REDUCTION_DB && noise_dbfs > sound_dbfs - NEGLIGIBLE_UNDER_SOUND_DB;
        let is_noisy =
            floor_dbfs > sound_dbfs - NOISY_UNDER_SOUND_DB && self.quiet_tonality < NOISE_LIKE_TONALITY * self.quiet;
        let has_voice =
            self.voiced > MISTAKEN_VOICE_SECONDS.min(0.5 * self.listening) + MISTAKEN_VOICE_SHARE * self.listening;
        let outcome = if is_listening && is_reduced && !has_voice {
            Outcome::NoVoice
        } else if is_noisy && !is_listening && noise_dbfs < floor_dbfs - MISSED_UNDER_FLOOR_DB {
            Outcome::NoiseMissed
        } else if is_reduced {
            Outcome::Reduced
        } else if is_noisy {
            Outcome::NoiseLeft
        } else {
            Outcome::Clean
        };
        Findings { outcome, ..findings }
    }
}
