//! Live: no delay at all. Frames are analysed beside the signal and only tune a bank of resonators, which follow the
//! notes sample by sample and from which the harmonics are made.

mod listener;
mod punch;
mod resonators;

use listener::{Listener, OnFrame};
pub(super) use punch::Punch;
use resonators::Resonators;

use super::math::unit;
use super::note_mask::NoteMask;
use super::voice::{PerHarmonic, Voices, highest_note_hz};
use super::{LONG_FRAME_SECONDS, MAX_CHANNELS, Settings, View};
use crate::stft::{Frame, Framing, Stft, Window};
use crate::{Error, Latency};

/// The length and overlap of each frame, shortest first. A short one is quick, and a long one parts close notes.
const FRAMES: [(f32, usize); 3] =
    [(LONG_FRAME_SECONDS / 4.0, 12), (LONG_FRAME_SECONDS / 2.0, 12), (LONG_FRAME_SECONDS, 6)];

/// Turns the low band into the harmonics that belong to the input of the moment.
pub(super) struct Live {
    settings: Settings,
    listeners: [Listener; 3],
    /// As long as the middle frames, but with a window that favours the newest samples.
    mask_frames: Stft,
    mask: NoteMask,
    hop_fill: usize,
    voices: Voices,
    resonators: Resonators,
    /// The latest frame of harmonics as a ring, and the means to draw it.
    recent: Vec<Vec<f32>>,
    oldest: usize,
    display: Stft,
}

impl Live {
    pub(super) fn new(low_rate_hz: f32, channels: usize, settings: &Settings) -> Result<Self, Error> {
        let [short, middle, long] =
            FRAMES.map(|(seconds, overlap)| Listener::new(low_rate_hz, channels, seconds, overlap));
        let listeners = [short?, middle?, long?];
        let long_len = listeners[2].stft.framing().frame_len();
        let display = Framing::in_samples(low_rate_hz as u32, long_len, long_len, long_len / 2)?;
        let (middle_len, hop_len) = (listeners[1].stft.framing().frame_len(), listeners[1].stft.framing().hop_len());
        let mask_framing =
            Framing::in_samples(low_rate_hz as u32, middle_len, 2 * hop_len, hop_len)?.with_window(Window::Sine);
        Ok(Self {
            settings: *settings,
            mask_frames: Stft::new(&mask_framing, channels, 0),
            mask: NoteMask::new(Latency::Live, &mask_framing, channels),
            hop_fill: 0,
            voices: Voices::new(low_rate_hz, listeners[0].stft.framing().hop_len()),
            resonators: Resonators::new(low_rate_hz),
            recent: vec![vec![0.0; long_len]; channels],
            oldest: 0,
            display: Stft::new(&display, channels, 0),
            listeners,
        })
    }

    pub(super) fn set_settings(&mut self, settings: &Settings) {
        self.settings = *settings;
    }

    pub(super) fn process(&mut self, low: &[&[f32]], added: &mut [&mut [f32]]) {
        let hop_len = self.listeners[0].stft.framing().hop_len();
        let mut start = 0;
        while start < low[0].len() {
            let span = start..low[0].len().min(start + hop_len - self.hop_fill);
            let part = [0, low.len() - 1].map(|channel| &low[channel][span.clone()]);
            for (channel, added) in added.iter_mut().enumerate() {
                self.resonators.process(channel, part[channel], &mut added[span.clone()]);
            }
            for listener in &mut self.listeners {
                listener.hear(&part[..low.len()], highest_note_hz(&self.settings));
            }
            let mut update_mask = OnFrame(|frame: Frame<'_>| self.mask.update(frame.inputs));
            self.mask_frames.process(&part[..low.len()], &mut [], &mut update_mask);
            self.hop_fill = (self.hop_fill + span.len()) % hop_len;
            if self.hop_fill == 0 {
                self.steer();
            }
            start = span.end;
        }
        for n in 0..low[0].len() {
            self.recent.iter_mut().zip(&*added).for_each(|(recent, added)| recent[self.oldest] = added[n]);
            self.oldest = (self.oldest + 1) % self.recent[0].len();
        }
    }

    /// Retunes the resonators from the shortest frame that can part the notes.
    fn steer(&mut self) {
        let [shortest, longer @ ..] = &self.listeners;
        let best = longer.iter().fold(shortest, |best, longer| if longer.improves_on(best) { longer } else { best });
        let analysis = &best.analysis;
        self.voices.update(analysis, &self.settings, |partial| self.mask.share_at(partial.hz));
        let lanes = self.resonators.tune(analysis);
        for voice in &mut self.voices.current {
            let mut gains = [PerHarmonic::default(); MAX_CHANNELS];
            for (channel, gains) in gains.iter_mut().enumerate().take(analysis.spectra.len()) {
                let fundamental = analysis.partials[voice.partial].phasors[channel];
                let mut against_fundamental = fundamental.conj() / (fundamental.norm_sqr() + 1e-30);
                for (index, gain) in gains.iter_mut().enumerate() {
                    against_fundamental *= unit(fundamental).conj();
                    let existing = analysis.phasor_at(channel, (index + 2) as f32 * voice.hz);
                    *gain = voice.matched_gain(channel, index, existing * against_fundamental);
                }
            }
            self.resonators.sound(lanes[voice.partial], &gains);
        }
    }

    pub(super) fn reset(&mut self) {
        self.listeners.iter_mut().for_each(Listener::reset);
        self.mask_frames.reset();
        self.mask.reset();
        self.hop_fill = 0;
        self.voices.reset();
        self.resonators.reset();
        self.recent.iter_mut().for_each(|recent| recent.fill(0.0));
    }

    pub(super) fn fill_view(&mut self, view: &mut View) {
        for span in [self.oldest..self.recent[0].len(), 0..self.oldest] {
            let part = [0, self.recent.len() - 1].map(|channel| &self.recent[channel][span.clone()]);
            self.display.process(&part[..self.recent.len()], &mut [], &mut OnFrame(|_| {}));
        }
        let [.., long] = &self.listeners;
        view.show(long.stft.input_spectra(), self.display.input_spectra(), long.analysis.bin_hz, &self.voices.current);
    }
}
