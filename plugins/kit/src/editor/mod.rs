//! The frame that every editor shares: a top bar, the product's picture above its controls, and a bottom bar.

mod bottom_bar;
mod controls;
mod history;
mod library;
mod presets;
mod top_bar;
mod window;

use std::sync::Arc;

use basilar_shield::contain;
use egui::{Align, Color32, Layout, Rect, Ui, vec2};
use nice_plug::context::gui::GuiContext;
use shared_dsp::Format;
use shared_dsp::settings::Settings;

pub use controls::Controls;
pub use library::Library;
pub(crate) use window::{Contents, Window, WindowShape, WindowState};

use crate::product::{SettingsOf, ViewOf, main_channels};
use crate::state::Shared;
use crate::widgets::{self, place};
use crate::{Product, lock, theme};

const TOP_BAR_HEIGHT: f32 = 44.0;
const BOTTOM_BAR_HEIGHT: f32 = 40.0;
const DRAWER_WIDTH: f32 = 244.0;
const EDITOR_FAILURE: &str = "The editor has stopped on a fault of its own. The sound is not affected, and your host's \
    own controls still work. To start it again, close this window and open it.";

/// The part of an editor that is a product's own.
pub trait Page: Default + Send + 'static {
    type Settings: Settings;
    type View;
    type Link;

    /// The product's colour.
    const ACCENT: Color32;
    /// The height of the strip of controls under the picture.
    const DECK_HEIGHT: f32 = 148.0;

    /// Draws the large live picture into all of `ui`.
    fn picture(&mut self, ui: &mut Ui, scene: &mut Scene<'_, Self>);

    /// Lays out the everyday controls from left to right, the dominant one first.
    fn deck(&mut self, ui: &mut Ui, scene: &mut Scene<'_, Self>);

    /// Lists the controls that are folded away, from top to bottom.
    fn drawer(&mut self, ui: &mut Ui, scene: &mut Scene<'_, Self>) {
        for control in Self::Settings::controls().iter().filter(|control| control.is_for_experts()) {
            widgets::row(ui, scene.controls, control.id(), control.name());
        }
    }
}

/// What a page draws from and acts on.
pub struct Scene<'a, P: Page> {
    pub controls: &'a mut Controls,
    /// With the user's latest edits, whether or not the audio thread has seen them.
    pub settings: P::Settings,
    pub view: &'a P::View,
    pub link: &'a P::Link,
    /// Unknown until the host first activates the plugin.
    pub format: Option<Format>,
    pub main_outputs: usize,
}

/// An editor's state. It outlives the window, so that undo and A/B survive closing it.
pub(crate) struct Editor<P: Product> {
    shared: Arc<Shared<P>>,
    pub(crate) controls: Controls,
    pub(crate) presets: presets::Presets<SettingsOf<P>>,
    top_bar: top_bar::TopBar,
    bottom_bar: bottom_bar::BottomBar,
    page: P::Page,
    view: Box<ViewOf<P>>,
    /// It has panicked, so the rest is not to be trusted.
    has_failed: bool,
}

impl<P: Product> Editor<P> {
    pub(crate) fn new(shared: &Arc<Shared<P>>) -> Self {
        Self {
            shared: shared.clone(),
            controls: Controls::new(shared.parameters.clone()),
            presets: presets::Presets::new(P::KEPT_BY_PRESETS),
            top_bar: Default::default(),
            bottom_bar: Default::default(),
            page: Default::default(),
            view: Default::default(),
            has_failed: false,
        }
    }

