//! The editor in a VST3 host's window.
//!
//! Faults covered: the framework's view refuses a scale until it is attached, and then changes its size without telling
//! the host, which may show a quarter of it. It also hands the editor a host that it calls from any thread.

use std::cell::{Cell, RefCell};
use std::error::Error;
use std::ffi::{CStr, c_void};
use std::rc::{Rc, Weak};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{NativeSize, Size};
use nice_plug::editor::{
    Editor, EditorHandle, HostCallbacks, HostMainThreadCaller, HostMethods, ParentWindowHandle, SpawnedEditor,
};
use vst3::Steinberg::Linux::IRunLoop;
use vst3::Steinberg::{
    FIDString, IPlugFrame, IPlugFrameTrait, IPlugView, IPlugViewContentScaleSupport, IPlugViewContentScaleSupportTrait,
    IPlugViewTrait, TBool, ViewRect, kInvalidArgument, kNotImplemented, kPlatformTypeHWND, kPlatformTypeNSView,
    kPlatformTypeX11EmbedWindowID, kResultFalse, kResultOk, tresult,
};
use vst3::{Class, ComPtr, ComRef, ComWrapper};

use super::outbox::Outbox;
use super::timer::{Timer, run_loop_of};
use super::{answer, verdict};
use crate::{Instance, contain};

const POLL_INTERVAL_MS: u64 = 15;

type Window<I> = SpawnedEditor<<<I as Instance>::Editor as Editor>::Handle>;

/// An instance's editor, which one view at a time can show.
pub(super) struct Stage<I: Instance> {
    editor: I::Editor,
    is_taken: AtomicBool,
}

impl<I: Instance> Stage<I> {
    pub(super) fn new(instance: Arc<I>) -> Self {
        Self { editor: instance.editor(), is_taken: false.into() }
    }
}

/// Only the UI thread uses a view. The host calls back from inside most calls to it, so no cell stays borrowed.
pub(super) struct View<I: Instance>(Rc<Pane<I>>);

struct Pane<I: Instance> {
    stage: Arc<Stage<I>>,
    outbox: Arc<Outbox<I>>,
    /// Not a counted reference, since the view owns this.
    view: Cell<*mut IPlugView>,
    frame: RefCell<Option<ComPtr<IPlugFrame>>>,
    /// For a host whose frame has none.
    instance_run_loop: Option<ComPtr<IRunLoop>>,
    window: RefCell<Option<Rc<Window<I>>>>,
    timer: Cell<Option<Timer>>,
    /// X11's own setting, which a window prefers to the host's.
    screen_scale: Option<f64>,
    host_scale: Cell<Option<f64>>,
    size_known_to_host: Cell<Option<NativeSize<u32>>>,
}

impl<I: Instance> View<I> {
    pub(super) fn create(
        stage: Arc<Stage<I>>,
        outbox: Arc<Outbox<I>>,
        instance_run_loop: Option<ComPtr<IRunLoop>>,
    ) -> Option<ComPtr<IPlugView>> {
        let pane = Rc::new(Pane {
            stage,
            outbox,
            view: Cell::default(),
            frame: RefCell::default(),
            instance_run_loop,
            window: RefCell::default(),
            timer: Cell::default(),
            screen_scale: screen_scale(),
            host_scale: Cell::default(),
            size_known_to_host: Cell::default(),
        });
        pane.pass_on_scale();
        let view = ComWrapper::new(Self(pane.clone())).to_com_ptr()?;
        pane.view.set(view.as_ptr());
        Some(view)
    }
}

impl<I: Instance> Drop for View<I> {
    fn drop(&mut self) {
        self.0.frame.take();
        self.0.close();
    }
}

