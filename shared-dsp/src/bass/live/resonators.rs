//! A bank of coupled resonators, one for each partial, and the harmonics made from them.
//!
//! All are driven by the one error that their sum leaves. Once that has died away each holds its own sine and nothing
//! of its neighbours, however close: no filter could part them so with as little delay. A resonator also rings at the
//! pitch that drives it and not at the one it was tuned to, so harmonics are in tune before the analysis catches up.

use std::f32::consts::TAU;

use basilar_simd::vectorised;

use crate::bass::math::{flush, unit};
use crate::bass::partials::Analysis;
use crate::bass::resample::ROUND_TRIP_DELAY;
use crate::bass::voice::PerHarmonic;
use crate::bass::{HARMONICS, MAX_CHANNELS, MAX_PARTIALS};
use crate::stft::Complex32;

const LANES: usize = MAX_PARTIALS;
/// Half the width of a resonator. Wider is quicker, and lets more of other instruments in.
const BANDWIDTH_HZ: f32 = 10.0;
/// Resonators that overlap further than this fight over their sines.
const BANDWIDTH_OVER_SPACING: f32 = 0.4;
/// Half the width of a second, uncoupled stage, which keeps the middle range out.
const SMOOTHING_HZ: f32 = 30.0;
const GAIN_GLIDE_HZ: f32 = 25.0;
/// A lane that rings this far off its tuning, or dies away at this rate, is at a change of note, and has its harmonics
/// halved. They would be out of tune with the old note and the new alike.
const UNREST_HZ: f32 = 9.0;
const UNREST_SMOOTHING_HZ: f32 = 20.0;
/// How quickly the harmonics leave at a change of note, and come back.
const LEAVING_HZ: f32 = 100.0;
const RETURNING_HZ: f32 = 20.0;
/// The rate at which an offset is learnt, and at which a resonator without a partial dies away.
const OFFSET_HZ: f32 = 3.0;
const RELEASE_HZ: f32 = 20.0;
/// A resonator follows a partial that has moved up to this far in a hop.
const FOLLOWING_HZ: f32 = 15.0;

/// A complex number in each lane, laid out for vector code.
#[derive(Clone, Copy, Default)]
struct Lanes {
    re: [f32; LANES],
    im: [f32; LANES],
}

impl Lanes {
    #[inline(always)]
    fn get(&self, lane: usize) -> Complex32 {
        Complex32::new(self.re[lane], self.im[lane])
    }

    #[inline(always)]
    fn set(&mut self, lane: usize, value: Complex32) {
        (self.re[lane], self.im[lane]) = (value.re, value.im);
    }
}

/// What the channels share.
#[derive(Default)]
struct Tuning {
    /// One sample's turn, a little short of unit length in a lane that is dying away.
    turn: Lanes,
    drive: [f32; LANES],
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
    predicted: Lanes,
    smoothed: Lanes,
    /// The rate of decay and the mistuning of each lane, over [`UNREST_HZ`], and the gain that they leave.
    unrest: Lanes,
    trust: [f32; LANES],
    gains: [Lanes; HARMONICS],
    target_gains: [Lanes; HARMONICS],
}

impl Channel {
    /// Advances a lane. Returns its analytic signal, and by what share of that the first stage departed from it.
    #[inline(always)]
    fn follow(&mut self, tuning: &Tuning, lane: usize, error: f32) -> (Complex32, Complex32) {
        let turn = tuning.turn.get(lane);
        let partial = self.predicted.get(lane) + tuning.drive[lane] * error;
        self.predicted.set(lane, partial * turn);
        let expected = self.smoothed.get(lane) * turn;
        let smoothed = expected + (partial - expected) * tuning.step(SMOOTHING_HZ);
        self.smoothed.set(lane, smoothed);
        (smoothed, (partial - expected) * smoothed.conj() * (1.0 / (smoothed.norm_sqr() + 1e-20)))
    }

    /// Falls from 1 while a lane is mistuned or dying away. Growth is no fault: that is how a note starts.
    #[inline(always)]
    fn trust(&mut self, tuning: &Tuning, lane: usize, surprise: Complex32) -> f32 {
        let now =
            Complex32::new(surprise.re.clamp(-2.0, 0.0), surprise.im.clamp(-2.0, 2.0)) * (SMOOTHING_HZ / UNREST_HZ);
        let unrest = self.unrest.get(lane) + (now - self.unrest.get(lane)) * tuning.step(UNREST_SMOOTHING_HZ);
        self.unrest.set(lane, unrest);
        let change = 1.0 / (1.0 + (unrest.norm_sqr() + 1e-9).powi(2)) - self.trust[lane];
        self.trust[lane] += change * tuning.step(if change < 0.0 { LEAVING_HZ } else { RETURNING_HZ });
        self.trust[lane]
    }

