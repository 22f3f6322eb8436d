//! From cells that hold one source each to the places of the sources: the peaks of histograms of delay and of pan.
//!
//! The paper's histogram is of every bin, by energy. Bins in which sources overlap fill in its valleys, so this one
//! takes only clear cells, and the clearer a cell, the more sharply it votes.

use std::f32::consts::{PI, TAU};

use super::Place;
use super::settings::LONGEST_DELAY_MS;
use crate::spatial::{ClearCell, pan_angle};

/// Half a sample at 48 kHz. Least squares then refine a delay.
const DELAY_STEP_MS: f32 = 0.01;
/// A cell fits a delay if its phase is this close.
const PHASE_TOLERANCE: f32 = 0.3;
/// What lies within this of a delay that was found is its skirt, and does not vote again.
const PHASE_SKIRT: f32 = 2.0 * PHASE_TOLERANCE;
/// Below this, every delay gives much the same phase.
const DELAY_FROM_HZ: f32 = 250.0;
/// With one channel 16 dB under the other, the phase between them means little.
const LEAST_BALANCE: f32 = 0.3;
/// A delay must have this many times the mean of the votes, and fit this share of all the cells.
const DELAY_PROMINENCE: f32 = 2.5;
const LEAST_DELAY_SHARE: f32 = 0.06;
/// In a reverberant room each partial has a phase of its own, and a few delays fit up to half of them by chance.
const LEAST_EXPLAINED_SHARE: f32 = 0.62;

/// Finer than a pan control is set.
const PAN_STEP: f32 = 0.25;
/// The narrowest that a cell's vote can be: a few steps, so that the histogram is smooth.
const LEAST_PAN_ERROR: f32 = 0.6;
/// Other sound turns a cell's angle by up to the root of its diffuseness, and by half of that on average.
const TURN_OVER_DIFFUSE_AMPLITUDE: f32 = 0.5;
/// A cell votes for the pans within this many times its error.
const VOTE_ERRORS: f32 = 2.0;
/// A vote is as tall as one over this power of its error. With less, two sources that overlap make a peak between them.
const SHARPNESS: i32 = 3;
/// A pan must have this many times the votes of the valley between it and a higher peak. With more, the weakest of
/// five sources is often missed, and with less, chance peaks count.
const PAN_PROMINENCE: f32 = 1.8;
/// It must also have this share of the amplitude of all the cells, which one long note does.
const LEAST_PAN_SHARE: f32 = 0.013;
/// Its votes must count for this many moments. Two notes in unison pass for one source between them, but only once.
const LEAST_MOMENTS: f32 = 1.5;
/// About as long as a cell's covariance is smoothed over.
const FRAMES_PER_MOMENT: u64 = 3;

/// One clear cell.
#[derive(Clone, Copy)]
pub(super) struct Observation {
    moment: u64,
    radians_per_ms: f32,
    weight: f32,
    pan: f32,
    /// How far off the pan is likely to be.
    pan_error: f32,
    /// How far the left channel leads the right.
    phase: f32,
    /// From 0 at either side to 1 in the centre.
    balance: f32,
}

impl Observation {
    /// Eq. 6, with the ratio as a pan, and the delay still as a phase.
    pub(super) fn of(cell: &ClearCell, frame: u64) -> Self {
        let balance = cell.cross.norm();
        Self {
            moment: frame / FRAMES_PER_MOMENT,
            radians_per_ms: TAU * cell.hz / 1000.0,
            weight: cell.weight,
            pan: -cell.lean.atan2(balance) / pan_angle(2.0),
            pan_error: LEAST_PAN_ERROR + TURN_OVER_DIFFUSE_AMPLITUDE * cell.diffuseness.sqrt() / pan_angle(1.0),
            phase: cell.cross.arg(),
            balance,
        }
    }

    /// The phase that a delay leaves unexplained, from -π to π.
    fn misfit(&self, delay_ms: f32) -> f32 {
        let misfit = self.phase - self.radians_per_ms * delay_ms;
        misfit - TAU * (misfit / TAU).round()
    }