impl<I: Instance> Pane<I> {
    fn open(self: &Rc<Self>, parent: ParentWindowHandle) -> Result<(), Box<dyn Error>> {
        let (frame, pane) = (self.frame.borrow().clone(), Rc::downgrade(self));
        // SAFETY: the frame is the host's.
        let run_loop = frame.and_then(|frame| unsafe { run_loop_of(frame.as_ptr()) });
        let tick = move || pane.upgrade().iter().for_each(|pane| pane.poll());
        let timer = run_loop.or_else(|| self.instance_run_loop.clone());
        let timer = timer.and_then(|run_loop| Timer::start(run_loop, POLL_INTERVAL_MS, tick));
        self.outbox.note_ui_thread();
        self.outbox.is_polled.store(timer.is_some(), Relaxed);

        let host =
            HostMethods { callbacks: Box::new(Resizer(Rc::downgrade(self))), main_thread_caller: Box::new(Polled) };
        // The host's scale follows, since a window that starts with it keeps the size that it would have had without.
        let spawned =
            self.stage.editor.spawn(Some(parent), false, None, GuiContext::new(self.outbox.clone()), Some(host))?;
        spawned.handle.show(&spawned.window).map_err(|error| error.to_string())?;
        self.window.replace(Some(Rc::new(spawned)));
        self.timer.set(timer);
        self.pass_on_scale();
        Ok(())
    }

    /// Returns whether it was open.
    fn close(&self) -> bool {
        let Some(window) = self.window.take() else { return false };
        drop(window);
        // Closing ends any gesture that was under way.
        self.outbox.deliver();
        self.timer.take();
        self.stage.is_taken.store(false, Relaxed);
        true
    }

    fn with_window<R>(&self, work: impl FnOnce(&Window<I>) -> R) -> Option<R> {
        let window = self.window.borrow().clone()?;
        contain(move || work(&window))
    }

    fn poll(&self) {
        self.with_window(|open| open.handle.host_main_thread_callback(&open.window));
        self.outbox.deliver();
    }

    /// Gives the scale to the window, or else to the editor for its next one, and tells the host what size results.
    fn pass_on_scale(&self) {
        let host_scale = self.host_scale.get();
        let rescale =
            |open: &Window<I>| host_scale.map(|scale| open.handle.set_fallback_scale_factor(scale, &open.window));
        if self.with_window(rescale).is_none() {
            self.screen_scale.or(host_scale).inspect(|&scale| self.outbox.instance.expect_scale(scale));
        } else if self.size_known_to_host.get() != Some(self.stage.editor.size()) {
            self.ask_for_size(self.stage.editor.size());
        }
    }

    fn ask_for_size(&self, size: NativeSize<u32>) -> bool {
        let frame = self.frame.borrow().clone();
        self.size_known_to_host.set(Some(size));
        // SAFETY: the frame is the host's, and is taken away before the view is dropped.
        frame.is_some_and(|frame| unsafe { frame.resizeView(self.view.get(), &mut rectangle(size)) } == kResultOk)
    }
}

struct Resizer<I: Instance>(Weak<Pane<I>>);

impl<I: Instance> HostCallbacks for Resizer<I> {
    fn request_resize(&mut self, size: Size, scale: f64) -> Result<(), Box<dyn Error>> {
        // An error would shrink the window back. Some hosts resize and still say no, so their answer is not passed on.
        self.0.upgrade().ok_or("the view is gone")?.ask_for_size(NativeSize::from_size(size, scale));
        Ok(())
    }

    fn destroyed(&mut self) {}
}

/// The timer comes often enough without being called.
struct Polled;

impl HostMainThreadCaller for Polled {
    fn call_main_thread(&mut self) {}
}

impl<I: Instance> Class for View<I> {
    type Interfaces = (IPlugView, IPlugViewContentScaleSupport);
}

impl<I: Instance> IPlugViewTrait for View<I> {
    unsafe fn isPlatformTypeSupported(&self, platform: FIDString) -> tresult {
        let ours = match std::env::consts::OS {
            "windows" => kPlatformTypeHWND,
            "macos" => kPlatformTypeNSView,
            _ => kPlatformTypeX11EmbedWindowID,
        };
        // SAFETY: both are C strings, one of them the host's.
        verdict(!platform.is_null() && unsafe { CStr::from_ptr(platform) == CStr::from_ptr(ours) })
    }

    unsafe fn attached(&self, parent: *mut c_void, platform: FIDString) -> tresult {
        // SAFETY: the pointer is the host's.
        let is_ours = unsafe { self.isPlatformTypeSupported(platform) } == kResultOk;
        let Some(parent) = parent_handle(parent).filter(|_| is_ours) else { return kInvalidArgument };
        if self.0.stage.is_taken.swap(true, Relaxed) {
            return kResultFalse;
        }
        let open =
            || self.0.open(parent).inspect_err(|error| nice_plug::nice_error!("The editor cannot open: {error}"));
        let is_open = contain(open).is_some_and(|result| result.is_ok());
        if !is_open {
            self.0.close();
            self.0.stage.is_taken.store(false, Relaxed);
        }
        verdict(is_open)
    }

