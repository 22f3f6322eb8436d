//! Timbre: the basic version of PEAQ, ITU-R BS.1387, read with Kabal's "An Examination and Interpretation of
//! ITU-R BS.1387: Perceptual Evaluation of Audio Quality".

mod adaptation;
mod bands;
mod differences;
mod ear;
mod harmonics;
mod network;
mod spectrum;
mod tally;

use std::ops::Range;

use adaptation::Adaptation;
use bands::{BAND_COUNT, Pattern, db, energy};
use differences::{
    Detection, bandwidths_bins, modulation_difference, modulation_weight, noise_loudness_sone, noise_to_mask,
};
use ear::Ear;
use harmonics::ErrorHarmonics;
pub(super) use network::sigmoid;
use spectrum::PowerSpectrum;
pub(super) use tally::TimbreTally;
use tally::{BANDS_PER_BARK, ChannelTally};

use super::mean::Mean;
use super::{BLOCK_LEN, Block, RATE_HZ};
use crate::signal::vector::dot;

const FRAME_LEN: usize = 2 * BLOCK_LEN;
const BIN_COUNT: usize = FRAME_LEN / 2 + 1;
const BIN_WIDTH_HZ: f64 = RATE_HZ as f64 / FRAME_LEN as f64;
const FRAMES_PER_SECOND: f64 = RATE_HZ as f64 / BLOCK_LEN as f64;

/// The model's filters take half a second to settle. Modulation and noise loudness wait for that.
const SETTLING_FRAMES: u64 = 24;
/// Noise loudness also waits until 50 ms after both signals first reach `AUDIBLE_SONE`.
const ONSET_FRAMES: u64 = 3;
const AUDIBLE_SONE: f64 = 0.1;
/// The standard gives its thresholds in steps of 16-bit audio.
const STEP: f32 = 1.0 / 32768.0;
/// A frame of the test counts as missing, from not at all to wholly, as it falls this far under the reference.
const LOST_DB: Range<f64> = 20.0..40.0;

/// One channel of the reference and of the test, in that order in each pair.
struct Channel {
    frames: [[f32; FRAME_LEN]; 2],
    powers: [[f64; BIN_COUNT]; 2],
    ears: [Ear; 2],
    adaptation: Adaptation,
    /// The square roots of the last four modulation differences.
    modulation_roots: [f64; 4],
}

/// Compares one or two channels, block by block.
pub(super) struct Peaq {
    channels: Vec<Channel>,
    spectrum: PowerSpectrum,
    harmonics: ErrorHarmonics,
    blocks_taken: u64,
    first_audible_frame: Option<u64>,
    smoothed_probability: f64,
}

impl Peaq {
    pub(super) fn new(channels: usize) -> Self {
        Self {
            channels: (0..channels).map(|_| Channel::new()).collect(),
            spectrum: PowerSpectrum::calibrated(),
            harmonics: ErrorHarmonics::new(),
            blocks_taken: 0,
            first_audible_frame: None,
            smoothed_probability: 0.0,
        }
    }

    /// Measures the frame that these blocks complete. The first blocks complete none.
    pub(super) fn measure(&mut self, reference: &[Block], test: &[Block]) -> Option<TimbreTally> {
        for ((channel, reference), test) in self.channels.iter_mut().zip(reference).zip(test) {
            channel.shift_in([reference, test]);
        }
        self.blocks_taken += 1;
        let frame = self.blocks_taken.checked_sub(2)?;
        self.channels.iter_mut().for_each(|channel| channel.hear(&mut self.spectrum));
        if self.first_audible_frame.is_none() && self.channels.iter().any(Channel::is_audible) {
            self.first_audible_frame = Some(frame);
        }
        let past_onset = self.first_audible_frame.is_some_and(|first| frame >= first + ONSET_FRAMES);

        let mut tally = TimbreTally::default();
        for (index, channel) in self.channels.iter_mut().enumerate() {
            let ratios = channel.compare_spectra(&mut tally.channels[index]);
            for (mean, ratios) in tally.noise_to_mask_by_bark.iter_mut().zip(ratios.chunks_exact(BANDS_PER_BARK)) {
                ratios.iter().for_each(|&ratio| *mean += Mean::of(ratio));
            }
            channel.compare_patterns(frame, past_onset, &mut tally.channels[index]);
        }
        self.tally_detection(&mut tally);
        self.tally_harmonics(&mut tally);
        self.tally_loss(&mut tally);
        Some(tally)
    }

    /// Whether the reference has signal in the latest frame: five samples in a row that add up to 200 steps.
    pub(super) fn has_signal(&self) -> bool {
        let is_signal = |run: &[f32]| run.iter().map(|sample| sample.abs()).sum::<f32>() > 200.0 * STEP;
        self.channels.iter().any(|channel| channel.frames[0].windows(5).any(is_signal))
    }

