//! The sines in a frame of the low band: peak picking, interpolation, and a joint fit that parts close neighbours.

use std::f32::consts::PI;

use arrayvec::ArrayVec;
use basilar_simd::vectorised;

use super::{MAX_CHANNELS, MAX_PARTIALS};
use crate::signal::fade;
use crate::stft::Complex32;

/// The bins over which a sine is modelled. Beyond them the Hann window leaks less than -80 dB.
pub(super) const LOBE_BINS: usize = 32;
/// Peaks are looked for from here up. It lies under the lowest note, so that rumble is not taken for part of one.
const LOWEST_PEAK_HZ: f32 = 18.0;
/// How far over the highest note peaks are still modelled, to keep them out of it.
const NEIGHBOUR_REACH_HZ: f32 = 50.0;
/// A peak this far under the strongest is ignored, and one twice as high counts in full.
const WEAKEST_PEAK_RATIO: f32 = 0.04;
/// -100 dBFS.
const QUIETEST_PEAK: f32 = 1e-5;
/// Partials nearer than this shift each other's peaks so much that the fit takes more rounds.
const CLOSE_BINS: f32 = 4.0;
const ROUNDS: usize = 2;
const ROUNDS_WHEN_CLOSE: usize = 6;

/// The Hann window's response to a sine `distance` bins away, given sin(π · distance) / π.
#[inline(always)]
fn hann_response(distance: f32, sine: f32) -> f32 {
    sine / (distance * (1.0 - distance) * (1.0 + distance))
}

/// The main lobe of a sine at three neighbouring bins.
struct MainLobe {
    /// The sine's place in bins, kept off whole numbers, where [`hann_response`] is 0 / 0.
    position: f32,
    /// sin(π · (bin − position)) / π at the middle bin. Its sign alternates from bin to bin.
    sine: f32,
    heights: [f32; 3],
}

impl MainLobe {
    fn new(middle_bin: usize, position: f32) -> Self {
        let position = if (position - position.round()).abs() < 1e-4 { position + 2e-4 } else { position };
        let distance = middle_bin as f32 - position;
        let sine = (PI * distance).sin() / PI;
        let heights =
            [(-1.0, -sine), (0.0, sine), (1.0, -sine)].map(|(step, sine)| hann_response(distance + step, sine));
        Self { position, sine, heights }
    }

    /// The amplitude and phase that explain the three bins best.
    fn fit(&self, bins: [Complex32; 3]) -> Complex32 {
        let [below, middle, above] = self.heights;
        (bins[0] * below + bins[1] * middle + bins[2] * above) / (below * below + middle * middle + above * above)
    }
}

/// How many bins a sine lies above its highest bin. The paper fits a parabola; this is exact for the Hann window
/// (Grandke, "Interpolation algorithms for discrete Fourier transforms of weighted signals", in its three-bin form).
fn peak_offset([below, peak, above]: [f32; 3]) -> f32 {
    (2.0 * (above - below) / (below + 2.0 * peak + above + f32::MIN_POSITIVE)).clamp(-0.9, 0.9)
}

/// A steady sine that explains one peak.
#[derive(Clone)]
pub(super) struct Partial {
    pub(super) peak_bin: usize,
    pub(super) hz: f32,
    /// Its amplitude and phase in each channel, at the middle of the frame.
    pub(super) phasors: [Complex32; MAX_CHANNELS],
    /// Falls from 1 to 0 as the peak becomes too weak to count.
    pub(super) strength: f32,
    /// The window's response to it from [`Self::first_bin`] on, and to its mirror image below 0 Hz.
    pub(super) lobe: [f32; LOBE_BINS],
    mirror: [f32; LOBE_BINS],
}

impl Partial {
    pub(super) fn first_bin(&self) -> usize {
        self.peak_bin.saturating_sub(LOBE_BINS / 2)
    }

