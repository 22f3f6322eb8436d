//! From a frame's partials to voices: which are notes, and the gain and phase of each harmonic that they get.

use arrayvec::ArrayVec;

use super::loudness::matching_gain;
use super::math::unit;
use super::partials::{Analysis, Partial};
use super::timbre::BarkEnvelope;
use super::weights::weights;
use super::{HARMONICS, MAX_CHANNELS, MAX_PARTIALS, Phase, Settings, Weighting};
use crate::db_to_gain;
use crate::signal::{fade, flush, one_pole_step};
use crate::stft::Complex32;

/// The paper stops an octave and a half under the cutoff, which leaves out a bass guitar's lowest notes.
const LOWEST_NOTE_HZ: f32 = 28.0;
/// Harmonics fade out over this ratio past each end of the range, so that a slide does not switch them.
const EDGE_RATIO: f32 = 1.2;
/// Harmonics fade out towards this share of the low rate, where the way back up stops being clean.
const HIGHEST_HARMONIC_SHARE: f32 = 0.35;
/// A partial within this ratio of one in the last frame goes on with its phases.
const SAME_NOTE_RATIO: f32 = 1.12;
/// How quickly a harmonic's phase follows, and for how long what steers it must have kept step with the note.
const PHASE_MEMORY_SECONDS: f32 = 0.03;
const COHERENCE_MEMORY_SECONDS: f32 = 0.15;
/// Another instrument near a harmonic keeps less step than this, and would pull it out of tune.
const COHERENCE_RANGE: (f32, f32) = (0.3, 0.55);
/// What is already there steers a harmonic only above this share of its weight. Less cannot be cancelled to any
/// effect, and is mostly noise or leakage, which would make the harmonic warble.
const LEAST_STEERING_SHARE: f32 = 0.12;

/// One complex number for each added harmonic.
pub(super) type PerHarmonic = [Complex32; HARMONICS];

/// The highest frequency that gets any harmonics.
pub(super) fn highest_note_hz(settings: &Settings) -> f32 {
    EDGE_RATIO * settings.cutoff_hz
}

/// Running means for one harmonic in one channel, with phases against that multiple of the fundamental's.
#[derive(Clone, Copy, Default)]
struct PhaseHistory {
    /// Its angle is the phase that the harmonic gets.
    steering: Complex32,
    /// Of what the input has there, and of its magnitude: alike as long as it keeps step with the note.
    mean: Complex32,
    mean_size: f32,
}

/// The share of a new frame in each running mean.
#[derive(Clone, Copy)]
struct SmoothingSteps {
    phase: f32,
    coherence: f32,
}

/// A partial that gets harmonics.
#[derive(Clone)]
pub(super) struct Voice {
    /// Its place among the frame's partials.
    pub(super) partial: usize,
    pub(super) hz: f32,
    pub(super) amplitude: f32,
    /// How fully it counts as a note, from 0 to 1.
    pub(super) presence: f32,
    /// The amplitude of each harmonic over that of the fundamental.
    pub(super) gains: [f32; HARMONICS],
    weights: [f32; HARMONICS],
    histories: [[PhaseHistory; HARMONICS]; MAX_CHANNELS],
    coherent: [PerHarmonic; MAX_CHANNELS],
    steps: SmoothingSteps,
    phase: Phase,
}

impl Voice {
    /// Phase matching (section III): the complex gain of a harmonic, given what the input has at its frequency, both
    /// against the fundamental raised to that order. Call it once a frame for each channel and harmonic.
    ///
    /// The paper has no answer for a sine, which has no harmonics to match. Here the phase then stays where it was,
    /// and drifts to the coherent one. Were it pulled straight there, a faint opposite harmonic could cancel the pull.
    pub(super) fn matched_gain(&mut self, channel: usize, index: usize, existing: Complex32) -> Complex32 {
        let least = LEAST_STEERING_SHARE * self.weights[index];
        let PhaseHistory { steering, mean, mean_size } = &mut self.histories[channel][index];
        let size = existing.norm_sqr().sqrt();
        *mean += (existing - *mean) * self.steps.coherence;
        *mean_size += (size - *mean_size) * self.steps.coherence;
        let coherence = mean.norm_sqr().sqrt() / (*mean_size + 1e-20);
        let heard = match self.phase {
            Phase::Matched => {
                existing * (fade(size, least, 2.0 * least) * fade(coherence, COHERENCE_RANGE.0, COHERENCE_RANGE.1))
            }
            Phase::Unmatched => Complex32::ZERO,
        };
        let fallback = unit(unit(*steering) * 0.9 + self.coherent[channel][index]) * least;
        *steering += (heard + fallback - *steering) * self.steps.phase;
        [&mut steering.re, &mut steering.im, &mut mean.re, &mut mean.im, mean_size].into_iter().for_each(flush);
        unit(*steering) * self.gains[index]
    }
}

