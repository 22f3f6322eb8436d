//! The host's window on X11.

use std::ffi::c_void;

use anyhow::{Context, Result};
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{
    BUTTON_PRESS_EVENT, BUTTON_RELEASE_EVENT, ButtonPressEvent, ConfigureWindowAux, ConnectionExt, CreateWindowAux,
    EventMask, MOTION_NOTIFY_EVENT, WindowClass,
};
use x11rb::rust_connection::RustConnection;

use crate::Pointer;

pub(crate) struct Window {
    connection: RustConnection,
    id: u32,
}

impl Window {
    pub(crate) fn open([width, height]: [u32; 2]) -> Result<Self> {
        let (connection, screen) = RustConnection::connect(None).context("no display")?;
        let (id, root) = (connection.generate_id()?, connection.setup().roots[screen].root);
        let (class, options) = (WindowClass::INPUT_OUTPUT, CreateWindowAux::new());
        connection.create_window(0, id, root, 0, 0, width as u16, height as u16, 0, class, 0, &options)?.check()?;
        connection.map_window(id)?.check()?;
        Ok(Self { connection, id })
    }

    pub(crate) fn handle(&self) -> *mut c_void {
        self.id as usize as *mut c_void
    }

    pub(crate) fn handle_events(&self) -> Result<()> {
        while self.connection.poll_for_event()?.is_some() {}
        Ok(())
    }

    pub(crate) fn resize(&self, [width, height]: [u32; 2]) -> Result<()> {
        Ok(self
            .connection
            .configure_window(self.id, &ConfigureWindowAux::new().width(width).height(height))?
            .check()?)
    }

    pub(crate) fn size(&self) -> Result<[u32; 2]> {
        self.size_of(self.id)
    }

    pub(crate) fn child_size(&self) -> Result<Option<[u32; 2]>> {
        self.child()?.map(|child| self.size_of(child)).transpose()
    }

    pub(crate) fn point(&self, action: Pointer, [x, y]: [u32; 2]) -> Result<()> {
        let child = self.child()?.context("no editor in the window")?;
        // The three events have one form.
        let (response_type, detail) = match action {
            Pointer::Move => (MOTION_NOTIFY_EVENT, 0),
            Pointer::Press => (BUTTON_PRESS_EVENT, 1),
            Pointer::Release => (BUTTON_RELEASE_EVENT, 1),
        };
        let (event_x, event_y) = (x as i16, y as i16);
        let event = ButtonPressEvent { response_type, detail, event: child, event_x, event_y, ..Default::default() };
        Ok(self.connection.send_event(false, child, EventMask::NO_EVENT, event)?.check()?)
    }

    fn child(&self) -> Result<Option<u32>> {
        Ok(self.connection.query_tree(self.id)?.reply()?.children.first().copied())
    }

    fn size_of(&self, id: u32) -> Result<[u32; 2]> {
        let geometry = self.connection.get_geometry(id)?.reply()?;
        Ok([geometry.width.into(), geometry.height.into()])
    }
}
