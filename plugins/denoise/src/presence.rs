//! The light that shows when a voice is heard.

use basilar_kit::{theme, widgets};
use egui::{Align2, Role, Sense, Ui, WidgetInfo, vec2};

/// It stays lit between the syllables of a word.
const FALL_SECONDS: f32 = 0.25;
const LIT_FROM: f32 = 0.3;

#[derive(Default)]
pub(crate) struct PresenceLight {
    brightness: f32,
}

impl PresenceLight {
    /// `presence` is from 0 to 1, or `None` while Voice is off.
    pub(crate) fn show(&mut self, ui: &mut Ui, presence: Option<f32>) {
        let (target, seconds) = (presence.unwrap_or(0.0).sqrt(), ui.input(|input| input.stable_dt));
        self.brightness = target.max(self.brightness - seconds / FALL_SECONDS);
        if self.brightness > target {
            ui.request_repaint_after_secs(0.05);
        }
        let words = match presence {
            None => "Off",
            Some(_) if self.brightness < LIT_FROM => "Not heard",
            Some(_) => "Heard",
        };
        let (area, response) = ui.allocate_exact_size(vec2(ui.available_width(), widgets::ROW_HEIGHT), Sense::hover());
        response
            .widget_info(|| WidgetInfo::labeled(Role::Label, presence.is_some(), format!("Voice presence: {words}")));
        response.on_hover_text("Lit while Voice hears speech or singing.");
        let centre = area.left_center() + vec2(7.0, 0.0);
        ui.painter().circle_filled(centre, 6.0, theme::RAISED.lerp_to_gamma(theme::GREEN, self.brightness));
        ui.painter().text(centre + vec2(12.0, 0.0), Align2::LEFT_CENTER, words, theme::font(12.0), theme::DIM);
    }
}
