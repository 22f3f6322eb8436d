//! The part of Punch that makes a kick heard on a speaker that can play none of it.
//!
//! For the first moments of each attack, the phase of the deep bass is multiplied up to just over the cutoff. The
//! result has the kick's own glide and starts with it to the millisecond, which no frame could.

use std::f32::consts::TAU;

use basilar_simd::vectorised;

use super::attacks::Attacks;
use super::{CHUNK_LEN, MAX_CHANNELS, Settings};
use crate::db_to_gain;
use crate::signal::{fade, flush, one_pole_step_at, smooth};
use crate::stft::{Complex32, Delay};

/// Two complex one-poles take the band in which kicks have their weight, as an analytic signal.
const KICK_HZ: f32 = 60.0;
const HALF_WIDTH_HZ: f32 = 40.0;
/// Where there is a delay to take it from, their lag is made up for.
const LAG_SECONDS: f32 = 0.005;
/// Between these cutoffs, a speaker goes from playing a kick to needing all of this.
const NEEDED_FROM_HZ: (f32, f32) = (50.0, 100.0);
/// Of three harmonics in a row, over the kick's amplitude. The signs keep their peaks apart.
const WEIGHTS: [f32; 3] = [0.8, 0.55, -0.35];
/// The harmonics fade out while the band is under this share of its recent power, where its phase would race.
const LEAST_POWER_SHARE: f32 = 0.1;
/// Four poles keep what is left of that out of the middle range.
const LOW_PASS_OVER_CUTOFF: f32 = 4.0;
/// -120 dB. Under this the harmonics are not worth working out.
const LEAST_GAIN: f32 = 1e-6;
/// For the recent power, and for the controls.
const SMOOTHING_HZ: f32 = 10.0;

pub(super) struct Knock {
    low_rate_hz: f32,
    settings: Settings,
    delays: Vec<Delay>,
    delayed: [[f32; CHUNK_LEN]; MAX_CHANNELS],
    attacks: Attacks,
    state: State,
}

#[derive(Clone, Copy, Default)]
struct State {
    poles: [[Complex32; 2]; MAX_CHANNELS],
    low_passes: [[f32; 4]; MAX_CHANNELS],
    power: f32,
    /// The gain, and the lowest harmonic's order. Nothing until the first sample.
    controls: Option<[f32; 2]>,
}

impl Knock {
    /// `latency_samples` is the delay of what it is added to, at the low rate.
    pub(super) fn new(low_rate_hz: f32, channels: usize, latency_samples: usize, settings: &Settings) -> Self {
        let delay_len = latency_samples.saturating_sub((LAG_SECONDS * low_rate_hz) as usize);
        Self {
            low_rate_hz,
            settings: *settings,
            delays: vec![Delay::new(delay_len); channels],
            delayed: [[0.0; CHUNK_LEN]; MAX_CHANNELS],
            attacks: Attacks::new(low_rate_hz),
            state: State::default(),
        }
    }

    pub(super) fn set_settings(&mut self, settings: &Settings) {
        self.settings = *settings;
    }

    pub(super) fn add(&mut self, low: &[&[f32]], added: &mut [&mut [f32]]) {
        for ((low, delayed), delay) in low.iter().zip(&mut self.delayed).zip(&mut self.delays) {
            delayed[..low.len()].copy_from_slice(low);
            delay.process(&mut delayed[..low.len()]);
        }
        add(self, added);
    }

    pub(super) fn reset(&mut self) {
        self.delays.iter_mut().for_each(Delay::reset);
        self.attacks.reset();
        self.state = State::default();
    }
}

#[vectorised]
fn add(knock: &mut Knock, added: &mut [&mut [f32]]) {
    let Settings { cutoff_hz, punch_db, .. } = knock.settings;
    let [band_step, low_pass_step, smoothing_step] = [HALF_WIDTH_HZ, LOW_PASS_OVER_CUTOFF * cutoff_hz, SMOOTHING_HZ]
        .map(|hz| one_pole_step_at(knock.low_rate_hz, hz));
    let pole = Complex32::from_polar(1.0 - band_step, TAU * KICK_HZ / knock.low_rate_hz);
    let wanted_gain = (db_to_gain(punch_db) - 1.0) * fade(cutoff_hz, NEEDED_FROM_HZ.0, NEEDED_FROM_HZ.1);
    let wanted = [wanted_gain, (cutoff_hz / KICK_HZ).max(2.0)];
    let mut state = knock.state;
    for n in 0..added[0].len() {
        let controls = state.controls.get_or_insert(wanted);
        controls.iter_mut().zip(wanted).for_each(|(now, wanted)| *now += (wanted - *now) * smoothing_step);
        let (gain, order) = (controls[0] * knock.attacks.advance(), controls[1]);
        let mut power = 0.0f32;
        for (channel, added) in added.iter_mut().enumerate().take(MAX_CHANNELS) {
            let [first, band] = &mut state.poles[channel];
            *first = *first * pole + 2.0 * band_step * knock.delayed[channel][n];
            *band = *band * pole + *first * band_step;
            power = power.max(band.norm_sqr());
            let phase = || *band * (1.0 / (band.norm_sqr() + LEAST_POWER_SHARE * state.power + 1e-20).sqrt());
            let knock = if gain > LEAST_GAIN { gain * harmonics(*band, phase(), order) } else { 0.0 };
            added[n] += smooth(&mut state.low_passes[channel], knock, low_pass_step);
        }
        state.power += (power - state.power) * smoothing_step;
        if knock.attacks.push(power.sqrt()) {
            let poles = state.poles.as_flattened_mut().iter_mut().flat_map(|pole| [&mut pole.re, &mut pole.im]);
            poles
                .chain(state.low_passes.as_flattened_mut())
                .chain([&mut state.power, &mut controls[0]])
                .for_each(flush);
        }
    }
    knock.state = state;
}

/// From `order` on. Between two whole orders, they are cross-faded.
#[inline(always)]
fn harmonics(band: Complex32, phase: Complex32, order: f32) -> f32 {
    let lowest = (1..order as usize).fold(band, |harmonic, _| harmonic * phase);
    let blend = phase * order.fract() + (1.0 - order.fract());
    (lowest * blend * ((phase * WEIGHTS[2] + WEIGHTS[1]) * phase + WEIGHTS[0])).re
}
