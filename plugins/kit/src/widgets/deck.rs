//! The strip of controls under the picture: groups, spread evenly over its width.

use egui::{Align, Id, Layout, Rect, RichText, Sense, Stroke, Ui, vec2};

use super::place;
use crate::theme;

const MIN_GAP: f32 = 4.0;

#[derive(Clone, Copy, Default)]
struct Spacing {
    gap: f32,
    dividers: usize,
}

fn with_spacing<R>(ui: &Ui, change: impl FnOnce(&mut Spacing) -> R) -> R {
    ui.data_mut(|data| change(data.get_temp_mut_or_default(Id::unique("deck"))))
}

/// Lays out a deck, and shares the width that is left over among its dividers.
pub(crate) fn deck(ui: &mut Ui, area: Rect, add: impl FnOnce(&mut Ui)) {
    let used_width = place(ui, area, Layout::left_to_right(Align::Center), |ui| {
        add(ui);
        ui.min_rect().width()
    });
    let has_moved = with_spacing(ui, |spacing| {
        let dividers = std::mem::take(&mut spacing.dividers);
        let gap = (spacing.gap + (area.width() - used_width) / dividers as f32).max(MIN_GAP);
        dividers > 0 && (std::mem::replace(&mut spacing.gap, gap) - gap).abs() > 0.5
    });
    if has_moved {
        ui.request_discard("the deck's spacing has changed");
    }
}

/// A line between two groups.
pub fn divider(ui: &mut Ui) {
    let gap = with_spacing(ui, |spacing| {
        spacing.dividers += 1;
        spacing.gap
    });
    let (area, _) = ui.allocate_exact_size(vec2(gap, ui.available_height()), Sense::hover());
    ui.painter().vline(area.center().x, area.y_range().shrink(8.0), Stroke::new(1.0, theme::RAISED));
}

/// A small heading over widgets that each take the whole width.
pub fn column<R>(ui: &mut Ui, title: &str, width: f32, add: impl FnOnce(&mut Ui) -> R) -> R {
    let (area, _) = ui.allocate_exact_size(vec2(width, ui.available_height()), Sense::hover());
    // Level with the names of the knobs, in a deck that is tall enough for any.
    let top = (area.center().y - 44.0).max(area.top() + 8.0);
    place(ui, area.with_min_y(top), Layout::top_down_justified(Align::Min), |ui| {
        heading(ui, title);
        add(ui)
    })
}

/// Two widgets side by side in a column.
pub fn pair(ui: &mut Ui, add: impl FnOnce(&mut Ui, &mut Ui)) {
    ui.columns_const(|[left, right]| add(left, right));
}

pub fn heading(ui: &mut Ui, title: &str) {
    ui.label(RichText::new(title.to_uppercase()).size(10.5).extra_letter_spacing(1.0).color(theme::DIM));
}
