//! What the experiments share: recordings at one rate and level, renders, and the usual measures.

use anyhow::{Result, ensure};
use basilar_testing::measure::{error_db, power};
use basilar_testing::signal;
pub(super) use basilar_testing::signal::mixed;
use shared_dsp::quality::Resampler;
use shared_dsp::{Effect, Format, Latency};

use super::recordings::{Recording, Recordings};

pub(super) const RATE_HZ: u32 = 48_000;
pub(super) const SECOND: usize = RATE_HZ as usize;
/// -26 dBFS.
pub(super) const RMS: f32 = 0.05;
pub(super) const LATENCIES: [Latency; 2] = [Latency::Studio, Latency::Live];
const SEGMENT_SECONDS: f32 = 0.0213;

pub(super) type Mono = Vec<f32>;
pub(super) type Channels = Vec<Mono>;

impl Recording {
    /// Its first and last channels, at their own level.
    pub(super) fn stereo_at(&self, rate_hz: u32) -> Result<Channels> {
        let channels = &self.clip.channels;
        let mut resampler = Resampler::new(Format::new(self.clip.spec.sample_rate_hz, 2)?, rate_hz)?;
        let mut stereo = vec![Vec::new(); 2];
        let mut keep = |block: &[&[f32]]| stereo.iter_mut().zip(block).for_each(|(all, new)| all.extend(*new));
        resampler.push(&[&channels[0], &channels[channels.len() - 1]], &mut keep);
        resampler.finish(&mut keep);
        Ok(stereo)
    }
}

impl Recordings {
    /// At most the first `seconds` of each, in stereo at [`RATE_HZ`] and [`RMS`].
    pub(super) fn stereo(&self, seconds: f64) -> Result<Vec<Channels>> {
        let levelled = |stereo: Channels| scaled(&stereo, RMS / power(&stereo.concat()).sqrt() as f32);
        self.load(seconds).map(|recording| recording.stereo_at(RATE_HZ).map(levelled)).collect()
    }

    /// At most the first `seconds` of each, in mono at [`RMS`].
    pub(super) fn mono(&self, seconds: f64, rate_hz: u32) -> Result<Vec<Mono>> {
        let all = self.load(seconds).map(|recording| Ok(mid(&recording.stereo_at(rate_hz)?)));
        let all: Vec<Mono> = all.collect::<Result<_>>()?;
        // Opposed channels cancel in mono.
        let sounding: Vec<Mono> =
            all.iter().filter(|mono| power(mono) > 0.0).map(|mono| signal::at_rms(mono, RMS)).collect();
        ensure!(!sounding.is_empty(), "there are no recordings with sound in them");
        Ok(sounding)
    }
}

pub(super) fn render<E: Effect>(rate_hz: u32, latency: Latency, settings: &E::Settings, input: &[Mono]) -> Channels {
    let effect = Format::new(rate_hz, input.len()).and_then(|format| E::new(format, latency, settings));
    effect.expect("recordings are loaded in usable formats").render(input)
}

/// The default settings after a change.
pub(super) fn settings<S: Default>(change: impl FnOnce(&mut S)) -> S {
    let mut settings = S::default();
    change(&mut settings);
    settings
}

pub(super) fn mid(stereo: &[Mono]) -> Mono {
    signal::scaled(&signal::sum(&[&stereo[0], &stereo[1]]), 0.5)
}

pub(super) fn scaled(clip: &[Mono], gain: f32) -> Channels {
    clip.iter().map(|channel| signal::scaled(channel, gain)).collect()
}

pub(super) fn with_gains(source: &[f32], gains: [f32; 2]) -> Channels {
    gains.map(|gain| signal::scaled(source, gain)).to_vec()
}

pub(super) fn looped(samples: &[f32], len: usize) -> Mono {
    samples.iter().copied().cycle().take(len).collect()
}

/// With the magnitude of a Butterworth filter of the given order, at [`RATE_HZ`].
pub(super) fn high_passed(samples: &[f32], cutoff_hz: f32, order: i32) -> Mono {
    // The padding keeps the end from wrapping round.
    let padded = [samples, &[0.0; SECOND / 4]].concat();
    let gain = |hz: f32| 1.0 / (1.0 + (cutoff_hz / hz).powi(2 * order)).sqrt();
    signal::filtered(&padded, RATE_HZ, gain)[..samples.len()].to_vec()
}

/// The signal-to-distortion ratio.
pub(super) fn sdr_db(estimate: &[f32], truth: &[f32]) -> f64 {
    -error_db(estimate, truth)
}

/// The same, after the estimate is given its best gain.
pub(super) fn scale_free_sdr_db(estimate: &[f32], truth: &[f32]) -> f64 {
    let overlap: f64 = estimate.iter().zip(truth).map(|(a, b)| f64::from(a * b)).sum();
    sdr_db(&signal::scaled(estimate, (overlap / (power(estimate) * truth.len() as f64 + 1e-30)) as f32), truth)
}

/// With the usual limits, so that neither silence nor a perfect segment decides the mean.
pub(super) fn segmental_snr_db(rate_hz: u32, heard: &[f32], clean: &[f32]) -> f64 {
    let len = (SEGMENT_SECONDS * rate_hz as f32).round() as usize;
    mean(
        heard
            .chunks_exact(len)
            .zip(clean.chunks_exact(len))
            .map(|(heard, clean)| sdr_db(heard, clean).clamp(-10.0, 35.0)),
    )
}

pub(super) fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) = values.into_iter().fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}

pub(super) fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    (values[values.len() / 2] + values[(values.len() - 1) / 2]) / 2.0
}

pub(super) fn least(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(f64::INFINITY, f64::min)
}

pub(super) fn most(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(f64::NEG_INFINITY, f64::max)
}

/// To a tenth of a decibel, down to where single precision ends.
pub(super) fn decibels(db: f64) -> String {
    if db < -150.0 { "under -150".to_owned() } else { format!("{db:.1}") }
}
