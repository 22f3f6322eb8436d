//! The energy over pan and frequency, with each source as a region to drag and resize.

use basilar_kit::widgets::{self, Axis, Plot};
use basilar_kit::{Scene, theme};
use egui::{
    Align2, Color32, ColorImage, CursorIcon, Rangef, Rect, Stroke, StrokeKind, TextureHandle, TextureOptions, Ui, Vec2,
    pos2, vec2,
};
use shared_dsp::db_to_gain;
use shared_dsp::demix::{Settings, View};
use shared_dsp::settings::Unit;

use crate::page::{COLOURS, DemixPage, VOICE_COLOUR, id};

/// From the loudest cell down to black.
const DEPTH_DB: f32 = 48.0;
/// A quieter map is not turned up any further.
const QUIETEST_TOP_DB: f32 = -55.0;
/// The least ratio of a source's top frequency to its bottom one that dragging allows.
const NARROWEST_RANGE: f32 = 1.26;

/// Returns the area of the map.
pub(crate) fn show(ui: &mut Ui, scene: &mut Scene<'_, DemixPage>) -> Rect {
    // A little wider than the ranges, so that a source at an end can still be grabbed.
    let plot = Plot::filling(ui, Axis::Linear(-104.0, 104.0), Axis::Logarithmic(18.0, 23_000.0));
    let pans = (-4..=4).map(|step| 25.0 * step as f32);
    plot.x_scale(ui, &pans.map(|pan| (pan, Unit::Pan.format(pan))).collect::<Vec<_>>(), "");
    plot.y_scale(ui, &plot.y.frequency_marks(), "Hz");
    energy(ui, &plot, scene.view, &scene.settings);
    // All regions first, so that none covers another source's handles.
    let regions: Vec<Rect> = (0..scene.settings.source_count).map(|source| region(ui, &plot, scene, source)).collect();
    for (source, region) in regions.into_iter().enumerate() {
        handles(ui, &plot, scene, source, region);
    }
    plot.area
}

/// The pans that are nearer to this source than to any other.
fn territory(settings: &Settings, source: usize) -> Rangef {
    let own = settings.sources[source].position;
    let borders = || settings.active_sources().iter().map(|other| (other.position + own) / 2.0);
    Rangef::new(
        borders().filter(|&border| border < own).fold(-103.0, f32::max),
        borders().filter(|&border| border > own).fold(103.0, f32::min),
    )
}

/// Each cell in the colour of the voice or the source that it falls to, and grey if that is silenced or there is none.
fn energy(ui: &Ui, plot: &Plot, view: &View, settings: &Settings) {
    let top_db = view.energy_db.as_flattened().iter().copied().fold(QUIETEST_TOP_DB, f32::max);
    let territories: Vec<_> = (0..settings.source_count).map(|source| territory(settings, source)).collect();
    let colour_at = |row: usize, column: usize| {
        let (pan, hz) = (View::column_pan(column), View::row_hz(row));
        let owner =
            settings.active_sources().iter().zip(&territories).position(|(source, territory)| {
                territory.contains(pan) && (source.low_hz..=source.high_hz).contains(&hz)
            });
        let hue = owner.filter(|&source| settings.is_heard(source)).map_or(theme::FAINT, |source| COLOURS[source]);
        let voice_hue = if settings.is_voice_heard() { VOICE_COLOUR } else { theme::FAINT };
        let hue = hue.lerp_to_gamma(voice_hue, voice_share(view, row, column));
        let strength = (1.0 + (view.energy_db[row][column] - top_db) / DEPTH_DB).max(0.0);
        hue.lerp_to_gamma(Color32::WHITE, (2.5 * (strength - 0.75)).max(0.0)).gamma_multiply((1.4 * strength).min(1.0))
    };
    let pixels = (0..View::ROWS).rev().flat_map(|row| (0..View::COLUMNS).map(move |column| colour_at(row, column)));
    let image = ColorImage::new([View::COLUMNS, View::ROWS], pixels.collect());

    // Kept with the window, since a texture is of no use to the next one.
    let slot = ui.scope_id().with("energy");
    let mut texture = ui
        .data(|data| data.get_temp::<TextureHandle>(slot))
        .unwrap_or_else(|| ui.load_texture("energy", image.clone(), TextureOptions::LINEAR));
    texture.set(image, TextureOptions::LINEAR);
    let area = Rect::from_two_pos(plot.at(-100.0, View::row_hz(0)), plot.at(100.0, View::row_hz(View::ROWS - 1)));
    let half_pixel = vec2(0.5 / View::COLUMNS as f32, 0.5 / View::ROWS as f32);
    let pixel_centres = Rect::from_min_max(half_pixel.to_pos2(), pos2(1.0, 1.0) - half_pixel);
    ui.painter().image(texture.id(), area, pixel_centres, Color32::WHITE);
    ui.data_mut(|data| data.insert_temp(slot, texture));
}

