//! The experiment of Eom et al.: PF against APF on music under white noise, with an exact estimate and one 3 dB low.
//! The default method stands beside them.

use anyhow::{Context, Result, ensure};
use basilar_testing::{measure, signal};
use shared_dsp::denoise::{Denoiser, Method, NoiseProfile, Settings};
use shared_dsp::hearing::noise_to_mask_db;
use shared_dsp::{Effect, Format, Latency, db_to_gain};

use super::Recordings;
use super::material::{segmental_snr_db, settings};
use crate::table::Table;

const CLIP_SECONDS: f64 = 6.0;
const PAUSE_SECONDS: f32 = 2.0;
const SNR_DB: f32 = 20.0;
/// The paper's filters have no floor, so ours is as deep as it goes.
const REDUCTION_DB: f32 = 40.0;

/// A name, the method, the latency, and the error of the estimate in dB or `None` for no profile.
const SYSTEMS: [(&str, Method, Latency, Option<f32>); 8] = [
    ("PF, exact", Method::Pf, Latency::Studio, Some(0.0)),
    ("PF, 3 dB low", Method::Pf, Latency::Studio, Some(-3.0)),
    ("APF, exact", Method::Apf, Latency::Studio, Some(0.0)),
    ("APF, 3 dB low", Method::Apf, Latency::Studio, Some(-3.0)),
    ("Auto, exact", Method::Auto, Latency::Studio, Some(0.0)),
    ("Auto, 3 dB low", Method::Auto, Latency::Studio, Some(-3.0)),
    ("Auto in Live, exact", Method::Auto, Latency::Live, Some(0.0)),
    ("Auto, no profile", Method::Auto, Latency::Studio, None),
];

pub(super) fn run(recordings: &Recordings) -> Result<()> {
    let (mut sums, mut count) = ([[0.0; 2]; SYSTEMS.len()], 0);
    for recording in recordings.preferring("music").load(CLIP_SECONDS) {
        let (clean, format) = (recording.clip.mono(), Format::new(recording.clip.spec.sample_rate_hz, 1)?);
        // Opposed channels cancel in mono.
        if measure::power(&clean) == 0.0 {
            continue;
        }
        let rms = measure::power(&clean).sqrt() as f32 * db_to_gain(-SNR_DB);
        let noise = |seconds, rms, seed| signal::white_noise(format.sample_rate_hz(), seconds, rms, seed);
        let noisy = signal::sum(&[&clean, &noise(CLIP_SECONDS as f32 + 1.0, rms, 2 * count)]);
        let before = scores(format, &clean, &noisy)?;
        for (sums, &(_, method, latency, error_db)) in sums.iter_mut().zip(&SYSTEMS) {
            let pause = error_db.map(|db| noise(PAUSE_SECONDS, rms * db_to_gain(db), 2 * count + 1));
            let settings = settings(|s: &mut Settings| (s.method, s.reduction_db) = (method, REDUCTION_DB));
            let after = scores(format, &clean, &denoised(format, latency, &settings, pause.as_deref(), &noisy)?)?;
            sums[0] += after[0] - before[0];
            sums[1] += before[1] - after[1];
        }
        count += 1;
    }
    ensure!(count > 0, "there are no recordings with sound in them to denoise");

    let mut table = Table::new(["Method and noise estimate", "Segmental SNR gain, dB", "NMR drop, dB"]);
    for ((name, ..), sums) in SYSTEMS.iter().zip(sums) {
        table.row(name, sums.map(|sum| format!("{:.2}", sum / count as f64)));
    }
    println!("## Denoising\n\nMeans of {count} recordings in mono, under white noise at {SNR_DB} dB SNR.\n\n{table}");
    Ok(())
}

/// With a profile of `pause`, if there is one.
pub(super) fn denoised(
    format: Format,
    latency: Latency,
    settings: &Settings,
    pause: Option<&[f32]>,
    noisy: &[f32],
) -> Result<Vec<f32>> {
    let mut denoiser = Denoiser::new(format, latency, settings)?;
    if let Some(pause) = pause {
        denoiser.start_learning();
        denoiser.process(&[pause], &mut [&mut vec![0.0; pause.len()]]);
        denoiser.finish_learning(&mut NoiseProfile::new())?;
        denoiser.reset();
    }
    Ok(denoiser.render(&[noisy.to_vec()]).remove(0))
}

/// The segmental SNR and the noise-to-mask ratio.
fn scores(format: Format, clean: &[f32], heard: &[f32]) -> Result<[f64; 2]> {
    let ratio_db = noise_to_mask_db(format.sample_rate_hz(), clean, heard)?.context("a recording is too short")?;
    Ok([segmental_snr_db(format.sample_rate_hz(), heard, clean), ratio_db.into()])
}
