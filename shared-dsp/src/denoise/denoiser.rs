use arrayvec::ArrayVec;

use super::analysis::Analysis;
use super::findings::Tally;
use super::suppressor::Suppressor;
use super::view::Viewer;
use super::voice::Voice;
use super::{Findings, LearnError, LearningReport, Method, Mode, NoiseProfile, Settings, View};
use crate::fitting::{Fitted, Visitor};
use crate::network::{Model, Schedule};
use crate::settings::Settings as _;
use crate::stft::{Frame, Framing, Pacing, Stft, Transform, Window, block_len};
use crate::{Effect, Error, Format, Latency};

/// Shorter frames blur hum and notes, and longer ones smear speech and drums.
const FRAME_SECONDS: f32 = 0.0427;
const LIVE_LATENCY_SECONDS: f64 = 0.003;
/// The time constant of the findings that an editor shows.
const RECENT_SECONDS: f64 = 4.0;

/// Removes steady noise from 1 to 12 channels, or with [`Settings::voice`] everything but the voice.
///
/// With no profile it tracks the noise. Learning and profiles never allocate, and outlast [`reset`](Effect::reset).
pub struct Denoiser {
    stft: Stft,
    live: Option<LiveFrames>,
    work: Work,
    viewer: Viewer,
    learning_report: LearningReport,
}

/// In Live the analysis and the voice network have frames of their own, beside the sound's path.
struct LiveFrames {
    analysis: Stft,
    voice: Stft,
}

/// The work on a frame of the sound's path: the analysis and the network, unless they run beside it, and the suppressor.
struct Work {
    analysis: Analysis,
    voice: Voice,
    suppressor: Suppressor,
    /// The steps at which the network's and the suppressor's begin.
    first_steps: [usize; 2],
    analysis_hop_seconds: f64,
    whole: Tally,
    recent: Tally,
}

impl Denoiser {
    /// Starts to learn what comes in as noise, from nothing. The sound is treated as before meanwhile.
    pub fn start_learning(&mut self) {
        self.work.analysis.start_learning();
    }

    /// Stops learning, writes what was learned into `profile` and puts it to use.
    ///
    /// After an error, learning has stopped too, and both `profile` and the one in use are as they were.
    pub fn finish_learning(&mut self, profile: &mut NoiseProfile) -> Result<(), LearnError> {
        self.learning_report = self.work.analysis.finish_learning(profile)?;
        self.set_profile(profile);
        Ok(())
    }

    /// What the latest successful [`finish_learning`](Self::finish_learning) made of what it heard.
    pub fn learning_report(&self) -> LearningReport {
        self.learning_report
    }

    /// Stops learning and throws away what was learned.
    pub fn cancel_learning(&mut self) {
        self.work.analysis.cancel_learning();
    }

    /// Puts a profile to use, whatever rate and channel count it was learned at. An empty one clears the profile.
    pub fn set_profile(&mut self, profile: &NoiseProfile) {
        self.work.analysis.set_profile((!profile.is_empty()).then_some(profile));
    }

    /// Drops the profile and tracks the noise from nothing.
    pub fn clear_profile(&mut self) {
        self.work.analysis.set_profile(None);
    }

    /// Where the noise estimate comes from.
    pub fn mode(&self) -> Mode {
        self.work.analysis.mode()
    }