    fn tally_detection(&mut self, tally: &mut TimbreTally) {
        /// Keeps the average out of the denormal range while nothing differs.
        const LEAST_PROBABILITY: f64 = 1e-30;
        let mut detection = Detection::new();
        for Channel { ears: [reference, test], .. } in &self.channels {
            detection.add_channel(&reference.excitation, &test.excitation);
        }
        let probability = detection.probability();
        let smoothed = 0.9 * self.smoothed_probability + 0.1 * probability;
        self.smoothed_probability = if smoothed > LEAST_PROBABILITY { smoothed } else { 0.0 };
        tally.highest_probability = self.smoothed_probability;
        if probability > 0.5 {
            tally.steps_when_heard = Mean::of(detection.steps_above_threshold());
        }
    }

    fn tally_harmonics(&mut self, tally: &mut TimbreTally) {
        let has_energy =
            |frame: &[f32; FRAME_LEN]| dot(&frame[BLOCK_LEN..], &frame[BLOCK_LEN..]) >= 8000.0 * STEP * STEP;
        if self.channels.iter().flat_map(|channel| &channel.frames).any(has_energy) {
            for Channel { powers: [reference, test], .. } in &self.channels {
                tally.error_harmonics += Mean::of(self.harmonics.measure(reference, test));
            }
        }
    }

    fn tally_loss(&self, tally: &mut TimbreTally) {
        let total = |signal: usize| self.channels.iter().map(|channel| channel.ears[signal].total_energy).sum::<f64>();
        if self.has_signal() {
            let drop_db = db(total(0) / total(1));
            tally.lost = Mean::of(((drop_db - LOST_DB.start) / (LOST_DB.end - LOST_DB.start)).clamp(0.0, 1.0));
        }
    }
}

impl Channel {
    fn new() -> Self {
        Self {
            frames: [[0.0; FRAME_LEN]; 2],
            powers: [[0.0; BIN_COUNT]; 2],
            ears: [Ear::new(), Ear::new()],
            adaptation: Adaptation::new(),
            modulation_roots: [0.0; 4],
        }
    }

    fn shift_in(&mut self, blocks: [&Block; 2]) {
        for (frame, block) in self.frames.iter_mut().zip(blocks) {
            frame.copy_within(BLOCK_LEN.., 0);
            frame[BLOCK_LEN..].copy_from_slice(block);
        }
    }

    fn hear(&mut self, spectrum: &mut PowerSpectrum) {
        for ((frame, power), ear) in self.frames.iter().zip(&mut self.powers).zip(&mut self.ears) {
            spectrum.measure(frame, power);
            ear.hear(power);
        }
    }

    fn is_audible(&self) -> bool {
        self.ears.iter().all(|ear| ear.loudness_sone() > AUDIBLE_SONE)
    }

    /// Tallies bandwidth and masking, and returns the noise-to-mask ratio of each band.
    fn compare_spectra(&self, tally: &mut ChannelTally) -> Pattern {
        let [reference, test] = &self.powers;
        if let Some(bandwidths) = bandwidths_bins(reference, test) {
            tally.bandwidths_bins = bandwidths.map(|bins| Mean::of(bins as f64));
        }
        let ratios = noise_to_mask(reference, test, &self.ears[0].excitation);
        tally.noise_to_mask = Mean::of(ratios.iter().sum::<f64>() / BAND_COUNT as f64);
        tally.disturbed = Mean::share(ratios.iter().copied().fold(0.0, f64::max) > energy(1.5));
        ratios
    }

    /// Tallies modulation and noise loudness.
    fn compare_patterns(&mut self, frame: u64, past_onset: bool, tally: &mut ChannelTally) {
        let [reference, test] = &self.ears;
        let adapted = self.adaptation.adapt([&reference.excitation, &test.excitation]);
        let Some(settled_frames) = frame.checked_sub(SETTLING_FRAMES) else { return };

        let differences =
            [modulation_difference(reference, test, 1.0, 1.0), modulation_difference(reference, test, 0.1, 0.01)];
        let weight = modulation_weight(reference);
        tally.modulation_differences = differences.map(|difference| Mean::weighted(difference, weight));

        let window = self.modulation_roots.len();
        self.modulation_roots[settled_frames as usize % window] = differences[0].sqrt();
        if settled_frames + 1 >= window as u64 {
            let mean_root = self.modulation_roots.iter().sum::<f64>() / window as f64;
            tally.windowed_modulation_square = Mean::of(mean_root.powi(4));
        }
        if past_onset {
            tally.noise_loudness_square = Mean::of(noise_loudness_sone(reference, test, &adapted).powi(2));
        }
    }
}
