//! A plugin's view.

use std::ffi::c_void;
use std::ptr;

use anyhow::{Context, Result};
use vst3::ComPtr;
use vst3::Steinberg::Vst::{IEditControllerTrait, ViewType};
use vst3::Steinberg::{
    IPlugView, IPlugViewContentScaleSupport, IPlugViewContentScaleSupportTrait, IPlugViewTrait, ViewRect,
    kPlatformTypeHWND, kPlatformTypeNSView, kPlatformTypeX11EmbedWindowID, kResultOk,
};

use super::{Library, Plugin, succeeds};

/// It may outlive its instance, as in some hosts.
pub struct Editor<'library> {
    view: ComPtr<IPlugView>,
    is_attached: bool,
    _library: &'library Library,
}

impl<'library> Editor<'library> {
    pub fn new(plugin: &Plugin<'library>) -> Result<Self> {
        // SAFETY: legal calls. The view is ours to release.
        unsafe {
            let view = ComPtr::from_raw(plugin.controller.createView(ViewType::kEditor)).context("no editor")?;
            succeeds("setFrame", view.setFrame(plugin.desk.interface().as_ptr()))?;
            Ok(Self { view, is_attached: false, _library: plugin._library })
        }
    }

    /// The width and height in pixels, or on macOS in points.
    pub fn size(&self) -> Result<[u32; 2]> {
        let mut area = ViewRect { left: 0, top: 0, right: 0, bottom: 0 };
        // SAFETY: a legal call.
        succeeds("getSize", unsafe { self.view.getSize(&mut area) })?;
        Ok([area.right - area.left, area.bottom - area.top].map(|length| length as u32))
    }

    /// Returns whether the plugin took it.
    pub fn set_scale(&self, scale: f32) -> bool {
        let Some(support) = self.view.cast::<IPlugViewContentScaleSupport>() else { return false };
        // SAFETY: a legal call.
        unsafe { support.setContentScaleFactor(scale) == kResultOk }
    }

    /// # Safety
    /// `parent` is a window of this system's, which outlives the editor.
    pub unsafe fn attach(&mut self, parent: *mut c_void) -> Result<()> {
        let platform = match std::env::consts::OS {
            "windows" => kPlatformTypeHWND,
            "macos" => kPlatformTypeNSView,
            _ => kPlatformTypeX11EmbedWindowID,
        };
        // SAFETY: as the caller promises.
        succeeds("attached", unsafe { self.view.attached(parent, platform) })?;
        self.is_attached = true;
        Ok(())
    }
}

impl Drop for Editor<'_> {
    fn drop(&mut self) {
        // SAFETY: legal calls.
        unsafe {
            if self.is_attached {
                self.view.removed();
            }
            self.view.setFrame(ptr::null_mut());
        }
    }
}
