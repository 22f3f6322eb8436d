//! Each effect at its defaults, timed block by block as a host would call it.

use std::hint::black_box;
use std::time::Instant;

use anyhow::Result;
use basilar_audio::Clip;
use shared_dsp::bass::VirtualBass;
use shared_dsp::demix::{self, Demixer, VoiceSplitter};
use shared_dsp::denoise::{self, Denoiser};
use shared_dsp::stft::{Frame, Framing, Stft, Transform};
use shared_dsp::upmix::{self, HeightUpmixer, Upmixer};
use shared_dsp::{Effect, Format, Latency};

use crate::table::Table;

pub(super) const SECONDS: f32 = 10.0;
/// The last also gives the throughput.
const BLOCK_SIZES: [usize; 3] = [32, 64, 512];
const TAIL_BLOCK_SIZE: usize = 64;
/// The tail fades from the music down through the denormal range, and leaves half of its time for state to decay.
const TAIL_FADE_DB: f64 = -900.0;

pub(super) fn run(music: &Clip, format: Format, runs: u32) -> Result<()> {
    let mut bench = Bench {
        music: &music.channels,
        tail: music.channels.iter().map(|channel| fade_out(channel)).collect(),
        format,
        runs,
        first_row_seconds: None,
        table: Table::new([
            "Effect",
            "× real time",
            "Bare STFTs",
            "Worst of 32",
            "of 64",
            "of 512",
            "of 64, tail",
            "Tail cost",
        ]),
    };
    bench.bare_stft()?;
    bench.effect::<Denoiser>("Denoise")?;
    let mut voice = denoise::Settings::default();
    voice.voice = true;
    bench.effect_with::<Denoiser>("Denoise with Voice", &voice)?;
    bench.effect::<VirtualBass>("Bass")?;
    bench.effect::<Demixer>("Demix")?;
    let mut karaoke = demix::Settings::default();
    karaoke.voice.mute = true;
    bench.effect_with::<Demixer>("Demix with Voice", &karaoke)?;
    bench.effect::<VoiceSplitter>("Demix Stems")?;
    bench.effect::<Upmixer>("Upmix")?;
    let mut bed = upmix::Settings::default();
    (bed.layout, bed.voice_centre_percent) = (upmix::Layout::SevenOneFour, 100.0);
    bench.effect_with::<HeightUpmixer>("Upmix 7.1.4 with Voice", &bed)?;
    println!(
        "## Blocks\n\n{SECONDS} s of stereo at {} Hz, each block at its best of {runs}. \"Bare STFTs\" is the whole cost over \
         that of the first row. A worst block is given as a share of the time that it plays for. The tail fades through the \
         denormal range to silence, and its cost is over that of the music.\n\n{}",
        format.sample_rate_hz(),
        bench.table,
    );
    Ok(())
}

fn fade_out(samples: &[f32]) -> Vec<f32> {
    let gain = |n: usize| 10f64.powf(TAIL_FADE_DB / 20.0 * n as f64 / (samples.len() / 2) as f64);
    samples.iter().enumerate().map(|(n, &sample)| (f64::from(sample) * gain(n)) as f32).collect()
}

struct Bench<'a> {
    music: &'a [Vec<f32>],
    tail: Vec<Vec<f32>>,
    format: Format,
    runs: u32,
    first_row_seconds: Option<f64>,
    table: Table,
}

/// Turns a block of input into a block of output.
trait Process: FnMut(&[&[f32]], &mut [&mut [f32]]) {}

impl<F: FnMut(&[&[f32]], &mut [&mut [f32]])> Process for F {}

struct Unchanged;

impl Transform for Unchanged {
    fn run_step(&mut self, _step: usize, frame: Frame<'_>) {
        frame.outputs.iter_mut().zip(frame.inputs).for_each(|(output, input)| output.copy_from_slice(input));
    }
}

impl Bench<'_> {
    fn bare_stft(&mut self) -> Result<()> {
        let framing = Framing::in_samples(self.format.sample_rate_hz(), 2048, 2048, 512)?;
        let start = || {
            let mut stft = Stft::new(&framing, 2, 2);
            Ok(move |input: &[&[f32]], output: &mut [&mut [f32]]| stft.process(input, output, &mut Unchanged))
        };
        self.add_row("Bare STFT, 2048 by 512", 2, &start)
    }

    fn effect<E: Effect>(&mut self, name: &str) -> Result<()> {
        self.effect_with::<E>(name, &E::Settings::default())
    }

    fn effect_with<E: Effect>(&mut self, name: &str, settings: &E::Settings) -> Result<()> {
        for latency in [Latency::Studio, Latency::Live] {
            let format = self.format;
            let build = || E::new(format, latency, settings);
            let start = || {
                let mut effect = build()?;
                Ok(move |input: &[&[f32]], output: &mut [&mut [f32]]| effect.process(input, output))
            };
            self.add_row(&format!("{name}, {latency:?}"), build()?.output_channels(), &start)?;
        }
        Ok(())
    }

    fn add_row<P: Process>(&mut self, label: &str, outputs: usize, start: &impl Fn() -> Result<P>) -> Result<()> {
        let music = BLOCK_SIZES.map(|size| self.block_seconds(self.music, size, outputs, start));
        let music = music.into_iter().collect::<Result<Vec<_>>>()?;
        let tail = self.block_seconds(&self.tail, TAIL_BLOCK_SIZE, outputs, start)?;

        let total = |seconds: &[f64]| seconds.iter().sum::<f64>();
        let worst = |seconds: &[f64], size: usize| {
            let slowest = seconds.iter().copied().fold(0.0, f64::max);
            format!("{:.1} %", 100.0 * slowest * f64::from(self.format.sample_rate_hz()) / size as f64)
        };
        let whole = total(&music[2]);
        let bare = *self.first_row_seconds.get_or_insert(whole);
        let mut cells = vec![format!("{:.0}", f64::from(SECONDS) / whole), format!("{:.2}", whole / bare)];
        cells.extend(music.iter().zip(BLOCK_SIZES).map(|(seconds, size)| worst(seconds, size)));
        cells.extend([worst(&tail, TAIL_BLOCK_SIZE), format!("{:.2}", total(&tail) / total(&music[1]))]);
        self.table.row(label, cells);
        Ok(())
    }

    /// The time of each block. Every run does the same work in a given block, so its best time is that work alone,
    /// without whatever else the system did meanwhile.
    fn block_seconds<P: Process>(
        &self,
        clip: &[Vec<f32>],
        size: usize,
        outputs: usize,
        start: &impl Fn() -> Result<P>,
    ) -> Result<Vec<f64>> {
        let mut best = vec![f64::INFINITY; clip[0].len() / size];
        let mut output = vec![vec![0.0; size]; outputs];
        let mut output: Vec<&mut [f32]> = output.iter_mut().map(Vec::as_mut_slice).collect();
        for _ in 0..self.runs {
            let mut process = start()?;
            for (best, (left, right)) in best.iter_mut().zip(clip[0].chunks(size).zip(clip[1].chunks(size))) {
                let began = Instant::now();
                process(&[left, right], black_box(&mut output));
                *best = began.elapsed().as_secs_f64().min(*best);
            }
        }
        Ok(best)
    }
}
