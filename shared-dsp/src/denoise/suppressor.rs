use basilar_simd::vectorised;

use super::analysis::Analysis;
use super::auto_gain::{AutoGain, Memory, Observation};
use super::perceptual_filter::{MAX_PASSES, band_gains};
use super::spectra::{add_scaled, write_power};
use super::{Method, Settings, follow_share};
use crate::hearing::{MAX_BANDS, Masking, QUIETEST_POWER};
use crate::stft::{Complex32, Frame, Framing};
use crate::util::fast_math::db_to_power;
use crate::{Latency, db_to_gain};

/// How quickly Mix, Output and Listen follow their controls.
const GLIDE_SECONDS: f32 = 0.01;

/// From the analysis to the output: links the channels, finds their gains and applies them.
pub(super) struct Suppressor {
    framing: Framing,
    latency: Latency,
    /// What this frame is processed with, and what the next one will be.
    settings: Settings,
    pub(super) next_settings: Settings,
    hearing: Masking,
    auto_gain: AutoGain,
    channels: Vec<Channel>,
    /// The reduction curve, as the least gain of each bin.
    least_gains: Vec<f32>,
    blend: Blend,
    linked_power: Vec<f32>,
    linked_noise: Vec<f32>,
}

struct Channel {
    /// In Live only: otherwise the analysis has it.
    power: Vec<f32>,
    memory: Memory,
    gains: Vec<f32>,
}

/// Mix, Output and Listen together: a bin is multiplied by `dry + wet * gain`.
#[derive(Clone, Copy)]
struct Blend {
    dry: f32,
    wet: f32,
}

impl Blend {
    fn of(settings: &Settings) -> Self {
        let (mix, output) = (settings.mix_percent / 100.0, db_to_gain(settings.output_gain_db));
        let (dry, wet) = if settings.listen { (mix, -mix) } else { (1.0 - mix, mix) };
        Self { dry: output * dry, wet: output * wet }
    }

    fn glide_toward(&mut self, target: Self, share: f32) {
        for (value, target) in [(&mut self.dry, target.dry), (&mut self.wet, target.wet)] {
            *value = if (target - *value).abs() < 1e-4 { target } else { *value + share * (target - *value) };
        }
    }
}

impl Suppressor {
    pub(super) fn new(framing: &Framing, latency: Latency, channels: usize, settings: &Settings) -> Self {
        let (hearing, bins) = (Masking::new(framing), framing.bins());
        let own_bins = if latency == Latency::Live { bins } else { 0 };
        let channel = |_| Channel { power: vec![0.0; own_bins], memory: Memory::new(bins), gains: vec![1.0; bins] };
        let mut suppressor = Self {
            framing: *framing,
            latency,
            settings: *settings,
            next_settings: *settings,
            auto_gain: AutoGain::new(framing, latency, &hearing),
            hearing,
            channels: (0..channels).map(channel).collect(),
            least_gains: vec![0.0; bins],
            blend: Blend::of(settings),
            linked_power: vec![0.0; bins],
            linked_noise: vec![0.0; bins],
        };
        suppressor.reset();
        suppressor
    }

    pub(super) fn reset(&mut self) {
        self.settings = self.next_settings;
        self.blend = Blend::of(&self.settings);
        write_least_gains(&self.settings, self.framing.bin_width_hz(), &mut self.least_gains);
        for channel in &mut self.channels {
            channel.power.fill(QUIETEST_POWER);
            channel.memory.reset();
            channel.gains.fill(1.0);
        }
    }

    pub(super) fn steps(&self) -> usize {
        1 + self.channels.len()
    }

    pub(super) fn run_step(&mut self, step: usize, frame: Frame<'_>, analysis: &Analysis) {
        let Some(index) = step.checked_sub(1) else { return self.begin_frame(frame.inputs) };
        let leader = self.leader_of(index);
        if leader == index {
            self.find_gains(index, analysis);
        }
        let gains = &self.channels[leader].gains;
        apply(&frame.inputs[index], gains, &self.least_gains, self.blend, &mut frame.outputs[index]);
    }