    /// What was found and removed since the last reset.
    pub fn findings(&self) -> Findings {
        self.work.whole.findings()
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
        let (model, is_live) = (Model::voice(latency), latency == Latency::Live);
        let voice_framing = if is_live { Schedule::VOICE.framing(&studio, &framing) } else { studio };
        let (analysis, voice) = (Analysis::new(format, &studio, &framing), Voice::new(model, &voice_framing, channels));
        let mut denoiser = Self {
            stft: Stft::new(&framing, channels, channels),
            live: is_live.then(|| LiveFrames {
                analysis: Stft::new(&studio, channels, 0),
                voice: Stft::new(&voice_framing, channels, 0),
            }),
            work: Work {
                first_steps: if is_live { [0, 0] } else { [analysis.steps(), analysis.steps() + voice.steps()] },
                analysis,
                voice,
                suppressor: Suppressor::new(&studio, &framing, latency, channels),
                analysis_hop_seconds: studio.hop_seconds().into(),
                whole: Tally::default(),
                recent: Tally::default(),
            },
            viewer: Viewer::new(&studio),
            learning_report: LearningReport::default(),
        };
        denoiser.set_settings(&settings);
        denoiser.reset();
        Ok(denoiser)
    }

    fn output_channels(&self) -> usize {
        self.work.analysis.channels.len()
    }

    fn latency_samples(&self) -> usize {
        self.stft.framing().latency_samples()
    }

    fn set_settings(&mut self, settings: &Settings) {
        let (Work { analysis, voice, suppressor, .. }, settings) = (&mut self.work, settings.clamped());
        suppressor.next_settings = settings;
        analysis.follows_drift = settings.voice || settings.method == Method::Auto;
        analysis.links.strength = settings.stereo_link_percent / 100.0;
        (analysis.next_is_tracking, voice.next_is_on) = (!settings.voice, settings.voice);
    }

    fn process(&mut self, input: &[&[f32]], output: &mut [&mut [f32]]) {
        let Self { stft, work, live, .. } = self;
        let Some(LiveFrames { analysis, voice }) = live else { return stft.process(input, output, work) };
        for part in stft.parts_within_hops(block_len(input, output), usize::MAX) {
            let input: Channels<_> = input.iter().take(MAX).map(|channel| &channel[part.clone()]).collect();
            let mut output: Channels<_> =
                output.iter_mut().take(MAX).map(|channel| &mut channel[part.clone()]).collect();
            analysis.process(&input, &mut [], &mut work.analysis);
            voice.process(&input, &mut [], &mut work.voice);
            stft.process(&input, &mut output, work);
        }
    }

    fn reset(&mut self) {
        self.stft.reset();
        if let Some(live) = &mut self.live {
            live.analysis.reset();
            live.voice.reset();
        }
        let work = &mut self.work;
        work.analysis.reset();
        work.voice.next_links = work.analysis.links;
        work.voice.reset();
        work.suppressor.reset(work.analysis.links);
        (work.whole, work.recent) = Default::default();
    }

    fn fill_view(&mut self, view: &mut View) {
        self.viewer.fill(&self.work.analysis, &self.work.suppressor, view);
        view.findings = self.work.recent.findings();
    }
}

#[doc(hidden)]
impl Fitted for Denoiser {
    fn visit_constants(&mut self, visit: Visitor<'_>) {
        self.work.suppressor.visit_constants(visit);
    }
}

const MAX: usize = Format::MAX_CHANNELS;
type Channels<T> = ArrayVec<T, MAX>;

impl Transform for Work {
    fn steps(&self) -> usize {
        self.first_steps[1] + self.suppressor.steps() + 1
    }

    fn run_step(&mut self, step: usize, frame: Frame<'_>) {
        let [voice_step, suppressor_step] = self.first_steps;
        if step == voice_step {
            self.voice.next_links = self.analysis.links;
        }
        if step < voice_step {
            self.analysis.run_step(step, frame);
        } else if step < suppressor_step {
            self.voice.run_step(step - voice_step, frame);
        } else if step + 1 < self.steps() {
            self.suppressor.run_step(step - suppressor_step, frame, &mut self.analysis, &self.voice);
        } else if let Some(news) = self.suppressor.news.take() {
            self.whole.add(1.0, &news, self.analysis_hop_seconds);
            self.recent.add(1.0 - self.analysis_hop_seconds / RECENT_SECONDS, &news, self.analysis_hop_seconds);
        }
    }
}
