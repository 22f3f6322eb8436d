//! Where the loudspeakers stand, and the responses from there to a listener's ears.

use std::sync::{Arc, LazyLock};

use super::{RATE_HZ, Resampler};
use crate::speakers::{self, Direction, Speaker};
use crate::{Error, Format};

/// The azimuth and the elevation of each pair of responses in `kemar.i16`.
const KEMAR_DIRECTIONS: [(f32, f32); 7] =
    [(0.0, 0.0), (30.0, 0.0), (90.0, 0.0), (110.0, 0.0), (135.0, 0.0), (45.0, 40.0), (135.0, 40.0)];

/// What the channels of the audio are.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Listening {
    /// Loudspeakers, heard by this head.
    Loudspeakers(Head),
    /// Two channels that are already the left and the right ear.
    Ears,
}

impl Default for Listening {
    /// Loudspeakers, heard by the built-in head.
    fn default() -> Self {
        Self::Loudspeakers(Head::kemar())
    }
}

/// The direction of each channel in degrees to the left, in the order of a WAV file. The LFE has none.
#[deprecated(note = "`speakers::usual_for` also gives elevations")]
pub fn speaker_azimuths_degrees(channels: usize) -> Result<&'static [Option<f32>], Error> {
    static AZIMUTHS: LazyLock<Vec<Vec<Option<f32>>>> = LazyLock::new(|| {
        let azimuth = |speaker: &Speaker| Some(speaker.direction()?.azimuth_degrees);
        let of_count = |count| speakers::usual_for(count).unwrap_or_default().iter().map(azimuth).collect();
        (0..=Format::MAX_CHANNELS).map(of_count).collect()
    });
    usual_speakers(channels).map(|_| &AZIMUTHS[channels][..])
}

/// The loudspeakers that the meter takes a number of channels for.
pub fn usual_speakers(channels: usize) -> Result<&'static [Speaker], Error> {
    let expected = "mono, stereo, 3.0, quad, 5.0, 5.1 or 7.1, the last two with or without tops";
    speakers::usual_for(channels).ok_or(Error::Channels { expected, actual: channels })
}

/// Why responses cannot serve as a [`Head`].
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum HeadError {
    /// The sample rate is not supported.
    #[error(transparent)]
    Format(#[from] Error),
    /// A response is longer than [`Response::LONGEST_SECONDS`].
    #[error("the response is longer than {} seconds", Response::LONGEST_SECONDS)]
    TooLong,
    /// One ear of a response is empty or all zeros.
    #[error("the response is silent in one ear or both")]
    Silent,
    /// There is no response at all.
    #[error("there are no responses")]
    Empty,
}

/// The impulse responses from one direction to the two ears.
#[derive(Clone, Debug)]
pub struct Response {
    direction: Direction,
    /// Left and right, at the meter's rate.
    pub(super) ears: [Vec<f32>; 2],
}

impl Response {
    /// The longest response that is taken, enough for a concert hall.
    pub const LONGEST_SECONDS: f32 = 4.0;

    /// Takes the left and right ear's responses to a loudspeaker so many degrees to the left.
    pub fn new(azimuth_degrees: f32, sample_rate_hz: u32, ears: [&[f32]; 2]) -> Result<Self, HeadError> {
        let format = Format::new(sample_rate_hz, 1)?;
        let resampled = |samples: &[f32]| {
            if samples.len() > format.samples_in(Self::LONGEST_SECONDS) {
                return Err(HeadError::TooLong);
            }
            // A response's gain grows with the number of its samples.
            let gain = sample_rate_hz as f32 / RATE_HZ as f32;
            let mut output = Vec::new();
            let mut keep =
                |block: &[&[f32]]| output.extend(block[0].iter().map(|&s| crate::signal::level::safe_sample(s) * gain));
            let mut resampler = Resampler::new(format, RATE_HZ)?;
            resampler.push(&[samples], &mut keep);
            resampler.finish(&mut keep);
            if output.iter().all(|&sample| sample == 0.0) { Err(HeadError::Silent) } else { Ok(output) }
        };
        Ok(Self { direction: Direction::new(azimuth_degrees, 0.0), ears: [resampled(ears[0])?, resampled(ears[1])?] })
    }

    /// The same response, as that of a loudspeaker so many degrees above ear height.
    pub fn with_elevation(mut self, elevation_degrees: f32) -> Self {
        self.direction.elevation_degrees = elevation_degrees;
        self
    }

    fn mirrored(&self) -> Self {
        let direction = Direction { azimuth_degrees: -self.direction.azimuth_degrees, ..self.direction };
        Self { direction, ears: [self.ears[1].clone(), self.ears[0].clone()] }
    }
}

/// A listener, as the responses from a number of directions. Each loudspeaker is heard through the nearest.
#[derive(Clone, Debug)]
pub struct Head {
    responses: Arc<[Response]>,
}

impl Head {
    /// Gathers responses. Their common level does not matter.
    pub fn new(responses: Vec<Response>) -> Result<Self, HeadError> {
        if responses.is_empty() { Err(HeadError::Empty) } else { Ok(Self { responses: responses.into() }) }
    }

    /// The KEMAR dummy head without a room, measured by Bill Gardner and Keith Martin, © 1994 MIT Media Laboratory.
    pub fn kemar() -> Self {
        static KEMAR: LazyLock<Head> = LazyLock::new(|| {
            const RESPONSE_LEN: usize = 512;
            let bytes = include_bytes!("../../data/kemar.i16").as_chunks().0;
            let samples: Vec<f32> = bytes.iter().map(|&pair| f32::from(i16::from_le_bytes(pair)) / 32768.0).collect();
            let both_sides = |((azimuth_degrees, elevation_degrees), ears): ((f32, f32), &[f32])| {
                let response = Response::new(azimuth_degrees, 44_100, ears.split_at(RESPONSE_LEN).into());
                let response = response.expect("the built-in responses are sound").with_elevation(elevation_degrees);
                [response.mirrored(), response]
            };
            let directions = KEMAR_DIRECTIONS.into_iter().zip(samples.chunks(2 * RESPONSE_LEN));
            Head { responses: directions.flat_map(both_sides).collect() }
        });
        KEMAR.clone()
    }

    /// The response through which a loudspeaker in this direction is heard.
    pub(super) fn nearest(&self, direction: Direction) -> &Response {
        let distance = |response: &Response| response.direction.degrees_from(direction);
        self.responses.iter().min_by(|a, b| distance(a).total_cmp(&distance(b))).expect("a head has a response")
    }

    /// The gain with which pink noise from the front reaches the ears at its own level, since thresholds of hearing
    /// are absolute and measured responses come at any level.
    pub(super) fn calibration_gain(&self) -> f32 {
        let power_gain = |response: &[f32]| {
            let len = response.len().next_power_of_two().max(4096);
            let fft = basilar_fft::forward_f64(len);
            let (mut padded, mut spectrum) = (fft.make_input_vec(), fft.make_output_vec());
            padded.iter_mut().zip(response).for_each(|(padded, &sample)| *padded = f64::from(sample));
            fft.process(&mut padded, &mut spectrum).expect("the plan made these buffers");
            let bins = 100 * len / RATE_HZ as usize..10_000 * len / RATE_HZ as usize;
            let total_weight: f64 = bins.clone().map(|bin| 1.0 / bin as f64).sum();
            bins.map(|bin| spectrum[bin].norm_sqr() / bin as f64).sum::<f64>() / total_weight
        };
        let [left, right] = &self.nearest(Direction::new(0.0, 0.0)).ears;
        ((power_gain(left) + power_gain(right)) / 2.0).sqrt().recip() as f32
    }
}
