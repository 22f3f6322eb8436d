//! The host's window on Windows. Every call is given a live window of this thread's, and pointers to locals.

use std::ffi::c_void;
use std::ptr::{null, null_mut};

use anyhow::{Result, ensure};
use windows_sys::Win32::Foundation::{HWND, RECT};
use windows_sys::Win32::UI::WindowsAndMessaging::{
    CreateWindowExW, DestroyWindow, DispatchMessageW, GW_CHILD, GetClientRect, GetWindow, MSG, PM_REMOVE, PeekMessageW,
    PostMessageW, SWP_NOMOVE, SetProcessDPIAware, SetWindowPos, WM_LBUTTONDOWN, WM_LBUTTONUP, WM_MOUSEMOVE,
    WS_CLIPCHILDREN, WS_POPUP, WS_VISIBLE,
};
use windows_sys::w;

use crate::Pointer;

/// An editor that draws slowly always has another message, and the audio must have its turn too.
const MESSAGES_A_TURN: usize = 16;

pub(crate) struct Window(HWND);

impl Window {
    pub(crate) fn open(size: [u32; 2]) -> Result<Self> {
        let ([width, height], style) = (size.map(|length| length as i32), WS_POPUP | WS_VISIBLE | WS_CLIPCHILDREN);
        // SAFETY: see the module.
        let handle = unsafe {
            SetProcessDPIAware();
            CreateWindowExW(
                0,
                w!("STATIC"),
                null(),
                style,
                0,
                0,
                width,
                height,
                null_mut(),
                null_mut(),
                null_mut(),
                null(),
            )
        };
        ensure!(!handle.is_null(), "no window");
        Ok(Self(handle))
    }

    pub(crate) fn handle(&self) -> *mut c_void {
        self.0
    }

    pub(crate) fn handle_events(&self) -> Result<()> {
        let mut message = MSG::default();
        for _ in 0..MESSAGES_A_TURN {
            // SAFETY: see the module.
            unsafe {
                if PeekMessageW(&mut message, null_mut(), 0, 0, PM_REMOVE) == 0 {
                    break;
                }
                DispatchMessageW(&message);
            }
        }
        Ok(())
    }

    pub(crate) fn resize(&self, [width, height]: [u32; 2]) -> Result<()> {
        // SAFETY: see the module.
        let is_done = unsafe { SetWindowPos(self.0, null_mut(), 0, 0, width as i32, height as i32, SWP_NOMOVE) } != 0;
        ensure!(is_done, "the window keeps its size");
        Ok(())
    }

    pub(crate) fn size(&self) -> Result<[u32; 2]> {
        size_of(self.0)
    }

    pub(crate) fn child_size(&self) -> Result<Option<[u32; 2]>> {
        Some(self.child()).filter(|child| !child.is_null()).map(size_of).transpose()
    }

    pub(crate) fn point(&self, action: Pointer, [x, y]: [u32; 2]) -> Result<()> {
        let (message, buttons) = match action {
            Pointer::Move => (WM_MOUSEMOVE, 0),
            Pointer::Press => (WM_LBUTTONDOWN, 1),
            Pointer::Release => (WM_LBUTTONUP, 0),
        };
        // SAFETY: see the module.
        ensure!(unsafe { PostMessageW(self.child(), message, buttons, (y << 16 | x) as isize) } != 0, "no editor");
        Ok(())
    }

    fn child(&self) -> HWND {
        // SAFETY: see the module.
        unsafe { GetWindow(self.0, GW_CHILD) }
    }
}

impl Drop for Window {
    fn drop(&mut self) {
        // SAFETY: see the module.
        unsafe { DestroyWindow(self.0) };
    }
}

fn size_of(window: HWND) -> Result<[u32; 2]> {
    let mut area = RECT::default();
    // SAFETY: see the module.
    ensure!(unsafe { GetClientRect(window, &mut area) } != 0, "the window has no size");
    Ok([area.right as u32, area.bottom as u32])
}
