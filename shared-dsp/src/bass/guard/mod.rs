//! The clip guard. Peaks take their headroom from the lows, and a loud master from a slow [`Trim`] of the whole signal,
//! so the treble does not pump.

mod limiter;
mod trim;

use basilar_simd::vectorised;
use limiter::Limiter;
use trim::Trim;

use super::CHUNK_LEN;
use crate::Format;
use crate::stft::Delay;

/// Peaks over the knee are bent towards the ceiling, and never reach it.
const KNEE: f32 = 0.9;
const CEILING: f32 = 0.99;

/// One channel of a chunk.
pub(super) struct Signals<'a> {
    pub(super) result: &'a mut [f32],
    /// The input, as far as it passes straight into the result. The result may always be as large.
    pub(super) unfiltered: &'a [f32],
    /// The part of the result that a peak should leave alone: that input, and the treble of the rest.
    pub(super) spared: &'a mut [f32],
}

/// Three ways to bring a sample under the ceiling, each from 0 to 1.
#[derive(Clone, Copy, Default)]
struct Reductions<T> {
    whole: T,
    /// Of all but the spared part. If that is itself too loud, `spared` must follow on the whole.
    lows: T,
    spared: T,
}

pub(super) struct Guard {
    sample_seconds: f32,
    lookahead_len: usize,
    limiters: Reductions<Limiter>,
    trim: Trim,
    /// For each channel's result and spared part.
    delays: Vec<[Delay; 2]>,
    /// What is left of the result, and what is put back of the spared part.
    result_gains: [f32; CHUNK_LEN],
    spared_gains: [f32; CHUNK_LEN],
}

impl Guard {
    /// Delays by `2 * half_lookahead_len`.
    pub(super) fn new(format: Format, half_lookahead_len: usize) -> Self {
        let (lookahead_len, limiter) = (2 * half_lookahead_len, || Limiter::new(half_lookahead_len));
        Self {
            sample_seconds: 1.0 / format.sample_rate_hz() as f32,
            lookahead_len,
            limiters: Reductions { whole: limiter(), lows: limiter(), spared: limiter() },
            trim: Trim::default(),
            delays: vec![std::array::from_fn(|_| Delay::new(lookahead_len)); format.channels()],
            result_gains: [0.0; CHUNK_LEN],
            spared_gains: [0.0; CHUNK_LEN],
        }
    }

    pub(super) fn latency_samples(&self) -> usize {
        self.lookahead_len
    }

    /// Limits each channel's result in place.
    pub(super) fn process(&mut self, is_on: bool, channels: &mut [Signals<'_>]) {
        let is_needed = !self.trim.is_at_rest()
            || !self.limiters.each_mut().iter().all(|limiter| limiter.is_at_rest())
            || is_on && channels.iter().any(|channel| passes_knee(channel.result) || passes_knee(channel.spared));
        if !is_on {
            self.trim.hurry();
        }
        for n in (0..channels[0].result.len()).filter(|_| is_needed) {
            let mut needed = Reductions::default();
            for channel in
                channels.iter().filter(|channel| is_on && channel.result[n].abs().max(channel.spared[n].abs()) > KNEE)
            {
                needed.cover(channel.result[n], channel.unfiltered[n], channel.spared[n]);
            }
            (self.result_gains[n], self.spared_gains[n]) = self.advance(needed);
        }
        for (Signals { result, spared, .. }, [result_delay, spared_delay]) in channels.iter_mut().zip(&mut self.delays)
        {
            result_delay.process(result);
            spared_delay.process(spared);
            if is_needed {
                for (n, result) in result.iter_mut().enumerate() {
                    *result = *result * self.result_gains[n] + spared[n] * self.spared_gains[n];
                }
            }
        }
    }

    pub(super) fn reset(&mut self) {
        self.trim = Trim::default();
        self.limiters.each_mut().into_iter().for_each(Limiter::reset);
        self.delays.as_flattened_mut().iter_mut().for_each(Delay::reset);
    }

    /// Takes what one sample needs, and returns the gains of the result and of the spared part.
    ///
    /// Turning down the whole is safe, and so is turning down the lows, so any blend of the two is. This takes the
    /// blend that turns the spared part down by just the trim.
    fn advance(&mut self, needed: Reductions<f32>) -> (f32, f32) {
        let (limiters, seconds) = (&mut self.limiters, self.sample_seconds);
        let whole = limiters.whole.follow(needed.whole, seconds);
        let lows = limiters.lows.follow(needed.lows, seconds);
        let spared = limiters.spared.follow(needed.spared, seconds);
        let trim = self.trim.follow(whole, needed.whole > 0.0, seconds);
        if whole <= trim {
            return (1.0 - trim, 0.0);
        }
        let by_whole = trim / whole;
        let by_lows = (1.0 - by_whole) * (1.0 - spared);
        (by_whole * (1.0 - whole) + by_lows * (1.0 - lows), by_lows * lows)
    }
}

impl<T> Reductions<T> {
    fn each_mut(&mut self) -> [&mut T; 3] {
        [&mut self.whole, &mut self.lows, &mut self.spared]
    }
}

impl Reductions<f32> {
    /// Raises each to what a sample over the knee needs.
    fn cover(&mut self, result: f32, unfiltered: f32, spared: f32) {
        let over = result.abs().max(spared.abs()) - KNEE;
        let allowed = (KNEE + (CEILING - KNEE) * over / (over + CEILING - KNEE)).max(unfiltered.abs());
        let excess = result.abs() - allowed;
        if excess > 0.0 {
            self.whole = self.whole.max(excess / result.abs());
            self.lows = self.lows.max((excess / (result - spared).abs()).min(1.0));
        }
        self.spared = self.spared.max(1.0 - allowed / spared.abs().max(allowed));
    }
}

#[vectorised]
fn passes_knee(samples: &[f32]) -> bool {
    samples.iter().fold(false, |passes, sample| passes | (sample.abs() > KNEE))
}
