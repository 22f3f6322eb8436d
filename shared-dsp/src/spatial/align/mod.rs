//! Align: finds a skew, an imbalance or an inverted channel, and takes it out of each frame.

mod balance;
mod corrector;
mod misalignment;
mod skew;

use balance::BalanceFinder;
pub(crate) use corrector::{Correction, Corrector};
use misalignment::History;
pub use misalignment::Misalignment;
use skew::SkewFinder;

use crate::signal::Lanes;
use crate::stft::{Complex32, Framing};
use crate::{Ramp, db_to_gain};

pub(crate) const ALIGN_HELP: &str =
    "Corrects a skew, an imbalance or an inverted channel, as tapes and worn sources have.";

/// The analysis has three tasks, and does one this often. It always runs, so that a fault can be named with Align off.
const TASK_SECONDS: f32 = 0.032;
const TASKS: usize = 3;
/// A frame whose bins up to 4 kHz come to less than a sine at -80 dBFS says nothing.
const AUDIBLE_HZ: f32 = 4000.0;
const QUIETEST_AMPLITUDE: f32 = 1e-4;
/// Added to the power of each bin, so that silence divides safely.
const LEAST_POWER: f32 = 1e-12;

/// The square root of the amplitude, so that quiet sounds count too, but hiss does not outvote the music.
#[inline(always)]
fn vote_weight(power: Lanes) -> Lanes {
    power.sqrt().sqrt()
}

pub(crate) struct Aligner {
    audible_bins: usize,
    quietest_power: f32,
    frames_per_task: usize,
    /// What one round of the tasks stands for, and the time so far in which there was sound.
    round_seconds: f32,
    heard_seconds: f32,
    frame_in_round: usize,
    skew: SkewFinder,
    balance: BalanceFinder,
    found: Misalignment,
    history: History,
    /// The correction in force: the skew taken out, and the gains of left and right.
    skew_us: Ramp,
    gains: [Ramp; 2],
    corrector: Corrector,
}

impl Aligner {
    pub(crate) fn new(framing: &Framing) -> Self {
        let (bins, bin_width_hz, ramp) = (framing.bins(), framing.bin_width_hz(), Ramp::per_frame(framing));
        let frames_per_task = (TASK_SECONDS / framing.hop_seconds()).round().max(1.0) as usize;
        Self {
            audible_bins: bins.min((AUDIBLE_HZ / bin_width_hz) as usize),
            quietest_power: (QUIETEST_AMPLITUDE * framing.analysis_window().iter().sum::<f32>() / 2.0).powi(2),
            frames_per_task,
            round_seconds: (TASKS * frames_per_task) as f32 * framing.hop_seconds(),
            heard_seconds: 0.0,
            frame_in_round: 0,
            skew: SkewFinder::new(bins, bin_width_hz),
            balance: BalanceFinder::new(bin_width_hz),
            found: Misalignment::default(),
            history: History::default(),
            skew_us: ramp,
            gains: [ramp; 2],
            corrector: Corrector::new(framing),
        }
    }

    pub(crate) fn reset(&mut self) {
        self.skew.reset();
        self.balance.reset();
        (self.heard_seconds, self.frame_in_round, self.found, self.history) = Default::default();
        self.gains.iter_mut().chain([&mut self.skew_us]).for_each(Ramp::reset);
    }

    /// What is wrong at present.
    pub(crate) fn found(&self) -> Misalignment {
        self.found
    }

    /// What was wrong for most of the time since the last reset.
    pub(crate) fn usually_found(&self) -> Misalignment {
        self.history.usual()
    }

    /// The gains of left and right that take out the imbalance and the inversion, if `is_on`.
    pub(crate) fn wanted_gains(&self, is_on: bool) -> [f32; 2] {
        if !is_on {
            return [1.0; 2];
        }
        let half = db_to_gain(self.found.imbalance_db / 2.0);
        [1.0 / half, if self.found.is_inverted { -half } else { half }]
    }

    /// Takes in the left and right spectra of a frame, and returns them as the effect is to see them.
    pub(crate) fn process<'a>(&'a mut self, is_on: bool, spectra: &'a [Box<[Complex32]>]) -> &'a [Box<[Complex32]>] {
        let [left, right] = [&spectra[0][..], &spectra[1][..]];
        if self.frame_in_round.is_multiple_of(self.frames_per_task) && self.is_audible(left, right) {
            self.run_task(self.frame_in_round / self.frames_per_task, [left, right]);
        }
        self.frame_in_round = (self.frame_in_round + 1) % (TASKS * self.frames_per_task);

        self.skew_us.step_to(if is_on { self.found.skew_us } else { 0.0 });
        let wanted = self.wanted_gains(is_on);
        self.gains.iter_mut().zip(wanted).for_each(|(gain, wanted)| gain.step_to(wanted));
        self.corrector.apply(self.correction(), spectra)
    }

    /// What was done to the latest frame.
    pub(crate) fn correction(&self) -> Correction {
        Correction { skew_us: self.skew_us.value(), gains: self.gains.map(|gain| gain.value()) }
    }

    pub(crate) fn is_correcting(&self) -> bool {
        self.correction() != Correction::NONE
    }

    /// Both effects add their output to the dry input. This adds to the first two outputs what aligns that too.
    pub(crate) fn add_correction(&self, spectra: &[Box<[Complex32]>], outputs: &mut [Box<[Complex32]>]) {
        if self.is_correcting() {
            self.corrector.add_change(spectra, outputs);
        }
    }

    fn is_audible(&self, left: &[Complex32], right: &[Complex32]) -> bool {
        let mut power = 0.0;
        left[..self.audible_bins].iter().zip(right).any(|(left, right)| {
            power += left.norm_sqr() + right.norm_sqr();
            power > self.quietest_power
        })
    }

    fn run_task(&mut self, task: usize, spectra: [&[Complex32]; 2]) {
        match task {
            0 => {
                self.heard_seconds += self.round_seconds;
                self.skew.listen(spectra, self.round_seconds);
            }
            1 => self.skew.judge(self.heard_seconds, &mut self.found),
            _ => {
                self.balance.listen(spectra, self.round_seconds, &self.found);
                self.balance.judge(self.heard_seconds, &mut self.found);
                self.history.add(&self.found);
            }
        }
    }
}