    /// One sample of all the harmonics of a lane.
    #[inline(always)]
    fn harmonics(&mut self, tuning: &Tuning, lane: usize, fundamental: Complex32) -> f32 {
        let (mut harmonic, phase, mut sum) = (fundamental, unit(fundamental), 0.0);
        for (gains, targets) in self.gains.iter_mut().zip(&self.target_gains) {
            let gain = gains.get(lane) + (targets.get(lane) - gains.get(lane)) * tuning.step(GAIN_GLIDE_HZ);
            gains.set(lane, gain);
            harmonic *= phase;
            sum += (harmonic * gain).re;
        }
        sum
    }
}

pub(super) struct Resonators {
    /// The frequency of each lane that has a partial.
    tuned_hz: [Option<f32>; LANES],
    tuning: Tuning,
    channels: [Channel; MAX_CHANNELS],
}

impl Resonators {
    pub(super) fn new(low_rate_hz: f32) -> Self {
        let tuning = Tuning { radians_per_hz: TAU / low_rate_hz, ..Tuning::default() };
        Self { tuned_hz: [None; LANES], tuning, channels: Default::default() }
    }

    /// Gives each partial a lane and returns which. Every lane fades to silence unless [`Self::sound`] follows.
    pub(super) fn tune(&mut self, analysis: &Analysis) -> [usize; MAX_PARTIALS] {
        let lanes = self.assign_lanes(analysis);
        self.tuned_hz = [None; LANES];
        for lane in 0..LANES {
            self.tuning
                .turn
                .set(lane, unit(self.tuning.turn.get(lane)) * (1.0 - RELEASE_HZ * self.tuning.radians_per_hz));
            self.tuning.drive[lane] = 0.0;
        }
        for (index, (partial, &lane)) in analysis.partials.iter().zip(&lanes).enumerate() {
            let bandwidth_hz = BANDWIDTH_HZ.min(BANDWIDTH_OVER_SPACING * analysis.nearest_neighbour_hz(index));
            self.tuned_hz[lane] = Some(partial.hz);
            self.tuning.turn.set(lane, Complex32::cis(partial.hz * self.tuning.radians_per_hz));
            self.tuning.drive[lane] = 2.0 * bandwidth_hz * self.tuning.radians_per_hz;
        }
        for channel in &mut self.channels {
            channel.target_gains = Default::default();
            flush(&mut channel.offset);
            for lanes in
                channel.gains.iter_mut().chain([&mut channel.predicted, &mut channel.smoothed, &mut channel.unrest])
            {
                lanes.re.iter_mut().chain(&mut lanes.im).for_each(flush);
            }
        }
        lanes
    }

    /// Nearest pairs first; a new partial then takes the quietest lane that is left.
    fn assign_lanes(&self, analysis: &Analysis) -> [usize; MAX_PARTIALS] {
        let mut lanes = [None; MAX_PARTIALS];
        let mut is_taken = [false; LANES];
        let cost = |index: usize, lane: usize| {
            let distance_hz = self.tuned_hz[lane].map_or(f32::INFINITY, |hz| (hz - analysis.partials[index].hz).abs());
            let power: f32 = self.channels.iter().map(|channel| channel.smoothed.get(lane).norm_sqr()).sum();
            (distance_hz.min(FOLLOWING_HZ).to_bits(), power.to_bits())
        };
        for _ in &analysis.partials {
            let waiting = (0..analysis.partials.len()).filter(|&index| lanes[index].is_none());
            let pairs =
                waiting.flat_map(|index| (0..LANES).filter(|&lane| !is_taken[lane]).map(move |lane| (index, lane)));
            if let Some((index, lane)) = pairs.min_by_key(|&(index, lane)| cost(index, lane)) {
                (lanes[index], is_taken[lane]) = (Some(lane), true);
            }
        }
        lanes.map(Option::unwrap_or_default)
    }

    /// Sets the gains of a lane's harmonics. Each is advanced by the time that it will take to reach the output.
    pub(super) fn sound(&mut self, lane: usize, gains: &[PerHarmonic; MAX_CHANNELS]) {
        let lead = self.tuning.turn.get(lane).powu(ROUND_TRIP_DELAY as u32);
        for (channel, gains) in self.channels.iter_mut().zip(gains) {
            let mut harmonic_lead = lead;
            for (target, gain) in channel.target_gains.iter_mut().zip(gains) {
                harmonic_lead *= lead;
                target.set(lane, gain * harmonic_lead);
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
        let mut sums = [0.0; LANES];
        for (lane, sum) in sums.iter_mut().enumerate() {
            let (fundamental, surprise) = channel.follow(tuning, lane, error);
            let trust = channel.trust(tuning, lane, surprise);
            *sum = trust * channel.harmonics(tuning, lane, fundamental);
        }
        *added = sums.iter().sum();
    }
}
