//! The part of Punch that makes a kick heard on a speaker that can play none of it.
//!
//! For the first moments of each attack, the phase of the deep bass is multiplied up to just over the cutoff. The
//! result has the kick's own glide and starts with it to the millisecond, which no frame could.

use std::f32::consts::TAU;

use basilar_simd::vectorised;

use super::attacks::Attacks;
use super::settings::HIGHEST_CUTOFF_HZ;
use super::{LOW_CHUNK_LEN, MAX_CHANNELS, Settings};
use crate::db_to_gain;
use crate::signal::vector::add_scaled;
use crate::signal::{SplitComplex, fade, flush, flush_poles, one_pole_step_at, smooth};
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
const HIGHEST_ORDER: usize = (HIGHEST_CUTOFF_HZ / KICK_HZ).ceil() as usize;
/// The harmonics fade out while the band is under this share of its recent power, where its phase would race.
const LEAST_POWER_SHARE: f32 = 0.1;
/// Four poles keep what is left of that out of the middle range.
const LOW_PASS_OVER_CUTOFF: f32 = 4.0;
/// -120 dB. Under this the harmonics are left out, since their products would reach the denormal range.
const LEAST_GAIN: f32 = 1e-6;
/// For the recent power, and for the controls.
const SMOOTHING_HZ: f32 = 10.0;

pub(super) struct Knock {
    low_rate_hz: f32,
    settings: Settings,
    delays: Vec<Delay>,
    attacks: Attacks,
    state: State,
    chunk: Box<Chunk>,
}

/// What one pass hands to the next, for each sample. The harmonics have no memory, so their pass is vectorised.
struct Chunk {
    delayed: [[f32; LOW_CHUNK_LEN]; MAX_CHANNELS],
    bands: [SplitComplex<[f32; LOW_CHUNK_LEN]>; MAX_CHANNELS],
    recent_powers: [f32; LOW_CHUNK_LEN],
    gains: [f32; LOW_CHUNK_LEN],
    orders: [f32; LOW_CHUNK_LEN],
    completes_tick: [bool; LOW_CHUNK_LEN],
    harmonics: [[f32; LOW_CHUNK_LEN]; MAX_CHANNELS],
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
        let zeros = [0.0; LOW_CHUNK_LEN];
        Self {
            low_rate_hz,
            settings: *settings,
            delays: vec![Delay::new(delay_len); channels],
            attacks: Attacks::new(low_rate_hz),
            state: State::default(),
            chunk: Box::new(Chunk {
                delayed: [zeros; MAX_CHANNELS],
                bands: [SplitComplex { re: zeros, im: zeros }; MAX_CHANNELS],
                recent_powers: zeros,
                gains: zeros,
                orders: zeros,
                completes_tick: [false; LOW_CHUNK_LEN],
                harmonics: [zeros; MAX_CHANNELS],
            }),
        }
    }

    pub(super) fn set_settings(&mut self, settings: &Settings) {
        self.settings = *settings;
    }

    pub(super) fn add(&mut self, low: &[&[f32]], added: &mut [&mut [f32]]) {
        let len = low[0].len();
        if len == 0 {
            return;
        }
        for ((low, delayed), delay) in low.iter().zip(&mut self.chunk.delayed).zip(&mut self.delays) {
            delayed[..len].copy_from_slice(low);
            delay.process(&mut delayed[..len]);
        }
        follow_kicks(self, len);
        (0..added.len()).for_each(|channel| multiply_phase(&mut self.chunk, channel, len));
        add_low_passed(self, added);
    }

    pub(super) fn reset(&mut self) {
        self.delays.iter_mut().for_each(Delay::reset);
        self.attacks.reset();
        self.state = State::default();
    }
}

