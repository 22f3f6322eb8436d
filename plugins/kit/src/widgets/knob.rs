//! The two faces of a number: a knob, and a flat bar for tight places.

use std::f32::consts::PI;

use egui::{Align2, Pos2, Rect, Sense, Shape, Stroke, StrokeKind, Ui, Vec2, pos2, vec2};

use super::gestures::edit_number;
use super::{ROW_HEIGHT, greyed_if_idle};
use crate::{Controls, theme};

/// 76 points wide.
pub fn knob(ui: &mut Ui, controls: &mut Controls, id: &str, label: &str) {
    dial(ui, controls, id, label, 25.0, 76.0);
}

/// For the one control that matters most. 124 points wide.
pub fn big_knob(ui: &mut Ui, controls: &mut Controls, id: &str, label: &str) {
    dial(ui, controls, id, label, 50.0, 124.0);
}

/// A label and a value over a fill, across the available width.
pub fn bar(ui: &mut Ui, controls: &mut Controls, id: &str, label: &str) {
    greyed_if_idle(ui, controls.has_effect(id), id, |ui| {
        let (area, response) = ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::click_and_drag());
        let (is_hovered, has_focus) = (response.hovered() || response.dragged(), response.has_focus());
        if edit_number(ui, controls, id, response, area) {
            return;
        }
        let painter = ui.painter();
        let outline = if has_focus { Stroke::new(1.0, theme::DIM) } else { Stroke::NONE };
        painter.rect(area, 4.0, if is_hovered { theme::HOVERED } else { theme::RAISED }, outline, StrokeKind::Outside);
        let track = area.shrink2(vec2(4.0, 0.0));
        let [from, to] = lit_span(controls, id).map(|position| track.left() + position * track.width());
        let fill = Rect::from_x_y_ranges(from.min(to) - 1.0..=from.max(to) + 1.0, area.bottom() - 2.5..=area.bottom());
        painter.rect_filled(fill, 1.0, theme::accent(ui));
        let (words, font) = (area.shrink2(vec2(7.0, 0.0)).translate(vec2(0.0, -1.0)), theme::font(12.5));
        painter.text(words.left_center(), Align2::LEFT_CENTER, label, font.clone(), theme::DIM);
        painter.text(words.right_center(), Align2::RIGHT_CENTER, controls.text(id), font, theme::TEXT);
    });
}

fn dial(ui: &mut Ui, controls: &mut Controls, id: &str, label: &str, radius: f32, width: f32) {
    // A large knob holds its value; a small one has it below.
    let holds_value = radius > 40.0;
    let height = 2.0 * radius + if holds_value { 24.0 } else { 42.0 };
    greyed_if_idle(ui, controls.has_effect(id), id, |ui| {
        let (area, response) = ui.allocate_exact_size(vec2(width, height), Sense::click_and_drag());
        let centre = pos2(area.center().x, area.top() + 22.0 + radius);
        let readout_centre = if holds_value { centre } else { pos2(centre.x, area.bottom() - 10.0) };
        let [from, to] = lit_span(controls, id);

        let painter = ui.painter();
        let (ring_width, body_radius) = if holds_value { (5.0, radius - 10.0) } else { (3.5, radius - 7.0) };
        painter.text(area.center_top(), Align2::CENTER_TOP, label, theme::font(13.0), theme::DIM);
        painter.add(arc(centre, radius - ring_width / 2.0, 0.0, 1.0, Stroke::new(ring_width, theme::PICTURE)));
        painter.add(arc(centre, radius - ring_width / 2.0, from, to, Stroke::new(ring_width, theme::accent(ui))));
        let body = if response.hovered() || response.dragged() { theme::HOVERED } else { theme::RAISED };
        let rim = if response.has_focus() { theme::DIM } else { theme::HOVERED };
        painter.circle(centre, body_radius, body, Stroke::new(1.0, rim));
        let pointer_start = if holds_value { 0.8 } else { 0.35 };
        let pointer = [pointer_start, 0.95].map(|reach| centre + direction(to) * body_radius * reach);
        painter.line_segment(pointer, Stroke::new(2.0, theme::TEXT));

        if !edit_number(ui, controls, id, response, Rect::from_center_size(readout_centre, vec2(72.0, 20.0))) {
            let font = theme::font(if holds_value { 16.0 } else { 13.0 });
            ui.painter().text(readout_centre, Align2::CENTER_CENTER, controls.text(id), font, theme::TEXT);
        }
    });
}

/// From zero, or the low end if the range has none, to the value.
fn lit_span(controls: &Controls, id: &str) -> [f32; 2] {
    let parameter = controls.parameter(id);
    let origin = if parameter.max > 0.0 { parameter.min.max(0.0) } else { parameter.min };
    [origin, controls.value(id)].map(|value| parameter.position_of(value))
}

/// Three quarters of a turn, clockwise from the lower left.
fn direction(position: f32) -> Vec2 {
    Vec2::angled(PI * (0.75 + 1.5 * position))
}

fn arc(centre: Pos2, radius: f32, from: f32, to: f32, stroke: Stroke) -> Shape {
    // Never shorter than a tick, so that a knob at zero still shows where zero is.
    let (from, to) = (from.min(to) - 0.004, from.max(to) + 0.004);
    let steps = (64.0 * (to - from)).ceil() as usize;
    let point = |step: usize| centre + direction(from + (to - from) * step as f32 / steps as f32) * radius;
    Shape::line((0..=steps).map(point).collect(), stroke)
}
