use std::ops::Range;
use std::sync::Arc;

use basilar_fft::{ComplexToReal, Planner, RealToComplex};
use basilar_simd::vectorised;

use super::{Complex32, Framing, Pacing};
use crate::signal::level::copy_safe_samples;

/// The spectra of one frame, all channels together, each of [`Framing::bins`] values.
#[non_exhaustive]
pub struct Frame<'a> {
    /// One spectrum for each input channel.
    pub inputs: &'a [Box<[Complex32]>],
    /// One spectrum for each output channel. They start each frame holding leftovers: write every bin.
    pub outputs: &'a mut [Box<[Complex32]>],
}

/// What an effect does to each frame.
pub trait Transform {
    /// The number of parts that a frame's work comes in, the same for every frame. [`Pacing::Spread`] runs them at
    /// even intervals between the FFTs, so each should cost about as much as an FFT.
    fn steps(&self) -> usize {
        1
    }

    /// Does one part of the work. Every frame gets each step once, in order.
    fn run_step(&mut self, step: usize, frame: Frame<'_>);

    /// Whether this frame wrote the given output. One that it did not write is silent and costs no inverse FFT.
    fn wrote_output(&self, _channel: usize) -> bool {
        true
    }
}

/// The length of the shortest channel.
pub(crate) fn block_len(input: &[&[f32]], output: &[&mut [f32]]) -> usize {
    input.iter().map(|channel| channel.len()).chain(output.iter().map(|channel| channel.len())).min().unwrap_or(0)
}

/// A streaming STFT with overlap-add, from any number of channels to any number, including none.
pub struct Stft {
    framing: Framing,
    analysis: Analysis,
    synthesis: Synthesis,
    /// How much of the current hop has come in.
    hop_fill: usize,
    /// The next piece of work on the captured frame, counted over forward FFTs, the transform's steps and inverse
    /// FFTs. `None` while no frame is waiting.
    next_task: Option<usize>,
}

impl Stft {
    /// Plans the FFTs and allocates every buffer.
    pub fn new(framing: &Framing, input_channels: usize, output_channels: usize) -> Self {
        let mut planner = Planner::default();
        Self {
            framing: *framing,
            analysis: Analysis::new(framing, input_channels, &mut planner),
            synthesis: Synthesis::new(framing, output_channels, &mut planner),
            hop_fill: 0,
            next_task: None,
        }
    }

    /// The framing that this was built with.
    pub fn framing(&self) -> &Framing {
        &self.framing
    }

    /// The input spectra of the latest frame, for a display.
    pub fn input_spectra(&self) -> &[Box<[Complex32]>] {
        &self.analysis.spectra
    }

    /// Cuts the next block into parts that each lie within one hop and have at most `longest_len` samples. Work that is
    /// done between them meets the same frames whatever the size of the blocks.
    pub(crate) fn parts_within_hops(
        &self,
        block_len: usize,
        longest_len: usize,
    ) -> impl Iterator<Item = Range<usize>> + use<> {
        let (hop_len, hop_fill, mut start) = (self.framing.hop_len(), self.hop_fill, 0);
        std::iter::from_fn(move || {
            let left_in_hop = hop_len - (hop_fill + start) % hop_len;
            let part = start..block_len.min(start + left_in_hop.min(longest_len));
            start = part.end;
            (!part.is_empty()).then_some(part)
        })
    }

    /// Whether the last sample that came in completed a hop.
    pub(crate) fn is_between_hops(&self) -> bool {
        self.hop_fill == 0
    }

    /// Runs a block through `transform`, without allocating. Slices of unequal length are cut to the shortest.
    pub fn process(&mut self, input: &[&[f32]], output: &mut [&mut [f32]], transform: &mut impl Transform) {
        let (frame_len, hop_len) = (self.framing.frame_len(), self.framing.hop_len());
        for Range { start, end } in self.parts_within_hops(block_len(input, output), hop_len) {
            let len = end - start;
            for (channel, history) in input.iter().zip(&mut self.analysis.histories) {
                copy_safe_samples(&channel[start..][..len], &mut history[frame_len - hop_len + self.hop_fill..]);
            }
            for (channel, finished) in output.iter_mut().zip(&self.synthesis.finished) {
                channel[start..][..len].copy_from_slice(&finished[self.hop_fill..][..len]);
            }
            self.hop_fill += len;
            self.advance(transform);
        }
    }

    /// Forgets all past audio.
    pub fn reset(&mut self) {
        let Self { analysis, synthesis, .. } = self;
        for buffer in analysis.histories.iter_mut().chain(&mut synthesis.overlaps).chain(&mut synthesis.finished) {
            buffer.fill(0.0);
        }
        analysis.spectra.iter_mut().for_each(|spectrum| spectrum.fill(Complex32::ZERO));
        self.hop_fill = 0;
        self.next_task = None;
    }

    /// Does the work that has fallen due. That depends on the position in the hop alone, never on the block size.
    fn advance(&mut self, transform: &mut impl Transform) {
        let hop_len = self.framing.hop_len();
        let hop_is_complete = self.hop_fill == hop_len;
        match self.framing.pacing {
            Pacing::AtOnce if hop_is_complete => {
                self.capture_frame();
                self.run_due_tasks(transform);
                self.synthesis.finish_hop();
            }
            Pacing::AtOnce => {}
            Pacing::Spread => {
                self.run_due_tasks(transform);
                if hop_is_complete {
                    self.synthesis.finish_hop();
                    self.capture_frame();
                }
            }
        }
        self.hop_fill %= hop_len;
    }

    fn capture_frame(&mut self) {
        self.analysis.capture(self.framing.hop_len());
        self.next_task = Some(0);
    }

