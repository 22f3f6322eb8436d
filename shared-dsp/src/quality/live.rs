//! A meter for two live signals whose delay is not known and may change.

use super::queue::{Queue, slices};
use super::{DelayFinder, Listening, Meter, Reading};
use crate::{Error, Format};

/// The time between searches. It is a whole number of PEAQ's blocks and of the cues' hops, so dropping that much
/// audio leaves the rest in the same frames.
const STEP_SECONDS: f32 = 0.64;
/// A search looks at this many steps, and for a delay of up to half of them.
const SEARCH_STEPS: usize = 6;
/// After this many searches in vain, the signals count as unrelated.
const PATIENCE_STEPS: usize = 8;
/// The audio that is kept: all that a search may still need measured, and the lead-in in which PEAQ settles.
const KEPT_STEPS: usize = PATIENCE_STEPS + SEARCH_STEPS;
/// A signal that stays under -80 dBFS for this many steps is absent.
const SILENT_STEPS: usize = 3;
/// A delay is given up when another matches this many times better.
const CHANGE_RATIO: f32 = 1.3;

/// What a [`LiveMeter`] is doing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum LiveState {
    /// The reference is silent or not connected. The overall figures are kept.
    #[default]
    NoReference,
    /// The reference plays but the test is silent. That is measured as damage.
    NoTest,
    /// The audio is being kept until the delay is known.
    FindingDelay,
    /// The signals match. The level difference is in the readings.
    Measuring {
        /// How late the test is. Negative means that the reference is.
        delay_samples: i64,
    },
    /// No delay makes the signals match. They are measured all the same, at the last delay or with none.
    Unrelated,
}

/// Finds the delay between two signals and measures them, from their first sample. When the delay changes, the chain
/// under test has changed, and the figures start afresh. Its memory does not grow with time.
///
/// It allocates, so it belongs on a worker thread.
pub struct LiveMeter {
    format: Format,
    listening: Listening,
    meter: Meter,
    finder: DelayFinder,
    /// The reference and the test over the same stretch of time.
    kept: [Queue; 2],
    /// Where in `kept` the meter reads on, once it has started.
    cursors: Option<[usize; 2]>,
    /// What the last search found, if that differs from the delay in use. Two searches must agree.
    candidate: Option<i64>,
    searches_in_vain: usize,
    silent_steps: [usize; 2],
    state: LiveState,
}

impl LiveMeter {
    /// The longest delay that is found, either way.
    pub const LONGEST_DELAY_SECONDS: f32 = STEP_SECONDS * (SEARCH_STEPS / 2) as f32;

    /// Builds a meter for two signals of one format.
    pub fn new(format: Format, listening: &Listening) -> Result<Self, Error> {
        Ok(Self {
            format,
            listening: listening.clone(),
            meter: Meter::new(format, listening)?,
            finder: DelayFinder::new(format),
            kept: [Queue::new(format.channels()), Queue::new(format.channels())],
            cursors: None,
            candidate: None,
            searches_in_vain: 0,
            silent_steps: [SILENT_STEPS; 2],
            state: LiveState::NoReference,
        })
    }

    /// Forgets the audio, the figures and the delay.
    pub fn reset(&mut self) {
        *self = Self::new(self.format, &self.listening).expect("it was built like this before");
    }

    /// Takes the blocks of the two signals that arrived together, as [`Meter::push`] does.
    pub fn push(&mut self, reference: &[&[f32]], test: &[&[f32]]) {
        let (len, step_len) = (reference[0].len(), self.step_len());
        let mut start = 0;
        while start < len {
            let end = len.min(start + step_len - self.kept[0].len() % step_len);
            for (kept, signal) in self.kept.iter_mut().zip([reference, test]) {
                kept.push(&slices(signal, start..end));
            }
            self.measure_kept();
            if self.kept[0].len().is_multiple_of(step_len) {
                self.end_step();
            }
            start = end;
        }
    }

    /// What the meter is doing.
    pub fn state(&self) -> LiveState {
        self.state
    }

    /// The figures since the delay was found, or `None` before that.
    pub fn overall(&self) -> Option<Reading> {
        self.meter.overall()
    }

    /// The figures for the last three seconds, or `None` if the reference was silent in them.
    pub fn running(&self) -> Option<Reading> {
        self.meter.running()
    }

    fn step_len(&self) -> usize {
        self.format.samples_in(STEP_SECONDS)
    }

