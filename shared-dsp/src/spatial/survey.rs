//! What kind of stereo a signal is.

use std::fmt;

use super::covariance::Bearing;
use super::{Covariance, Field};
use crate::signal::{LANES, Lanes, Phasors, one_pole_step};
use crate::stft::{Complex32, Framing};

/// The time constant of the local covariance.
const LOCAL_SECONDS: f32 = 0.04;
/// Under -100 dBFS there is nothing to judge.
const SILENT_POWER: f64 = 1e-10;
/// With all else 35 dB down, there is one source.
const ONE_SOURCE_DIFFUSENESS: f64 = 3e-4;
/// A cell holds one source if all else is 17 dB down.
const CLEAR_DIFFUSENESS: f32 = 0.02;
/// Under this share of clear cells, nothing has a place.
const LEAST_CLEAR_SHARE: f64 = 0.06;
/// Below this, spaced microphones are in phase too.
const PHASE_FROM_HZ: f32 = 500.0;
/// The cosine of the phase difference up to which a cell counts as panned.
const IN_PHASE_COSINE: f32 = 0.85;

/// What a signal offers a demixer. It displays as a sentence or two for the user.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Diagnosis {
    /// There is no sound.
    #[default]
    Silent,
    /// Both channels are the same.
    Mono,
    /// Everything comes from one place off centre, or one channel is dead or the inverse of the other.
    OnePlace,
    /// Nothing has a clear place.
    Diffuse,
    /// One source has a clear place, and the rest is spread around it.
    OneClearSource,
    /// The channels differ in timing.
    SpacedMicrophones,
    /// Sources are panned, which separates best.
    Panned,
}

impl fmt::Display for Diagnosis {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Silent => "The input is silent.",
            Self::Mono => "The input is mono: both channels are the same, so there is nothing to separate by position.",
            Self::OnePlace => "All the sound comes from one position, so there is nothing to separate.",
            Self::Diffuse => {
                "Nothing has a clear position, as with reverberation or widely spaced microphones, so little can be \
                 separated."
            }
            Self::OneClearSource => "Only one source has a clear position. The rest can only be split into its sides.",
            Self::SpacedMicrophones => {
                "The channels differ in timing, as with spaced microphones. Each source needs its delay as well as \
                 its position, and in a reverberant room little can be separated."
            }
            Self::Panned => "The sources are panned, which separates best.",
        })
    }
}

/// A cell that holds one source.
#[derive(Clone, Copy)]
pub(crate) struct ClearCell {
    pub(crate) hz: f32,
    /// The square root of the amplitude, so that quiet sources count too.
    pub(crate) weight: f32,
    pub(crate) diffuseness: f32,
    /// The bearing, against the power.
    pub(crate) lean: f32,
    pub(crate) cross: Complex32,
}

/// Sums over cells and frames.
#[derive(Clone, Copy, Default)]
struct Tally {
    frames: f64,
    /// The covariance of the whole signal: power, lean, and the real part of the cross term.
    whole: [f64; 3],
    weight: f64,
    clear_weight: f64,
    /// Of the clear cells whose phase tells.
    in_phase_weight: f64,
    out_of_phase_weight: f64,
}

/// Follows a [`Field`] over time.
pub(crate) struct Survey {
    hop_seconds: f32,
    memory_seconds: f32,
    /// From the power of bins to that of samples, in the mean of the two channels.
    power_scale: f32,
    frames_seen: u64,
    /// Smoothed over three cells and a few frames.
    local: Vec<Covariance>,
    tally: Tally,
}

impl Survey {
    /// A survey whose diagnosis is of the last few seconds.
    pub(crate) fn recent(framing: &Framing, field: &Field) -> Self {
        Self::new(framing, field, 2.0)
    }

    /// A survey whose diagnosis is of all that it has seen.
    pub(crate) fn whole(framing: &Framing, field: &Field) -> Self {
        Self::new(framing, field, f32::INFINITY)
    }

    fn new(framing: &Framing, field: &Field, memory_seconds: f32) -> Self {
        let window_energy: f32 = framing.analysis_window().iter().map(|height| height * height).sum();
        Self {
            hop_seconds: framing.hop_seconds(),
            memory_seconds,
            power_scale: 1.0 / (window_energy * framing.frame_len() as f32),
            frames_seen: 0,
            local: vec![Covariance::default(); field.covariances().len()],
            tally: Tally::default(),
        }
    }

    pub(crate) fn reset(&mut self) {
        self.local.fill(Covariance::default());
        (self.frames_seen, self.tally) = (0, Tally::default());
    }

