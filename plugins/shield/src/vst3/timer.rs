//! A regular call on the host's UI thread. Only Linux needs it, and only Linux hosts offer it.
//!
//! Fault covered: the framework never takes its own handler off the host's loop, and leaks two sockets with each editor.

use std::rc::Rc;

use vst3::Steinberg::Linux::{IRunLoop, IRunLoopTrait, ITimerHandler, ITimerHandlerTrait};
use vst3::Steinberg::kResultOk;
use vst3::{Class, ComPtr, ComRef, ComWrapper, Interface};

use crate::contain;

/// The run loop behind one of the host's objects, if it has one.
///
/// # Safety
/// `object` is the host's.
pub(super) unsafe fn run_loop_of<I: Interface>(object: *mut I) -> Option<ComPtr<IRunLoop>> {
    // SAFETY: as the caller promises.
    unsafe { ComRef::from_raw(object) }.filter(|_| cfg!(all(unix, not(target_os = "macos"))))?.cast()
}

/// Ticks until it is dropped.
pub(super) struct Timer {
    run_loop: ComPtr<IRunLoop>,
    handler: ComPtr<ITimerHandler>,
}

impl Timer {
    pub(super) fn start(run_loop: ComPtr<IRunLoop>, interval_ms: u64, tick: impl Fn() + 'static) -> Option<Self> {
        let handler = ComWrapper::new(Handler(Rc::new(tick))).to_com_ptr()?;
        // SAFETY: the handler lives until it has been unregistered.
        let result = unsafe { run_loop.registerTimer(handler.as_ptr(), interval_ms) };
        (result == kResultOk).then(|| Self { run_loop, handler })
    }
}

impl Drop for Timer {
    fn drop(&mut self) {
        // SAFETY: both are alive, and the handler is registered.
        unsafe { self.run_loop.unregisterTimer(self.handler.as_ptr()) };
    }
}

struct Handler(Rc<dyn Fn()>);

impl Class for Handler {
    type Interfaces = (ITimerHandler,);
}

impl ITimerHandlerTrait for Handler {
    unsafe fn onTimer(&self) {
        // The host may close the editor from inside a tick, which drops this handler.
        let tick = self.0.clone();
        contain(&*tick);
    }
}