    /// The share of the latest frame's power between two frequencies that reached the output.
    pub(super) fn passed_share(
        &self,
        analysis: &Analysis,
        bins_of: impl Fn(&Framing) -> std::ops::Range<usize>,
    ) -> f32 {
        let (mut input, mut output) = (0.0, 0.0);
        for index in 0..self.channels.len() {
            let power = power_of(self.latency, &self.channels, analysis, index);
            let gains = &self.channels[self.leader_of(index)].gains;
            for bin in bins_of(&self.framing) {
                input += power[bin];
                output += power[bin] * total_gain(gains[bin], self.least_gains[bin], self.blend).powi(2);
            }
        }
        output / input
    }

    /// Fully linked channels all use the gains of the first.
    fn leader_of(&self, index: usize) -> usize {
        if self.settings.stereo_link_percent == 100.0 { 0 } else { index }
    }

    fn begin_frame(&mut self, spectra: &[Box<[Complex32]>]) {
        let (old, new) = (self.settings, self.next_settings);
        if (old.reduction_db, old.curve) != (new.reduction_db, new.curve) {
            write_least_gains(&new, self.framing.bin_width_hz(), &mut self.least_gains);
        }
        if let [first, others @ ..] = &mut self.channels[..]
            && old.stereo_link_percent == 100.0
            && new.stereo_link_percent < 100.0
        {
            others.iter_mut().for_each(|channel| channel.memory.copy_from(&first.memory));
        }
        self.settings = new;
        self.blend.glide_toward(Blend::of(&new), follow_share(self.framing.hop_seconds(), GLIDE_SECONDS));
        for (channel, spectrum) in self.channels.iter_mut().zip(spectra) {
            write_power(spectrum, &mut channel.power);
        }
    }

    fn find_gains(&mut self, index: usize, analysis: &Analysis) {
        let link = self.settings.stereo_link_percent / 100.0;
        let sensitivity = db_to_power(self.settings.sensitivity_db);
        let mut tonality = [0.0; MAX_BANDS];
        self.linked_power.fill(0.0);
        self.linked_noise.fill(0.0);
        for (other, analysed) in analysis.channels.iter().enumerate() {
            let share = link / self.channels.len() as f32 + if other == index { 1.0 - link } else { 0.0 };
            add_scaled(power_of(self.latency, &self.channels, analysis, other), share, &mut self.linked_power);
            add_scaled(analysed.noise_to_suppress(), share * sensitivity, &mut self.linked_noise);
            add_scaled(analysed.tonality.indices(), share, &mut tonality);
        }
        let (power, noise, bands) = (&self.linked_power, &self.linked_noise, self.hearing.bands());
        let seen = Observation {
            energies: bands.energies(power),
            noise_energies: bands.energies(noise),
            power,
            noise,
            tonality,
        };
        let Channel { memory, gains, .. } = &mut self.channels[index];
        let passes = match self.settings.method {
            Method::Auto => {
                let smoothing = self.settings.smoothing_percent / 100.0;
                return self.auto_gain.write_gains(&mut self.hearing, &seen, smoothing, memory, gains);
            }
            Method::Pf => 1,
            Method::Apf => MAX_PASSES,
        };
        bands.fill_bins(&band_gains(&self.hearing, &seen.energies, &seen.noise_energies, passes), gains);
    }
}

fn power_of<'a>(latency: Latency, channels: &'a [Channel], analysis: &'a Analysis, index: usize) -> &'a [f32] {
    match latency {
        Latency::Studio => &analysis.channels[index].power,
        Latency::Live => &channels[index].power,
    }
}

#[vectorised]
fn write_least_gains(settings: &Settings, bin_width_hz: f32, gains: &mut [f32]) {
    let reduction_db = settings.reduction_curve();
    for (bin, gain) in (0i32..).zip(gains) {
        *gain = db_to_power(-0.5 * reduction_db(bin as f32 * bin_width_hz));
    }
}

#[inline(always)]
fn total_gain(gain: f32, least_gain: f32, blend: Blend) -> f32 {
    blend.dry + blend.wet * gain.max(least_gain)
}

#[vectorised]
fn apply(input: &[Complex32], gains: &[f32], least_gains: &[f32], blend: Blend, output: &mut [Complex32]) {
    for (((output, input), &gain), &least_gain) in output.iter_mut().zip(input).zip(gains).zip(least_gains) {
        *output = input * total_gain(gain, least_gain, blend);
    }
}
