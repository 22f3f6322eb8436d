//! The editor's hold on the parameters: current values, host gestures and undo.

use std::sync::Arc;

use egui::Ui;
use nice_plug::context::gui::GuiContext;
use shared_dsp::settings::Settings;

use super::history::{Change, History};
use crate::Parameters;
use crate::parameters::{LATENCY, Parameter, latency_from, settings_from};

/// How long after an edit the host may still be echoing earlier values of the same drag.
const ECHO_SECONDS: f64 = 0.5;

/// An edit that the host has not yet confirmed. With the transport stopped, some hosts never do.
#[derive(Clone, Copy)]
struct Pending {
    value: f32,
    host_value: f32,
    edited_at_seconds: f64,
}

/// Reads and sets parameters by id. All that is set while the pointer is down is one gesture and one step of undo.
pub struct Controls {
    parameters: Arc<Parameters>,
    host: Option<GuiContext>,
    pending: Vec<Option<Pending>>,
    /// For each of the effect's controls, whether it changes the sound at present.
    has_effect: Vec<bool>,
    gesture: Vec<Change>,
    is_nudge: bool,
    history: History,
    now_seconds: f64,
    /// A message for the user, until dismissed.
    pub(crate) notice: Option<String>,
    /// The parameter whose value is being typed, and the text so far.
    pub(crate) typing: Option<(egui::Id, String)>,
}

impl Controls {
    pub(super) fn new(parameters: Arc<Parameters>) -> Self {
        Self {
            pending: vec![None; parameters.0.len()],
            parameters,
            host: None,
            has_effect: Vec::new(),
            gesture: Vec::new(),
            is_nudge: false,
            history: History::default(),
            now_seconds: 0.0,
            notice: None,
            typing: None,
        }
    }

    pub fn value(&self, id: &str) -> f32 {
        self.value_at(self.index(id))
    }

    pub fn is_on(&self, id: &str) -> bool {
        self.value(id) > 0.5
    }

    /// The value as the user reads it.
    pub fn text(&self, id: &str) -> String {
        (self.parameter(id).format)(self.value(id))
    }

    /// Whether the control changes the sound with the other settings as they are.
    pub fn has_effect(&self, id: &str) -> bool {
        self.has_effect.get(self.index(id)).copied().unwrap_or(true)
    }

    /// Sets the nearest valid value.
    pub fn set(&mut self, id: &str, value: f32) {
        self.set_at(self.index(id), value);
    }

    /// Sets the nearest value that the readout can show.
    pub fn set_rounded(&mut self, id: &str, value: f32) {
        let resolution = self.parameter(id).resolution();
        self.set(id, (value / resolution).round() * resolution);
    }

    pub fn reset(&mut self, id: &str) {
        self.set(id, self.parameter(id).default);
    }

    /// Sets every control that differs.
    pub fn set_all<S: Settings>(&mut self, settings: &S) {
        for (index, control) in S::controls().iter().enumerate() {
            self.set_at(index, control.get(settings));
        }
    }

    /// Sends a parameter's present value, which is how a host learns that something else in the project has changed.
    pub fn touch(&mut self, id: &str) {
        let index = self.index(id);
        self.send(index, self.value_at(index));
    }

    /// Shows a message over the picture.
    pub fn notify(&mut self, message: impl Into<String>) {
        self.notice = Some(message.into());
    }

    /// Like [`set_rounded`](Self::set_rounded), for one of a run of small steps that are undone together.
    pub(crate) fn nudge(&mut self, id: &str, value: f32) {
        self.set_rounded(id, value);
        self.is_nudge = true;
    }

    pub(crate) fn parameter(&self, id: &str) -> &Parameter {
        &self.parameters.0[self.index(id)]
    }

    pub(crate) fn has(&self, id: &str) -> bool {
        self.parameters.index_of(id).is_some()
    }

    pub(crate) fn settings<S: Settings>(&self) -> S {
        settings_from((0..self.pending.len()).map(|index| self.value_at(index)))
    }

    pub(super) fn can_undo(&self) -> bool {
        !self.history.done.is_empty()
    }

    pub(super) fn can_redo(&self) -> bool {
        !self.history.undone.is_empty()
    }

    pub(super) fn undo(&mut self) {
        let values = self.history.undo();
        self.restore(values);
    }

    pub(super) fn redo(&mut self) {
        let values = self.history.redo();
        self.restore(values);
    }