    /// What it counts for a pan. Quiet cells would count too much by their weight: the floors of all the sources add
    /// up to a few that are clear by chance.
    fn amplitude(&self) -> f32 {
        self.weight * self.weight
    }

    /// What turns the phase of a cell moves its pan about as far.
    fn with_error_for(self, delay_ms: f32) -> Self {
        Self { pan_error: self.pan_error + self.balance * self.misfit(delay_ms).sin().abs() / pan_angle(2.0), ..self }
    }

    fn vote_height(&self) -> f32 {
        self.amplitude() / self.pan_error.powi(SHARPNESS)
    }

    fn fits(&self, delay_ms: f32) -> bool {
        self.misfit(delay_ms).abs() < PHASE_TOLERANCE
    }
}

/// The places, strongest first.
pub(super) fn find_places(observations: &[Observation]) -> Vec<Place> {
    let mut delays_ms = find_delays(observations);
    if !delays_ms.contains(&0.0) {
        delays_ms.push(0.0);
    }
    let least_support = LEAST_PAN_SHARE * observations.iter().map(Observation::amplitude).sum::<f32>();
    let mut places = Vec::new();
    for &delay_ms in &delays_ms {
        let belongs = |observation: &&Observation| match observation.balance < LEAST_BALANCE {
            true => delay_ms == 0.0,
            false => delays_ms.iter().all(|&other| observation.fits(other) == (other == delay_ms)),
        };
        let voters: Vec<Observation> =
            observations.iter().filter(belongs).map(|cell| cell.with_error_for(delay_ms)).collect();
        for pan in pan_peaks(&pan_votes(&voters)) {
            let supporters = voters.iter().filter(|cell| (cell.pan - pan).abs() < VOTE_ERRORS * cell.pan_error);
            let support: f32 = supporters.map(Observation::amplitude).sum();
            if support > least_support && moments_for(pan, &voters) > LEAST_MOMENTS {
                places.push((Place { pan, delay_ms }, support));
            }
        }
    }
    places.sort_by(|a, b| b.1.total_cmp(&a.1));
    places.into_iter().map(|(place, _)| place).collect()
}

/// How many equal moments the votes for a pan are as well spread as. `voters` are in the order of time.
fn moments_for(pan: f32, voters: &[Observation]) -> f32 {
    let votes = |moment: &[Observation]| -> f64 {
        moment
            .iter()
            .filter(|cell| (cell.pan - pan).abs() < cell.pan_error)
            .map(|cell| f64::from(cell.vote_height()))
            .sum()
    };
    let moments = voters.chunk_by(|a, b| a.moment == b.moment).map(votes);
    (moments.clone().sum::<f64>().powi(2) / moments.map(|votes| votes * votes).sum::<f64>()) as f32
}

/// Takes the delay with the most votes, sets aside the cells that it explains, and goes on while one stands out.
fn find_delays(observations: &[Observation]) -> Vec<f32> {
    let tells =
        |cell: &Observation| cell.balance >= LEAST_BALANCE && cell.radians_per_ms >= TAU * DELAY_FROM_HZ / 1000.0;
    let mut unexplained: Vec<Observation> = observations.iter().copied().filter(tells).collect();
    let whole_weight = total_weight(&unexplained);
    let least_weight = LEAST_DELAY_SHARE * whole_weight;
    let mut delays_ms = Vec::new();
    loop {
        let votes = delay_votes(&unexplained);
        let best = (0..votes.len()).max_by(|&a, &b| votes[a].total_cmp(&votes[b])).unwrap_or(0);
        let delay_ms = refine_delay(best as f32 * DELAY_STEP_MS - LONGEST_DELAY_MS, &unexplained);
        let stands_out = votes[best] > DELAY_PROMINENCE * votes.iter().sum::<f32>() / votes.len() as f32;
        if !stands_out || total_weight(unexplained.iter().filter(|cell| cell.fits(delay_ms))) <= least_weight {
            break;
        }
        delays_ms.push(delay_ms);
        unexplained.retain(|cell| cell.misfit(delay_ms).abs() > PHASE_SKIRT);
    }
    let explained = observations.iter().filter(|cell| tells(cell) && delays_ms.iter().any(|&delay| cell.fits(delay)));
    if total_weight(explained) > LEAST_EXPLAINED_SHARE * whole_weight { delays_ms } else { Vec::new() }
}