    fn draw(&mut self, ui: &mut Ui) {
        if let Some(complaint) = lock(&self.shared.complaint).take() {
            self.controls.notify(complaint);
        }
        let monitor = &self.shared.monitor;
        monitor.view.receive(|view| self.view.as_mut().clone_from(view));
        self.controls.begin_frame::<SettingsOf<P>>(ui);

        let window = ui.content_rect();
        let whole = Rect::from_min_size(window.min, window.size().max(WindowShape::MIN_SIZE));
        let (top, rest) = whole.split_top_bottom_at_y(whole.top() + TOP_BAR_HEIGHT);
        let (rest, bottom) = rest.split_top_bottom_at_y(rest.bottom() - BOTTOM_BAR_HEIGHT);
        let (stage, deck) = rest.split_top_bottom_at_y(rest.bottom() - P::Page::DECK_HEIGHT);
        let drawer_is_open = self.top_bar.drawer_is_open;
        let drawer_width = if drawer_is_open { DRAWER_WIDTH } else { 0.0 };
        let (picture, drawer) = stage.split_left_right_at_x(stage.right() - drawer_width);
        for (area, colour) in [(whole, theme::BAR), (picture, theme::PICTURE), (deck, theme::DECK)] {
            ui.painter().rect_filled(area, 0.0, colour);
        }

        let across = Layout::left_to_right(Align::Center);
        let down = Layout::top_down(Align::Min);
        place(ui, top.shrink2(vec2(16.0, 0.0)), across, |ui| {
            self.top_bar.show(ui, P::NAME, &mut self.controls, &mut |ui, controls| self.presets.show(ui, controls));
        });
        let mut scene = Scene {
            settings: self.controls.settings(),
            controls: &mut self.controls,
            view: &*self.view,
            link: &*self.shared.link,
            format: monitor.format(),
            main_outputs: main_channels(&P::LAYOUTS[0])[1],
        };
        place(ui, picture, down, |ui| match monitor.failure() {
            Some(failure) => widgets::explanation(ui, picture, &failure),
            None => self.page.picture(ui, &mut scene),
        });
        widgets::deck(ui, deck.shrink2(vec2(16.0, 8.0)), |ui| self.page.deck(ui, &mut scene));
        if drawer_is_open {
            ui.painter().rect_filled(drawer, 0.0, theme::DECK);
            place(ui, drawer.shrink(12.0), down, |ui| self.page.drawer(ui, &mut scene));
        }
        place(ui, bottom.shrink2(vec2(16.0, 0.0)).with_max_x(bottom.right() - 24.0), across, |ui| {
            let delay_ms = |latency| {
                Some(1000.0 * monitor.latency_samples(latency) as f32 / monitor.format()?.sample_rate_hz() as f32)
            };
            self.bottom_bar.show(ui, &mut self.controls, [&monitor.input, &monitor.output], &delay_ms);
        });
        widgets::notice(ui, picture, &mut self.controls);
        window::resize_corner(ui, window);
        self.controls.end_frame(ui);
    }
}

impl<P: Product> Contents for Editor<P> {
    fn open(&mut self, context: &egui::Context, host: GuiContext) {
        let opened = contain(|| {
            theme::install(context, P::Page::ACCENT);
            if self.has_failed {
                *self = Self::new(&self.shared);
            }
            self.controls.connect(Some(host));
            self.presets.rescan();
        });
        self.has_failed = opened.is_none();
        self.shared.monitor.editor_is_open.store(true, std::sync::atomic::Ordering::Relaxed);
    }

    fn close(&mut self) {
        self.shared.monitor.editor_is_open.store(false, std::sync::atomic::Ordering::Relaxed);
        self.has_failed |= contain(|| self.controls.connect(None)).is_none();
    }

    fn show(&mut self, ui: &mut Ui) {
        if !self.has_failed && contain(|| self.draw(ui)).is_none() {
            self.has_failed = true;
            // The host must not be left in the middle of a gesture.
            contain(|| self.controls.connect(None));
            ui.request_repaint();
        }
        if self.has_failed {
            ui.painter().rect_filled(ui.content_rect(), 0.0, theme::PICTURE);
            widgets::explanation(ui, ui.content_rect(), EDITOR_FAILURE);
        }
    }
}