    /// Sets values, by parameter index, without a step of undo.
    pub(super) fn restore(&mut self, values: impl IntoIterator<Item = (usize, f32)>) {
        self.end_gesture();
        values.into_iter().for_each(|(index, value)| self.set_at(index, value));
        self.release_host();
    }

    /// The values of the effect's controls, by parameter index.
    pub(super) fn snapshot(&self) -> Vec<(usize, f32)> {
        (0..self.has_effect.len()).map(|index| (index, self.value_at(index))).collect()
    }

    pub(super) fn swap_history(&mut self, other: &mut History) {
        std::mem::swap(&mut self.history, other);
    }

    /// Takes up a new window's host, or lets go of it, closing any gesture that the window left open.
    pub(super) fn connect(&mut self, host: Option<GuiContext>) {
        self.end_gesture();
        // Each window has a clock of its own.
        self.pending.iter_mut().flatten().for_each(|pending| pending.edited_at_seconds = f64::NEG_INFINITY);
        self.typing = None;
        self.host = host;
    }

    pub(super) fn begin_frame<S: Settings>(&mut self, ui: &Ui) {
        self.now_seconds = ui.input(|input| input.time);
        for (parameter, slot) in self.parameters.0.iter().zip(&mut self.pending) {
            let Some(pending) = *slot else { continue };
            let host_value = parameter.value();
            let is_late = self.now_seconds - pending.edited_at_seconds > ECHO_SECONDS;
            if host_value == pending.value || (is_late && host_value != pending.host_value) {
                *slot = None;
            } else if !is_late {
                ui.request_repaint_after_secs(ECHO_SECONDS as f32);
            }
        }
        let settings: S = self.settings();
        let latency = latency_from(if self.has(LATENCY) { self.value(LATENCY) } else { 0.0 });
        self.has_effect = S::controls().iter().map(|control| control.has_effect(&settings, latency)).collect();
    }

    pub(super) fn end_frame(&mut self, ui: &Ui) {
        if !self.gesture.is_empty() && !ui.input(|input| input.pointer.any_down()) {
            self.end_gesture();
            // Whatever was drawn before the edit is out of date.
            ui.request_repaint();
        }
    }

    fn index(&self, id: &str) -> usize {
        self.parameters.index_of(id).unwrap_or_else(|| panic!("the page names an unknown parameter, {id}"))
    }

    fn value_at(&self, index: usize) -> f32 {
        self.pending[index].map_or_else(|| self.parameters.0[index].value(), |pending| pending.value)
    }

    fn set_at(&mut self, index: usize, value: f32) {
        let value = self.parameters.0[index].nearest_valid(value);
        if value != self.value_at(index) {
            self.send(index, value);
        }
    }

    fn send(&mut self, index: usize, value: f32) {
        let Some(host) = &self.host else { return };
        let parameter = &self.parameters.0[index];
        let from = self.value_at(index);
        match self.gesture.iter_mut().find(|change| change.index == index) {
            Some(change) => change.to = value,
            None => {
                self.gesture.push(Change { index, from, to: value });
                // SAFETY: the pointer is to one of this plugin's parameters, which `self` keeps alive.
                unsafe { host.raw_begin_set_parameter(parameter.pointer()) };
            }
        }
        self.pending[index] =
            Some(Pending { value, host_value: parameter.value(), edited_at_seconds: self.now_seconds });
        // SAFETY: as above.
        unsafe { host.raw_set_parameter_normalized(parameter.pointer(), parameter.normalized(value)) };
        // Ardour ignores a VST3 parameter that cannot be automated, so the edit would never come back to the plugin.
        if parameter.id == LATENCY {
            // SAFETY: as above. It is one atomic store, which the audio thread may meet at any time.
            unsafe { parameter.pointer()._internal_set_normalized_value(parameter.normalized(value)) };
        }
    }

    fn end_gesture(&mut self) {
        let nudged_at_seconds = std::mem::take(&mut self.is_nudge).then_some(self.now_seconds);
        let mut step = self.release_host();
        // Bypass, Latency and the switches are not part of the sound being shaped.
        step.retain(|change| change.index < self.has_effect.len() && change.from != change.to);
        if !step.is_empty() {
            self.history.record(step, nudged_at_seconds);
        }
    }

    fn release_host(&mut self) -> Vec<Change> {
        let changes = std::mem::take(&mut self.gesture);
        if let Some(host) = &self.host {
            for change in &changes {
                // SAFETY: the pointer is to one of this plugin's parameters, which `self` keeps alive.
                unsafe { host.raw_end_set_parameter(self.parameters.0[change.index].pointer()) };
            }
        }
        changes
    }
}
