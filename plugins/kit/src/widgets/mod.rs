//! The controls and plotting tools that all editors are made of. Those bound to a parameter take its id, and get
//! their tooltip, range and greying from its description.

mod buttons;
mod gestures;
mod knob;
mod plot;

use egui::{Align, Align2, Color32, Frame, Layout, Pos2, Rect, RichText, Sense, Stroke, Ui, UiBuilder, vec2};

pub use buttons::{button, coloured_switch, dropdown, menu_button, segments, switch, toggle_button};
pub use gestures::handle;
pub use knob::{bar, big_knob, knob};
pub use plot::{Axis, Plot, Swatch, legend};
use shared_dsp::settings::Kind;

use crate::{Controls, theme};

/// The height of buttons and bars.
pub const ROW_HEIGHT: f32 = 24.0;

/// Lays widgets out inside `area`, whatever else `ui` holds.
pub fn place<R>(ui: &mut Ui, area: Rect, layout: Layout, add: impl FnOnce(&mut Ui) -> R) -> R {
    add(&mut ui.new_child(UiBuilder::new().max_rect(area).layout(layout)))
}

/// A column in the deck: a small heading over widgets that each take the whole width.
pub fn column<R>(ui: &mut Ui, heading: &str, width: f32, add: impl FnOnce(&mut Ui) -> R) -> R {
    let (area, _) = ui.allocate_exact_size(vec2(width, ui.available_height()), Sense::hover());
    place(ui, area.shrink2(vec2(0.0, 6.0)), Layout::top_down_justified(Align::Min), |ui| {
        ui.label(RichText::new(heading.to_uppercase()).size(10.0).extra_letter_spacing(1.0).color(theme::DIM));
        add(ui)
    })
}

/// Spaces the deck's `groups` evenly, with a line between each two. `widths` is what they take up together.
pub fn divider(ui: &mut Ui, groups: usize, widths: f32) {
    let gap = ((ui.max_rect().width() - widths) / (groups - 1) as f32).max(1.0);
    let (area, _) = ui.allocate_exact_size(vec2(gap, ui.available_height()), Sense::hover());
    ui.painter().vline(area.center().x, area.y_range().shrink(10.0), Stroke::new(1.0, theme::RAISED));
}

/// Any parameter as one labelled line, for the drawer.
pub fn row(ui: &mut Ui, controls: &mut Controls, id: &str, label: &str) {
    ui.with_layout(Layout::top_down_justified(Align::Min), |ui| match controls.parameter(id).kind {
        Kind::Number(..) => bar(ui, controls, id, label),
        Kind::Switch => switch(ui, controls, id, label),
        Kind::Choice(_) => dropdown(ui, controls, id, label),
    });
}

/// Words on a dark plate, readable over any picture, after a dot of the given colour.
pub fn status(ui: &mut Ui, anchor: Pos2, align: Align2, max_width: f32, colour: Color32, text: &str) -> Rect {
    let galley = ui.painter().layout(text.to_owned(), theme::font(13.0), theme::TEXT, max_width - 36.0);
    let plate = align.anchor_size(anchor, galley.size() + vec2(36.0, 10.0));
    ui.painter().rect_filled(plate, 5.0, theme::DECK.gamma_multiply(0.92));
    ui.painter().circle_filled(plate.left_top() + vec2(13.0, 12.5), 4.0, colour);
    let words = Rect::from_min_size(plate.min + vec2(25.0, 5.0), galley.size());
    place(ui, words, Layout::top_down(Align::Min), |ui| ui.label(galley));
    plate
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