/// The phases of a sawtooth's harmonics, which add little to the peak. The other channel's are turned so that they
/// stand to the leading channel's as its fundamental does: bass that is out of phase gets harmonics that are too.
fn coherent_phases(partial: &Partial) -> [PerHarmonic; MAX_CHANNELS] {
    let [left, right] = partial.phasors;
    let leading = if right.norm_sqr() > 4.0 * left.norm_sqr() { right } else { left };
    partial.phasors.map(|own| {
        let step = Complex32::I * unit(leading) * unit(own).conj();
        let mut phase = Complex32::ONE;
        std::array::from_fn(|_| {
            phase *= step;
            phase
        })
    })
}

/// The voices of the latest frame.
pub(super) struct Voices {
    pub(super) current: ArrayVec<Voice, MAX_PARTIALS>,
    envelope: BarkEnvelope,
    steps: SmoothingSteps,
    highest_harmonic_hz: f32,
}

impl Voices {
    pub(super) fn new(low_rate_hz: f32, hop_len: usize) -> Self {
        let share = |memory_seconds: f32| one_pole_step(hop_len as f32 / low_rate_hz, memory_seconds);
        Self {
            current: ArrayVec::new(),
            envelope: BarkEnvelope::default(),
            steps: SmoothingSteps { phase: share(PHASE_MEMORY_SECONDS), coherence: share(COHERENCE_MEMORY_SECONDS) },
            highest_harmonic_hz: HIGHEST_HARMONIC_SHARE * low_rate_hz,
        }
    }

    /// Moves on to a new frame, in which `note_share` of each partial is a note and not a drum.
    pub(super) fn update(&mut self, analysis: &Analysis, settings: &Settings, note_share: impl Fn(&Partial) -> f32) {
        if settings.weighting == Weighting::Timbre {
            self.envelope.add_frame(analysis);
        }
        let previous = self.current.take();
        for (index, partial) in analysis.partials.iter().enumerate() {
            let hz = partial.hz;
            let in_range = fade(hz, LOWEST_NOTE_HZ / EDGE_RATIO, LOWEST_NOTE_HZ)
                * fade(hz, highest_note_hz(settings), settings.cutoff_hz);
            let presence = in_range * partial.strength * note_share(partial);
            if presence == 0.0 {
                continue;
            }
            let weights = weights(settings, &self.envelope, hz);
            let gain = if settings.match_loudness {
                matching_gain(settings, hz, &weights)
            } else {
                db_to_gain(settings.amount_db)
            };
            let in_band = |order: usize| fade(order as f32 * hz / self.highest_harmonic_hz, 1.0, 0.85);
            let ratio = |voice: &Voice| (voice.hz / hz).max(hz / voice.hz);
            let same_note = previous
                .iter()
                .filter(|voice| ratio(voice) < SAME_NOTE_RATIO)
                .min_by(|a, b| ratio(a).total_cmp(&ratio(b)));
            self.current.push(Voice {
                partial: index,
                hz,
                amplitude: partial.amplitude(),
                presence,
                gains: std::array::from_fn(|index| presence * gain * weights[index] * in_band(index + 2)),
                weights,
                histories: same_note.map_or_else(Default::default, |voice| voice.histories),
                coherent: coherent_phases(partial),
                steps: self.steps,
                phase: settings.phase,
            });
        }
    }

    pub(super) fn reset(&mut self) {
        self.current.clear();
        self.envelope = BarkEnvelope::default();
    }
}
