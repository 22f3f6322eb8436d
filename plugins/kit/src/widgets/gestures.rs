//! The habits that every number shares: drag, Shift for fine, wheel, arrow keys, typing, and Ctrl-click to reset.

use egui::text::{CCursor, CCursorRange};
use egui::{Align, CursorIcon, Event, EventFilter, Key, Layout, MouseWheelUnit, Pos2, Rect, Response, Role, Sense};
use egui::{TextEdit, Ui, WidgetInfo};

use super::{place, with_tooltip};
use crate::Controls;

/// How far a drag goes from one end of a range to the other.
const TRAVEL_POINTS: f32 = 200.0;
/// The share of the range for a notch of the wheel or a key press.
const NUDGE: f32 = 0.02;
const FINE: f32 = 0.1;

/// Makes `response` edit a number. Returns whether it is being typed, in `readout`.
pub(super) fn edit_number(ui: &mut Ui, controls: &mut Controls, id: &str, response: Response, readout: Rect) -> bool {
    let response = describe(ui, controls, id, response);
    let parameter = controls.parameter(id);
    if response.dragged() {
        // Kept unrounded between frames, or a slow drag would never reach the next step.
        let held = ui.data(|data| data.get_temp(response.id)).filter(|_| !response.drag_started());
        let moved = (response.drag_delta().x - response.drag_delta().y) * pace(ui) / TRAVEL_POINTS;
        let position = (held.unwrap_or(parameter.position_of(controls.value(id))) + moved).clamp(0.0, 1.0);
        ui.data_mut(|data| data.insert_temp(response.id, position));
        if moved != 0.0 {
            controls.set_rounded(id, parameter.value_at(position));
        }
    }
    let is_reset = response.clicked() && ui.input(|input| input.modifiers.command);
    let is_entered = response.has_focus() && ui.input(|input| input.key_pressed(Key::Enter));
    if is_reset {
        controls.reset(id);
    } else if response.double_clicked() || is_entered {
        controls.typing = Some((response.id, controls.text(id)));
        ui.input_mut(|input| input.consume_key(input.modifiers, Key::Enter));
    }
    nudge(ui, controls, id, &response);
    type_value(ui, controls, id, &response, readout, response.double_clicked() || is_entered)
}

/// A place in a picture that stands for the parameters `ids`, of which the wheel and keys move the first. Ctrl-click
/// resets them all. While it is dragged, returns where `anchor` should move to.
pub fn handle(
    ui: &mut Ui,
    controls: &mut Controls,
    ids: &[&str],
    area: Rect,
    anchor: Pos2,
) -> (Response, Option<Pos2>) {
    let is_active = ids.iter().any(|id| controls.has_effect(id));
    let sense = if is_active { Sense::click_and_drag() } else { Sense::hover() };
    let response = ui.interact(area, ui.scope_id().with(ids), sense);
    let parameter = controls.parameter(ids[0]);
    response.widget_info(|| WidgetInfo::labeled(Role::Slider, is_active, format!("{} handle", parameter.name)));
    let response = response.on_hover_text(parameter.help);
    if !is_active {
        return (response, None);
    }
    if response.clicked() && ui.input(|input| input.modifiers.command) {
        ids.iter().for_each(|id| controls.reset(id));
    }
    nudge(ui, controls, ids[0], &response);
    let target = response.dragged().then(|| {
        let held = ui.data(|data| data.get_temp::<Pos2>(response.id)).filter(|_| !response.drag_started());
        let target = held.unwrap_or(anchor) + response.drag_delta() * pace(ui);
        ui.data_mut(|data| data.insert_temp(response.id, target));
        target
    });
    (response.on_hover_cursor(CursorIcon::Grab), target)
}

/// The dot that shows where a [`handle`] is.
pub fn paint_handle(ui: &Ui, response: &Response, centre: Pos2, colour: egui::Color32) {
    if response.hovered() || response.dragged() || response.has_focus() {
        ui.painter().circle_filled(centre, 12.0, colour.gamma_multiply(0.25));
    }
    ui.painter().circle(centre, 6.0, colour, (2.0, crate::theme::PICTURE));
}

fn pace(ui: &Ui) -> f32 {
    if ui.input(|input| input.modifiers.shift) { FINE } else { 1.0 }
}

fn describe(ui: &Ui, controls: &Controls, id: &str, response: Response) -> Response {
    let parameter = controls.parameter(id);
    response.widget_info(|| WidgetInfo::slider(ui.is_enabled(), controls.value(id).into(), &parameter.name));
    with_tooltip(response, parameter.help)
}

/// The wheel while hovered, and the arrow keys while focused.
fn nudge(ui: &mut Ui, controls: &mut Controls, id: &str, response: &Response) {
    if response.clicked() || response.drag_started() {
        response.request_focus();
    }
    if response.has_focus() {
        let arrows = EventFilter { horizontal_arrows: true, vertical_arrows: true, ..Default::default() };
        ui.memory_mut(|memory| memory.set_focus_lock_filter(response.id, arrows));
    }
    let (is_hovered, has_focus) = (response.hovered(), response.has_focus());
    let notches_in = |event: &Event| match event {
        // With Shift held, some systems turn the wheel sideways.
        Event::MouseWheel { unit: MouseWheelUnit::Point, delta, .. } if is_hovered => (delta.x + delta.y) / 40.0,
        Event::MouseWheel { delta, .. } if is_hovered => delta.x + delta.y,
        Event::Key { key: Key::ArrowUp | Key::ArrowRight, pressed: true, .. } if has_focus => 1.0,
        Event::Key { key: Key::ArrowDown | Key::ArrowLeft, pressed: true, .. } if has_focus => -1.0,
        _ => 0.0,
    };
    let notches: f32 = ui.input(|input| input.events.iter().map(notches_in).sum());
    if notches == 0.0 || !response.enabled() {
        return;
    }
    let (parameter, value) = (controls.parameter(id), controls.value(id));
    let step = parameter.value_at(parameter.position_of(value) + notches * NUDGE * pace(ui)) - value;
    controls.nudge(id, value + step.abs().max(parameter.resolution()).copysign(notches));
}

fn type_value(ui: &mut Ui, controls: &mut Controls, id: &str, owner: &Response, area: Rect, is_new: bool) -> bool {
    let Some((_, text)) = controls.typing.as_mut().filter(|(typed_in, _)| *typed_in == owner.id) else { return false };
    let edit = TextEdit::singleline(text).id(owner.id.with("typing")).align(egui::Align2::CENTER_CENTER);
    let mut field =
        place(ui, area, Layout::left_to_right(Align::Center), |ui| edit.desired_width(area.width()).show(ui));
    if is_new {
        let everything = CCursorRange::two(CCursor::new(0), CCursor::new(text.chars().count()));
        field.state.cursor.set_char_range(Some(everything));
        field.state.store(ui.ctx(), field.response.id);
        field.response.request_focus();
    } else if !field.response.has_focus() {
        let text = std::mem::take(text);
        controls.typing = None;
        if !ui.input(|input| input.key_pressed(Key::Escape)) && text != controls.text(id) {
            accept_typed(controls, id, &text);
        }
    }
    true
}

fn accept_typed(controls: &mut Controls, id: &str, text: &str) {
    let parameter = controls.parameter(id);
    match (parameter.parse)(text) {
        Some(value) => controls.set(id, value),
        None => {
            let [min, max] = [parameter.min, parameter.max].map(&*parameter.format);
            controls.notify(format!("{} takes a value from {min} to {max}, not \"{text}\".", parameter.name));
        }
    }
}
