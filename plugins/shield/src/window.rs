//! An editor's window that is gone when it has been closed, in both formats.
//!
//! Faults covered: on X11 baseview 0.4.2 often returns from closing a window while that window's thread still runs. The
//! thread then draws into a parent that the host has destroyed, closes an editor that has been reopened, or crashes when
//! the host unloads the library. If it does wait for the thread, it passes that thread's panic on to the host.

use std::cell::Cell;
use std::error::Error;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Duration;

use nice_plug::editor::dpi::NativeSize;
use nice_plug::editor::{EditorHandle, ParentWindowHandle, SpawnedEditor};

use crate::contain;

/// A host is not frozen for longer than this by a thread that hangs.
const PATIENCE: Duration = Duration::from_secs(3);

thread_local! {
    /// Dropped last of all on a window's thread.
    static LIFELINE: Cell<Option<Sender<()>>> = const { Cell::new(None) };
}

/// Ties a window to its thread, on systems where it has one.
pub struct WindowThread(Option<Sender<()>>);

impl WindowThread {
    /// To be called on the thread that builds the window's contents.
    pub fn is_this_one(&mut self) {
        if let Some(lifeline) = self.0.take() {
            LIFELINE.set(Some(lifeline));
        }
    }
}

/// Lets `spawn` open a window, and makes dropping that window wait for its thread.
pub fn open_window<H: EditorHandle>(
    spawn: impl FnOnce(WindowThread) -> Result<SpawnedEditor<H>, Box<dyn Error>>,
) -> Result<SpawnedEditor<WindowHandle<H>>, Box<dyn Error>> {
    #[cfg(target_os = "linux")]
    stay_loaded();
    let (lifeline, thread_end) = mpsc::channel();
    let thread = WindowThread(cfg!(target_os = "linux").then_some(lifeline));
    let SpawnedEditor { handle, window } = contain(|| spawn(thread)).ok_or("the editor panicked")??;
    Ok(SpawnedEditor { handle: WindowHandle(handle), window: Window { inner: Some(window), thread_end } })
}

/// A thread still has a few instructions to run when it is seen to end, and the clipboard's thread cannot be seen at all.
#[cfg(target_os = "linux")]
fn stay_loaded() {
    // SAFETY: zeros are a valid description, and a successful `dladdr` names this library, which is loaded already.
    unsafe {
        let mut library: libc::Dl_info = std::mem::zeroed();
        if libc::dladdr(stay_loaded as *const libc::c_void, &mut library) != 0 {
            libc::dlopen(library.dli_fname, libc::RTLD_LAZY | libc::RTLD_NOLOAD | libc::RTLD_NODELETE);
        }
    }
}

pub struct Window<W> {
    /// Present until the window is closed.
    inner: Option<W>,
    thread_end: Receiver<()>,
}

impl<W> Window<W> {
    fn get(&self) -> &W {
        self.inner.as_ref().expect("only closing takes it")
    }
}

impl<W> Drop for Window<W> {
    fn drop(&mut self) {
        contain(|| drop(self.inner.take()));
        // Nothing is ever sent: this returns when the lifeline is dropped.
        let _ = self.thread_end.recv_timeout(PATIENCE);
    }
}

pub struct WindowHandle<H>(H);

impl<H: EditorHandle> EditorHandle for WindowHandle<H> {
    type Window = Window<H::Window>;
    type Error = H::Error;

    fn run_until_closed(mut window: Self::Window) -> Result<(), H::Error> {
        window.inner.take().map_or(Ok(()), H::run_until_closed)
    }

    fn set_parent(&self, parent: ParentWindowHandle, window: &Self::Window) -> Result<(), H::Error> {
        self.0.set_parent(parent, window.get())
    }

    fn show(&self, window: &Self::Window) -> Result<(), H::Error> {
        self.0.show(window.get())
    }

    fn hide(&self, window: &Self::Window) -> Result<(), H::Error> {
        self.0.hide(window.get())
    }

    fn set_size(&self, size: NativeSize<u32>, window: &Self::Window) -> Result<(), H::Error> {
        self.0.set_size(size, window.get())
    }

    fn adjust_size(&self, size: NativeSize<u32>, window: &Self::Window) -> Option<NativeSize<u32>> {
        self.0.adjust_size(size, window.get())
    }

    fn set_fallback_scale_factor(&self, scale: f64, window: &Self::Window) -> Result<(), H::Error> {
        self.0.set_fallback_scale_factor(scale, window.get())
    }

    fn host_main_thread_callback(&self, window: &Self::Window) {
        self.0.host_main_thread_callback(window.get());
    }

    fn state_changed(&self) {
        self.0.state_changed();
    }

    fn param_value_changed(&self, id: &str, normalized: f32) {
        self.0.param_value_changed(id, normalized);
    }

    fn param_modulation_changed(&self, id: &str, offset: f32) {
        self.0.param_modulation_changed(id, offset);
    }
}
