//! A bank of coupled resonators, one for each partial, and the harmonics made from them.
//!
//! All are driven by the one error that their sum leaves. Once that has died away each holds its own sine and nothing
//! of its neighbours, however close: no filter could part them so with as little delay. A resonator also rings at the
//! pitch that drives it and not at the one it was tuned to, so harmonics are in tune before the analysis catches up.

use std::f32::consts::TAU;

use basilar_simd::vectorised;

use crate::bass::math::unit;
use crate::bass::partials::Analysis;
use crate::bass::resample::ROUND_TRIP_DELAY;
use crate::bass::voice::PerHarmonic;
use crate::bass::{HARMONICS, MAX_CHANNELS, MAX_PARTIALS};
use crate::signal::{SplitComplex, flush};
use crate::stft::Complex32;

/// Half the width of a resonator. Wider is quicker, and lets more of other instruments in.
const BANDWIDTH_HZ: f32 = 10.0;
/// Resonators that overlap further than this fight over their sines.
const BANDWIDTH_OVER_SPACING: f32 = 0.4;
/// Half the width of a second, uncoupled stage, which keeps the middle range out.
const SMOOTHING_HZ: f32 = 30.0;
const GAIN_GLIDE_HZ: f32 = 25.0;
/// A lane that rings this far off its tuning, or dies away at this rate, is at a change of note, and has its harmonics
/// halved. They would be out of tune with the old note and the new alike.
const HALVING_POLE_ERROR_HZ: f32 = 9.0;
const POLE_ERROR_SMOOTHING_HZ: f32 = 20.0;
/// How quickly the harmonics leave at a change of note, and come back.
const LEAVING_HZ: f32 = 100.0;
const RETURNING_HZ: f32 = 20.0;
/// The rate at which an offset is learnt, and at which a resonator without a partial dies away.
const OFFSET_HZ: f32 = 3.0;
const RELEASE_HZ: f32 = 20.0;
/// A resonator follows a partial that has moved up to this far in a hop.
const FOLLOWING_HZ: f32 = 15.0;

/// A complex number for each resonator, each of which has a lane.
type PerLane = SplitComplex<[f32; MAX_PARTIALS]>;

/// What the channels share.
#[derive(Default)]
struct Tuning {
    /// One sample's turn, a little short of unit length in a lane that is dying away.
    turn: PerLane,
    drive: [f32; MAX_PARTIALS],
    radians_per_hz: f32,
}

impl Tuning {
    /// The step of a one-pole low-pass at `hz`.
    #[inline(always)]
    fn step(&self, hz: f32) -> f32 {
        hz * self.radians_per_hz
    }
}

#[derive(Clone, Copy, Default)]
struct Channel {
    offset: f32,
    /// The analytic signal of each partial, as predicted for the next sample, and after the second stage.
    predicted: PerLane,
    smoothed: PerLane,
    /// The rate of decay and the mistuning of each lane, over [`HALVING_POLE_ERROR_HZ`], and the gain that they leave.
    pole_error: PerLane,
    steadiness: [f32; MAX_PARTIALS],
    gains: [PerLane; HARMONICS],
    target_gains: [PerLane; HARMONICS],
}

impl Channel {
    /// Advances a lane. Returns its analytic signal, and by what share of that the first stage departed from it.
    #[inline(always)]
    fn follow(&mut self, tuning: &Tuning, lane: usize, error: f32) -> (Complex32, Complex32) {
        let turn = tuning.turn.lane(lane);
        let partial = self.predicted.lane(lane) + tuning.drive[lane] * error;
        self.predicted.set_lane(lane, partial * turn);
        let expected = self.smoothed.lane(lane) * turn;
        let smoothed = expected + (partial - expected) * tuning.step(SMOOTHING_HZ);
        self.smoothed.set_lane(lane, smoothed);
        (smoothed, (partial - expected) * smoothed.conj() * (1.0 / (smoothed.norm_sqr() + 1e-20)))
    }

    /// Falls from 1 while a lane is mistuned or dying away. Growth is no fault: that is how a note starts.
    #[inline(always)]
    fn steadiness(&mut self, tuning: &Tuning, lane: usize, prediction_error: Complex32) -> f32 {
        let now = Complex32::new(prediction_error.re.clamp(-2.0, 0.0), prediction_error.im.clamp(-2.0, 2.0))
            * (SMOOTHING_HZ / HALVING_POLE_ERROR_HZ);
        let pole_error =
            self.pole_error.lane(lane) + (now - self.pole_error.lane(lane)) * tuning.step(POLE_ERROR_SMOOTHING_HZ);
        self.pole_error.set_lane(lane, pole_error);
        let change = 1.0 / (1.0 + (pole_error.norm_sqr() + 1e-9).powi(2)) - self.steadiness[lane];
        self.steadiness[lane] += change * tuning.step(if change < 0.0 { LEAVING_HZ } else { RETURNING_HZ });
        self.steadiness[lane]
    }

    /// One sample of all the harmonics of a lane.
    #[inline(always)]
    fn harmonics(&mut self, tuning: &Tuning, lane: usize, fundamental: Complex32) -> f32 {
        let (mut harmonic, phase, mut sum) = (fundamental, unit(fundamental), 0.0);
        for (gains, targets) in self.gains.iter_mut().zip(&self.target_gains) {
            let gain = gains.lane(lane) + (targets.lane(lane) - gains.lane(lane)) * tuning.step(GAIN_GLIDE_HZ);
            gains.set_lane(lane, gain);
            harmonic *= phase;
            sum += (harmonic * gain).re;
        }
        sum
    }
}

