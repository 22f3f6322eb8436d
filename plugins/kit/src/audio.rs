//! The audio thread's work: the effect in its current mode, with bypass and monitoring around it.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use arrayvec::ArrayVec;
use basilar_shield::contain;
use shared_dsp::settings::Choice;
use shared_dsp::{Effect, Error, Format, Latency, Ramp};

use crate::bypass::Bypass;
use crate::monitor::ViewSender;
use crate::product::{SettingsOf, ViewOf};
use crate::state::Shared;
use crate::{Block, Companion, Modes, Product};

/// A remix and seven stems, all stereo.
const MAX_OUTPUTS: usize = 16;
/// Hosts' blocks are taken in pieces, so that no buffer depends on their promised size.
const PIECE_LEN: usize = 512;

/// A slice for each channel, without the heap.
pub(crate) type Channels<T> = ArrayVec<T, MAX_OUTPUTS>;

pub(crate) struct AudioPath<P: Product> {
    shared: Arc<Shared<P>>,
    effects: Modes<P::Effect>,
    bypasses: Modes<Bypass>,
    companion: P::Companion,
    settings: SettingsOf<P>,
    /// Takes the old mode's output down and the new mode's input up, since the jump in time would click.
    mode_fade: Ramp,
    /// Nothing has played since the last reset, so changes need no glide.
    is_fresh: bool,
    /// The effect or its companion has panicked. Neither is called again, and only the bypass plays.
    has_failed: bool,
    inputs: Vec<[f32; PIECE_LEN]>,
    /// Effects may read back what they wrote, and Ardour gives all the outputs that it has no use for one buffer.
    outputs: Vec<[f32; PIECE_LEN]>,
    view_sender: ViewSender<ViewOf<P>>,
}

impl<P: Product> AudioPath<P> {
    pub(crate) fn new(shared: &Arc<Shared<P>>, format: Format, main_outputs: usize) -> Result<Self, Error> {
        let Shared { parameters, link, monitor, .. } = &**shared;
        let (settings, latency) = (parameters.settings(), parameters.latency());
        let mut effects = Modes::try_new(latency, |latency| P::Effect::new(format, latency, &settings))?;
        let bypasses =
            Modes::try_new(latency, |latency| Ok(Bypass::new(format, effects.get(latency).latency_samples())))?;
        for (&(latency, ..), reported) in Latency::OPTIONS.iter().zip(&monitor.latencies_samples) {
            reported.store(effects.get(latency).latency_samples() as u32, Relaxed);
        }
        monitor.input.channels.store(format.channels(), Relaxed);
        monitor.output.channels.store(main_outputs, Relaxed);
        Ok(Self {
            shared: shared.clone(),
            companion: Companion::new(link, format, &mut effects, &monitor.repaint),
            settings,
            mode_fade: Ramp::new(format, 1.0),
            is_fresh: true,
            has_failed: false,
            inputs: vec![[0.0; PIECE_LEN]; format.channels()],
            outputs: vec![[0.0; PIECE_LEN]; effects.current().output_channels()],
            view_sender: ViewSender::new(format),
            effects,
            bypasses,
        })
    }

    /// The mode that is playing, which may lag the parameter.
    pub(crate) fn latency(&self) -> Latency {
        self.effects.latency
    }

    pub(crate) fn reset(&mut self) {
        if !self.survives(|path| path.restart_in(path.latency())) {
            self.bypasses.current().reset(true);
        }
        self.mode_fade.settle();
        self.is_fresh = true;
    }

    pub(crate) fn deactivate(&mut self) {
        self.survives(|path| path.companion.before_deactivation(&mut path.effects));
    }

    /// Processes in place: the first of `channels` hold the input, and all of them take the output.
    pub(crate) fn process(&mut self, channels: &mut [&mut [f32]], sidechain: &[&[f32]], latency: Latency) {
        let block_len = channels.iter().map(|channel| channel.len()).min().unwrap_or(0);
        if block_len == 0 || channels.len() < self.inputs.len() {
            return;
        }
        let mut done_len = 0;
        if !self.survives(|path| path.process_effect(channels, sidechain, latency, block_len, &mut done_len)) {
            let mut rest: Channels<_> = channels.iter_mut().map(|channel| &mut channel[done_len..block_len]).collect();
            self.pass_delayed(&mut rest, latency);
        }
    }

