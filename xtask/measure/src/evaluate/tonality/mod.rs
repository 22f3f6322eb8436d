//! The experiments of Lee et al.: four sines, white noise, voiced against unvoiced speech, and the cost of each
//! detector.

mod detectors;

use std::hint::black_box;
use std::ops::Range;
use std::time::Instant;

use anyhow::Result;
use basilar_testing::{measure, signal};
use detectors::{Build, DETECTORS, Detector};
use shared_dsp::stft::{Complex32, Frame, Framing, Stft, Transform};

use super::Recordings;
use crate::table::Table;

/// The paper's frames are 1024 points at this rate.
const RATE_HZ: u32 = 44_100;
const FRAME_SECONDS: f32 = 1024.0 / RATE_HZ as f32;
const SINES_HZ: [f32; 4] = [86.133, 1292.0, 2584.0, 7752.0];
/// From 100 Hz to 4.4 kHz, where a voice has its harmonics.
const VOICE_BANDS: Range<usize> = 1..18;
const SPEECH_SECONDS: f64 = 10.0;

pub(super) fn run(recordings: &Recordings) -> Result<()> {
    let [a, b, c, d] = SINES_HZ.map(|hz| signal::sine(RATE_HZ, 1.0, hz, 0.2));
    // 16-bit dither, without which the bins between the sines would hold only rounding errors.
    let sines = Spectra::of(RATE_HZ, &signal::sum(&[&a, &b, &c, &d, &signal::white_noise(RATE_HZ, 1.0, 1.5e-5, 1)]))?;
    let noise = Spectra::of(RATE_HZ, &signal::white_noise(RATE_HZ, 4.0, 0.1, 2))?;

    let (mut voiced, mut unvoiced) = (DETECTORS.map(|_| Vec::new()), DETECTORS.map(|_| Vec::new()));
    for recording in recordings.preferring("speech").load(SPEECH_SECONDS) {
        let samples = recording.clip.mono();
        let speech = Spectra::of(recording.clip.spec.sample_rate_hz, &samples)?;
        let voicings = speech.voicings(&samples);
        for (index, (_, build)) in DETECTORS.iter().enumerate() {
            for (tonality, voicing) in speech.tonalities(*build).into_iter().zip(&voicings) {
                match voicing {
                    Voicing::Voiced => voiced[index].push(tonality),
                    Voicing::Unvoiced => unvoiced[index].push(tonality),
                    Voicing::Unclear => {}
                }
            }
        }
    }

    let headings =
        ["Detector", "Sines found", "Stray bins", "White noise", "Voiced", "Unvoiced", "Told apart", "µs a frame"];
    let mut table = Table::new(headings);
    for (index, (name, build)) in DETECTORS.into_iter().enumerate() {
        let (voiced, unvoiced) = (&voiced[index], &unvoiced[index]);
        let [found, strays] = sines.count_tones(build).map_or([None; 2], |counts| counts.map(|n| Some(n as f32)));
        let figures = [
            (found, 0),
            (strays, 0),
            (mean(&noise.tonalities(build)), 2),
            (mean(voiced), 2),
            (mean(unvoiced), 2),
            (share_in_order(unvoiced, voiced), 2),
            (Some(noise.microseconds_per_frame(build)), 1),
        ];
        table.row(
            name,
            figures.map(|(value, decimals)| value.map_or("-".into(), |value| format!("{value:.decimals$}"))),
        );
    }
    println!(
        "## Tonality\n\nMean tonality from 100 Hz to 4.4 kHz, on {} voiced and {} unvoiced frames. \"Told apart\" is the \
         share of pairs in which the voiced frame is the more tonal.\n\n{table}",
        voiced[0].len(),
        unvoiced[0].len()
    );
    Ok(())
}

enum Voicing {
    Voiced,
    Unvoiced,
    Unclear,
}

/// Every frame of a signal, with its power.
struct Spectra {
    framing: Framing,
    frames: Vec<(Vec<Complex32>, Vec<f32>)>,
}

impl Transform for Spectra {
    fn run_step(&mut self, _step: usize, frame: Frame<'_>) {
        self.frames.push((frame.inputs[0].to_vec(), frame.inputs[0].iter().map(Complex32::norm_sqr).collect()));
    }
}

