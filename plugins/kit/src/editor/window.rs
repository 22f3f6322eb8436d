//! The editor in a host's window, whose size and zoom the project remembers.

use std::error::Error;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use atomic_float::AtomicF32;
use basilar_shield::{WindowHandle, WindowThread, open_window};
use egui::{CursorIcon, Rect, Sense, Stroke, Ui, Vec2, ViewportCommand, pos2, vec2};
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{Editor as HostedEditor, HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor};
use nice_plug_egui::baseview::{HandlerError, WindowSize};
use nice_plug_egui::{
    EguiEditorHandle, EguiEditorState, EguiNiceSettings, Frame, Key, KeyCapture, NiceEguiApp, RepaintNotifier,
    create_egui_editor,
};

use super::Editor;
use crate::state::Shared;
use crate::{Product, lock, theme};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct WindowShape {
    /// In points, before the zoom.
    pub(crate) size: Vec2,
    zoom: f32,
}

impl Default for WindowShape {
    fn default() -> Self {
        Self { size: vec2(1000.0, 640.0), zoom: 1.0 }
    }
}

impl WindowShape {
    pub(crate) const MIN_SIZE: Vec2 = vec2(860.0, 580.0);
    const MAX_SIZE: Vec2 = vec2(3840.0, 2160.0);
    pub(super) const ZOOMS: [f32; 4] = [1.0, 1.25, 1.5, 2.0];

    fn new(size: Vec2, zoom: f32) -> Self {
        Self { size: size.round().clamp(Self::MIN_SIZE, Self::MAX_SIZE), zoom: zoom.clamp(1.0, 2.0) }
    }

    pub(crate) fn to_field(self) -> String {
        format!("{} {} {}", self.size.x, self.size.y, self.zoom)
    }

    pub(crate) fn from_field(field: &str) -> Option<Self> {
        let mut numbers = field.split(' ').map(|number| number.parse::<f32>().ok().filter(|value| value.is_finite()));
        Some(Self::new(vec2(numbers.next()??, numbers.next()??), numbers.next()??))
    }
}

/// What an instance knows of its window, open or not.
pub(crate) struct WindowState {
    pub(crate) shape: Mutex<WindowShape>,
    /// Pixels a point, as the system or the host last said.
    pub(crate) system_scale: AtomicF32,
}

impl Default for WindowState {
    fn default() -> Self {
        Self { shape: Mutex::default(), system_scale: AtomicF32::new(1.0) }
    }
}

/// The editor of any product. Through this, the window system's code is compiled once and not for each plugin.
pub(crate) trait Contents: Send {
    fn open(&mut self, context: &egui::Context, host: GuiContext);
    fn show(&mut self, ui: &mut Ui);
    fn close(&mut self);
}

/// Builds the framework's editor anew for each window, since that one cannot take a size from a loaded project.
pub struct Window {
    title: &'static str,
    state: Arc<WindowState>,
    repaint: RepaintNotifier,
    editor: Arc<Mutex<dyn Contents>>,
}

impl Window {
    pub(crate) fn new<P: Product>(shared: &Arc<Shared<P>>) -> Self {
        Self {
            title: P::NAME,
            state: shared.window.clone(),
            repaint: shared.monitor.repaint.clone(),
            editor: Arc::new(Mutex::new(Editor::new(shared))),
        }
    }
}

impl HostedEditor for Window {
    type Handle = WindowHandle<EguiEditorHandle>;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        fallback_scale_factor: Option<f64>,
        host_context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Self::Handle>, Box<dyn Error>> {
        let shape = *lock(&self.state.shape);
        let state = EguiEditorState::from_size(LogicalSize::new(shape.size.x, shape.size.y), shape.zoom);
        let settings = EguiNiceSettings::new().with_tile(self.title).with_resize_hint(self.resize_hint());
        open_window(|thread| {
            let app = OpenWindow { state: self.state.clone(), editor: self.editor.clone(), thread };
            let editor = create_egui_editor(state, self.repaint.clone(), settings, app);
            editor.ok_or("no editor")?.spawn(parent, wait_for_parent, fallback_scale_factor, host_context, host)
        })
    }

    fn size(&self) -> NativeSize<u32> {
        let shape = *lock(&self.state.shape);
        let zoomed = shape.size * shape.zoom;
        let scale = self.state.system_scale.load(Relaxed);
        NativeSize::from_size(LogicalSize::new(zoomed.x, zoomed.y).into(), scale.into())
    }

    fn resize_hint(&self) -> ResizeHint {
        let min = WindowShape::MIN_SIZE;
        ResizeHint::resizable().with_min_logical_size(LogicalSize::new(min.x, min.y))
    }
}

/// Lives as long as the window does.
struct OpenWindow {
    state: Arc<WindowState>,
    editor: Arc<Mutex<dyn Contents>>,
    thread: WindowThread,
}

impl NiceEguiApp for OpenWindow {
    fn build(&mut self, context: egui::Context, host: GuiContext, frame: &mut Frame) -> Result<(), HandlerError> {
        self.thread.is_this_one();
        self.state.system_scale.store(frame.baseview_window().scale_factor() as f32, Relaxed);
        lock(&self.editor).open(&context, host);
        Ok(())
    }

    fn ui(&mut self, ui: &mut Ui, frame: &mut Frame) {
        lock(&self.editor).show(ui);
        // The space bar starts and stops the host, unless the user is typing.
        let space = || KeyCapture::IgnoreKeys(vec![Key::Character(" ".into())]);
        frame.set_key_capture(if ui.text_edit_focused() { KeyCapture::CaptureAll } else { space() });
        *lock(&self.state.shape) = WindowShape::new(ui.content_rect().size(), ui.zoom_factor());
        self.state.system_scale.store(ui.native_pixels_per_point().unwrap_or(1.0), Relaxed);
    }

    /// A host asks for the size straight after changing it, before the next frame is drawn.
    fn resized(&mut self, size: WindowSize) {
        let mut shape = lock(&self.state.shape);
        *shape = WindowShape::new(vec2(size.logical.width as f32, size.logical.height as f32), shape.zoom);
        self.state.system_scale.store(size.scale_factor as f32 / shape.zoom, Relaxed);
    }
}

impl Drop for OpenWindow {
    fn drop(&mut self) {
        lock(&self.editor).close();
    }
}

/// A grip for hosts whose own window frame does not resize a plugin.
pub(super) fn resize_corner(ui: &mut Ui, window: Rect) {
    let grip = Rect::from_min_max(window.max - Vec2::splat(18.0), window.max);
    let response = ui
        .interact(grip, ui.scope_id().with("resize"), Sense::DRAG)
        .on_hover_cursor(CursorIcon::ResizeNwSe)
        .on_hover_text("Drag to resize the window.");
    if let Some(pointer) = response.interact_pointer_pos().filter(|_| response.dragged()) {
        let size = WindowShape::new(pointer - window.min + grip.size() / 2.0, 1.0).size;
        ui.send_viewport_cmd(ViewportCommand::InnerSize(size));
    }
    let corner = grip.max - Vec2::splat(3.0);
    for reach in [4.0, 8.0, 12.0] {
        let line = [pos2(corner.x - reach, corner.y), pos2(corner.x, corner.y - reach)];
        ui.painter().line_segment(line, Stroke::new(1.0, theme::FAINT));
    }
}
