//! From the delayed input and what is added to the output: the blend, the low cut, the preview and the clip guard.

use basilar_simd::vectorised;

use super::guard::{Guard, Signals};
use super::speaker::{HighPass, LOW_CUT_DAMPINGS, SPEAKER_DAMPINGS};
use super::{CHUNK_LEN, MAX_CHANNELS, PerChannel, Settings};
use crate::signal::vector::add_scaled;
use crate::{Format, Latency, Ramp, db_to_gain};

/// Half the clip guard's look-ahead in Studio.
const HALF_LOOKAHEAD_SECONDS: f32 = 0.005;
/// The guard spares what lies above this. Critically damped, so that the two parts blend without a bump.
const TREBLE_HZ: f32 = 500.0;
const TREBLE_DAMPINGS: [f32; 1] = [2.0];

pub(super) struct Output {
    /// The gains of the input, of what is added, and of the input as far as the guard may fall back on it.
    ramps: [Ramp; 3],
    low_cut: HighPass<2>,
    preview: HighPass<1>,
    treble: HighPass<1>,
    spared: [[f32; CHUNK_LEN]; MAX_CHANNELS],
    guard: Guard,
    is_guarded: bool,
}

impl Output {
    pub(super) fn new(format: Format, latency: Latency, settings: &Settings) -> Self {
        let half_lookahead_len = if latency == Latency::Studio { format.samples_in(HALF_LOOKAHEAD_SECONDS) } else { 0 };
        let mut output = Self {
            ramps: [Ramp::new(format, 0.0); 3],
            low_cut: HighPass::new(format, LOW_CUT_DAMPINGS),
            preview: HighPass::new(format, SPEAKER_DAMPINGS),
            treble: HighPass::new(format, TREBLE_DAMPINGS),
            spared: [[0.0; CHUNK_LEN]; MAX_CHANNELS],
            guard: Guard::new(format, half_lookahead_len),
            is_guarded: false,
        };
        output.treble.glide_to(TREBLE_HZ, 0.0);
        output.set_settings(settings);
        output.reset();
        output
    }

    pub(super) fn latency_samples(&self) -> usize {
        self.guard.latency_samples()
    }

    pub(super) fn set_settings(&mut self, settings: &Settings) {
        let gain = db_to_gain(settings.output_db);
        let input_gain = if settings.harmonics_only { 0.0 } else { gain };
        let is_filtered = settings.preview || settings.low_cut_floor() < 1.0;
        let unfiltered_gain = if is_filtered { 0.0 } else { input_gain.min(1.0) };
        let targets = [input_gain, gain * settings.mix_percent / 100.0, unfiltered_gain];
        self.ramps.iter_mut().zip(targets).for_each(|(ramp, target)| ramp.glide_to(target));
        self.low_cut.glide_to(settings.cutoff_hz, settings.low_cut_floor());
        self.preview.glide_to(settings.cutoff_hz, if settings.preview { 0.0 } else { 1.0 });
        self.is_guarded = settings.clip_guard;
    }

    /// Turns a chunk of what is added into the output, in place. `input` is used up.
    pub(super) fn process(&mut self, input: &mut [&mut [f32]], added: &mut [&mut [f32]]) {
        let (mut start, len) = (0, input[0].len());
        while start < len {
            let end = if self.ramps.iter().all(|ramp| ramp.settled().is_some()) { len } else { start + 1 };
            let gains = self.ramps.each_mut().map(Ramp::advance);
            for (input, added) in input.iter_mut().zip(&mut *added) {
                blend(gains, &mut input[start..end], &mut added[start..end]);
            }
            start = end;
        }
        // The low cut comes after the sum, so that it turns an added harmonic and the instrument's own alike.
        self.low_cut.process(added);
        self.preview.process(added);

        let mut spared: PerChannel<_> = self.spared[..input.len()].iter_mut().map(|all| &mut all[..len]).collect();
        for ((spared, result), input) in spared.iter_mut().zip(&*added).zip(&*input) {
            subtract(result, input, spared);
        }
        self.treble.process(&mut spared);
        let mut channels = PerChannel::new();
        for ((spared, result), unfiltered) in spared.into_iter().zip(added).zip(&*input) {
            add_scaled(unfiltered, 1.0, spared);
            channels.push(Signals { result, unfiltered, spared });
        }
        self.guard.process(self.is_guarded, &mut channels);
    }

    /// Keeps the filters out of the denormal range.
    pub(super) fn flush(&mut self) {
        self.low_cut.flush();
        self.preview.flush();
        self.treble.flush();
    }

    pub(super) fn reset(&mut self) {
        self.ramps.iter_mut().for_each(Ramp::settle);
        self.low_cut.reset();
        self.preview.reset();
        self.treble.reset();
        self.guard.reset();
    }
}

#[vectorised]
fn blend([input_gain, added_gain, unfiltered_gain]: [f32; 3], input: &mut [f32], added: &mut [f32]) {
    for (input, added) in input.iter_mut().zip(added) {
        *added = *input * input_gain + *added * added_gain;
        *input *= unfiltered_gain;
    }
}

#[vectorised]
fn subtract(whole: &[f32], part: &[f32], rest: &mut [f32]) {
    rest.iter_mut().zip(whole.iter().zip(part)).for_each(|(rest, (whole, part))| *rest = whole - part);
}
