//! Three views of the blocks measured so far, each in constant memory: all, the latest, and a timeline.

use std::collections::VecDeque;
use std::ops::Range;

use super::reading::{Reading, Tally};
use super::{BLOCK_LEN, RATE_HZ};

const BLOCK_SECONDS: f64 = BLOCK_LEN as f64 / RATE_HZ as f64;
/// Three seconds.
const RUNNING_BLOCKS: usize = 141;
/// The standard counts every pause inside an item, but its items are short. So that a stopped transport or a long gap
/// does not water the figures down, a pause counts for three seconds at most.
const LONGEST_PAUSE_BLOCKS: usize = 141;
/// The timeline starts with steps of 85 ms, and doubles them whenever it is full.
const FIRST_STEP_BLOCKS: u64 = 4;
const MOST_STEPS: usize = 256;

/// One step of a timeline.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Moment {
    /// When, from the first sample measured.
    pub seconds: Range<f64>,
    /// `None` where the reference is silent.
    pub reading: Option<Reading>,
}

#[derive(Default)]
pub(super) struct History {
    /// From the reference's first signal to its latest.
    overall: Tally,
    /// The silence since, which counts only if more signal follows.
    pause: Tally,
    pause_blocks: usize,
    latest: VecDeque<Tally>,
    steps: Vec<Tally>,
    doublings: u32,
    blocks: u64,
}

impl History {
    pub(super) fn add(&mut self, block: &Tally) {
        self.add_to_overall(block);
        if self.latest.len() == RUNNING_BLOCKS {
            self.latest.pop_front();
        }
        self.latest.push_back(*block);
        self.add_to_timeline(block);
        self.blocks += 1;
    }

    fn add_to_overall(&mut self, block: &Tally) {
        if block.has_signal {
            if self.pause_blocks > 0 {
                self.overall += &std::mem::take(&mut self.pause);
                self.pause_blocks = 0;
            }
            self.overall += block;
        } else if self.overall.has_signal && self.pause_blocks < LONGEST_PAUSE_BLOCKS {
            self.pause += block;
            self.pause_blocks += 1;
        }
    }

    fn add_to_timeline(&mut self, block: &Tally) {
        if self.blocks == MOST_STEPS as u64 * self.step_blocks() {
            self.steps = self.steps.chunks(2).map(|pair| pair.iter().sum()).collect();
            self.doublings += 1;
        }
        let step = (self.blocks / self.step_blocks()) as usize;
        self.steps.resize_with(step + 1, Tally::default);
        self.steps[step] += block;
    }

    fn step_blocks(&self) -> u64 {
        FIRST_STEP_BLOCKS << self.doublings
    }

    pub(super) fn overall(&self) -> Option<Reading> {
        self.overall.reading()
    }

    pub(super) fn running(&self) -> Option<Reading> {
        let first = self.latest.iter().position(|block| block.has_signal)?;
        let last = self.latest.iter().rposition(|block| block.has_signal)?;
        self.latest.range(first..=last).sum::<Tally>().reading()
    }

    pub(super) fn timeline(&self, window_seconds: f64) -> Vec<Moment> {
        let step_seconds = self.step_blocks() as f64 * BLOCK_SECONDS;
        let reach = ((window_seconds / step_seconds / 2.0) as usize).min(MOST_STEPS);
        let moment = |(step, own): (usize, &Tally)| {
            // The window slides inward at the ends, so that it stays whole.
            let end = (step.max(reach) + reach + 1).min(self.steps.len());
            let window = &self.steps[end.saturating_sub(2 * reach + 1)..end];
            let start_seconds = step as f64 * step_seconds;
            Moment {
                seconds: start_seconds..(start_seconds + step_seconds).min(self.blocks as f64 * BLOCK_SECONDS),
                reading: if own.has_signal { window.iter().sum::<Tally>().reading() } else { None },
            }
        };
        self.steps.iter().enumerate().map(moment).collect()
    }
}

#[test]
fn an_hour_takes_no_more_room_and_loses_nothing() {
    let mut history = History::default();
    let blocks = (3600.0 / BLOCK_SECONDS) as usize;
    (0..blocks).for_each(|_| history.add(&Tally { energies: [1.0; 2], has_signal: true, ..Tally::default() }));
    assert!(history.steps.len() <= MOST_STEPS && history.latest.len() == RUNNING_BLOCKS);
    assert_eq!(history.steps.iter().sum::<Tally>().energies, [blocks as f64; 2]);
}
