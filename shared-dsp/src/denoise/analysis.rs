use super::findings::Tally;
use super::links::Links;
use super::noise::{ADVISED_SECONDS, Drift, Floor, Learner, Levels, Tracker};
use super::projection::Projection;
use super::spectra::{energy, mean_square_scale, window_energy, write_power};
use super::{LearnError, LearningReport, Mode, NoiseProfile};
use crate::Format;
use crate::hearing::{CriticalBands, Fit, PerBand, QUIETEST_POWER, Tonality};
use crate::signal::fast_math::power_to_db;
use crate::signal::vector::add_scaled;
use crate::stft::{Complex32, Frame, Framing, Transform};

/// Critical bands from 100 Hz to 4.4 kHz, where the partials of notes lie.
pub(super) const MELODIC_BANDS: std::ops::Range<usize> = 1..18;
/// A frame with at most this many times the floor's energy is one of the quietest.
const NEAR_FLOOR_RATIO: f32 = 4.0;
/// -12 dB: more than a profile's drift makes up for.
const UNDER_PROFILE_RATIO: f32 = 0.06;

/// The power, tonality and noise of every channel. It works on the same long frames in both latency modes.
pub(super) struct Analysis {
    format: Format,
    bands: CriticalBands,
    /// The power of a bin for a density of 1.
    density_scale: f32,
    mean_square_scale: f32,
    /// The frames that it takes for a sound to fill the window.
    frames_to_fill: usize,
    pub(super) channels: Vec<Channel>,
    learner: Learner,
    has_profile: bool,
    /// Whether a profile is corrected as the noise drifts.
    pub(super) follows_drift: bool,
    /// Voice needs no tracker, which then rests.
    pub(super) next_is_tracking: bool,
    is_tracking: bool,
    pub(super) links: Links,
    /// What the latest frame adds to the findings, until it is taken.
    pub(super) news: Option<Tally>,
    /// To the bins of the suppressor, if those are others.
    projection: Option<Projection>,
}

pub(super) struct Channel {
    pub(super) power: Vec<f32>,
    pub(super) noise: Vec<f32>,
    projected_noise: Option<Vec<f32>>,
    pub(super) tonality: Tonality,
    /// Frames since the last one of digital silence.
    sounding_frames: usize,
    levels: Levels,
    profile: Vec<f32>,
    drift: Drift,
    floor: Floor,
    tracker: Tracker,
    /// Whether the tracker has been given this frame.
    is_tracked: bool,
}

impl Analysis {
    pub(super) fn new(format: Format, framing: &Framing, suppressor_framing: &Framing) -> Self {
        let projection = (framing != suppressor_framing).then(|| Projection::new(framing, suppressor_framing));
        let channel = |_| Channel::new(framing, projection.is_some().then_some(suppressor_framing.bins()));
        Self {
            format,
            bands: CriticalBands::new(framing),
            density_scale: window_energy(framing) * framing.sample_rate_hz() as f32 / 2.0,
            mean_square_scale: mean_square_scale(framing),
            frames_to_fill: framing.frame_len() / framing.hop_len(),
            channels: (0..format.channels()).map(channel).collect(),
            learner: Learner::new(framing, format.channels()),
            has_profile: false,
            follows_drift: true,
            next_is_tracking: true,
            is_tracking: true,
            links: Links::new(format.channels()),
            news: None,
            projection,
        }
    }

    pub(super) fn mode(&self) -> Mode {
        match self.learner.seconds() {
            Some(seconds) => Mode::Learning { seconds, progress: (seconds / ADVISED_SECONDS).min(1.0) },
            None if self.has_profile => {
                let drift_db = self.channels.iter().map(|channel| channel.drift.offset_db()).sum::<f32>();
                Mode::Profile { drift_db: if self.follows_drift { drift_db / self.channels.len() as f32 } else { 0.0 } }
            }
            None => Mode::Tracking,
        }
    }

    pub(super) fn has_profile(&self) -> bool {
        self.has_profile
    }

    pub(super) fn start_learning(&mut self) {
        self.learner.start();
    }

    pub(super) fn cancel_learning(&mut self) {
        self.learner.cancel();
    }

    pub(super) fn finish_learning(&mut self, profile: &mut NoiseProfile) -> Result<LearningReport, LearnError> {
        self.learner.finish(self.density_scale, profile)
    }

    pub(super) fn set_profile(&mut self, profile: Option<&NoiseProfile>) {
        self.has_profile = profile.is_some();
        for (index, channel) in self.channels.iter_mut().enumerate() {
            match profile {
                Some(profile) => profile.write_spectrum(self.format, index, self.density_scale, &mut channel.profile),
                None => channel.profile.fill(QUIETEST_POWER),
            }
            channel.restart_noise(self.projection.as_mut());
        }
    }

    /// Forgets past audio, but neither the profile nor what is being learned.
    pub(super) fn reset(&mut self) {
        for channel in &mut self.channels {
            channel.power.fill(QUIETEST_POWER);
            channel.tonality.reset();
            channel.sounding_frames = 0;
            channel.floor.reset();
            channel.restart_noise(self.projection.as_mut());
        }
        self.links.join_all();
        self.news = None;
    }