    unsafe fn removed(&self) -> tresult {
        verdict(self.0.close())
    }

    // The window gets its input from the system.
    unsafe fn onWheel(&self, _distance: f32) -> tresult {
        kNotImplemented
    }

    unsafe fn onKeyDown(&self, _key: u16, _code: i16, _modifiers: i16) -> tresult {
        kResultFalse
    }

    unsafe fn onKeyUp(&self, _key: u16, _code: i16, _modifiers: i16) -> tresult {
        kResultFalse
    }

    unsafe fn onFocus(&self, _has_focus: TBool) -> tresult {
        kNotImplemented
    }

    unsafe fn getSize(&self, area: *mut ViewRect) -> tresult {
        let size = self.0.stage.editor.size();
        self.0.size_known_to_host.set(Some(size));
        // SAFETY: the pointer is the host's.
        unsafe { answer(area, Some(rectangle(size))) }
    }

    unsafe fn onSize(&self, area: *mut ViewRect) -> tresult {
        // SAFETY: the pointer is the host's.
        let Some(size) = unsafe { area.as_ref() }.and_then(size_of) else { return kInvalidArgument };
        self.0.size_known_to_host.set(Some(size));
        verdict(self.0.with_window(|open| open.handle.set_size(size, &open.window).is_ok()) == Some(true))
    }

    unsafe fn setFrame(&self, frame: *mut IPlugFrame) -> tresult {
        // SAFETY: the pointer is the host's.
        self.0.frame.replace(unsafe { ComRef::from_raw(frame) }.map(|frame| frame.to_com_ptr()));
        kResultOk
    }

    unsafe fn canResize(&self) -> tresult {
        verdict(self.0.stage.editor.resize_hint().can_resize)
    }

    unsafe fn checkSizeConstraint(&self, area: *mut ViewRect) -> tresult {
        // SAFETY: the pointer is the host's.
        let Some(area) = (unsafe { area.as_mut() }) else { return kInvalidArgument };
        let adjust = |size| self.0.with_window(|open| open.handle.adjust_size(size, &open.window)).flatten();
        let Some(size) = size_of(area).and_then(adjust) else { return kResultFalse };
        (area.right, area.bottom) = (area.left + size.width as i32, area.top + size.height as i32);
        kResultOk
    }
}

impl<I: Instance> IPlugViewContentScaleSupportTrait for View<I> {
    unsafe fn setContentScaleFactor(&self, scale: f32) -> tresult {
        // On macOS sizes are in points, and the system scales them.
        let is_usable = scale.is_finite() && scale > 0.0 && !cfg!(target_os = "macos");
        if is_usable {
            self.0.host_scale.set(Some(scale.into()));
            self.0.pass_on_scale();
        }
        verdict(is_usable)
    }
}

fn parent_handle(parent: *mut c_void) -> Option<ParentWindowHandle> {
    let parent = std::ptr::NonNull::new(parent)?;
    Some(match std::env::consts::OS {
        "windows" => ParentWindowHandle::Win32Hwnd((parent.as_ptr() as isize).try_into().ok()?),
        "macos" => ParentWindowHandle::AppKitNsView(parent),
        _ => ParentWindowHandle::XlibWindow(parent.as_ptr() as _),
    })
}

fn rectangle(size: NativeSize<u32>) -> ViewRect {
    ViewRect { left: 0, top: 0, right: size.width as i32, bottom: size.height as i32 }
}

fn size_of(area: &ViewRect) -> Option<NativeSize<u32>> {
    let length = |from: i32, to: i32| u32::try_from(to.checked_sub(from)?).ok().filter(|&length| length > 0);
    Some(NativeSize::new(length(area.left, area.right)?, length(area.top, area.bottom)?))
}

#[cfg(target_os = "linux")]
fn screen_scale() -> Option<f64> {
    let (connection, _) = x11rb::connect(None).ok()?;
    let resources = x11rb::resource_manager::new_from_default(&connection).ok()?;
    Some(f64::from(resources.get_value::<u32>("Xft.dpi", "").ok()??) / 96.0)
}

#[cfg(not(target_os = "linux"))]
fn screen_scale() -> Option<f64> {
    None
}