impl Spectra {
    fn of(rate_hz: u32, samples: &[f32]) -> Result<Self> {
        let framing = Framing::symmetric(rate_hz, FRAME_SECONDS, 2)?;
        let mut spectra = Self { framing, frames: Vec::new() };
        Stft::new(&framing, 1, 0).process(&[samples], &mut [], &mut spectra);
        Ok(spectra)
    }

    fn play(&self, detector: &mut dyn Detector) -> impl Iterator<Item = f32> {
        self.frames.iter().map(|(spectrum, power)| {
            detector.update(spectrum, power)[VOICE_BANDS].iter().sum::<f32>() / VOICE_BANDS.len() as f32
        })
    }

    fn tonalities(&self, build: Build) -> Vec<f32> {
        self.play(&mut *build(&self.framing)).collect()
    }

    /// How many of the sines are marked at their own bin in the last frame, and how many bins outside their main lobes.
    fn count_tones(&self, build: Build) -> Option<[usize; 2]> {
        let mut detector = build(&self.framing);
        self.play(&mut *detector).for_each(drop);
        let marks: Vec<bool> = (0..self.framing.bins()).map(|bin| detector.is_tonal(bin)).collect::<Option<_>>()?;
        let sines = SINES_HZ.map(|hz| (hz / self.framing.bin_width_hz()).round() as usize);
        let is_stray = |bin: &usize| marks[*bin] && sines.iter().all(|sine| sine.abs_diff(*bin) > 1);
        Some([sines.iter().filter(|&&bin| marks[bin]).count(), (0..marks.len()).filter(is_stray).count()])
    }

    /// The best of many runs, which leaves out the machine's own stalls.
    fn microseconds_per_frame(&self, build: Build) -> f32 {
        let mut detector = build(&self.framing);
        let mut time = |frames: &[(Vec<Complex32>, Vec<f32>)]| {
            let start = Instant::now();
            frames.iter().for_each(|(spectrum, power)| _ = black_box(detector.update(spectrum, power)));
            start.elapsed().as_secs_f32() * 1e6 / frames.len() as f32
        };
        self.frames.chunks_exact(20).map(&mut time).fold(f32::MAX, f32::min)
    }

    /// Labels the frames that are not pauses by their waveform, which none of the detectors sees.
    fn voicings(&self, samples: &[f32]) -> Vec<Voicing> {
        let (hop_len, rate_hz) = (self.framing.hop_len(), self.framing.sample_rate_hz() as usize);
        let pause_power = 0.01 * measure::power(samples);
        let label = |frame: usize| {
            let samples = &samples[frame.saturating_sub(1) * hop_len..(frame + 1) * hop_len];
            let crossings = samples.windows(2).filter(|pair| (pair[0] < 0.0) != (pair[1] < 0.0)).count();
            if frame == 0 || measure::power(samples) < pause_power {
                Voicing::Unclear
            } else if crossings * rate_hz > 5000 * samples.len() {
                Voicing::Unvoiced
            } else if (rate_hz / 400..rate_hz / 90).any(|lag| correlation(samples, &samples[lag..]) > 0.9) {
                Voicing::Voiced
            } else {
                Voicing::Unclear
            }
        };
        (0..self.frames.len()).map(label).collect()
    }
}

fn correlation(a: &[f32], b: &[f32]) -> f32 {
    let (ab, aa, bb) =
        a.iter().zip(b).fold((0.0, 0.0, 0.0), |(ab, aa, bb), (a, b)| (ab + a * b, aa + a * a, bb + b * b));
    ab / f32::sqrt(aa * bb).max(f32::MIN_POSITIVE)
}

fn mean(values: &[f32]) -> Option<f32> {
    (!values.is_empty()).then(|| values.iter().sum::<f32>() / values.len() as f32)
}

/// The share of all pairs in which the value from `higher` is indeed the higher.
fn share_in_order(lower: &[f32], higher: &[f32]) -> Option<f32> {
    let mut sorted = lower.to_vec();
    sorted.sort_by(f32::total_cmp);
    let share = |value: &f32| sorted.partition_point(|lower| lower < value) as f32 / sorted.len() as f32;
    mean(&higher.iter().map(share).collect::<Vec<_>>()).filter(|_| !sorted.is_empty())
}
