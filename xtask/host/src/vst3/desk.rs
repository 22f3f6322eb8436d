//! The calls that a plugin makes to its host, each checked against the rules.

use std::ffi::c_void;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, ThreadId};

use anyhow::{Result, ensure};
use vst3::Steinberg::Linux::{IEventHandler, IRunLoop, IRunLoopTrait, ITimerHandler, ITimerHandlerTrait};
use vst3::Steinberg::Vst::{
    IComponentHandler, IComponentHandlerTrait, IHostApplication, IHostApplicationTrait, RestartFlags_, String128,
};
use vst3::Steinberg::{
    FUnknown, IPlugFrame, IPlugFrameTrait, IPlugView, IPlugViewTrait, TUID, ViewRect, kNotImplemented, kResultOk,
    tresult,
};
use vst3::{Class, ComPtr, ComRef, ComWrapper, Interface};

/// Where a Linux host offers its run loop. Other systems need none.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum RunLoop {
    /// As older hosts do.
    WithAnEditorOnly,
    Always,
}

/// What a plugin has told the host, with the parameter's id.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Notice {
    BeginEdit(u32),
    Edit(u32, f64),
    EndEdit(u32),
    LatencyChanged,
    /// The editor's width and height, which the host has granted.
    Resized([u32; 2]),
}

#[derive(Default)]
struct Records {
    notices: Vec<Notice>,
    offences: Vec<String>,
    gestures: Vec<u32>,
    timers: Vec<ComPtr<ITimerHandler>>,
    sockets: usize,
}

/// The host's side of one instance.
pub(super) struct Desk {
    ui_thread: ThreadId,
    records: Mutex<Records>,
}

impl Desk {
    pub(super) fn new() -> Arc<Self> {
        Arc::new(Self { ui_thread: thread::current().id(), records: Mutex::default() })
    }

    /// A new handler, frame or context. The desk's count of references tells whether any is still held.
    pub(super) fn interface<I: Interface>(self: &Arc<Self>) -> ComPtr<I> {
        ComWrapper::new(Host(self.clone())).to_com_ptr().expect("one of the host's interfaces")
    }

    pub(super) fn context(self: &Arc<Self>, run_loop: RunLoop) -> ComPtr<FUnknown> {
        match run_loop {
            RunLoop::Always => self.interface(),
            RunLoop::WithAnEditorOnly => ComWrapper::new(Application).to_com_ptr().expect("every object is one"),
        }
    }

    pub(super) fn run_timers(&self) {
        let timers = self.records().timers.clone();
        // SAFETY: we hold a reference to each.
        timers.iter().for_each(|timer| unsafe { timer.onTimer() });
    }

    pub(super) fn has_timers(&self) -> bool {
        let records = self.records();
        !records.timers.is_empty() || records.sockets > 0
    }

    pub(super) fn take_notices(&self) -> Result<Vec<Notice>> {
        let mut records = self.records();
        ensure!(records.offences.is_empty(), "{}", records.offences.join(", "));
        Ok(std::mem::take(&mut records.notices))
    }

    fn records(&self) -> MutexGuard<'_, Records> {
        self.records.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Lets `record` note a call, and say whether it came in its turn.
    fn receive(&self, call: &str, notice: Option<Notice>, record: impl FnOnce(&mut Records) -> bool) -> tresult {
        let mut records = self.records();
        if thread::current().id() != self.ui_thread {
            records.offences.push(format!("{call} came from the wrong thread"));
        }
        if !record(&mut records) {
            records.offences.push(format!("{call} came out of turn"));
        }
        records.notices.extend(notice);
        kResultOk
    }
}

/// Takes out the items that match, and returns whether there were any.
fn remove<T>(items: &mut Vec<T>, matches: impl Fn(&T) -> bool) -> bool {
    items.extract_if(.., |item| matches(item)).count() > 0
}

struct Host(Arc<Desk>);

impl Class for Host {
    type Interfaces = (IComponentHandler, IPlugFrame, IRunLoop);
}

impl IComponentHandlerTrait for Host {
    unsafe fn beginEdit(&self, id: u32) -> tresult {
        self.0.receive("beginEdit", Some(Notice::BeginEdit(id)), |records| {
            let is_new = !records.gestures.contains(&id);
            records.gestures.push(id);
            is_new
        })
    }

    unsafe fn performEdit(&self, id: u32, value: f64) -> tresult {
        self.0.receive("performEdit", Some(Notice::Edit(id, value)), |records| records.gestures.contains(&id))
    }

    unsafe fn endEdit(&self, id: u32) -> tresult {
        self.0
            .receive("endEdit", Some(Notice::EndEdit(id)), |records| remove(&mut records.gestures, |&each| each == id))
    }

    unsafe fn restartComponent(&self, flags: i32) -> tresult {
        let notice = (flags & RestartFlags_::kLatencyChanged != 0).then_some(Notice::LatencyChanged);
        self.0.receive("restartComponent", notice, |_| true)
    }
}

impl IPlugFrameTrait for Host {
    unsafe fn resizeView(&self, view: *mut IPlugView, area: *mut ViewRect) -> tresult {
        // SAFETY: the plugin passes its view and an area, and expects this call back.
        unsafe {
            let size = [(*area).right - (*area).left, (*area).bottom - (*area).top].map(|length| length as u32);
            let is_taken = ComRef::from_raw(view).is_some_and(|view| view.onSize(area) == kResultOk);
            self.0.receive("resizeView", Some(Notice::Resized(size)), |_| is_taken)
        }
    }
}

/// Sockets are counted and not watched, since our plugins use none.
impl IRunLoopTrait for Host {
    unsafe fn registerEventHandler(&self, _: *mut IEventHandler, _socket: i32) -> tresult {
        self.0.receive("registerEventHandler", None, |records| {
            records.sockets += 1;
            true
        })
    }

    unsafe fn unregisterEventHandler(&self, _: *mut IEventHandler) -> tresult {
        self.0.receive("unregisterEventHandler", None, |records| {
            records.sockets.checked_sub(1).map(|sockets| records.sockets = sockets).is_some()
        })
    }

    unsafe fn registerTimer(&self, timer: *mut ITimerHandler, _interval_ms: u64) -> tresult {
        // SAFETY: the plugin passes a live handler.
        let timer = unsafe { ComRef::from_raw(timer) }.map(|timer| timer.to_com_ptr());
        self.0.receive("registerTimer", None, |records| timer.map(|timer| records.timers.push(timer)).is_some())
    }

    unsafe fn unregisterTimer(&self, timer: *mut ITimerHandler) -> tresult {
        self.0.receive("unregisterTimer", None, |records| remove(&mut records.timers, |each| each.as_ptr() == timer))
    }
}

/// A context with no run loop.
struct Application;

impl Class for Application {
    type Interfaces = (IHostApplication,);
}

impl IHostApplicationTrait for Application {
    unsafe fn getName(&self, _: *mut String128) -> tresult {
        kNotImplemented
    }

    unsafe fn createInstance(&self, _: *mut TUID, _: *mut TUID, _: *mut *mut c_void) -> tresult {
        kNotImplemented
    }
}
