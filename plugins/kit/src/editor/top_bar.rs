//! The product's name, presets, A/B, undo, zoom, and the switch for the expert drawer.

use egui::{Align, Key, Layout, Modifiers, Popup, RichText, Ui};

use super::history::History;
use super::{Controls, WindowShape};
use crate::{theme, widgets};

#[derive(Clone, Copy, Default, PartialEq)]
enum Slot {
    #[default]
    A,
    B,
}

#[derive(Default)]
pub(super) struct TopBar {
    pub(super) drawer_is_open: bool,
    slot: Slot,
    /// The settings that are not being heard. They start as a copy of those that are.
    other_values: Option<Vec<(usize, f32)>>,
    other_history: History,
}

impl TopBar {
    pub(super) fn show(
        &mut self,
        ui: &mut Ui,
        name: &str,
        controls: &mut Controls,
        show_presets: &mut dyn FnMut(&mut Ui, &mut Controls),
    ) {
        let (brand, product) = name.split_once(' ').unwrap_or(("", name));
        ui.label(RichText::new(brand.to_uppercase()).size(11.0).extra_letter_spacing(2.0).color(theme::DIM));
        ui.label(RichText::new(product).size(20.0).color(theme::accent(ui)));
        ui.add_space(12.0);
        show_presets(ui, controls);
        ui.add_space(8.0);
        self.compare(ui, controls);
        ui.add_space(8.0);
        undo_and_redo(ui, controls);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let help = "Shows or hides the controls that are seldom needed.";
            self.drawer_is_open ^= widgets::toggle_button(ui, "Expert", self.drawer_is_open, help).clicked();
            zoom(ui);
        });
    }

    fn compare(&mut self, ui: &mut Ui, controls: &mut Controls) {
        ui.scope(|ui| {
            ui.spacing_mut().item_spacing.x = 2.0;
            for (slot, label) in [(Slot::A, "A"), (Slot::B, "B")] {
                let help = "Switches between two sets of settings, to compare them.";
                if widgets::toggle_button(ui, label, self.slot == slot, help).clicked() && self.slot != slot {
                    self.slot = slot;
                    let other_values = self.other_values.replace(controls.snapshot());
                    controls.restore(other_values.unwrap_or_default());
                    controls.swap_history(&mut self.other_history);
                }
            }
            if widgets::button(ui, "Copy", "Copies the settings you hear to the other of A and B.").clicked() {
                self.other_values = Some(controls.snapshot());
                self.other_history = History::default();
            }
        });
    }
}

fn undo_and_redo(ui: &mut Ui, controls: &mut Controls) {
    let mut asked = |label: &str, help: &str, is_possible: bool, modifiers: Modifiers| {
        let clicked = widgets::button_if(ui, is_possible, label, help).clicked();
        let is_typing = ui.text_edit_focused();
        let pressed = ui.input(|input| input.modifiers.matches_exact(modifiers) && input.key_pressed(Key::Z));
        clicked || (pressed && !is_typing)
    };
    if asked("Undo", "Takes back your last change.", controls.can_undo(), Modifiers::COMMAND) {
        controls.undo();
    }
    if asked("Redo", "Repeats the change you took back.", controls.can_redo(), Modifiers::COMMAND | Modifiers::SHIFT) {
        controls.redo();
    }
}

fn zoom(ui: &mut Ui) {
    let percent = |zoom: f32| format!("{:.0} %", 100.0 * zoom);
    let menu = widgets::menu_button(ui, "Zoom", &percent(ui.zoom_factor()), 70.0, "Makes the whole window larger.");
    Popup::menu(&menu).width(70.0).gap(4.0).show(|ui| {
        for zoom in WindowShape::ZOOMS {
            if ui.button(percent(zoom)).clicked() {
                ui.set_zoom_factor(zoom);
            }
        }
    });
}