    /// The factor from a sum of powers over bins to the mean square of a channel's samples.
    pub(crate) fn power_scale(&self) -> f32 {
        self.power_scale
    }

    /// Takes in the field's latest frame, and shows `visit` its clear cells. Frames may be skipped: it returns the
    /// seconds since the last that it saw, or `None` if this one is not new.
    pub(crate) fn follow(&mut self, field: &Field, mut visit: impl FnMut(ClearCell)) -> Option<f32> {
        let new_frames = field.frames() - std::mem::replace(&mut self.frames_seen, field.frames());
        if new_frames == 0 {
            return None;
        }
        let seconds = new_frames as f32 * self.hop_seconds;
        self.tally.fade(f64::from(-seconds / self.memory_seconds).exp());
        self.tally.frames += 1.0;
        // However long ago the last frame was, one frame alone would make every cell look clear.
        let step = one_pole_step(seconds, LOCAL_SECONDS).min(0.6);
        for (index, (block, local)) in field.grid().blocks().iter().zip(&mut self.local).enumerate() {
            *local = *local + (over_three_cells(field.covariances(), index) - *local) * step;
            let whole = [local.power, local.bearing.lean, local.bearing.cross.re];
            for (sum, part) in self.tally.whole.iter_mut().zip(whole) {
                *sum += f64::from(part.sum() * block.width() as f32 * self.power_scale);
            }
            let (weights, diffuseness) = ((local.power * self.power_scale).sqrt().sqrt(), local.diffuseness());
            let bearing = local.bearing * (Lanes::ONE / local.power);
            self.tally.weight += f64::from(weights.sum());
            for lane in (0..LANES).filter(|&lane| diffuseness.0[lane] < CLEAR_DIFFUSENESS) {
                let (hz, weight, diffuseness) = (block.hz.0[lane], weights.0[lane], diffuseness.0[lane]);
                let cell =
                    ClearCell { hz, weight, diffuseness, lean: bearing.lean.0[lane], cross: bearing.cross.lane(lane) };
                self.tally.add(&cell);
                visit(cell);
            }
        }
        Some(seconds)
    }

    pub(crate) fn diagnosis(&self) -> Diagnosis {
        let Tally { frames, whole: [power, lean, cross], .. } = self.tally;
        let is_all_from = |directed: f64| power - directed < ONE_SOURCE_DIFFUSENESS * (power + directed);
        if power <= SILENT_POWER * frames {
            Diagnosis::Silent
        } else if is_all_from(cross) {
            Diagnosis::Mono
        } else if is_all_from(lean.hypot(cross)) {
            Diagnosis::OnePlace
        } else if self.tally.clear_weight < LEAST_CLEAR_SHARE * self.tally.weight {
            Diagnosis::Diffuse
        } else if self.tally.out_of_phase_weight > self.tally.in_phase_weight {
            Diagnosis::SpacedMicrophones
        } else {
            Diagnosis::Panned
        }
    }
}

impl Tally {
    fn fade(&mut self, kept: f64) {
        let Self { frames, whole, weight, clear_weight, in_phase_weight, out_of_phase_weight } = self;
        for sum in whole.iter_mut().chain([frames, weight, clear_weight, in_phase_weight, out_of_phase_weight]) {
            *sum = if sum.abs() > 1e-100 { *sum * kept } else { 0.0 };
        }
    }

    fn add(&mut self, cell: &ClearCell) {
        self.clear_weight += f64::from(cell.weight);
        if cell.hz >= PHASE_FROM_HZ {
            let size = cell.cross.norm_sqr().sqrt();
            // A source near one side has no phase to speak of.
            let is_in_phase = size < 0.3 || cell.cross.re > IN_PHASE_COSINE * size;
            let sum = if is_in_phase { &mut self.in_phase_weight } else { &mut self.out_of_phase_weight };
            *sum += f64::from(cell.weight);
        }
    }
}

fn over_three_cells(covariances: &[Covariance], block: usize) -> Covariance {
    let silence = Covariance::default();
    let blocks = [block.wrapping_sub(1), block, block + 1].map(|block| covariances.get(block).unwrap_or(&silence));
    // The offset keeps what decays in silence out of the denormal range.
    let mean = |[below, own, above]: [Lanes; 3]| (own + own.neighbours(below, above)) * (1.0 / 3.0) + 1e-25;
    let cross = Phasors {
        re: mean(blocks.map(|cells| cells.bearing.cross.re)),
        im: mean(blocks.map(|cells| cells.bearing.cross.im)),
    };
    let bearing = Bearing { lean: mean(blocks.map(|cells| cells.bearing.lean)), cross };
    Covariance { power: mean(blocks.map(|cells| cells.power)), bearing }
}
