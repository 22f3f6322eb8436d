//! The measurement itself, shared by the analysis thread and the editor. It outlasts a host's restart.

use std::collections::VecDeque;
use std::sync::Mutex;
use std::sync::atomic::Ordering::{Acquire, Relaxed};
use std::sync::atomic::{AtomicBool, AtomicUsize};

use atomic_float::AtomicF32;
use basilar_kit::{Link, lock};
use shared_dsp::Format;
use shared_dsp::quality::{Figure, Listening, LiveMeter, LiveState, Reading};

use crate::feed::Chunk;
use crate::tap::Signals;

pub(crate) const HISTORY_SECONDS: f32 = 60.0;
pub(crate) const HISTORY_STEP_SECONDS: f32 = 0.25;

/// What the editor shows.
#[derive(Clone, Default, PartialEq)]
pub struct Readout {
    pub state: LiveState,
    pub running: Option<Reading>,
    pub overall: Option<Reading>,
    /// The running grade at each step, oldest first. It stands still while there is no reference.
    pub(crate) grades: VecDeque<f32>,
}

#[derive(Default)]
pub struct Analysis {
    /// Audio that came while the queue was full.
    pub(crate) skipped_seconds: AtomicF32,
    /// Chunks that have been queued and not yet measured.
    pub(crate) backlog: AtomicUsize,
    readout: Mutex<Readout>,
    /// Only the analysis thread locks this, so the editor never waits for a measurement.
    run: Mutex<Option<Run>>,
    is_reset: AtomicBool,
}

impl Link for Analysis {}

/// A measurement of one kind of audio since one reset.
struct Run {
    kind: (Format, Signals),
    meter: LiveMeter,
    grades: VecDeque<f32>,
    samples_since_step: usize,
}

impl Analysis {
    pub fn readout(&self) -> Readout {
        lock(&self.readout).clone()
    }

    /// Whether the readout has yet to catch up with the audio.
    pub fn is_busy(&self) -> bool {
        self.backlog.load(Acquire) > 0
    }

    /// For tests: keeps the analysis thread waiting, as a busy machine would, for as long as the result lives.
    pub fn stall(&self) -> impl Sized + '_ {
        lock(&self.run)
    }

    /// Starts afresh. The readout empties at once, whether or not audio is flowing.
    pub(crate) fn reset(&self) {
        let mut readout = lock(&self.readout);
        self.is_reset.store(true, Relaxed);
        *readout = Readout::default();
        self.skipped_seconds.store(0.0, Relaxed);
    }

    /// Measures a chunk, and returns whether the readout has changed.
    pub(crate) fn take_in(&self, format: Format, chunk: &Chunk, is_latest: bool) -> bool {
        let (mut slot, kind) = (lock(&self.run), (format, chunk.signals));
        if self.is_reset.swap(false, Relaxed) || slot.as_ref().is_none_or(|run| run.kind != kind) {
            let are_ears = chunk.signals == Signals::Binaural && format.channels() == 2;
            let meter = LiveMeter::new(format, &if are_ears { Listening::Ears } else { Listening::default() });
            *slot = meter.ok().map(|meter| Run { kind, meter, grades: VecDeque::new(), samples_since_step: 0 });
        }
        let Some(run) = slot.as_mut() else { return false };
        run.push(chunk);
        if !is_latest && run.samples_since_step > 0 {
            return false;
        }
        let Run { meter, grades, .. } = run;
        let latest = Readout {
            state: meter.state(),
            running: meter.running(),
            overall: meter.overall(),
            grades: grades.clone(),
        };
        let mut readout = lock(&self.readout);
        let has_changed = *readout != latest && !self.is_reset.load(Relaxed);
        if has_changed {
            *readout = latest;
        }
        has_changed
    }
}

impl Run {
    fn push(&mut self, chunk: &Chunk) {
        let [reference, test] =
            [&chunk.reference, &chunk.test].map(|signal| signal.iter().map(Vec::as_slice).collect::<Vec<_>>());
        self.meter.push(&reference, &test);
        self.samples_since_step += test[0].len();
        if self.samples_since_step >= self.kind.0.samples_in(HISTORY_STEP_SECONDS) {
            self.samples_since_step = 0;
            self.grades.extend(self.meter.running().map(|reading| reading.value(Figure::Odg) as f32));
            if self.grades.len() as f32 > HISTORY_SECONDS / HISTORY_STEP_SECONDS {
                self.grades.pop_front();
            }
        }
    }
}
