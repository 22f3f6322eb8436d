//! The VST3 side, and its factory.
//!
//! The host calls every `unsafe fn` of an interface, and promises that its pointers are as VST3 describes them. That
//! promise is what the safety comments here mean by "the host's".

// The bindings keep the names of the C++ interfaces.
#![allow(non_snake_case)]

mod audio;
mod component;
mod outbox;
mod parameters;
mod speakers;
mod timer;
mod view;

use std::ffi::c_void;
use std::ptr;
use std::sync::Mutex;

use nice_plug::wrapper::setup_logger;
use nice_plug::wrapper::vst3::PluginInfo;
use vst3::Steinberg::Linux::IRunLoop;
use vst3::Steinberg::{
    FIDString, FUnknown, IPluginFactory, IPluginFactory2Trait, IPluginFactory3, IPluginFactory3Trait,
    IPluginFactoryTrait, PClassInfo, PClassInfo2, PClassInfoW, PFactoryInfo, kInternalError, kInvalidArgument,
    kResultFalse, kResultOk, tresult,
};
use vst3::{Class, ComPtr, ComWrapper};

use crate::{Shielded, lock};
use component::Component;

/// One plugin that a library offers.
#[doc(hidden)]
pub struct Vst3Class {
    info: PluginInfo,
    create: fn(Option<ComPtr<IRunLoop>>) -> Option<ComPtr<FUnknown>>,
}

impl Vst3Class {
    pub fn of<P: Shielded>() -> Self {
        setup_logger::<P>();
        let create = |run_loop| ComWrapper::new(Component::<P>::new(run_loop)?).to_com_ptr();
        Self { info: PluginInfo::for_plugin::<P>(), create }
    }
}

/// A new `IPluginFactory`, which the caller owns.
#[doc(hidden)]
pub fn vst3_factory(classes: Vec<Vst3Class>) -> *mut c_void {
    let factory = ComWrapper::new(Factory { classes, run_loop: Mutex::default() });
    factory.to_com_ptr::<IPluginFactory>().map_or(ptr::null_mut(), |factory| factory.into_raw().cast())
}

struct Factory {
    classes: Vec<Vst3Class>,
    run_loop: Mutex<Option<ComPtr<IRunLoop>>>,
}

impl Class for Factory {
    type Interfaces = (IPluginFactory3,);
}

impl Factory {
    fn info(&self, index: i32) -> Option<&PluginInfo> {
        Some(&self.classes.get(usize::try_from(index).ok()?)?.info)
    }
}

impl IPluginFactoryTrait for Factory {
    unsafe fn getFactoryInfo(&self, info: *mut PFactoryInfo) -> tresult {
        // SAFETY: the pointer is the host's.
        unsafe { answer(info, self.info(0).map(PluginInfo::create_factory_info)) }
    }

    unsafe fn countClasses(&self) -> i32 {
        self.classes.len() as i32
    }

    unsafe fn getClassInfo(&self, index: i32, info: *mut PClassInfo) -> tresult {
        // SAFETY: the pointer is the host's.
        unsafe { answer(info, self.info(index).map(PluginInfo::create_class_info)) }
    }

    unsafe fn createInstance(&self, class_id: FIDString, interface_id: FIDString, object: *mut *mut c_void) -> tresult {
        // SAFETY: a class id is 16 bytes of the host's.
        let class_id = unsafe { class_id.cast::<[u8; 16]>().as_ref() };
        let class = self.classes.iter().find(|class| Some(class.info.cid) == class_id);
        let Some(class) = class.filter(|_| !interface_id.is_null() && !object.is_null()) else {
            return kInvalidArgument;
        };
        let run_loop = lock(&self.run_loop).clone();
        let Some(instance) = (class.create)(run_loop) else { return kInternalError };
        // SAFETY: the instance is alive, and the other pointers are the host's.
        unsafe { ((*(*instance.as_ptr()).vtbl).queryInterface)(instance.as_ptr(), interface_id.cast(), object) }
    }
}

impl IPluginFactory2Trait for Factory {
    unsafe fn getClassInfo2(&self, index: i32, info: *mut PClassInfo2) -> tresult {
        // SAFETY: the pointer is the host's.
        unsafe { answer(info, self.info(index).map(PluginInfo::create_class_info_2)) }
    }
}

impl IPluginFactory3Trait for Factory {
    unsafe fn getClassInfoUnicode(&self, index: i32, info: *mut PClassInfoW) -> tresult {
        // SAFETY: the pointer is the host's.
        unsafe { answer(info, self.info(index).map(PluginInfo::create_class_info_unicode)) }
    }

    unsafe fn setHostContext(&self, context: *mut FUnknown) -> tresult {
        // SAFETY: the pointer is the host's.
        *lock(&self.run_loop) = unsafe { timer::run_loop_of(context) };
        kResultOk
    }
}

/// Puts `value` where the host asked for it. With no value, the host asked for something that does not exist.
///
/// # Safety
/// `place` is null or can be written to.
unsafe fn answer<T>(place: *mut T, value: Option<T>) -> tresult {
    let Some(value) = value.filter(|_| !place.is_null()) else { return kInvalidArgument };
    // SAFETY: as the caller promises.
    unsafe { place.write(value) };
    kResultOk
}

fn verdict(is_true: bool) -> tresult {
    if is_true { kResultOk } else { kResultFalse }
}

/// A list that the host gives as a pointer and a count. An empty one may have any pointer.
///
/// # Safety
/// Otherwise `start` is null or leads to `count` items that outlive the result.
unsafe fn list<'a, T>(start: *const T, count: i32) -> &'a [T] {
    // SAFETY: as the caller promises.
    if start.is_null() || count <= 0 { &[] } else { unsafe { std::slice::from_raw_parts(start, count as usize) } }
}