pub(super) struct Resonators {
    /// The frequency of each lane that has a partial.
    tuned_hz: [Option<f32>; MAX_PARTIALS],
    tuning: Tuning,
    channels: [Channel; MAX_CHANNELS],
}

impl Resonators {
    pub(super) fn new(low_rate_hz: f32) -> Self {
        let tuning = Tuning { radians_per_hz: TAU / low_rate_hz, ..Tuning::default() };
        Self { tuned_hz: [None; MAX_PARTIALS], tuning, channels: Default::default() }
    }

    /// Gives each partial a lane and returns which. Every lane fades to silence unless [`Self::sound`] follows.
    pub(super) fn tune(&mut self, analysis: &Analysis) -> [usize; MAX_PARTIALS] {
        let lanes = self.assign_lanes(analysis);
        self.tuned_hz = [None; MAX_PARTIALS];
        for lane in 0..MAX_PARTIALS {
            self.tuning
                .turn
                .set_lane(lane, unit(self.tuning.turn.lane(lane)) * (1.0 - RELEASE_HZ * self.tuning.radians_per_hz));
            self.tuning.drive[lane] = 0.0;
        }
        for (index, (partial, &lane)) in analysis.partials.iter().zip(&lanes).enumerate() {
            let bandwidth_hz = BANDWIDTH_HZ.min(BANDWIDTH_OVER_SPACING * analysis.nearest_neighbour_hz(index));
            self.tuned_hz[lane] = Some(partial.hz);
            self.tuning.turn.set_lane(lane, Complex32::cis(partial.hz * self.tuning.radians_per_hz));
            self.tuning.drive[lane] = 2.0 * bandwidth_hz * self.tuning.radians_per_hz;
        }
        for channel in &mut self.channels {
            channel.target_gains = Default::default();
            flush(&mut channel.offset);
            for lanes in
                channel.gains.iter_mut().chain([&mut channel.predicted, &mut channel.smoothed, &mut channel.pole_error])
            {
                lanes.re.iter_mut().chain(&mut lanes.im).for_each(flush);
            }
        }
        lanes
    }

    /// Nearest pairs first; a new partial then takes the quietest lane that is left.
    fn assign_lanes(&self, analysis: &Analysis) -> [usize; MAX_PARTIALS] {
        let mut lanes = [None; MAX_PARTIALS];
        let mut is_taken = [false; MAX_PARTIALS];
        let cost = |index: usize, lane: usize| {
            let distance_hz = self.tuned_hz[lane].map_or(f32::INFINITY, |hz| (hz - analysis.partials[index].hz).abs());
            let power: f32 = self.channels.iter().map(|channel| channel.smoothed.lane(lane).norm_sqr()).sum();
            (distance_hz.min(FOLLOWING_HZ).to_bits(), power.to_bits())
        };
        for _ in &analysis.partials {
            let waiting = (0..analysis.partials.len()).filter(|&index| lanes[index].is_none());
            let pairs = waiting
                .flat_map(|index| (0..MAX_PARTIALS).filter(|&lane| !is_taken[lane]).map(move |lane| (index, lane)));
            if let Some((index, lane)) = pairs.min_by_key(|&(index, lane)| cost(index, lane)) {
                (lanes[index], is_taken[lane]) = (Some(lane), true);
            }
        }
        lanes.map(Option::unwrap_or_default)
    }

    /// Sets the gains of a lane's harmonics. Each is advanced by the time that it will take to reach the output.
    pub(super) fn sound(&mut self, lane: usize, gains: &[PerHarmonic; MAX_CHANNELS]) {
        let lead = self.tuning.turn.lane(lane).powu(ROUND_TRIP_DELAY as u32);
        for (channel, gains) in self.channels.iter_mut().zip(gains) {
            let mut harmonic_lead = lead;
            for (target, gain) in channel.target_gains.iter_mut().zip(gains) {
                harmonic_lead *= lead;
                target.set_lane(lane, gain * harmonic_lead);
            }
        }
    }

    pub(super) fn process(&mut self, channel: usize, low: &[f32], added: &mut [f32]) {
        resonate(&self.tuning, &mut self.channels[channel], low, added);
    }

    pub(super) fn reset(&mut self) {
        (self.tuned_hz, self.channels, self.tuning.turn, self.tuning.drive) = Default::default();
    }
}

#[vectorised]
fn resonate(tuning: &Tuning, channel: &mut Channel, low: &[f32], added: &mut [f32]) {
    for (sample, added) in low.iter().zip(added) {
        let error = sample - channel.offset - channel.predicted.re.iter().sum::<f32>();
        channel.offset += tuning.step(OFFSET_HZ) * error;
        let mut sums = [0.0; MAX_PARTIALS];
        for (lane, sum) in sums.iter_mut().enumerate() {
            let (fundamental, prediction_error) = channel.follow(tuning, lane, error);
            let steadiness = channel.steadiness(tuning, lane, prediction_error);
            *sum = steadiness * channel.harmonics(tuning, lane, fundamental);
        }
        *added = sums.iter().sum();
    }
}
