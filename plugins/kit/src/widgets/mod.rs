//! The controls and plotting tools that all editors are made of. Those bound to a parameter take its id, and get
//! their tooltip, range and greying from its description.

mod buttons;
mod deck;
mod gestures;
mod knob;
mod plot;

use egui::{Align, Align2, Color32, Frame, Layout, Rect, Stroke, Ui, UiBuilder, vec2};

pub use buttons::{button, button_if, coloured_switch, dropdown, main_button, segments, switch, switch_area};
pub(crate) use buttons::{menu_button, toggle_button};
pub(crate) use deck::deck;
pub use deck::{column, divider, heading, pair};
pub use gestures::{handle, paint_handle};
pub use knob::{bar, big_knob, knob};
pub use plot::{Axis, Plot, Swatch};
use shared_dsp::settings::Kind;

use crate::{Controls, theme};

/// The height of buttons and bars.
pub const ROW_HEIGHT: f32 = 24.0;

/// Lays widgets out inside `area`, whatever else `ui` holds.
pub fn place<R>(ui: &mut Ui, area: Rect, layout: Layout, add: impl FnOnce(&mut Ui) -> R) -> R {
    add(&mut ui.new_child(UiBuilder::new().max_rect(area).layout(layout)))
}

/// Any parameter as one labelled line, for the drawer.
pub fn row(ui: &mut Ui, controls: &mut Controls, id: &str, label: &str) {
    ui.with_layout(Layout::top_down_justified(Align::Min), |ui| match controls.parameter(id).kind {
        Kind::Number(..) => bar(ui, controls, id, label),
        Kind::Switch => switch(ui, controls, id, label),
        Kind::Choice(_) => dropdown(ui, controls, id, label),
    });
}

/// The line over a picture: what is going on in words, after a dot of the given colour, and a legend on the right.
pub fn headline(ui: &mut Ui, colour: Color32, words: &str, series: &[(&str, Swatch)]) {
    let whole = ui.max_rect();
    let line = Rect::from_min_size(whole.min + vec2(16.0, 8.0), vec2(whole.width() - 32.0, ROW_HEIGHT));
    ui.painter().circle_filled(line.left_center() + vec2(4.0, 0.0), 4.0, colour);
    let words_width = buttons::text_width(ui, words) + 16.0;
    // In a narrow window the words matter more.
    let end = plot::legend(ui, line.right_center(), line.width() - words_width, series);
    place(ui, line.with_min_x(line.left() + 16.0).with_max_x(end), Layout::left_to_right(Align::Center), |ui| {
        ui.add(egui::Label::new(words).truncate());
    });
}

/// A line along the top of the picture that fills as `share` goes from 0 to 1.
pub fn progress(ui: &Ui, colour: Color32, share: f32) {
    let track = ui.max_rect().with_max_y(ui.max_rect().top() + 4.0);
    ui.painter().rect_filled(track, 0.0, theme::RAISED);
    ui.painter().rect_filled(track.with_max_x(track.left() + share * track.width()), 0.0, colour);
}

/// A few sentences on a plate in the middle of `area`, for when there is nothing to see and the user needs to know why.
pub fn explanation(ui: &mut Ui, area: Rect, words: &str) {
    let galley = ui.painter().layout(words.to_owned(), theme::font(14.0), theme::TEXT, 420f32.min(area.width() - 48.0));
    let text_area = Rect::from_center_size(area.center(), galley.size());
    ui.painter().rect_filled(text_area.expand(14.0), 6.0, theme::DECK);
    place(ui, text_area, Layout::top_down(Align::Min), |ui| ui.label(galley));
}

/// The pending message, if any, over the foot of the picture.
pub(crate) fn notice(ui: &mut Ui, picture: Rect, controls: &mut Controls) {
    let Some(message) = controls.notice.clone() else { return };
    let area = egui::Area::new(ui.scope_id().with("notice")).pivot(Align2::CENTER_BOTTOM);
    area.fixed_pos(picture.center_bottom() - vec2(0.0, 36.0)).show(ui.ctx(), |ui| {
        Frame::popup(ui.style()).stroke(Stroke::new(1.0, theme::WARNING)).inner_margin(12.0).show(ui, |ui| {
            ui.set_width(440.0);
            ui.label(message);
            if button(ui, "Dismiss", "Closes this message.").clicked() {
                controls.notice = None;
            }
        });
    });
}

/// Runs `add` greyed out if the control does nothing at present.
fn greyed_if_idle<R>(ui: &mut Ui, has_effect: bool, id: &str, add: impl FnOnce(&mut Ui) -> R) -> R {
    let builder = UiBuilder::new().id_salt(id);
    ui.scope_builder(if has_effect { builder } else { builder.disabled() }, add).inner
}

fn with_tooltip(response: egui::Response, help: &str) -> egui::Response {
    response.on_hover_text(help).on_disabled_hover_text(format!("{help} It has no effect at present."))
}
