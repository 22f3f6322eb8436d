//! Buttons, switches and choices.

use egui::text::{LayoutJob, TextWrapping};
use egui::{Align, Align2, Color32, Layout, Popup, Rect, Response, Role, Sense, Shape, Stroke, StrokeKind, Ui};
use egui::{WidgetInfo, vec2};
use shared_dsp::settings::Kind;

use super::{ROW_HEIGHT, greyed_if_idle, with_tooltip};
use crate::{Controls, theme};

const PADDING: f32 = 10.0;

pub fn button(ui: &mut Ui, label: &str, help: &str) -> Response {
    toggle_button(ui, label, false, help)
}

/// A button that is greyed unless `is_possible`.
pub fn button_if(ui: &mut Ui, is_possible: bool, label: &str, help: &str) -> Response {
    greyed_if_idle(ui, is_possible, label, |ui| button(ui, label, help))
}

/// For the one action that matters most: outlined in the product's colour, across the available width.
pub fn main_button(ui: &mut Ui, label: &str, height: f32, help: &str) -> Response {
    let (area, response) = ui.allocate_exact_size(vec2(ui.available_width(), height), Sense::click());
    response.widget_info(|| WidgetInfo::labeled(Role::Button, ui.is_enabled(), label));
    paint_plate(ui, area, &response, None);
    ui.painter().rect_stroke(area, 4.0, Stroke::new(1.5, theme::accent(ui)), StrokeKind::Inside);
    let font = theme::font(if height > ROW_HEIGHT { 18.0 } else { 13.0 });
    ui.painter().text(area.center(), Align2::CENTER_CENTER, label, font, theme::accent(ui));
    with_tooltip(response, help)
}

/// Makes a place in a picture toggle an on-off parameter. The caller paints it.
pub fn switch_area(ui: &mut Ui, controls: &mut Controls, id: &str, area: Rect) -> Response {
    let (parameter, is_on) = (controls.parameter(id), controls.is_on(id));
    let response = ui.interact(area, ui.scope_id().with(id), Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::Button, true, is_on, &parameter.name));
    let response = response.on_hover_text(format!("{}: {}", parameter.name, parameter.help));
    if response.clicked() {
        controls.set(id, (!is_on).into());
    }
    response.on_hover_cursor(egui::CursorIcon::PointingHand)
}

/// A button that is lit while `is_on`.
pub(crate) fn toggle_button(ui: &mut Ui, label: &str, is_on: bool, help: &str) -> Response {
    lit_button(ui, label, label, is_on.then(|| theme::accent(ui)), help)
}

/// An on-off parameter.
pub fn switch(ui: &mut Ui, controls: &mut Controls, id: &str, label: &str) {
    coloured_switch(ui, controls, id, label, theme::accent(ui));
}

pub fn coloured_switch(ui: &mut Ui, controls: &mut Controls, id: &str, label: &str, colour: Color32) {
    greyed_if_idle(ui, controls.has_effect(id), id, |ui| {
        let (parameter, is_on) = (controls.parameter(id), controls.is_on(id));
        if lit_button(ui, &parameter.name, label, is_on.then_some(colour), parameter.help).clicked() {
            controls.set(id, (!is_on).into());
        }
    });
}

/// A choice with all its options side by side.
pub fn segments(ui: &mut Ui, controls: &mut Controls, id: &str) {
    greyed_if_idle(ui, controls.has_effect(id), id, |ui| {
        let (labels, help) = (option_labels(controls, id), controls.parameter(id).help);
        let widths: Vec<f32> = labels.iter().map(|label| text_width(ui, label) + 2.0 * PADDING).collect();
        let size = vec2(widths.iter().sum::<f32>() + 2.0 * (widths.len() - 1) as f32, ROW_HEIGHT);
        ui.allocate_ui_with_layout(size, Layout::left_to_right(Align::Center), |ui| {
            ui.spacing_mut().item_spacing.x = 2.0;
            for (position, label) in labels.iter().enumerate() {
                if toggle_button(ui, label, controls.value(id) == position as f32, help).clicked() {
                    controls.set(id, position as f32);
                }
            }
        });
    });
}

