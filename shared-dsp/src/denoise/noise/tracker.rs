//! The noise of one channel with no profile. `training/trainer/noise_objective.py` is the same in PyTorch.
//!
//! A textbook tracker takes the least level of each bin for noise, and in music that is the held notes. Here a network
//! decides, band by band, which moments count towards a running mean, and how much of that mean is noise.

use std::array::from_fn;

use basilar_simd::vectorised;

use crate::hearing::QUIETEST_POWER;
use crate::network::{Features, MAX_BANDS, Measures, Model, Network, PerBand, Probe, sigmoid};
use crate::signal::fast_math::exp2;
use crate::signal::one_pole_step;
use crate::signal::vector::add_scaled;
use crate::stft::{Complex32, Framing};

/// Steady noise needs no more, and it halves the cost.
const FRAMES_PER_STEP: usize = 2;
/// The time constant of the mean while all moments count alike.
const MEMORY_SECONDS: f32 = 2.0;
const GREATEST_LOG_WEIGHT: f32 = 10.0;
/// Before the network has its say, a moment this far above the floor counts a quarter, and louder ones soon nothing.
const QUIET_RATIO: f32 = 8.0;
/// A mean of the quieter moments lies too low, so the network may take more than all of it.
const GREATEST_SHARE: f32 = 3.0;
/// Taken from the network's log odds, so that an untrained one starts with a small share.
const SHARE_BIAS: f32 = 2.0;
const LEAST_SHARE: f32 = 1e-7;
/// How far to each side the valleys between partials are looked for.
const VALLEY_REACH_BANDS: usize = 4;
/// Within a wide band, the bins' own means count half once this many steps have been averaged. A whistle then stays
/// narrow, and the chance peaks of a short mean are not taken for one.
const STEPS_FOR_DETAIL: f32 = 8.0;

pub(in crate::denoise) struct Tracker {
    model: &'static Model,
    probe: Probe,
    features: Features,
    network: Network,
    /// The frames of the step so far, and their means.
    frames: usize,
    measures: Measures,
    power: Vec<f32>,
    /// How much of the weight of earlier steps is left after a step.
    kept: f32,
    weights: PerBand,
    band_means: PerBand,
    /// The sum of the squares of the steps' shares: one over the number of steps that the mean stands for.
    variances: PerBand,
    bin_means: Vec<f32>,
}

/// What a step does to a band: the mean becomes `old * mean + new * power`, and the noise `base + slope * mean`.
struct Update {
    old: PerBand,
    new: PerBand,
    base: PerBand,
    slope: PerBand,
}

impl Tracker {
    pub(in crate::denoise) fn new(framing: &Framing) -> Self {
        let (model, step_seconds) = (Model::noise(), FRAMES_PER_STEP as f32 * framing.hop_seconds());
        Self {
            model,
            probe: Probe::new(model, framing),
            features: Features::new(model, step_seconds),
            network: Network::new(model),
            frames: 0,
            measures: Measures::NONE,
            power: vec![0.0; framing.bins()],
            kept: 1.0 - one_pole_step(step_seconds, MEMORY_SECONDS),
            weights: [0.0; MAX_BANDS],
            band_means: [0.0; MAX_BANDS],
            variances: [0.0; MAX_BANDS],
            bin_means: vec![0.0; framing.bins()],
        }
    }

    pub(in crate::denoise) fn reset(&mut self) {
        self.probe.reset();
        self.features.reset();
        self.network.reset();
        (self.frames, self.weights) = (0, [0.0; MAX_BANDS]);
    }

    /// The parts that a frame's work comes in after [`add_frame`](Self::add_frame).
    pub(in crate::denoise) fn stages(&self) -> usize {
        self.network.stages() + 1
    }

    pub(in crate::denoise) fn add_frame(&mut self, spectrum: &[Complex32], power: &[f32]) {
        if self.frames.is_multiple_of(FRAMES_PER_STEP) {
            if self.features.are_out_of_scale() {
                self.reset();
            }
            (self.frames, self.measures) = (0, Measures::NONE);
            self.power.fill(0.0);
        }
        self.frames += 1;
        self.probe.measure(spectrum);
        self.measures.add(&self.probe.measures, 1.0 / FRAMES_PER_STEP as f32);
        add_scaled(power, 1.0 / FRAMES_PER_STEP as f32, &mut self.power);
        if self.frames == FRAMES_PER_STEP {
            self.features.update(&self.measures);
        }
    }

    /// Returns whether it wrote `noise`, which the last stage of a step's last frame does.
    pub(in crate::denoise) fn run_stage(&mut self, stage: usize, noise: &mut [f32]) -> bool {
        if self.frames < FRAMES_PER_STEP {
            return false;
        }
        if stage < self.network.stages() {
            self.network.run_stage(stage, &self.features);
            return false;
        }
        let update = update_bands(self);
        update_bins(self, &update, noise);
        true
    }
}

