//! All that an instance tells its host, held back until the host's UI thread can deliver it.
//!
//! Faults covered: on Linux each editor has a thread of its own, from which the framework calls `beginEdit`,
//! `performEdit` and `endEdit`. With no editor open it calls `restartComponent` from its worker.

use std::collections::VecDeque;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};
use std::thread::{self, ThreadId};

use nice_plug::prelude::{GuiContextInner, ParamPtr, PluginApi, PluginState};
use vst3::ComPtr;
use vst3::Steinberg::Vst::{IComponentHandler, IComponentHandlerTrait, ParamID, RestartFlags_};

use super::parameters::{Parameter, Parameters};
use crate::{Instance, lock};

enum Message {
    BeginEdit(ParamID),
    Edit(ParamID, f64),
    EndEdit(ParamID),
    LatencyChanged,
}

#[derive(Default)]
struct Post {
    handler: Option<ComPtr<IComponentHandler>>,
    ui_thread: Option<ThreadId>,
    waiting: VecDeque<Message>,
    announced_latency_samples: u32,
    /// Hosts call back from inside a delivery. The next message must still wait for that one to end.
    is_delivering: bool,
}

pub(super) struct Outbox<I> {
    pub(super) instance: Arc<I>,
    pub(super) parameters: Parameters<I>,
    pub(super) is_processing: AtomicBool,
    /// Whether the open editor's host will come for its edits. If not, they are delivered at once and from any thread,
    /// since most hosts bear that and the user's edits would otherwise be lost.
    pub(super) is_polled: AtomicBool,
    post: Mutex<Post>,
}

impl<I: Instance> Outbox<I> {
    pub(super) fn new(instance: Arc<I>, parameters: Parameters<I>) -> Self {
        Self { instance, parameters, is_processing: false.into(), is_polled: false.into(), post: Mutex::default() }
    }

    pub(super) fn connect(&self, handler: Option<ComPtr<IComponentHandler>>) {
        self.note_ui_thread();
        let old_handler = std::mem::replace(&mut lock(&self.post).handler, handler);
        // After the lock is gone, since releasing it runs the host's code.
        drop(old_handler);
    }

    /// For calls that only the UI thread makes.
    pub(super) fn note_ui_thread(&self) {
        lock(&self.post).ui_thread = Some(thread::current().id());
    }

    /// Takes a value from the host's controls or from the editor. While audio runs the host sends it again with a
    /// block, at the right sample, unless the parameter cannot be automated: Ardour drops those.
    pub(super) fn set_outside_a_block(&self, parameter: &Parameter, normalized: f64) {
        if !parameter.is_automatable || !self.is_processing.load(Relaxed) {
            self.parameters.set(parameter, normalized);
        }
    }

    /// Delivers what is waiting, and news of a changed latency, if this is the UI thread.
    pub(super) fn deliver(&self) {
        if lock(&self.post).ui_thread == Some(thread::current().id()) {
            self.deliver_from_here();
        }
    }

    fn deliver_from_here(&self) {
        if std::mem::replace(&mut lock(&self.post).is_delivering, true) {
            return;
        }
        while let Some((handler, message)) = self.next_delivery() {
            // SAFETY: the handler is alive, since we hold a reference to it.
            unsafe {
                match message {
                    Message::BeginEdit(id) => handler.beginEdit(id),
                    Message::Edit(id, normalized) => handler.performEdit(id, normalized),
                    Message::EndEdit(id) => handler.endEdit(id),
                    Message::LatencyChanged => handler.restartComponent(RestartFlags_::kLatencyChanged),
                }
            };
        }
    }

    /// Ends the delivery if nothing is left. Edits with no one to tell are dropped.
    fn next_delivery(&self) -> Option<(ComPtr<IComponentHandler>, Message)> {
        let (mut post, latency_samples) = (lock(&self.post), self.instance.latency_samples());
        if post.handler.is_none() {
            post.waiting.clear();
        } else if std::mem::replace(&mut post.announced_latency_samples, latency_samples) != latency_samples {
            post.waiting.push_back(Message::LatencyChanged);
        }
        let next = post.waiting.pop_front().and_then(|message| Some((post.handler.clone()?, message)));
        post.is_delivering = next.is_some();
        next
    }

    fn send(&self, pointer: ParamPtr, message: impl FnOnce(&Parameter) -> Message) {
        let Some(message) = self.parameters.at(pointer).map(message) else { return };
        lock(&self.post).waiting.push_back(message);
        if self.is_polled.load(Relaxed) { self.deliver() } else { self.deliver_from_here() }
    }
}

/// The host, as the editor sees it.
impl<I: Instance> GuiContextInner for Outbox<I> {
    fn plugin_api(&self) -> PluginApi {
        PluginApi::Vst3
    }

    unsafe fn raw_begin_set_parameter(&self, pointer: ParamPtr) {
        self.send(pointer, |parameter| Message::BeginEdit(parameter.id));
    }

    unsafe fn raw_set_parameter_normalized(&self, pointer: ParamPtr, normalized: f32) {
        self.send(pointer, |parameter| {
            self.set_outside_a_block(parameter, normalized.into());
            Message::Edit(parameter.id, normalized.into())
        });
    }

    unsafe fn raw_end_set_parameter(&self, pointer: ParamPtr) {
        self.send(pointer, |parameter| Message::EndEdit(parameter.id));
    }

    fn get_state(&self) -> PluginState {
        unreachable!("editors never ask for the state")
    }

    fn set_state(&self, _: PluginState) {
        unreachable!("editors never set the state")
    }

    fn request_restart(&self) {
        unreachable!("a new latency is announced without being asked")
    }
}