/// Takes the band, and finds its attacks. In mono the second channel is silent.
#[vectorised]
fn follow_kicks(knock: &mut Knock, len: usize) {
    let Knock { low_rate_hz, settings: Settings { cutoff_hz, punch_db, .. }, .. } = *knock;
    let [band_step, smoothing_step] = [HALF_WIDTH_HZ, SMOOTHING_HZ].map(|hz| one_pole_step_at(low_rate_hz, hz));
    let pole = Complex32::from_polar(1.0 - band_step, TAU * KICK_HZ / low_rate_hz);
    let wanted_gain = (db_to_gain(punch_db) - 1.0) * fade(cutoff_hz, NEEDED_FROM_HZ.0, NEEDED_FROM_HZ.1);
    let wanted = [wanted_gain, (cutoff_hz / KICK_HZ).max(2.0)];
    let (State { mut poles, power: mut recent_power, controls, .. }, chunk) = (knock.state, &mut *knock.chunk);
    let mut controls = controls.unwrap_or(wanted);
    for n in 0..len.min(LOW_CHUNK_LEN) {
        controls.iter_mut().zip(wanted).for_each(|(now, wanted)| *now += (wanted - *now) * smoothing_step);
        (chunk.gains[n], chunk.orders[n]) = (controls[0] * knock.attacks.advance(), controls[1]);
        chunk.recent_powers[n] = recent_power;
        let mut power = 0.0f32;
        for (channel, [first, band]) in poles.iter_mut().enumerate() {
            *first = *first * pole + 2.0 * band_step * chunk.delayed[channel][n];
            *band = *band * pole + *first * band_step;
            chunk.bands[channel].set_lane(n, *band);
            power = power.max(band.norm_sqr());
        }
        smooth(std::array::from_mut(&mut recent_power), power, smoothing_step);
        chunk.completes_tick[n] = knock.attacks.push(power.sqrt());
        if chunk.completes_tick[n] {
            let parts = poles.as_flattened_mut().iter_mut().flat_map(|pole| [&mut pole.re, &mut pole.im]);
            parts.chain([&mut recent_power, &mut controls[0]]).for_each(flush);
        }
    }
    knock.state = State { poles, power: recent_power, controls: Some(controls), ..knock.state };
}

/// Makes the harmonics from the lowest order on. Between two whole orders, they are cross-faded.
#[vectorised]
fn multiply_phase(chunk: &mut Chunk, channel: usize, len: usize) {
    for n in 0..len.min(LOW_CHUNK_LEN) {
        let gain = chunk.gains[n];
        let band = if gain > LEAST_GAIN { chunk.bands[channel].lane(n) } else { Complex32::ZERO };
        let phase = band * (1.0 / (band.norm_sqr() + LEAST_POWER_SHARE * chunk.recent_powers[n] + 1e-20).sqrt());
        let mut lowest = band;
        for order in 1..HIGHEST_ORDER {
            let raised = (chunk.orders[n] - order as f32).clamp(0.0, 1.0);
            lowest *= phase * raised + (1.0 - raised);
        }
        chunk.harmonics[channel][n] = gain * (lowest * ((phase * WEIGHTS[2] + WEIGHTS[1]) * phase + WEIGHTS[0])).re;
    }
}

#[vectorised]
fn add_low_passed(knock: &mut Knock, added: &mut [&mut [f32]]) {
    let step = one_pole_step_at(knock.low_rate_hz, LOW_PASS_OVER_CUTOFF * knock.settings.cutoff_hz);
    let Chunk { harmonics, completes_tick, .. } = &mut *knock.chunk;
    let mut low_passes = knock.state.low_passes;
    for n in 0..added[0].len().min(LOW_CHUNK_LEN) {
        for channel in 0..MAX_CHANNELS {
            harmonics[channel][n] = smooth(&mut low_passes[channel], harmonics[channel][n], step);
        }
        if completes_tick[n] {
            low_passes.iter_mut().for_each(flush_poles);
        }
    }
    knock.state.low_passes = low_passes;
    added.iter_mut().zip(harmonics).for_each(|(added, harmonics)| add_scaled(harmonics, 1.0, added));
}
