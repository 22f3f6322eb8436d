//! From gains to the output: Reduction and its curve, Mix, Output and Listen.

use basilar_simd::vectorised;

use super::Settings;
use crate::db_to_gain;
use crate::signal::fast_math::db_to_power;
use crate::stft::Complex32;

/// Mix, Output and Listen together: a bin is multiplied by `dry + wet * gain`.
#[derive(Clone, Copy)]
pub(super) struct Blend {
    dry: f32,
    wet: f32,
}

impl Blend {
    pub(super) fn of(settings: &Settings) -> Self {
        let (mix, output) = (settings.mix_percent / 100.0, db_to_gain(settings.output_gain_db));
        let (dry, wet) = if settings.listen { (mix, -mix) } else { (1.0 - mix, mix) };
        Self { dry: output * dry, wet: output * wet }
    }

    pub(super) fn glide_toward(&mut self, target: Self, share: f32) {
        for (value, target) in [(&mut self.dry, target.dry), (&mut self.wet, target.wet)] {
            *value = if (target - *value).abs() < 1e-4 { target } else { *value + share * (target - *value) };
        }
    }
}

#[vectorised]
pub(super) fn write_least_gains(settings: &Settings, bin_width_hz: f32, gains: &mut [f32]) {
    let reduction_db = settings.reduction_curve();
    for (bin, gain) in (0i32..).zip(gains) {
        *gain = db_to_power(-0.5 * reduction_db(bin as f32 * bin_width_hz));
    }
}

#[inline(always)]
pub(super) fn total_gain(gain: f32, least_gain: f32, blend: Blend) -> f32 {
    blend.dry + blend.wet * gain.max(least_gain)
}

#[vectorised]
pub(super) fn apply(input: &[Complex32], gains: &[f32], least_gains: &[f32], blend: Blend, output: &mut [Complex32]) {
    for (((output, input), &gain), &least_gain) in output.iter_mut().zip(input).zip(gains).zip(least_gains) {
        *output = input * total_gain(gain, least_gain, blend);
    }
}

#[vectorised]
pub(super) fn attenuate(gains: &[f32], least_gains: &[f32], blend: Blend, power: &mut [f32]) {
    for ((power, &gain), &least_gain) in power.iter_mut().zip(gains).zip(least_gains) {
        *power *= total_gain(gain, least_gain, blend).powi(2);
    }
}