/// DUET takes the phase over the frequency (eq. 6), which holds only until the phase wraps (eq. 7): up to 500 Hz for
/// 1 ms. So each cell votes for every delay that would give its phase.
fn delay_votes(observations: &[Observation]) -> Vec<f32> {
    let mut votes = vec![0.0; (2.0 * LONGEST_DELAY_MS / DELAY_STEP_MS).round() as usize + 1];
    for cell in observations {
        let most_wraps = ((cell.radians_per_ms * LONGEST_DELAY_MS + PI) / TAU) as i32;
        let width = (PHASE_TOLERANCE / cell.radians_per_ms / DELAY_STEP_MS).max(1.0);
        for wraps in -most_wraps..=most_wraps {
            let delay_ms = (cell.phase + TAU * wraps as f32) / cell.radians_per_ms;
            vote(&mut votes, (delay_ms + LONGEST_DELAY_MS) / DELAY_STEP_MS, width, cell.weight);
        }
    }
    votes
}

/// The least-squares delay of the cells that fit a rough one. Next to nothing counts as none.
fn refine_delay(rough_ms: f32, observations: &[Observation]) -> f32 {
    let (mut pull, mut stiffness) = (0.0, f32::MIN_POSITIVE);
    for cell in observations.iter().filter(|cell| cell.fits(rough_ms)) {
        pull += cell.weight * cell.radians_per_ms * cell.misfit(rough_ms);
        stiffness += cell.weight * cell.radians_per_ms.powi(2);
    }
    let delay_ms = (rough_ms + pull / stiffness).clamp(-LONGEST_DELAY_MS, LONGEST_DELAY_MS);
    if delay_ms.abs() < DELAY_STEP_MS / 2.0 { 0.0 } else { delay_ms }
}

fn pan_votes(observations: &[Observation]) -> Vec<f32> {
    let mut votes = vec![0.0; (200.0 / PAN_STEP) as usize + 1];
    for cell in observations {
        vote(&mut votes, (cell.pan + 100.0) / PAN_STEP, VOTE_ERRORS * cell.pan_error / PAN_STEP, cell.vote_height());
    }
    votes
}

/// The pan of each peak that stands out.
fn pan_peaks(votes: &[f32]) -> impl Iterator<Item = f32> {
    (0..votes.len()).filter_map(move |at| {
        let peak = votes[at];
        // The lowest point on the way to a higher one. A side without any sets no limit.
        let valley = |side: &mut dyn Iterator<Item = &f32>, is_higher: fn(&f32, &f32) -> bool| {
            let mut lowest = peak;
            for height in side {
                if is_higher(height, &peak) {
                    return Some(lowest);
                }
                lowest = lowest.min(*height);
            }
            None
        };
        let valleys = [valley(&mut votes[..at].iter().rev(), f32::ge), valley(&mut votes[at + 1..].iter(), f32::gt)];
        let mean = || votes.iter().sum::<f32>() / votes.len() as f32;
        let valley = valleys.into_iter().flatten().reduce(f32::max).unwrap_or_else(mean);
        (peak > PAN_PROMINENCE * valley).then_some(at as f32 * PAN_STEP - 100.0)
    })
}

/// Adds a triangle that reaches `width` steps to each side.
fn vote(votes: &mut [f32], centre: f32, width: f32, height: f32) {
    let (first, end) = ((centre - width).ceil() as usize, (centre + width).ceil() as usize);
    for (step, vote) in votes.iter_mut().enumerate().take(end).skip(first) {
        *vote += height * (1.0 - (step as f32 - centre).abs() / width);
    }
}

fn total_weight<'a>(observations: impl IntoIterator<Item = &'a Observation>) -> f32 {
    observations.into_iter().map(|cell| cell.weight).sum()
}
