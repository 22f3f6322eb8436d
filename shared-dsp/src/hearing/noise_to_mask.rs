use super::{Fit, Masking, PerBand, Tonality};
use crate::stft::{Frame, Framing, Stft, Transform};
use crate::{Error, Format, db_to_gain};

const FRAME_SECONDS: f32 = 0.0427;
/// The playback level that ITU-R BS.1387 assumes.
const FULL_SCALE_SINE_DB_SPL: f32 = 92.0;

/// How far the difference between two aligned mono signals stands above the masking threshold of `reference`.
///
/// Each frame gives the mean ratio over the critical bands, and the result is the mean of those in dB. Below 0 the
/// difference is mostly inaudible. It is `None` for signals shorter than about 20 ms.
pub fn noise_to_mask_db(sample_rate_hz: u32, reference: &[f32], test: &[f32]) -> Result<Option<f32>, Error> {
    let framing = Framing::symmetric(Format::new(sample_rate_hz, 1)?.sample_rate_hz(), FRAME_SECONDS, 2)?;
    let masking = Masking::new(&framing);
    let full_scale_peak = framing.analysis_window().iter().sum::<f32>() / 2.0;
    let zero_db_spl = (full_scale_peak * db_to_gain(-FULL_SCALE_SINE_DB_SPL)).powi(2);
    let mut meter = Meter {
        threshold_in_quiet: masking.bands().ear_weights().map(|weight| zero_db_spl / weight),
        masking,
        tonality: Tonality::new(&framing, Fit::default()),
        ratios_db: Vec::new(),
    };
    Stft::new(&framing, 2, 0).process(&[reference, test], &mut [], &mut meter);
    let frames = meter.ratios_db.len();
    Ok((frames > 0).then(|| meter.ratios_db.iter().sum::<f32>() / frames as f32))
}

struct Meter {
    masking: Masking,
    tonality: Tonality,
    threshold_in_quiet: PerBand,
    ratios_db: Vec<f32>,
}

impl Transform for Meter {
    fn run_step(&mut self, _step: usize, frame: Frame<'_>) {
        let [reference, test] = [0, 1].map(|channel| frame.inputs[channel].iter().map(|bin| bin.norm()));
        let masker: Vec<f32> = reference.clone().map(|magnitude| magnitude * magnitude).collect();
        let error: Vec<f32> = reference.zip(test).map(|(reference, test)| (reference - test).powi(2)).collect();
        self.masking.set_tonality(self.tonality.update(&masker));
        let bands = self.masking.bands();
        let threshold = self.masking.threshold(&self.masking.excitation(&bands.energies(&masker)));
        let errors = bands.energies(&error);
        let ratios = (0..bands.count()).map(|band| errors[band] / threshold[band].max(self.threshold_in_quiet[band]));
        self.ratios_db.push(10.0 * (ratios.sum::<f32>() / bands.count() as f32).max(1e-12).log10());
    }
}
