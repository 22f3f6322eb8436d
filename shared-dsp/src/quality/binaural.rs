//! From loudspeakers to ears (eq. 1 of Seo, Chon and Sung), by partitioned overlap-save convolution.

use std::collections::VecDeque;
use std::sync::Arc;

use basilar_fft::num_complex::Complex32;
use basilar_fft::{ComplexToReal, Planner, RealToComplex};
use basilar_simd::vectorised;

use super::{BLOCK_LEN, Block, Head};
use crate::speakers::Speaker;

const FFT_LEN: usize = 2 * BLOCK_LEN;
const PLANNED: &str = "the plan made these buffers";

type Spectrum = Vec<Complex32>;

/// From one loudspeaker to both ears.
#[derive(Clone)]
struct Path {
    channel: usize,
    /// For each ear, the spectrum of each block of the response.
    responses: [Vec<Spectrum>; 2],
    last_block: Block,
    /// As many spectra of the input as the response has blocks, the newest first.
    history: VecDeque<Spectrum>,
}

#[derive(Clone)]
pub(super) struct Binaural {
    speakers: Vec<Path>,
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
    samples: Vec<f32>,
    sum: Spectrum,
    scratch: Spectrum,
    ears: [Block; 2],
}

impl Binaural {
    pub(super) fn new(head: &Head, speakers: &[Speaker]) -> Self {
        let mut planner = Planner::default();
        let (forward, inverse) = (planner.forward(FFT_LEN), planner.inverse(FFT_LEN));
        let gain = head.calibration_gain() / FFT_LEN as f32;
        let spectrum_of = |part: &[f32]| {
            let (mut padded, mut spectrum) = (forward.make_input_vec(), forward.make_output_vec());
            padded.iter_mut().zip(part).for_each(|(padded, sample)| *padded = sample * gain);
            forward.process(&mut padded, &mut spectrum).expect(PLANNED);
            spectrum
        };
        let path = |(channel, speaker): (usize, &Speaker)| {
            let ears = head.nearest(speaker.direction()?).ears.each_ref();
            let responses: [Vec<_>; 2] = ears.map(|ear| ear.chunks(BLOCK_LEN).map(spectrum_of).collect());
            let history = vec![forward.make_output_vec(); responses[0].len().max(responses[1].len())].into();
            Some(Path { channel, responses, last_block: [0.0; BLOCK_LEN], history })
        };
        Self {
            speakers: speakers.iter().enumerate().filter_map(path).collect(),
            samples: forward.make_input_vec(),
            sum: forward.make_output_vec(),
            scratch: vec![Complex32::ZERO; forward.get_scratch_len().max(inverse.get_scratch_len())],
            ears: [[0.0; BLOCK_LEN]; 2],
            forward,
            inverse,
        }
    }

    /// The next block at the left and right ear.
    pub(super) fn render(&mut self, channels: &[Block]) -> &[Block] {
        for speaker in &mut self.speakers {
            self.samples[..BLOCK_LEN].copy_from_slice(&speaker.last_block);
            speaker.last_block = channels[speaker.channel];
            self.samples[BLOCK_LEN..].copy_from_slice(&speaker.last_block);
            speaker.history.rotate_right(1);
            let newest = &mut speaker.history[0];
            self.forward.process_with_scratch(&mut self.samples, newest, &mut self.scratch).expect(PLANNED);
        }
        for (ear, output) in self.ears.iter_mut().enumerate() {
            self.sum.fill(Complex32::ZERO);
            for speaker in &self.speakers {
                for (input, response) in speaker.history.iter().zip(&speaker.responses[ear]) {
                    add_product(&mut self.sum, input, response);
                }
            }
            self.inverse.process_with_scratch(&mut self.sum, &mut self.samples, &mut self.scratch).expect(PLANNED);
            crate::signal::level::copy_safe_samples(&self.samples[BLOCK_LEN..], output);
        }
        &self.ears
    }
}

#[vectorised]
fn add_product(sum: &mut [Complex32], input: &[Complex32], response: &[Complex32]) {
    for ((sum, input), response) in sum.iter_mut().zip(input).zip(response) {
        *sum += input * response;
    }
}
