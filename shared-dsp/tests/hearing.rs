//! The hearing model, against the claims of Lee et al. and the textbook facts of masking.

use basilar_testing::signal;
use shared_dsp::hearing::{CriticalBands, Fit, Masking, PerBand, Tonality, noise_to_mask_db, tonality_index};
use shared_dsp::stft::{Frame, Framing, Stft, Transform};

const RATE_HZ: u32 = 44_100;
const FITS: [Fit; 2] = [Fit::Quadratic, Fit::Linear];

/// The paper's.
fn framing() -> Framing {
    Framing::in_samples(RATE_HZ, 1024, 1024, 512).unwrap()
}

struct Spectra(Vec<Vec<f32>>);

impl Transform for Spectra {
    fn run_step(&mut self, _step: usize, frame: Frame<'_>) {
        self.0.push(frame.inputs[0].iter().map(|bin| bin.norm_sqr()).collect());
    }
}

fn power_spectra(samples: &[f32]) -> Vec<Vec<f32>> {
    let mut spectra = Spectra(Vec::new());
    Stft::new(&framing(), 1, 0).process(&[samples], &mut [], &mut spectra);
    spectra.0
}

fn indices_over_time(fit: Fit, samples: &[f32]) -> Vec<PerBand> {
    let mut tonality = Tonality::new(&framing(), fit);
    power_spectra(samples).iter().map(|power| *tonality.update(power)).collect()
}

fn band_of(hz: f32) -> usize {
    let bin = (hz / framing().bin_width_hz()).round() as usize;
    CriticalBands::new(&framing()).iter().position(|bins| bins.contains(&bin)).unwrap()
}

fn mean(values: &[f32]) -> f32 {
    values.iter().sum::<f32>() / values.len() as f32
}

#[test]
fn bands_cover_every_bin_once_at_the_known_edges() {
    for rate_hz in [8_000, 48_000, 192_000] {
        let framing = Framing::symmetric(rate_hz, 0.0427, 2).unwrap();
        assert!(CriticalBands::new(&framing).iter().flatten().eq(0..framing.bins()));
    }
    // Zwicker's table.
    assert_eq!([50.0, 1000.0, 4000.0, 10_500.0].map(band_of), [0, 8, 17, 22]);
    let bands = CriticalBands::new(&framing());
    let weight = |hz| bands.ear_weights()[band_of(hz)];
    assert!(weight(3400.0) > 2.0 && weight(50.0) < 0.1 && weight(14_000.0) < 0.1);
}

#[test]
fn the_index_runs_from_noise_at_3_9_db_to_a_tone_by_23_7_db() {
    for fit in FITS {
        let index = |db| tonality_index(fit.unpredictability(db));
        assert!(index(3.9) < 0.01 && index(23.7) > 0.98, "{fit:?}");
        assert!((-40..120).all(|db| index(db as f32) <= index(db as f32 + 1.0)), "{fit:?} must never turn back");
    }
}

#[test]
fn the_four_sines_are_found_at_their_bins() {
    let pitches_hz = [86.133, 1292.0, 2584.0, 7752.0];
    let [a, b, c, d] = pitches_hz.map(|hz| signal::sine(RATE_HZ, 0.3, hz, 0.2));
    let sines = signal::sum(&[&a, &b, &c, &d, &signal::white_noise(RATE_HZ, 0.3, 0.001, 1)]);
    for fit in FITS {
        let mut tonality = Tonality::new(&framing(), fit);
        let spectra = power_spectra(&sines);
        spectra.iter().for_each(|power| _ = tonality.update(power));
        let power = spectra.last().unwrap();
        let is_peak =
            |&bin: &usize| tonality.peak_factors_db()[bin] > 20.0 && power[bin] > power[bin - 1].max(power[bin + 1]);
        let peaks: Vec<usize> = (1..power.len() - 1).filter(is_peak).collect();
        assert_eq!(peaks, [2, 30, 60, 180]);
        let indices = pitches_hz.map(|hz| tonality.indices()[band_of(hz)]);
        assert!(indices.iter().all(|&index| index > 0.9), "{fit:?}: {indices:?}");
    }
}

#[test]
fn white_noise_stays_low_and_silence_is_not_a_tone() {
    for fit in FITS {
        let indices = indices_over_time(fit, &signal::white_noise(RATE_HZ, 2.0, 0.1, 1)).concat();
        assert!(mean(&indices) < 0.08 && indices.iter().all(|&index| index < 0.5), "{fit:?}: {}", mean(&indices));
        assert!(indices_over_time(fit, &[0.0; 4096]).concat().iter().all(|&index| index == 0.0));
    }
}

#[test]
fn a_voiced_sound_rises_by_halves_and_an_unvoiced_one_ends_it_at_once() {
    let harmonics: Vec<Vec<f32>> =
        (1..=12).map(|n| signal::sine(RATE_HZ, 0.3, 330.0 * n as f32, 0.2 / n as f32)).collect();
    let voiced = signal::sum(&harmonics.iter().map(Vec::as_slice).collect::<Vec<_>>());
    let syllable = [&voiced[..20 * 512], &signal::white_noise(RATE_HZ, 0.2, 0.05, 1)].concat();
    for fit in FITS {
        let frames: Vec<f32> = indices_over_time(fit, &syllable).iter().map(|indices| mean(&indices[3..15])).collect();
        let steady = frames[19];
        assert!(steady > 0.7 && (0.4..0.65).contains(&(frames[1] / steady)), "{fit:?}: {frames:?}");
        assert!(frames[21..].iter().all(|&index| index < 0.2), "{fit:?}: {frames:?}");
    }
}

#[test]
fn noise_masks_more_than_a_tone_and_masking_spreads_upward() {
    let (mut masking, band) = (Masking::new(&framing()), band_of(1000.0));
    let mut energies = PerBand::default();
    energies[band] = 1.0;
    let mut threshold_db = |index| {
        masking.set_tonality(&[index; _]);
        masking.threshold(&masking.excitation(&energies)).map(|energy| 10.0 * energy.log10())
    };
    let (under_noise, under_tone) = (threshold_db(0.0), threshold_db(1.0));
    assert!((-10.0..-6.0).contains(&under_noise[band]) && (under_noise[band] - under_tone[band] - 23.0).abs() < 0.01);
    assert!(under_noise[band + 3] > under_noise[band - 3] + 20.0);
}

#[test]
fn the_noise_to_mask_ratio_grows_with_the_noise() {
    let music = signal::pink_noise(RATE_HZ, 1.0, 0.1, 1);
    let ratio_db = |rms| {
        let noisy = signal::sum(&[&music, &signal::pink_noise(RATE_HZ, 1.0, rms, 2)]);
        noise_to_mask_db(RATE_HZ, &music, &noisy).unwrap().unwrap()
    };
    assert!(ratio_db(0.003) < -15.0 && (ratio_db(0.03) - ratio_db(0.003) - 20.0).abs() < 1.0 && ratio_db(0.3) > 5.0);
    assert_eq!(noise_to_mask_db(RATE_HZ, &music[..10], &music[..10]), Ok(None));
}