/// The voice's amplitude over the cell's, from 0 to 1.
fn voice_share(view: &View, row: usize, column: usize) -> f32 {
    match view.voice_energy_db[row][column] {
        View::FLOOR_DB => 0.0,
        voice_db => db_to_gain(voice_db - view.energy_db[row][column]).min(1.0),
    }
}

/// Dragging anywhere in a region moves its source sideways.
fn region(ui: &mut Ui, plot: &Plot, scene: &mut Scene<'_, DemixPage>, index: usize) -> Rect {
    let (source, pans) = (scene.settings.sources[index], territory(&scene.settings, index));
    let area =
        Rect::from_two_pos(plot.at(pans.min, source.low_hz), plot.at(pans.max, source.high_hz)).shrink2(vec2(1.5, 0.0));
    let (position, anchor) = (id(index, "position"), plot.at(source.position, 1000.0));
    let (response, target) = widgets::handle(ui, scene.controls, &[&position], area, anchor);
    if let Some(target) = target {
        scene.controls.set_rounded(&position, plot.x_at(target));
    }
    let is_lit = response.hovered() || response.dragged() || response.has_focus();
    let colour = if scene.settings.is_heard(index) { COLOURS[index] } else { theme::FAINT };
    let (fill, edge) = if is_lit { (0.09, 0.9) } else { (0.045, 0.45) };
    ui.painter().rect(area, 5.0, colour.gamma_multiply(fill), (1.0, colour.gamma_multiply(edge)), StrokeKind::Inside);
    area
}

fn handles(ui: &mut Ui, plot: &Plot, scene: &mut Scene<'_, DemixPage>, index: usize, region: Rect) {
    let (source, colour) = (scene.settings.sources[index], COLOURS[index]);
    let x = plot.at(source.position, 1000.0).x;
    let edges = [
        ("low", source.low_hz, 0.0..=source.high_hz / NARROWEST_RANGE),
        ("high", source.high_hz, source.low_hz * NARROWEST_RANGE..=f32::MAX),
    ];
    for (control, hz, limits_hz) in edges {
        let (control, anchor) = (id(index, control), plot.at(source.position, hz));
        let grip = Rect::from_x_y_ranges(region.x_range(), Rangef::point(anchor.y).expand(6.0));
        let (response, target) = widgets::handle(ui, scene.controls, &[&control], grip, anchor);
        if let Some(target) = target {
            scene.controls.set_rounded(&control, plot.y_at(target).clamp(*limits_hz.start(), *limits_hz.end()));
            let words = scene.controls.text(&control);
            ui.painter().text(anchor + vec2(20.0, -3.0), Align2::LEFT_BOTTOM, words, theme::font(12.0), theme::TEXT);
        }
        let height = if response.on_hover_cursor(CursorIcon::ResizeVertical).hovered() { 7.0 } else { 5.0 };
        ui.painter().rect_filled(Rect::from_center_size(anchor, vec2(24.0, height)), 2.5, colour);
    }

    // Low in the region, where a mix has least to hide, and staggered so that close sources stay apart.
    let badge = pos2(x, (region.bottom() - 20.0 - 22.0 * (index % 2) as f32).max(region.center().y));
    ui.painter().vline(x, region.y_range(), Stroke::new(1.0, colour.gamma_multiply(0.5)));
    if source.moved {
        let (control, tip) = (id(index, "new-pan"), pos2(plot.at(source.new_pan, 1000.0).x, badge.y));
        ui.painter().line_segment([badge, tip], Stroke::new(1.5, colour));
        let grip = Rect::from_center_size(tip, Vec2::splat(22.0));
        let (response, target) = widgets::handle(ui, scene.controls, &[&control], grip, tip);
        if let Some(target) = target {
            scene.controls.set_rounded(&control, plot.x_at(target));
        }
        widgets::paint_handle(ui, &response, tip, colour);
    }
    ui.painter().circle(badge, 10.0, theme::PICTURE, Stroke::new(1.5, colour));
    ui.painter().text(badge, Align2::CENTER_CENTER, index + 1, theme::font(13.0), theme::TEXT);
}
