//! Voice: a network gives the odds that each band holds speech or singing.

use super::links::Links;
use crate::network::{Listener, Measures, Model, PerBand, Probe};
use crate::stft::{Frame, Framing, Transform};

pub(super) struct Voice {
    /// What this frame is processed with, and what the next one will be.
    is_on: bool,
    links: Links,
    pub(super) next_is_on: bool,
    pub(super) next_links: Links,
    probes: Vec<Probe>,
    /// One for each channel, though only those that lead others are at work.
    listeners: Vec<Listener>,
}

impl Voice {
    pub(super) fn new(model: &'static Model, framing: &Framing, channels: usize) -> Self {
        Self {
            is_on: false,
            links: Links::new(channels),
            next_is_on: false,
            next_links: Links::new(channels),
            probes: (0..channels).map(|_| Probe::new(model, framing)).collect(),
            listeners: (0..channels).map(|_| Listener::new(model, framing.hop_seconds())).collect(),
        }
    }

    pub(super) fn reset(&mut self) {
        (self.is_on, self.links) = (self.next_is_on, self.next_links);
        self.probes.iter_mut().for_each(Probe::reset);
        self.listeners.iter_mut().for_each(Listener::reset);
    }

    pub(super) fn is_on(&self) -> bool {
        self.is_on
    }

    /// The network's outputs for a channel, once a frame's steps are done: log odds, and in Live their slopes.
    pub(super) fn answer(&self, channel: usize) -> Option<&[PerBand]> {
        self.listeners[self.links.leader_of(channel)].answer()
    }

    fn begin_frame(&mut self) {
        if self.is_on != self.next_is_on {
            self.reset();
        }
        self.links.change_to(self.next_links, &mut self.listeners, Listener::copy_from);
    }

    fn describe(&mut self, channel: usize) {
        let mut measures = Measures::NONE;
        self.links.shares(channel).for_each(|(other, share)| measures.add(&self.probes[other].measures, share));
        self.listeners[channel].hear(&measures);
    }
}

impl Transform for Voice {
    fn steps(&self) -> usize {
        (2 + self.listeners[0].stages()) * self.listeners.len()
    }

    /// Stage by stage, not channel by channel, so that one network's work is spread as widely as that of eight.
    fn run_step(&mut self, step: usize, frame: Frame<'_>) {
        if step == 0 {
            self.begin_frame();
        }
        let (stage, channel) = (step / self.listeners.len(), step % self.listeners.len());
        match stage {
            _ if !self.is_on => {}
            0 => self.probes[channel].measure(&frame.inputs[channel]),
            _ if self.links.leader_of(channel) != channel => {}
            1 => self.describe(channel),
            _ => self.listeners[channel].run_stage(stage - 2),
        }
    }
}
