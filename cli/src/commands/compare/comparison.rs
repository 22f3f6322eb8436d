//! One test against the reference: checked, aligned and measured.

use anyhow::{Context, Result, ensure};
use shared_dsp::quality::{Listening, Meter, Moment, Reading};
use shared_dsp::{Format, db_to_gain};

use super::alignment::{LONGEST_DELAY_SECONDS, find_delay};
use super::source::{BLOCK_FRAMES, Recording};
use crate::console;

/// PEAQ spends half a second settling, and needs about as much again.
const LEAST_GRADED_SECONDS: f64 = 1.0;
/// The stretch behind each point of the grade over time.
pub(super) const GRADE_WINDOW_SECONDS: f64 = 1.5;
/// Padding by codecs is shorter than this, and not worth a warning.
const NOTABLE_SECONDS: f64 = 0.25;
const NOTABLE_LEVEL_DB: f64 = 0.5;
/// A test this far under the reference holds nothing to measure.
const SILENT_LEVEL_DB: f64 = -100.0;

pub(super) struct Method {
    pub listening: Listening,
    /// At the reference's rate. `None` leaves it to the search.
    pub delay_samples: Option<i64>,
    pub match_level: bool,
    pub keep_timelines: bool,
}

pub(super) struct Comparison {
    pub reference: Recording,
    pub test: Recording,
    /// The delay that was taken out.
    pub delay_seconds: f64,
    /// As the files are, even if the levels were matched.
    pub level_difference_db: f64,
    pub level_matched: bool,
    pub compared_seconds: f64,
    pub related: bool,
    pub reading: Reading,
    /// Each step by itself, and with its neighbours for the grade. Empty unless asked for.
    pub timeline: Vec<Moment>,
    pub grade_timeline: Vec<Moment>,
    pub warnings: Vec<String>,
}

/// One run through both files.
struct Pass {
    meter: Meter,
    compared_seconds: f64,
    warnings: Vec<String>,
}

impl Comparison {
    pub(super) fn measure(reference: &Recording, test: Recording, method: &Method) -> Result<Self> {
        let channels = [reference, &test].map(|recording| recording.format.channels());
        ensure!(
            channels[0] == channels[1],
            "the channel counts differ: {} has {} and {} has {}",
            reference.name(),
            channels[0],
            test.name(),
            channels[1]
        );
        ensure!(
            !test.has_other_speakers_than(reference),
            "{} and {} are for different loudspeakers",
            reference.name(),
            test.name()
        );
        // At the higher rate neither file loses anything.
        let reference_hz = reference.format.sample_rate_hz();
        let format = Format::new(reference_hz.max(test.format.sample_rate_hz()), channels[0])?;
        let rate_hz = f64::from(format.sample_rate_hz());

        let found = find_delay(reference, &test, format)?;
        let given = method.delay_samples.map(|delay| (delay as f64 * rate_hz / f64::from(reference_hz)).round() as i64);
        let delay = given.or(found).unwrap_or(0);
        let run = |gain| Pass::run([reference, &test], format, &method.listening, delay, gain);

        let mut pass = run(1.0)?;
        let level_difference_db = pass.reading(reference)?.level_difference_db();
        let level_matched = method.match_level && level_difference_db > SILENT_LEVEL_DB;
        if level_matched {
            pass = run(db_to_gain(-level_difference_db as f32))?;
        }
        let timeline = |seconds| if method.keep_timelines { pass.meter.timeline(seconds) } else { Vec::new() };
        let mut comparison = Self {
            reference: reference.clone(),
            test,
            delay_seconds: delay as f64 / rate_hz,
            level_difference_db,
            level_matched,
            compared_seconds: pass.compared_seconds,
            related: found.is_some(),
            reading: pass.reading(reference)?,
            timeline: timeline(0.0),
            grade_timeline: timeline(GRADE_WINDOW_SECONDS),
            warnings: pass.warnings,
        };
        comparison.add_warnings(found.map(|found| found as f64 / rate_hz));
        Ok(comparison)
    }

    /// The delay at the reference's rate.
    pub(super) fn delay_samples(&self) -> i64 {
        self.in_samples(self.delay_seconds)
    }

    fn in_samples(&self, seconds: f64) -> i64 {
        (seconds * f64::from(self.reference.format.sample_rate_hz())).round() as i64
    }

