use arrayvec::ArrayVec;

use super::analysis::Analysis;
use super::suppressor::Suppressor;
use super::view::Viewer;
use super::{LearnError, Method, Mode, NoiseProfile, Settings, View};
use crate::settings::Settings as _;
use crate::stft::{Frame, Framing, Pacing, Stft, Transform, Window};
use crate::{Effect, Error, Format, Latency};

/// Shorter frames blur hum and notes, and longer ones smear speech and drums.
const FRAME_SECONDS: f32 = 0.0427;
const LIVE_LATENCY_SECONDS: f64 = 0.003;

/// Removes steady noise from 1 to 8 channels.
///
/// With no profile it tracks the noise. Learning and profiles never allocate, and outlast [`reset`](Effect::reset).
pub struct Denoiser {
    stft: Stft,
    /// In Live the analysis has frames of its own, beside the sound's path.
    analysis_stft: Option<Stft>,
    /// Samples until the next frame of the sound's path.
    hop_left: usize,
    analysis: Analysis,
    suppressor: Suppressor,
    viewer: Viewer,
}

impl Denoiser {
    /// Starts to learn what comes in as noise, from nothing. The sound is treated as before meanwhile.
    pub fn start_learning(&mut self) {
        self.analysis.start_learning();
    }

    /// Stops learning, writes what was learned into `profile` and puts it to use.
    ///
    /// After an error, learning has stopped too, and both `profile` and the one in use are as they were.
    pub fn finish_learning(&mut self, profile: &mut NoiseProfile) -> Result<(), LearnError> {
        self.analysis.finish_learning(profile)?;
        self.set_profile(profile);
        Ok(())
    }

    /// Stops learning and throws away what was learned.
    pub fn cancel_learning(&mut self) {
        self.analysis.cancel_learning();
    }

    /// Puts a profile to use, whatever rate and channel count it was learned at. An empty one clears the profile.
    pub fn set_profile(&mut self, profile: &NoiseProfile) {
        self.analysis.set_profile((!profile.is_empty()).then_some(profile));
    }

    /// Drops the profile and tracks the noise from nothing.
    pub fn clear_profile(&mut self) {
        self.analysis.set_profile(None);
    }

    /// Where the noise estimate comes from.
    pub fn mode(&self) -> Mode {
        self.analysis.mode()
    }
}

impl Effect for Denoiser {
    type Settings = Settings;
    type View = View;

    fn new(format: Format, latency: Latency, settings: &Settings) -> Result<Self, Error> {
        let (rate_hz, channels, settings) = (format.sample_rate_hz(), format.channels(), settings.clamped());
        let studio =
            Framing::symmetric(rate_hz, FRAME_SECONDS, 2)?.with_window(Window::Sine).with_pacing(Pacing::Spread);
        let framing = match latency {
            Latency::Studio => studio,
            Latency::Live => {
                let hop_len = (LIVE_LATENCY_SECONDS * f64::from(rate_hz) / 2.0) as usize;
                Framing::in_samples(rate_hz, studio.frame_len() / 2, 2 * hop_len, hop_len)?.with_window(Window::Sine)
            }
        };
        let mut denoiser = Self {
            stft: Stft::new(&framing, channels, channels),
            analysis_stft: (latency == Latency::Live).then(|| Stft::new(&studio, channels, 0)),
            hop_left: framing.hop_len(),
            analysis: Analysis::new(format, &studio, &framing),
            suppressor: Suppressor::new(&framing, latency, channels, &settings),
            viewer: Viewer::new(&studio),
        };
        denoiser.set_settings(&settings);
        denoiser.reset();
        Ok(denoiser)
    }

    fn output_channels(&self) -> usize {
        self.analysis.channels.len()
    }

    fn latency_samples(&self) -> usize {
        self.stft.framing().latency_samples()
    }

    fn set_settings(&mut self, settings: &Settings) {
        self.suppressor.next_settings = settings.clamped();
        self.analysis.follows_drift = settings.method == Method::Auto;
    }

    fn process(&mut self, input: &[&[f32]], output: &mut [&mut [f32]]) {
        let Self { stft, analysis, suppressor, hop_left, .. } = self;
        let Some(analysis_stft) = &mut self.analysis_stft else {
            return stft.process(input, output, &mut Stages { analysis_steps: analysis.steps(), analysis, suppressor });
        };
        // Hop by hop, so that each frame meets the same analysis whatever the size of the block.
        let lengths = input.iter().map(|channel| channel.len()).chain(output.iter().map(|channel| channel.len()));
        let (mut start, block_len) = (0, lengths.min().unwrap_or(0));
        while start < block_len {
            let part = start..block_len.min(start + *hop_left);
            let input: Channels<_> = input.iter().take(MAX).map(|channel| &channel[part.clone()]).collect();
            let mut output: Channels<_> =
                output.iter_mut().take(MAX).map(|channel| &mut channel[part.clone()]).collect();
            analysis_stft.process(&input, &mut [], analysis);
            stft.process(&input, &mut output, &mut Stages { analysis_steps: 0, analysis, suppressor });
            *hop_left = if part.len() == *hop_left { stft.framing().hop_len() } else { *hop_left - part.len() };
            start = part.end;
        }
    }

    fn reset(&mut self) {
        self.stft.reset();
        self.analysis_stft.iter_mut().for_each(Stft::reset);
        self.hop_left = self.stft.framing().hop_len();
        self.analysis.reset();
        self.suppressor.reset();
    }

    fn fill_view(&mut self, view: &mut View) {
        self.viewer.fill(&self.analysis, &self.suppressor, view);
    }
}

const MAX: usize = Format::MAX_CHANNELS;
type Channels<T> = ArrayVec<T, MAX>;

/// The work on a frame of the sound's path: the analysis, unless that runs beside it, and then the suppressor.
struct Stages<'a> {
    analysis_steps: usize,
    analysis: &'a mut Analysis,
    suppressor: &'a mut Suppressor,
}

impl Transform for Stages<'_> {
    fn steps(&self) -> usize {
        self.analysis_steps + self.suppressor.steps()
    }

    fn run_step(&mut self, step: usize, frame: Frame<'_>) {
        match step.checked_sub(self.analysis_steps) {
            None => self.analysis.run_step(step, frame),
            Some(step) => self.suppressor.run_step(step, frame, self.analysis),
        }
    }
}