    /// The amplitude in the louder channel.
    pub(super) fn amplitude(&self) -> f32 {
        self.phasors.iter().map(Complex32::norm_sqr).fold(0.0, f32::max).sqrt()
    }

    /// Adds its spectrum in one channel, times `sign`, to `spectrum`.
    #[inline(always)]
    fn add_to(&self, channel: usize, sign: f32, spectrum: &mut [Complex32]) {
        let (phasor, lobe, mirror) = (self.phasors[channel] * sign, self.lobe, self.mirror);
        for (index, bin) in spectrum[self.first_bin()..][..LOBE_BINS].iter_mut().enumerate() {
            bin.re += phasor.re * (lobe[index] + mirror[index]);
            bin.im += phasor.im * (lobe[index] - mirror[index]);
        }
    }

    /// Fits this partial afresh to what the others leave, and takes it out of `residual`.
    #[inline(always)]
    fn refit(&mut self, residual: &mut [Vec<Complex32>], bin_hz: f32) {
        let (first_bin, peak_bin) = (self.first_bin(), self.peak_bin);
        let mut bins = [[Complex32::ZERO; 3]; MAX_CHANNELS];
        for (channel, residual) in residual.iter_mut().enumerate() {
            bins[channel] = [peak_bin - 1, peak_bin, peak_bin + 1]
                .map(|bin| residual[bin] + self.phasors[channel] * self.lobe[bin - first_bin]);
            self.add_to(channel, 1.0, residual);
        }
        let magnitudes = [0, 1, 2].map(|n| bins.iter().map(|bins| bins[n].norm_sqr()).sum::<f32>().sqrt());
        let main = MainLobe::new(peak_bin, peak_bin as f32 + peak_offset(magnitudes));
        self.hz = main.position * bin_hz;
        self.phasors = bins.map(|bins| main.fit(bins));
        let first_sine = if (peak_bin - first_bin).is_multiple_of(2) { main.sine } else { -main.sine };
        for index in 0..LOBE_BINS {
            let bin = first_bin as f32 + index as i32 as f32;
            let sine = if index % 2 == 0 { first_sine } else { -first_sine };
            self.lobe[index] = hann_response(bin - main.position, sine);
            self.mirror[index] = hann_response(bin + main.position, -sine);
        }
        for (channel, residual) in residual.iter_mut().enumerate() {
            self.add_to(channel, -1.0, residual);
        }
    }
}

#[vectorised]
fn refit(partial: &mut Partial, residual: &mut [Vec<Complex32>], bin_hz: f32) {
    partial.refit(residual, bin_hz);
}

/// One frame of the low band, as partials and what they leave unexplained.
pub(super) struct Analysis {
    pub(super) bin_hz: f32,
    /// Each channel's spectrum, with phases taken at the middle of the frame, and a sine of amplitude 1 peaking at 1.
    pub(super) spectra: Vec<Vec<Complex32>>,
    /// The root of the power in all channels.
    pub(super) magnitudes: Vec<f32>,
    /// Lowest first.
    pub(super) partials: ArrayVec<Partial, MAX_PARTIALS>,
    /// The spectra without the partials.
    pub(super) residual: Vec<Vec<Complex32>>,
}

impl Analysis {
    pub(super) fn new(low_rate_hz: f32, frame_len: usize, channels: usize) -> Self {
        let spectra = vec![vec![Complex32::ZERO; frame_len / 2]; channels];
        Self {
            bin_hz: low_rate_hz / frame_len as f32,
            magnitudes: vec![0.0; frame_len / 2],
            partials: ArrayVec::new(),
            residual: spectra.clone(),
            spectra,
        }
    }