    /// The delay, the level and the length, for people.
    pub(super) fn facts(&self) -> String {
        format!(
            "delay {} samples ({:.2} ms), level {:+.2} dB{}, {:.2} s compared",
            self.delay_samples(),
            1000.0 * self.delay_seconds,
            (self.level_difference_db * 100.0).round() / 100.0 + 0.0,
            if self.level_matched { " (matched)" } else { "" },
            self.compared_seconds
        )
    }

    fn add_warnings(&mut self, found_delay_seconds: Option<f64>) {
        let level_db = self.level_difference_db;
        let mismatch = match found_delay_seconds.map(|seconds| self.in_samples(seconds)) {
            _ if level_db <= SILENT_LEVEL_DB => Some("it is silent".to_owned()),
            None => Some(format!(
                "it seems unrelated to the reference: no delay within {LONGEST_DELAY_SECONDS} s makes them match, \
                 so the figures may mean little"
            )),
            Some(found) if found != self.delay_samples() => {
                Some(format!("it matches best at a delay of {found} samples, and misalignment is graded as damage"))
            }
            Some(_) if level_db.abs() > NOTABLE_LEVEL_DB && !self.level_matched => Some(format!(
                "its level is {level_db:+.1} dB from the reference's, which is graded as damage: --match-level takes it out"
            )),
            Some(_) => None,
        };
        self.warnings.extend(mismatch);
        if self.compared_seconds < LEAST_GRADED_SECONDS {
            self.warnings.push("less than a second was compared, which is too little for the grade".to_owned());
        }
        for recording in [&self.reference, &self.test].into_iter().filter(|recording| recording.has_unusual_layout()) {
            let name = recording.name();
            self.warnings.push(format!("{name} names unusual loudspeakers, but was heard in the usual layout"));
        }
    }
}

impl Pass {
    fn run(recordings: [&Recording; 2], format: Format, listening: &Listening, delay: i64, gain: f32) -> Result<Self> {
        let mut meter =
            Meter::for_speakers(format, listening, recordings[0].speakers).with_context(|| recordings[0].name())?;
        let mut reference = recordings[0].open(format.sample_rate_hz())?;
        let mut test = recordings[1].open(format.sample_rate_hz())?;
        reference.skip_to((-delay).max(0) as u64)?;
        test.skip_to(delay.max(0) as u64)?;

        let progress = console::progress(&recordings[1].path, reference.frames());
        let mut scaled = vec![Vec::new(); format.channels()];
        let mut compared = 0;
        loop {
            let (reference, test) = (reference.read(BLOCK_FRAMES)?, test.read(BLOCK_FRAMES)?);
            let len = reference[0].len().min(test[0].len());
            if len == 0 {
                break;
            }
            for (scaled, channel) in scaled.iter_mut().zip(test) {
                scaled.clear();
                scaled.extend(channel[..len].iter().map(|sample| sample * gain));
            }
            let reference: Vec<_> = reference.iter().map(|channel| &channel[..len]).collect();
            meter.push(&reference, &scaled.iter().map(Vec::as_slice).collect::<Vec<_>>());
            compared += len as u64;
            progress.set_position(compared);
        }
        meter.finish();

        let seconds = |frames: u64| frames as f64 / f64::from(format.sample_rate_hz());
        let mut warnings = Vec::new();
        for (role, mut source) in [("the reference", reference), ("the test", test)] {
            source.skip_to(u64::MAX)?;
            ensure!(source.position() > 0, "cannot compare {}: {role} holds no audio", recordings[1].name());
            warnings.extend(source.flaws().iter().map(|flaw| format!("in {role}, {flaw}")));
            let left_out = seconds(source.position() - compared);
            if left_out > NOTABLE_SECONDS {
                warnings.push(format!("{left_out:.2} s of {role} lie outside the other file, and were not compared"));
            }
        }
        ensure!(compared > 0, "cannot compare {}: at that delay the files do not overlap", recordings[1].name());
        Ok(Self { meter, compared_seconds: seconds(compared), warnings })
    }

    fn reading(&self, reference: &Recording) -> Result<Reading> {
        self.meter.overall().with_context(|| {
            format!(
                "the reference {} is silent: it stays under about -58 dBFS where the files overlap",
                reference.name()
            )
        })
    }
}
