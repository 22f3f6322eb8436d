//! Parameter values, set without the framework's knowledge: by the host, by automation and by a loaded project.
//!
//! Fault covered: the abort when an instance is removed just after a change, which the crate's rule explains. It also
//! keeps the audio thread from waking the framework's worker, which takes a lock.

use std::sync::Arc;

use nice_plug::params::InternalParamMut;
use nice_plug::plugin::ParamValue;
use nice_plug::prelude::{ParamFlags, ParamPtr, Params, PluginState};
use vst3::ComRef;
use vst3::Steinberg::Vst::{
    IEditControllerTrait, IParamValueQueueTrait, IParameterChanges, IParameterChangesTrait, ParamID, ParameterInfo,
};
use vst3::Steinberg::{IBStream, IBStreamTrait, kResultOk};

use crate::Instance;

pub(super) struct Parameter {
    pub(super) id: ParamID,
    pub(super) is_automatable: bool,
    name_in_state: String,
    pointer: ParamPtr,
}

pub(super) struct Parameters<I> {
    /// Keeps every pointer alive, which is all that their unsafe methods ask.
    instance: Arc<I>,
    list: Vec<Parameter>,
}

impl<I: Instance> Parameters<I> {
    /// With the ids that the framework's `controller` gives them.
    pub(super) fn new(instance: Arc<I>, controller: &impl IEditControllerTrait) -> Self {
        let describe = |((name_in_state, pointer, _), index): ((_, ParamPtr, _), i32)| {
            // SAFETY: zeros are a valid description, both list the same parameters, and the instance is alive.
            unsafe {
                let mut info: ParameterInfo = std::mem::zeroed();
                controller.getParameterInfo(index, &mut info);
                let is_automatable = !pointer.flags().contains(ParamFlags::NON_AUTOMATABLE);
                Parameter { id: info.id, is_automatable, name_in_state, pointer }
            }
        };
        Self { list: Params::param_map(&*instance).into_iter().zip(0..).map(describe).collect(), instance }
    }

    pub(super) fn count(&self) -> usize {
        self.list.len()
    }

    pub(super) fn with_id(&self, id: ParamID) -> Option<&Parameter> {
        self.list.iter().find(|parameter| parameter.id == id)
    }

    pub(super) fn at(&self, pointer: ParamPtr) -> Option<&Parameter> {
        self.list.iter().find(|parameter| parameter.pointer == pointer)
    }

    pub(super) fn set(&self, parameter: &Parameter, normalized: f64) {
        // SAFETY: the instance is alive. The value is an atomic, which any thread may set.
        if normalized.is_finite() && unsafe { parameter.pointer._internal_set_normalized_value(normalized as f32) } {
            self.instance.parameter_changed();
        }
    }

    /// Applies the automation up to and including the sample `now`, and returns the sample of the next point.
    /// `points_done` has a count for each queue, and starts a block at zero.
    ///
    /// # Safety
    /// `changes` is the host's.
    pub(super) unsafe fn automate(
        &self,
        changes: *mut IParameterChanges,
        points_done: &mut [i32],
        now: usize,
    ) -> Option<usize> {
        // SAFETY: as the caller promises, and each index is below the count that the host gave.
        unsafe {
            let changes = ComRef::from_raw(changes)?;
            let follow_queue = |(index, done): (i32, &mut i32)| {
                let queue = ComRef::from_raw(changes.getParameterData(index))?;
                let (mut sample, mut value) = (0, 0.0);
                while *done < queue.getPointCount() && queue.getPoint(*done, &mut sample, &mut value) == kResultOk {
                    if sample.max(0) as usize > now {
                        return Some(sample as usize);
                    }
                    self.set(self.with_id(queue.getParameterId())?, value);
                    *done += 1;
                }
                None
            };
            (0..changes.getParameterCount()).zip(points_done).filter_map(follow_queue).min()
        }
    }

    pub(super) fn load(&self, state: &PluginState) {
        for parameter in &self.list {
            // SAFETY: the instance is alive.
            unsafe {
                match (parameter.pointer, state.params.get(&parameter.name_in_state)) {
                    (ParamPtr::FloatParam(to), Some(&ParamValue::F32(value))) => (*to)._internal_set_plain_value(value),
                    (ParamPtr::IntParam(to), Some(&ParamValue::I32(value))) => (*to)._internal_set_plain_value(value),
                    (ParamPtr::BoolParam(to), Some(&ParamValue::Bool(on))) => (*to)._internal_set_plain_value(on),
                    _ => false,
                }
            };
        }
        self.instance.deserialize_fields(&state.fields);
        self.instance.parameter_changed();
    }
}

/// The rest of a stream, as the framework saved it.
///
/// # Safety
/// `stream` is the host's.
pub(super) unsafe fn read_state(stream: *mut IBStream) -> Option<PluginState> {
    // SAFETY: as the caller promises.
    let stream = unsafe { ComRef::from_raw(stream) }?;
    let (mut json, mut chunk) = (Vec::new(), [0u8; 4096]);
    loop {
        let mut len = 0;
        // SAFETY: the chunk has room for what is asked. Hosts disagree on the result of a short read, so it is ignored.
        unsafe { stream.read(chunk.as_mut_ptr().cast(), chunk.len() as i32, &mut len) };
        if len <= 0 {
            return serde_json::from_slice(&json).ok();
        }
        json.extend_from_slice(chunk.get(..len as usize)?);
    }
}
