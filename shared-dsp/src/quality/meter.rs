use super::binaural::Binaural;
use super::history::{History, Moment};
use super::peaq::Peaq;
use super::queue::{Queue, slices};
use super::reading::{Reading, Tally};
use super::space::Cues;
use super::{BLOCK_LEN, Block, Listening, RATE_HZ, Resampler, usual_speakers};
use crate::signal::vector::dot;
use crate::speakers::Speaker;
use crate::{Error, Format};

/// Long blocks are taken in pieces, so that the queues stay short.
const PIECE_LEN: usize = 8 * BLOCK_LEN;

/// The reference or the test, on its way to blocks at the meter's rate.
struct Input {
    resampler: Resampler,
    waiting: Queue,
    blocks: Vec<Block>,
    binaural: Option<Binaural>,
}

/// One block of a signal in the forms that the measures take.
struct Heard<'a> {
    timbre: &'a [Block],
    ears: &'a [Block],
    energy: f64,
}

impl Input {
    fn next_block(&mut self, speakers: &[Speaker]) -> Heard<'_> {
        for (block, waiting) in self.blocks.iter_mut().zip(self.waiting.front(BLOCK_LEN)) {
            block.copy_from_slice(waiting);
        }
        self.waiting.discard(BLOCK_LEN);
        let blocks = &self.blocks[..];
        let ears = self.binaural.as_mut().map_or(blocks, |binaural| binaural.render(blocks));
        let full_range = blocks.iter().zip(speakers).filter(|(_, speaker)| speaker.angle_degrees.is_some());
        Heard {
            // PEAQ is defined for mono and stereo. Beyond that, the paper runs it on the ears.
            timbre: if blocks.len() <= 2 { blocks } else { ears },
            ears,
            energy: full_range.map(|(block, _)| f64::from(dot(block, block))).sum(),
        }
    }
}

/// Measures a test signal against a reference that it is aligned with. Its memory does not grow with time.
///
/// It allocates, so it does not belong on an audio thread.
pub struct Meter {
    speakers: &'static [Speaker],
    inputs: [Input; 2],
    peaq: Peaq,
    cues: Cues,
    history: History,
    blocks_measured: u64,
}

impl Meter {
    /// Builds a meter for two signals of one format.
    pub fn new(format: Format, listening: &Listening) -> Result<Self, Error> {
        Self::for_speakers(format, listening, usual_speakers(format.channels())?)
    }

    /// As [`new`](Self::new), where the channels are not the usual ones for their number, as those of 5.1.2 are not.
    pub fn for_speakers(format: Format, listening: &Listening, speakers: &'static [Speaker]) -> Result<Self, Error> {
        let channels = format.channels();
        if speakers.len() != channels {
            return Err(Error::Channels { expected: "a channel for each loudspeaker", actual: channels });
        }
        if matches!(listening, Listening::Ears) && channels != 2 {
            return Err(Error::Channels { expected: "two channels, one for each ear", actual: channels });
        }
        let binaural = match listening {
            Listening::Loudspeakers(head) => Some(Binaural::new(head, speakers)),
            Listening::Ears => None,
        };
        let input = |binaural| {
            let resampler = Resampler::new(format, RATE_HZ)?;
            Ok(Input { resampler, waiting: Queue::new(channels), blocks: vec![[0.0; BLOCK_LEN]; channels], binaural })
        };
        Ok(Self {
            speakers,
            inputs: [input(binaural.clone())?, input(binaural)?],
            peaq: Peaq::new(channels.min(2)),
            cues: Cues::new(),
            history: History::default(),
            blocks_measured: 0,
        })
    }

    /// Takes the next block of each signal, a slice for each channel. Any length gives the same figures.
    /// NaN and infinity count as silence.
    ///
    /// # Panics
    /// If the slices differ in length, or their number is not the format's.
    pub fn push(&mut self, reference: &[&[f32]], test: &[&[f32]]) {
        let len = reference[0].len();
        assert_eq!(test[0].len(), len, "the reference and the test differ in length");
        for start in (0..len).step_by(PIECE_LEN) {
            for (input, signal) in self.inputs.iter_mut().zip([reference, test]) {
                let piece = slices(signal, start..len.min(start + PIECE_LEN));
                input.resampler.push(&piece, |block| input.waiting.push(block));
            }
            self.measure_waiting();
        }
    }

    /// Ends the signals, and measures the last few milliseconds, which were waiting for more.
    pub fn finish(&mut self) {
        // A frame is two blocks.
        let least_len = BLOCK_LEN * 2u64.saturating_sub(self.blocks_measured) as usize;
        for Input { resampler, waiting, .. } in &mut self.inputs {
            resampler.finish(|block| waiting.push(block));
            waiting.pad_to(waiting.len().next_multiple_of(BLOCK_LEN).max(least_len));
        }
        self.measure_waiting();
    }

    fn measure_waiting(&mut self) {
        while self.inputs[0].waiting.len() >= BLOCK_LEN {
            let [reference, test] = self.inputs.each_mut().map(|input| input.next_block(self.speakers));
            let timbre = self.peaq.measure(reference.timbre, test.timbre);
            self.history.add(&Tally {
                timbre: timbre.unwrap_or_default(),
                space: self.cues.measure(reference.ears, test.ears),
                energies: [reference.energy, test.energy],
                has_signal: self.peaq.has_signal(),
            });
            self.blocks_measured += 1;
        }
    }

    /// The figures for everything so far, or `None` while the reference has stayed under about -58 dBFS.
    pub fn overall(&self) -> Option<Reading> {
        self.history.overall()
    }

    /// The figures for the last three seconds, or `None` if the reference was silent in them.
    pub fn running(&self) -> Option<Reading> {
        self.history.running()
    }

    /// Everything so far in at most 256 even steps. Each reading covers about `window_seconds` around its step, and
    /// no less than the step. A grade needs a second or two.
    pub fn timeline(&self, window_seconds: f64) -> Vec<Moment> {
        self.history.timeline(window_seconds)
    }
}

/// Measures two whole clips that are aligned, as loudspeaker signals, over the length of the shorter.
/// `None` means that the reference is silent.
pub fn compare_clips(sample_rate_hz: u32, reference: &[Vec<f32>], test: &[Vec<f32>]) -> Result<Option<Reading>, Error> {
    let mut meter = Meter::new(Format::new(sample_rate_hz, reference.len())?, &Listening::default())?;
    if test.len() != reference.len() {
        return Err(Error::Channels { expected: "as many channels as the reference has", actual: test.len() });
    }
    let len = reference.iter().chain(test).map(Vec::len).min().unwrap_or(0);
    meter.push(&slices(reference, 0..len), &slices(test, 0..len));
    meter.finish();
    Ok(meter.overall())
}