    /// Runs `work` unless an earlier one has panicked, and returns whether it ran to its end.
    fn survives(&mut self, work: impl FnOnce(&mut Self)) -> bool {
        if !self.has_failed && contain(|| work(self)).is_none() {
            self.has_failed = true;
            self.shared.monitor.set_failed(true);
        }
        !self.has_failed
    }

    /// The bypass has heard all the input, so it takes over with no gap and no jump in time.
    fn pass_delayed(&mut self, channels: &mut [&mut [f32]], latency: Latency) {
        if latency != self.bypasses.latency {
            (self.effects.latency, self.bypasses.latency) = (latency, latency);
            self.bypasses.current().reset(true);
        }
        self.bypasses.current().pass(channels);
    }

    /// Keeps `done_len` at the number of samples that hold output, for the case of a panic.
    fn process_effect(
        &mut self,
        channels: &mut [&mut [f32]],
        sidechain: &[&[f32]],
        latency: Latency,
        block_len: usize,
        done_len: &mut usize,
    ) {
        self.follow_parameters(latency);

        let input: Channels<&[f32]> = channels[..self.inputs.len()].iter().map(|channel| &**channel).collect();
        let is_watched = self.shared.monitor.editor_is_open.load(Relaxed);
        let block = Block { input: &input, sidechain, parameters: &self.shared.parameters, editor_is_open: is_watched };
        self.companion.before_block(&mut self.effects, &block);
        let input_shows = is_watched && self.shared.monitor.input.measure(&input);
        drop(input);

        for start in (0..block_len).step_by(PIECE_LEN) {
            let piece = start..block_len.min(start + PIECE_LEN);
            let mut pieces: Channels<_> = channels.iter_mut().map(|channel| &mut channel[piece.clone()]).collect();
            self.process_piece(&mut pieces, latency);
            *done_len = piece.end;
        }

        if is_watched {
            let monitor = &self.shared.monitor;
            let meters_moved = monitor.output.measure(channels) || input_shows;
            self.view_sender.after_block(self.effects.current(), monitor, block_len, meters_moved);
        }
    }

    fn follow_parameters(&mut self, latency: Latency) {
        let settings = self.shared.parameters.settings();
        let is_bypassed = self.shared.parameters.is_bypassed();
        let has_changed = std::mem::replace(&mut self.settings, settings) != settings;
        if std::mem::take(&mut self.is_fresh) {
            // Hosts deliver parameters after the reset. A bounce must start on them, as the command line does.
            if has_changed || latency != self.latency() {
                self.restart_in(latency);
            }
            self.bypasses.current().reset(is_bypassed);
        } else if has_changed {
            self.effects.current().set_settings(&settings);
        }
        self.bypasses.current().set(is_bypassed);
    }

    fn restart_in(&mut self, latency: Latency) {
        (self.effects.latency, self.bypasses.latency) = (latency, latency);
        self.bypasses.current().reset(self.shared.parameters.is_bypassed());
        self.effects.current().set_settings(&self.settings);
        self.effects.current().reset();
        self.mode_fade.glide_to(1.0);
    }

    fn process_piece(&mut self, channels: &mut [&mut [f32]], wanted: Latency) {
        // A fade runs to its end before the next begins, even if the user has changed their mind.
        match self.mode_fade.settled() {
            Some(0.0) => self.restart_in(wanted),
            Some(_) if wanted != self.latency() => self.mode_fade.glide_to(0.0),
            _ => {}
        }
        let is_leaving = self.mode_fade.target() == 0.0;

        let len = channels[0].len();
        let mut input: Channels<_> = self.inputs.iter_mut().map(|input| &mut input[..len]).collect();
        for (input, channel) in input.iter_mut().zip(&*channels) {
            input.copy_from_slice(channel);
        }
        if !is_leaving {
            fade(&mut self.mode_fade, &mut input);
        }

        let mut output: Channels<_> = self.outputs.iter_mut().map(|output| &mut output[..len]).collect();
        self.effects.current().process(&input.iter().map(|channel| &**channel).collect::<Channels<_>>(), &mut output);
        self.bypasses.current().process(&mut input, &mut output);
        if is_leaving {
            fade(&mut self.mode_fade, &mut output);
        }
        channels.iter_mut().zip(&output).for_each(|(channel, output)| channel.copy_from_slice(output));
    }
}

fn fade(gain: &mut Ramp, channels: &mut [&mut [f32]]) {
    if gain.settled() == Some(1.0) {
        return;
    }
    let at_start = *gain;
    for channel in channels {
        *gain = at_start;
        channel.iter_mut().for_each(|sample| *sample *= gain.advance());
    }
}