    fn estimate_noise(&mut self, index: usize, spectrum: &[Complex32]) {
        let channel = &mut self.channels[index];
        // Digital silence is a stopped transport or an edit, and says nothing of the noise.
        if channel.sounding_frames < self.frames_to_fill {
            return;
        }
        channel.levels.update(&channel.power);
        channel.floor.update(&channel.levels);
        if self.has_profile {
            let correction = if self.follows_drift { channel.drift.update(&channel.levels) } else { 1.0 };
            channel.noise.fill(0.0);
            add_scaled(&channel.profile, correction, &mut channel.noise);
            channel.project(self.projection.as_mut());
        } else if self.is_tracking {
            channel.tracker.add_frame(spectrum, &channel.power);
            channel.is_tracked = true;
        }
    }

    fn finish_frame(&mut self) {
        self.is_tracking = self.next_is_tracking;
        let sounding = || self.channels.iter().filter(|channel| channel.sounding_frames >= self.frames_to_fill);
        let Some(loudest) = sounding().max_by(|a, b| a.floor.energy.total_cmp(&b.floor.energy)) else { return };
        self.links.regroup(|index| self.channels[index].floor.mean_db);

        let mean_square = |energy: f32| energy * self.mean_square_scale / self.channels.len() as f32;
        let (sound, floor) = (sounding().map(|c| energy(&c.power)).sum(), sounding().map(|c| c.floor.energy).sum());
        let is_quiet = sound < NEAR_FLOOR_RATIO * floor;
        let tonality = || frame_tonality(loudest.tonality.indices(), &self.bands.energies(&loudest.power));
        let profile = || sounding().map(|channel| energy(&channel.profile)).sum::<f32>();
        self.news = Some(Tally {
            seconds: 1.0,
            sound: mean_square(sound).into(),
            floor_db: power_to_db(mean_square(floor)).into(),
            quiet: is_quiet.into(),
            quiet_tonality: if is_quiet { tonality().into() } else { 0.0 },
            parted: self.links.are_parted().into(),
            at_profile: (self.has_profile && sounding().any(|c| c.drift.is_at_profile(&c.levels))).into(),
            under_profile: (self.has_profile && sound < UNDER_PROFILE_RATIO * profile()).into(),
            ..Tally::default()
        });
    }
}

impl Transform for Analysis {
    fn steps(&self) -> usize {
        (3 + self.channels[0].tracker.stages()) * self.channels.len() + 1
    }

    fn run_step(&mut self, step: usize, frame: Frame<'_>) {
        let (stage, index) = (step / self.channels.len(), step % self.channels.len());
        match stage {
            _ if step + 1 == self.steps() => self.finish_frame(),
            0 => self.channels[index].measure(&frame.inputs[index]),
            1 if index == 0 && self.channels.iter().any(|channel| channel.sounding_frames >= self.frames_to_fill) => {
                self.learner.add(self.channels.iter().map(|channel| &channel.power[..]));
            }
            1 => {}
            2 => self.estimate_noise(index, &frame.inputs[index]),
            _ => self.channels[index].track(stage - 3, self.projection.as_mut()),
        }
    }
}

impl Channel {
    fn new(framing: &Framing, projected_bins: Option<usize>) -> Self {
        let silence = |bins| vec![QUIETEST_POWER; bins];
        let levels = Levels::new(framing);
        Self {
            power: silence(framing.bins()),
            noise: silence(framing.bins()),
            projected_noise: projected_bins.map(silence),
            tonality: Tonality::new(framing, Fit::Quadratic),
            sounding_frames: 0,
            profile: silence(framing.bins()),
            drift: Drift::new(&levels, &silence(framing.bins())),
            floor: Floor::new(framing),
            tracker: Tracker::new(framing),
            is_tracked: false,
            levels,
        }
    }

    /// The noise on the suppressor's bins.
    pub(super) fn noise_to_suppress(&self) -> &[f32] {
        self.projected_noise.as_ref().unwrap_or(&self.noise)
    }

    fn measure(&mut self, spectrum: &[Complex32]) {
        write_power(spectrum, &mut self.power);
        let is_silent = self.power.iter().all(|&power| power <= QUIETEST_POWER);
        self.sounding_frames = if is_silent { 0 } else { self.sounding_frames.saturating_add(1) };
        self.tonality.update(&self.power);
        self.is_tracked = false;
    }

    fn track(&mut self, stage: usize, projection: Option<&mut Projection>) {
        if self.is_tracked && self.tracker.run_stage(stage, &mut self.noise) {
            self.project(projection);
        }
    }

    fn restart_noise(&mut self, projection: Option<&mut Projection>) {
        self.levels.reset();
        self.tracker.reset();
        self.is_tracked = false;
        self.drift = Drift::new(&self.levels, &self.profile);
        self.noise.copy_from_slice(&self.profile);
        self.project(projection);
    }

    fn project(&mut self, projection: Option<&mut Projection>) {
        if let (Some(projection), Some(projected)) = (projection, &mut self.projected_noise) {
            projection.apply(&self.noise, projected);
        }
    }
}

/// Half from the bands of the melody, each alike, and half from wherever the energy is.
fn frame_tonality(indices: &PerBand, energies: &PerBand) -> f32 {
    let melodic = indices[MELODIC_BANDS].iter().sum::<f32>() / MELODIC_BANDS.len() as f32;
    let tonal_energy: f32 = indices.iter().zip(energies).map(|(index, energy)| index * energy).sum();
    0.5 * (melodic + tonal_energy / energies.iter().sum::<f32>())
}
