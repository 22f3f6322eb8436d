use rubato::audioadapter_buffers::direct::SequentialSliceOfVecs;
use rubato::{Fft, Resampler as _};

use super::queue::{Queue, slices};
use crate::{Error, Format};

/// The filter's length. It is long so that 44.1 kHz audio keeps the noise above 21.6 kHz, by which PEAQ judges
/// bandwidth.
const FILTER_SECONDS: f32 = 0.09;

/// Changes the rate of a stream, and leaves its timing and duration as they were. Between equal rates it copies.
pub struct Resampler {
    converter: Option<Fft<f32>>,
    ratio: f64,
    waiting: Queue,
    input: Vec<Vec<f32>>,
    output: Vec<Vec<f32>>,
    samples_taken: u64,
    /// Negative while the filter's delay is coming out.
    samples_given: i64,
}

impl Resampler {
    /// Builds a resampler from one format to the same channels at another rate.
    pub fn new(from: Format, to_hz: u32) -> Result<Self, Error> {
        let (from_hz, channels) = (from.sample_rate_hz() as usize, from.channels());
        let to_hz = Format::new(to_hz, channels)?.sample_rate_hz() as usize;
        let converter = (from_hz != to_hz).then(|| {
            // An even number of whole periods of the two rates makes the delay a whole number of samples.
            let period = (1..=from_hz).find(|len| (*len as u64 * to_hz as u64).is_multiple_of(from_hz as u64));
            let len = from.samples_in(FILTER_SECONDS).next_multiple_of(2 * period.unwrap_or(from_hz));
            basilar_fft::resampler(from_hz, to_hz, len, channels).expect("the rates and the length are not zero")
        });
        let (input_len, output_len, delay) =
            converter.as_ref().map_or((0, 0, 0), |c| (c.input_frames_max(), c.output_frames_max(), c.output_delay()));
        Ok(Self {
            converter,
            ratio: to_hz as f64 / from_hz as f64,
            waiting: Queue::new(channels),
            input: vec![vec![0.0; input_len]; channels],
            output: vec![vec![0.0; output_len]; channels],
            samples_taken: 0,
            samples_given: -(delay as i64),
        })
    }

    /// Takes a block of any length, and calls `give` with whatever output is ready.
    pub fn push(&mut self, block: &[&[f32]], mut give: impl FnMut(&[&[f32]])) {
        if self.converter.is_none() {
            return give(block);
        }
        self.waiting.push(block);
        self.samples_taken += block[0].len() as u64;
        while self.waiting.len() >= self.input[0].len() {
            self.convert_chunk(&mut give);
        }
    }

    /// Ends the stream, and calls `give` with the rest of the output.
    pub fn finish(&mut self, mut give: impl FnMut(&[&[f32]])) {
        while self.samples_given < self.samples_due() {
            self.waiting.pad_to(self.input[0].len());
            self.convert_chunk(&mut give);
        }
    }

    fn samples_due(&self) -> i64 {
        (self.samples_taken as f64 * self.ratio).round() as i64
    }

    fn convert_chunk(&mut self, give: &mut impl FnMut(&[&[f32]])) {
        let Some(converter) = &mut self.converter else { return };
        let (channels, input_len, output_len) = (self.input.len(), self.input[0].len(), self.output[0].len());
        for (input, waiting) in self.input.iter_mut().zip(self.waiting.front(input_len)) {
            input.copy_from_slice(waiting);
        }
        self.waiting.discard(input_len);
        const SIZED: &str = "the buffers were sized by the converter";
        let input = SequentialSliceOfVecs::new(&self.input, channels, input_len).expect(SIZED);
        let mut output = SequentialSliceOfVecs::new_mut(&mut self.output, channels, output_len).expect(SIZED);
        converter.process_into_buffer(&input, &mut output, None).expect(SIZED);

        let index_of = |sample: i64| (sample - self.samples_given).clamp(0, output_len as i64) as usize;
        give(&slices(&self.output, index_of(0)..index_of(self.samples_due())));
        self.samples_given += output_len as i64;
    }
}
