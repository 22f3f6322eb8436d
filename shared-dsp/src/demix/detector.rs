//! Finds how many sources a mix has, and where.

use arrayvec::ArrayVec;

use super::peaks::{Observation, find_places};
use super::settings::SIDE_PAN;
use super::{Diagnosis, MAX_SOURCES, Misalignment, Place};
use crate::spatial::{Aligner, Field, Grid, Survey, both_channels, check_stereo};
use crate::stft::{Frame, Framing, Stft, Transform};
use crate::{Error, Format};

/// However long the audio, an even sample of at most this many cells is kept.
const MOST_OBSERVATIONS: usize = 1 << 16;
/// In these first three seconds, what was heard before Align changed its mind is forgotten.
const SETTLING_FRAMES: u64 = 94;
/// Below is rumble, and above is mostly the noise of codecs.
const USEFUL_HZ: std::ops::Range<f32> = 50.0..16_000.0;

/// Gathers evidence of where the sources are from any amount of audio, in fixed memory.
pub struct Detector {
    stft: Stft,
    evidence: Evidence,
}

/// What a [`Detector`] found.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Detection {
    /// What kind of stereo it heard. This explains an empty list of places.
    pub diagnosis: Diagnosis,
    /// What was wrong between the channels for most of the time.
    pub misalignment: Misalignment,
    places: ArrayVec<Place, MAX_SOURCES>,
}

impl Detection {
    /// Two to six places from left to right, for [`Settings::place_sources`](super::Settings::place_sources), or none
    /// if there is nothing to separate.
    pub fn places(&self) -> &[Place] {
        &self.places
    }
}

impl Detector {
    /// A detector for mono or stereo audio.
    pub fn new(format: Format) -> Result<Self, Error> {
        check_stereo(format)?;
        let framing = Framing::symmetric(format.sample_rate_hz(), 0.064, 2)?;
        let field = Field::new(Grid::new(&framing));
        let survey = Survey::whole(&framing, &field);
        let sample = Sample { observations: Vec::with_capacity(MOST_OBSERVATIONS), offered: 0, stride: 1 };
        let evidence =
            Evidence { aligner: Aligner::new(&framing), aligns: false, frames_heard: 0, field, survey, sample };
        Ok(Self { stft: Stft::new(&framing, 2, 0), evidence })
    }

    /// Finds the sources of the input as [`Settings::align`](super::Settings::align) leaves it.
    pub fn set_align(&mut self, align: bool) {
        self.evidence.aligns = align;
    }

    /// Listens to a block of any length, without allocating. A few seconds in which every source plays are enough.
    pub fn listen(&mut self, input: &[&[f32]]) {
        self.stft.process(&both_channels(input), &mut [], &mut self.evidence);
    }

    /// Forgets all that it heard, without allocating.
    pub fn reset(&mut self) {
        self.stft.reset();
        self.evidence.aligner.reset();
        self.evidence.frames_heard = 0;
        self.evidence.forget();
    }

    /// Weighs the evidence so far. This allocates and takes some milliseconds: keep it off the audio thread.
    pub fn detection(&self) -> Detection {
        self.strongest(MAX_SOURCES)
    }

    /// As [`detection`](Self::detection), keeping only the strongest `most` sources, and no fewer than two.
    pub fn strongest(&self, most: usize) -> Detection {
        let (overall, misalignment) = (self.evidence.survey.diagnosis(), self.evidence.aligner.usually_found());
        if !matches!(overall, Diagnosis::Panned | Diagnosis::SpacedMicrophones) {
            return Detection { diagnosis: overall, misalignment, places: ArrayVec::new() };
        }
        let mut places: ArrayVec<Place, MAX_SOURCES> =
            find_places(&self.evidence.sample.observations).into_iter().take(MAX_SOURCES).collect();
        let has_delays = places.iter().any(|place| place.delay_ms != 0.0);
        if overall == Diagnosis::SpacedMicrophones && !has_delays {
            // Most cells are out of phase and no delay explains them, so those in phase are so by chance.
            places.clear();
        }
        let diagnosis = match places[..] {
            [] => Diagnosis::Diffuse,
            [only] => {
                // Alone it would be the whole mix.
                let sides = [-SIDE_PAN, SIDE_PAN].map(Place::panned);
                places.extend(sides.into_iter().filter(|side| (side.pan - only.pan).abs() > SIDE_PAN / 2.0));
                Diagnosis::OneClearSource
            }
            _ if has_delays => Diagnosis::SpacedMicrophones,
            _ => Diagnosis::Panned,
        };
        places.truncate(most.max(2));
        // A lead of 1 ms pulls a source about as far to one side as a pan control can.
        let heard_at = |place: &Place| place.pan - 100.0 * place.delay_ms;
        places.sort_by(|a, b| heard_at(a).total_cmp(&heard_at(b)));
        Detection { diagnosis, misalignment, places }
    }
}

struct Evidence {
    aligner: Aligner,
    aligns: bool,
    frames_heard: u64,
    field: Field,
    survey: Survey,
    sample: Sample,
}

impl Evidence {
    fn forget(&mut self) {
        self.field.reset();
        self.survey.reset();
        self.sample.observations.clear();
        (self.sample.offered, self.sample.stride) = (0, 1);
    }
}

impl Transform for Evidence {
    fn run_step(&mut self, _step: usize, frame: Frame<'_>) {
        let faults = self.aligner.found().faults();
        self.field.measure(self.aligner.process(self.aligns, frame.inputs));
        self.frames_heard += 1;
        if self.aligns && self.frames_heard < SETTLING_FRAMES && self.aligner.found().faults() != faults {
            return self.forget();
        }
        self.survey.follow(&self.field, |cell| {
            if USEFUL_HZ.contains(&cell.hz) {
                self.sample.offer(|| Observation::of(&cell, self.frames_heard));
            }
        });
    }
}

/// Every `stride`th observation. When it is full, every other one goes and the stride doubles.
struct Sample {
    observations: Vec<Observation>,
    offered: u64,
    stride: u64,
}

impl Sample {
    fn offer(&mut self, observation: impl FnOnce() -> Observation) {
        self.offered += 1;
        // The stride is a power of two.
        if self.offered & (self.stride - 1) != 0 {
            return;
        }
        self.observations.push(observation());
        if self.observations.len() == MOST_OBSERVATIONS {
            let mut keep = true;
            self.observations.retain(|_| {
                keep = !keep;
                keep
            });
            self.stride *= 2;
        }
    }
}