    /// Runs as large a share of the frame's tasks as the hop is full.
    fn run_due_tasks(&mut self, transform: &mut impl Transform) {
        let Some(next_task) = self.next_task else { return };
        let first_step = self.analysis.spectra.len();
        let first_inverse = first_step + transform.steps();
        let tasks = first_inverse + self.synthesis.spectra.len();
        let due = (tasks * self.hop_fill).div_ceil(self.framing.work_len).min(tasks);
        for task in next_task..due {
            if task < first_step {
                self.analysis.run_fft(task);
            } else if task < first_inverse {
                let frame = Frame { inputs: &self.analysis.spectra, outputs: &mut self.synthesis.spectra };
                transform.run_step(task - first_step, frame);
            } else if transform.wrote_output(task - first_inverse) {
                self.synthesis.add_frame(task - first_inverse);
            }
        }
        self.next_task = (due < tasks).then_some(due);
    }
}

/// From samples to spectra.
struct Analysis {
    fft: Arc<dyn RealToComplex<f32>>,
    window: Vec<f32>,
    /// The last frame's worth of each channel; the current hop fills the end.
    histories: Vec<Box<[f32]>>,
    windowed: Vec<Box<[f32]>>,
    spectra: Vec<Box<[Complex32]>>,
    scratch: Vec<Complex32>,
}

impl Analysis {
    fn new(framing: &Framing, channels: usize, planner: &mut Planner) -> Self {
        let fft = planner.forward(framing.frame_len());
        Self {
            window: framing.analysis_window(),
            histories: silent_buffers(channels, framing.frame_len()),
            windowed: silent_buffers(channels, framing.frame_len()),
            spectra: silent_buffers(channels, framing.bins()),
            scratch: fft.make_scratch_vec(),
            fft,
        }
    }

    /// Sets the frame aside and makes room for the next hop.
    fn capture(&mut self, hop_len: usize) {
        for (history, windowed) in self.histories.iter_mut().zip(&mut self.windowed) {
            apply_window(history, &self.window, windowed);
            history.copy_within(hop_len.., 0);
        }
    }

    fn run_fft(&mut self, channel: usize) {
        let (frame, spectrum) = (&mut self.windowed[channel], &mut self.spectra[channel]);
        let outcome = self.fft.process_with_scratch(frame, spectrum, &mut self.scratch);
        debug_assert!(outcome.is_ok(), "the buffers were sized for this FFT");
    }
}

/// From spectra to samples.
struct Synthesis {
    fft: Arc<dyn ComplexToReal<f32>>,
    /// For the end of the frame, with the inverse FFT's scale folded in.
    window: Vec<f32>,
    spectra: Vec<Box<[Complex32]>>,
    frame: Vec<f32>,
    /// The sum of the frames so far, from the start of the next hop.
    overlaps: Vec<Box<[f32]>>,
    /// The hop that is being played.
    finished: Vec<Box<[f32]>>,
    /// For each channel, the hops until its last frame has been played out. An unused output then costs nothing.
    hops_to_silence: Vec<usize>,
    scratch: Vec<Complex32>,
}

impl Synthesis {
    fn new(framing: &Framing, channels: usize, planner: &mut Planner) -> Self {
        let frame_len = framing.frame_len();
        let fft = planner.inverse(frame_len);
        let window = framing.window.synthesis(frame_len, framing.synthesis_len, framing.hop_len());
        Self {
            window: window.iter().map(|height| (height / frame_len as f64) as f32).collect(),
            spectra: silent_buffers(channels, framing.bins()),
            frame: vec![0.0; frame_len],
            overlaps: silent_buffers(channels, framing.synthesis_len),
            finished: silent_buffers(channels, framing.hop_len()),
            hops_to_silence: vec![0; channels],
            scratch: fft.make_scratch_vec(),
            fft,
        }
    }

    fn add_frame(&mut self, channel: usize) {
        let spectrum = &mut self.spectra[channel];
        // A real signal has no phase at 0 Hz or at half the sample rate.
        spectrum[0].im = 0.0;
        spectrum[self.frame.len() / 2].im = 0.0;
        let outcome = self.fft.process_with_scratch(spectrum, &mut self.frame, &mut self.scratch);
        debug_assert!(outcome.is_ok(), "the buffers were sized for this FFT");
        add_windowed(&self.frame[self.frame.len() - self.window.len()..], &self.window, &mut self.overlaps[channel]);
        self.hops_to_silence[channel] = self.window.len().div_ceil(self.finished[channel].len()) + 1;
    }

    /// Moves out the hop that no later frame reaches.
    fn finish_hop(&mut self) {
        let channels = self.overlaps.iter_mut().zip(&mut self.finished).zip(&mut self.hops_to_silence);
        for ((overlap, finished), hops_to_silence) in channels.filter(|(_, hops)| **hops > 0) {
            *hops_to_silence -= 1;
            let (hop_len, kept_len) = (finished.len(), overlap.len() - finished.len());
            finished.copy_from_slice(&overlap[..hop_len]);
            overlap.copy_within(hop_len.., 0);
            overlap[kept_len..].fill(0.0);
        }
    }
}

fn silent_buffers<T: Clone + Default>(channels: usize, len: usize) -> Vec<Box<[T]>> {
    vec![vec![T::default(); len].into_boxed_slice(); channels]
}

#[vectorised]
fn apply_window(samples: &[f32], window: &[f32], windowed: &mut [f32]) {
    for ((windowed, sample), height) in windowed.iter_mut().zip(samples).zip(window) {
        *windowed = sample * height;
    }
}

#[vectorised]
fn add_windowed(samples: &[f32], window: &[f32], sum: &mut [f32]) {
    for ((sum, sample), height) in sum.iter_mut().zip(samples).zip(window) {
        *sum += sample * height;
    }
}
