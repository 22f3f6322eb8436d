//! Other systems have no window, so this type has no values.

use std::ffi::c_void;

use anyhow::{Result, bail};

use crate::Pointer;

pub(crate) enum Window {}

impl Window {
    pub(crate) fn open(_size: [u32; 2]) -> Result<Self> {
        bail!("this check needs X11 or Windows")
    }

    pub(crate) fn handle(&self) -> *mut c_void {
        match *self {}
    }

    pub(crate) fn handle_events(&self) -> Result<()> {
        match *self {}
    }

    pub(crate) fn resize(&self, _size: [u32; 2]) -> Result<()> {
        match *self {}
    }

    pub(crate) fn size(&self) -> Result<[u32; 2]> {
        match *self {}
    }

    pub(crate) fn child_size(&self) -> Result<Option<[u32; 2]>> {
        match *self {}
    }

    pub(crate) fn point(&self, _action: Pointer, _position: [u32; 2]) -> Result<()> {
        match *self {}
    }
}