    fn delay_samples(&self) -> Option<i64> {
        self.cursors.map(|[reference, test]| test as i64 - reference as i64)
    }

    fn measure_kept(&mut self) {
        let Some([reference, test]) = &mut self.cursors else { return };
        let len = self.kept[0].len() - (*reference).max(*test);
        self.meter.push(&self.kept[0].get(*reference..*reference + len), &self.kept[1].get(*test..*test + len));
        *reference += len;
        *test += len;
    }

    fn end_step(&mut self) {
        let (len, step_len) = (self.kept[0].len(), self.step_len());
        for (silent_steps, kept) in self.silent_steps.iter_mut().zip(&self.kept) {
            let sounds = kept.get(len - step_len..len).iter().any(|channel| self.finder.sound_seconds(channel) > 0.0);
            *silent_steps = if sounds { 0 } else { SILENT_STEPS.min(*silent_steps + 1) };
        }
        // A short sound is followed up until both copies of it are in view.
        if self.silent_steps[0] < SILENT_STEPS || self.candidate.is_some() {
            self.search();
        }
        self.state = self.judge();
        self.measure_kept();
        if self.kept[0].len() >= KEPT_STEPS * step_len {
            self.kept.iter_mut().for_each(|kept| kept.discard(step_len));
            self.cursors = self.cursors.map(|cursors| cursors.map(|cursor| cursor - step_len));
        }
    }

    fn search(&mut self) {
        let len = self.kept[0].len();
        let [reference, test] = self.kept.each_ref().map(|kept| {
            let mut excerpt = Vec::new();
            DelayFinder::mix_into(&mut excerpt, &kept.get(len.saturating_sub(SEARCH_STEPS * self.step_len())..len));
            excerpt
        });
        let found = self.finder.find(&reference, &test, self.format.samples_in(Self::LONGEST_DELAY_SECONDS));
        // A long delay leaves less of the excerpts side by side, which must not count against it.
        let overlap = |delay: i64| (1.0 - delay.abs() as f32 / reference.len() as f32).max(0.5);
        let similarity = |delay| self.finder.similarity_at(delay) / overlap(delay);
        let holds = |found| self.delay_samples().is_some_and(|now| CHANGE_RATIO * similarity(now) >= similarity(found));
        match found {
            Some(delay) if holds(delay) => (self.candidate, self.searches_in_vain) = (None, 0),
            Some(_) if self.candidate == found && self.cursors.is_some() => self.start_afresh(),
            Some(delay) if self.candidate == found => {
                self.cursors = Some([(-delay).max(0) as usize, delay.max(0) as usize]);
                (self.candidate, self.searches_in_vain) = (None, 0);
            }
            _ => {
                self.candidate = found;
                self.searches_in_vain = PATIENCE_STEPS.min(self.searches_in_vain + 1);
                if self.searches_in_vain == PATIENCE_STEPS && self.cursors.is_none() {
                    self.cursors = Some([0, 0]);
                }
            }
        }
    }

    /// Keeps only the last step. Audio from before the change would blur the search for the new delay.
    fn start_afresh(&mut self) {
        let old_len = self.kept[0].len() - self.step_len();
        self.kept.iter_mut().for_each(|kept| kept.discard(old_len));
        self.meter = Meter::new(self.format, &self.listening).expect("it was built like this before");
        (self.cursors, self.candidate, self.searches_in_vain) = (None, None, 0);
    }

    fn judge(&self) -> LiveState {
        match (self.silent_steps, self.delay_samples()) {
            ([SILENT_STEPS, _], _) => LiveState::NoReference,
            (_, None) => LiveState::FindingDelay,
            ([_, SILENT_STEPS], _) => LiveState::NoTest,
            _ if self.searches_in_vain == PATIENCE_STEPS => LiveState::Unrelated,
            (_, Some(delay_samples)) => LiveState::Measuring { delay_samples },
        }
    }
}

#[test]
fn the_audio_that_is_kept_stays_bounded() {
    let mut meter = LiveMeter::new(Format::new(8000, 1).unwrap(), &Listening::default()).unwrap();
    let (sound, silence) = ((0..8000).map(|n| (n as f32 * n as f32).sin()).collect::<Vec<_>>(), [0.0; 8000]);
    for second in std::iter::repeat_n(&silence[..], 12).chain(std::iter::repeat_n(&sound[..], 12)) {
        meter.push(&[second], &[second]);
        assert!(meter.kept[0].len() < KEPT_STEPS * meter.step_len());
    }
}