    /// Analyses the FFTs of a Hann frame, looking for notes up to `highest_note_hz`.
    pub(super) fn update(&mut self, ffts: &[Box<[Complex32]>], highest_note_hz: f32) {
        let scale = 2.0 / self.magnitudes.len() as f32;
        self.magnitudes.fill(0.0);
        for ((fft, spectrum), residual) in ffts.iter().zip(&mut self.spectra).zip(&mut self.residual) {
            shift_by_half_a_frame(fft, scale, spectrum);
            residual.copy_from_slice(spectrum);
            self.magnitudes.iter_mut().zip(spectrum).for_each(|(power, bin)| *power += bin.norm_sqr());
        }
        self.magnitudes.iter_mut().for_each(|power| *power = power.sqrt());
        self.pick_peaks(highest_note_hz + NEIGHBOUR_REACH_HZ);
        for round in 0..ROUNDS_WHEN_CLOSE {
            for index in 0..self.partials.len() {
                if round < ROUNDS || self.nearest_neighbour_hz(index) < CLOSE_BINS * self.bin_hz {
                    refit(&mut self.partials[index], &mut self.residual, self.bin_hz);
                }
            }
        }
    }

    /// The distance from a partial to the nearest other one.
    pub(super) fn nearest_neighbour_hz(&self, index: usize) -> f32 {
        let neighbours = [index.wrapping_sub(1), index + 1].into_iter().filter_map(|other| self.partials.get(other));
        neighbours.map(|other| (other.hz - self.partials[index].hz).abs()).fold(f32::INFINITY, f32::min)
    }

    /// The amplitude and phase of what sounds at `hz`. Partials at other frequencies do not leak into it.
    pub(super) fn phasor_at(&self, channel: usize, hz: f32) -> Complex32 {
        let bin = (hz / self.bin_hz).round() as usize;
        let Some(&[below, middle, above]) = self.residual[channel].get(bin.saturating_sub(1)..bin + 2) else {
            return Complex32::ZERO;
        };
        let nearness = |partial: &Partial| fade((partial.hz - hz).abs() / self.bin_hz, 1.0, 0.5);
        let modelled: Complex32 =
            self.partials.iter().map(|partial| partial.phasors[channel] * nearness(partial)).sum();
        modelled + MainLobe::new(bin, hz / self.bin_hz).fit([below, middle, above])
    }

    /// Keeps the strongest local maxima as partials that are yet to be fitted.
    fn pick_peaks(&mut self, highest_hz: f32) {
        let magnitudes = &self.magnitudes;
        let bins = ((LOWEST_PEAK_HZ / self.bin_hz).ceil() as usize)..=(highest_hz / self.bin_hz) as usize;
        let strongest = magnitudes[bins.clone()].iter().copied().fold(0.0, f32::max);
        let weakest = (WEAKEST_PEAK_RATIO * strongest).max(QUIETEST_PEAK);
        self.partials.clear();
        for bin in bins {
            let height = magnitudes[bin];
            if height <= weakest || height <= magnitudes[bin - 1] || height < magnitudes[bin + 1] {
                continue;
            }
            if self.partials.is_full() {
                let heights = self.partials.iter().map(|partial| magnitudes[partial.peak_bin]).enumerate();
                match heights.min_by(|a, b| a.1.total_cmp(&b.1)) {
                    Some((index, least)) if least < height => self.partials.remove(index),
                    _ => continue,
                };
            }
            self.partials.push(Partial {
                peak_bin: bin,
                hz: bin as f32 * self.bin_hz,
                phasors: [Complex32::ZERO; MAX_CHANNELS],
                strength: fade(height, weakest, 2.0 * weakest),
                lobe: [0.0; LOBE_BINS],
                mirror: [0.0; LOBE_BINS],
            });
        }
    }
}

/// Moves a spectrum's time origin between the start and the middle of its frame, either way, and scales it.
#[vectorised]
pub(super) fn shift_by_half_a_frame(source: &[Complex32], scale: f32, target: &mut [Complex32]) {
    for (target, source) in target.as_chunks_mut::<2>().0.iter_mut().zip(source.as_chunks::<2>().0) {
        *target = [source[0] * scale, source[1] * -scale];
    }
}