/// A choice as a menu across the available width, after its label unless that is empty.
pub fn dropdown(ui: &mut Ui, controls: &mut Controls, id: &str, label: &str) {
    greyed_if_idle(ui, controls.has_effect(id), id, |ui| {
        let (parameter, width) = (controls.parameter(id), ui.available_width());
        let text = if label.is_empty() { controls.text(id) } else { format!("{label}: {}", controls.text(id)) };
        let menu = menu_button(ui, &parameter.name, &text, width, parameter.help);
        Popup::menu(&menu).width(width).gap(2.0).show(|ui| {
            for (position, label) in option_labels(controls, id).into_iter().enumerate() {
                if ui.selectable_label(controls.value(id) == position as f32, label).clicked() {
                    controls.set(id, position as f32);
                }
            }
        });
    });
}

/// A button that shows `text` and an arrow, to hang a menu on. Screen readers call it `name`.
pub(crate) fn menu_button(ui: &mut Ui, name: &str, text: &str, width: f32, help: &str) -> Response {
    let (area, response) = ui.allocate_exact_size(vec2(width, ROW_HEIGHT), Sense::click());
    response.widget_info(|| WidgetInfo {
        current_text_value: Some(text.to_owned()),
        ..WidgetInfo::labeled(Role::ComboBox, ui.is_enabled(), name)
    });
    paint_plate(ui, area, &response, None);
    let mut job = LayoutJob::simple_singleline(text.to_owned(), theme::font(13.0), theme::TEXT);
    job.wrap = TextWrapping::truncate_at_width(width - 28.0);
    let galley = ui.painter().layout_job(job);
    ui.painter().galley(area.left_center() + vec2(8.0, -galley.size().y / 2.0), galley, theme::TEXT);
    let tip = area.right_center() + vec2(-12.0, 2.0);
    ui.painter().add(Shape::line(vec![tip + vec2(-4.0, -4.0), tip, tip + vec2(4.0, -4.0)], (1.3, theme::DIM)));
    with_tooltip(response, help)
}

fn option_labels(controls: &Controls, id: &str) -> Vec<&'static str> {
    let parameter = controls.parameter(id);
    let Kind::Choice(options) = &parameter.kind else { return Vec::new() };
    options.iter().take(parameter.max as usize + 1).map(|option| option.1).collect()
}

pub(super) fn text_width(ui: &Ui, text: &str) -> f32 {
    ui.painter().layout_no_wrap(text.to_owned(), theme::font(13.0), theme::TEXT).size().x.ceil()
}

fn lit_button(ui: &mut Ui, name: &str, label: &str, light: Option<Color32>, help: &str) -> Response {
    let is_stretched = ui.layout().horizontal_justify();
    let width = if is_stretched { ui.available_width() } else { text_width(ui, label) + 2.0 * PADDING };
    let (area, response) = ui.allocate_exact_size(vec2(width, ROW_HEIGHT), Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::Button, ui.is_enabled(), light.is_some(), name));
    paint_plate(ui, area, &response, light);
    // Twice over when dark on light, where the thin face would fade.
    let inks: &[Color32] = if light.is_some() { &[Color32::BLACK; 2] } else { &[theme::TEXT] };
    for &ink in inks {
        ui.painter().text(area.center(), Align2::CENTER_CENTER, label, theme::font(13.0), ink);
    }
    with_tooltip(response, help)
}

fn paint_plate(ui: &Ui, area: Rect, response: &Response, light: Option<Color32>) {
    let unlit = if response.hovered() { theme::HOVERED } else { theme::RAISED };
    let outline = if response.has_focus() { Stroke::new(1.0, theme::TEXT) } else { Stroke::NONE };
    ui.painter().rect(area, 4.0, light.unwrap_or(unlit), outline, StrokeKind::Outside);
}