#[vectorised]
fn update_bands(tracker: &mut Tracker) -> Update {
    let zeros = [0.0; MAX_BANDS];
    let mut update = Update { old: zeros, new: zeros, base: zeros, slope: zeros };
    let [log_weights, mean_log_odds, valley_log_odds, level_log_odds] = tracker.network.outputs() else {
        return update;
    };
    let (bands, above_floor) = (tracker.model.bands.count().min(MAX_BANDS), tracker.features.above_floor());
    for band in 0..bands {
        let (power, quiet) = (tracker.measures.power()[band] + QUIETEST_POWER, QUIET_RATIO * exp2(-above_floor[band]));
        let log_weight = log_weights[band].clamp(-GREATEST_LOG_WEIGHT, GREATEST_LOG_WEIGHT);
        // Over the power, so that when the noise falls, its louder past is outweighed at once.
        let weight = exp2(std::f32::consts::LOG2_E * log_weight) * quiet / ((1.0 + quiet) * (1.0 + quiet) * power);
        let earlier = tracker.kept * tracker.weights[band];
        tracker.weights[band] = earlier + weight + f32::MIN_POSITIVE;
        let [old, new] = [earlier, weight].map(|weight| weight / tracker.weights[band]);
        // Too small a share counts for nothing, and would lead into the denormal range.
        let [old, new] = [old, new].map(|share| if share < 1e-15 { 0.0 } else { share });
        tracker.band_means[band] = (old * tracker.band_means[band] + new * power).max(QUIETEST_POWER);
        tracker.variances[band] = old * old * tracker.variances[band] + new * new;
        (update.old[band], update.new[band]) = (old, new);
    }
    let (means, valleys) = (&tracker.band_means, valleys_of(&tracker.band_means, bands));
    let share = |log_odds: f32| GREATEST_SHARE * (sigmoid(log_odds - SHARE_BIAS) + LEAST_SHARE);
    let seen: PerBand =
        from_fn(|band| share(mean_log_odds[band]) * means[band] + share(valley_log_odds[band]) * valleys[band]);
    // Noise seldom rises with frequency, so hiss that is heard alone in the treble may go on under the music.
    let mut from_above = valleys_of(&seen, bands);
    (1..bands).rev().for_each(|band| from_above[band - 1] = from_above[band - 1].max(from_above[band]));
    for band in 0..bands {
        let hidden = sigmoid(level_log_odds[band]) * (from_above[band] - seen[band]).max(0.0);
        let detail = 1.0 / (1.0 + STEPS_FOR_DETAIL * tracker.variances[band]);
        update.base[band] = (1.0 - detail) * seen[band] + hidden + QUIETEST_POWER;
        update.slope[band] = detail * seen[band] / means[band];
    }
    update
}

/// The harmonic mean of the bands around each band, which peaks hardly raise.
#[inline(always)]
fn valleys_of(powers: &PerBand, bands: usize) -> PerBand {
    // One over each power, and a 1 for each band, both with zeros around them.
    let [mut inverses, mut counts] = [[0.0; MAX_BANDS + 2 * VALLEY_REACH_BANDS]; 2];
    for band in 0..bands {
        (inverses[band + VALLEY_REACH_BANDS], counts[band + VALLEY_REACH_BANDS]) = (1.0 / powers[band], 1.0);
    }
    let mut valleys = [0.0; MAX_BANDS];
    for (band, valley) in valleys[..bands].iter_mut().enumerate() {
        let around = |values: &[f32; MAX_BANDS + 2 * VALLEY_REACH_BANDS]| {
            (0..=2 * VALLEY_REACH_BANDS).map(|offset| values[band + offset]).sum::<f32>()
        };
        *valley = around(&counts) / around(&inverses);
    }
    valleys
}

#[vectorised]
fn update_bins(tracker: &mut Tracker, update: &Update, noise: &mut [f32]) {
    let Tracker { model, bin_means, power, .. } = tracker;
    for (band, bins) in model.bands.ranges(noise.len()).enumerate() {
        for ((noise, mean), power) in noise[bins.clone()].iter_mut().zip(&mut bin_means[bins.clone()]).zip(&power[bins])
        {
            *mean = update.old[band] * *mean + update.new[band] * power;
            *noise = update.base[band] + update.slope[band] * *mean;
        }
    }
}

#[test]
fn the_estimate_is_what_the_trainer_got() {
    use crate::network::pinned::{STEPS, assert_same, sine_frames, spectra};

    let framing = sine_frames(2048, 1024);
    let (mut tracker, mut noise) = (Tracker::new(&framing), vec![0.0; framing.bins()]);
    for frame in spectra(&framing, STEPS * FRAMES_PER_STEP) {
        tracker.add_frame(&frame[0], &frame[0].iter().map(Complex32::norm_sqr).collect::<Vec<_>>());
        (0..tracker.stages()).for_each(|stage| _ = tracker.run_stage(stage, &mut noise));
    }
    let single_bins = tracker.model.bands.ranges(noise.len()).take_while(|bins| bins.len() == 1).count();
    assert_same(noise[..single_bins].iter().map(|power| power.ln()), include_str!("../../network/pinned/tracker.txt"));
}
