//! The room from above: sound around the listener, and speakers to click for solo.

use basilar_kit::widgets::{self, Swatch};
use basilar_kit::{Scene, theme};
use egui::{Align2, Color32, Mesh, Pos2, Rect, Shape, Stroke, Ui, Vec2, vec2};
use shared_dsp::upmix::{Speaker, View};

use crate::page::UpmixPage;

pub(crate) const SERIES: &[(&str, Swatch)] =
    &[("Direct", Swatch::Area(theme::PINK)), ("Ambience", Swatch::Area(theme::SKY))];
pub(crate) const METER_FLOOR_DB: f32 = -60.0;

const SPEAKER_RADIUS: f32 = 19.0;
const TOP_RADIUS: f32 = 15.0;
const HEAD_RADIUS: f32 = 10.0;
/// From the loudest direction down to the listener's head, with a ring every third of the way.
const DEPTH_DB: f32 = 45.0;
/// A quieter picture is not turned up any further.
const QUIETEST_TOP_DB: f32 = -50.0;

/// Straight ahead is up.
fn towards(degrees: f32) -> Vec2 {
    Vec2::angled((degrees - 90.0).to_radians())
}

pub(crate) fn show(ui: &mut Ui, area: Rect, scene: &mut Scene<'_, UpmixPage>) {
    // No speaker stands straight behind, so the circle may reach lower than it does high.
    let radius = (area.width() / 2.0 - SPEAKER_RADIUS).min((area.height() - SPEAKER_RADIUS) / 2.0) - 3.0;
    let centre = area.center() + vec2(0.0, SPEAKER_RADIUS / 2.0);
    let reach = radius - SPEAKER_RADIUS - 4.0;
    let painter = ui.painter();
    painter.circle(centre, radius, theme::BAR.gamma_multiply(0.6), Stroke::new(1.0, theme::RAISED));
    for step in 0..3 {
        let ring = reach - (reach - HEAD_RADIUS) * step as f32 / 3.0;
        painter.circle_stroke(centre, ring, Stroke::new(1.0, theme::GRID));
        let label = format!("{} dB", -(DEPTH_DB as i32) * step / 3);
        painter.text(centre + vec2(0.0, ring), Align2::CENTER_BOTTOM, label, theme::font(10.0), theme::FAINT);
    }

    let view = scene.view;
    let top_db = view.direct_db.iter().chain(&view.ambient_db).copied().fold(QUIETEST_TOP_DB, f32::max);
    for (levels_db, colour) in [(&view.ambient_db, theme::SKY), (&view.direct_db, theme::PINK)] {
        let distance =
            |level_db: f32| HEAD_RADIUS + (reach - HEAD_RADIUS) * (1.0 + (level_db - top_db) / DEPTH_DB).max(0.0);
        let point = |(sector, &level_db)| centre + towards(View::sector_degrees(sector)) * distance(level_db);
        lobe(ui, centre, levels_db.iter().enumerate().map(point).collect(), colour);
    }
    let nose =
        [-28.0, 0.0, 28.0].map(|degrees: f32| centre + towards(degrees) * if degrees == 0.0 { 16.0 } else { 9.0 });
    ui.painter().add(Shape::convex_polygon(nose.to_vec(), theme::DIM, Stroke::NONE));
    ui.painter().circle_filled(centre, HEAD_RADIUS + 1.0, theme::DIM);

    for speaker in scene.settings.layout.speakers() {
        // The LFE has no direction, so it stands in the corner.
        let corner = centre + vec2(-1.0, -1.0) * (radius - SPEAKER_RADIUS / 2.0);
        // Seen from above, a top hangs inside the circle.
        let distance = if speaker.is_top() { radius / 2.0 } else { radius };
        show_speaker(
            ui,
            speaker.angle_degrees.map_or(corner, |degrees| centre + towards(degrees) * distance),
            scene,
            speaker,
        );
    }
}

fn lobe(ui: &Ui, centre: Pos2, outline: Vec<Pos2>, colour: Color32) {
    let mut fan = Mesh::default();
    fan.colored_vertex(centre, colour.gamma_multiply(0.1));
    for (index, &point) in (1..).zip(&outline) {
        fan.colored_vertex(point, colour.gamma_multiply(0.5));
        fan.add_triangle(0, index, index % outline.len() as u32 + 1);
    }
    ui.painter().add(fan);
    // Edge by edge: the mitre of one joined line shoots far past a narrow peak.
    for (&from, &to) in outline.iter().zip(outline.iter().cycle().skip(1)) {
        ui.painter().line_segment([from, to], Stroke::new(1.2, colour));
    }
}

/// A disc that is lit while soloed, in a ring that fills with the speaker's level.
fn show_speaker(ui: &mut Ui, at: Pos2, scene: &mut Scene<'_, UpmixPage>, speaker: &Speaker) {
    let (radius, font_size) = if speaker.is_top() { (TOP_RADIUS, 11.0) } else { (SPEAKER_RADIUS, 13.0) };
    let area = Rect::from_center_size(at, Vec2::splat(2.0 * radius));
    let response = widgets::switch_area(ui, scene.controls, speaker.role.solo_id(), area);
    let is_soloed = scene.settings.is_soloed(speaker.role);
    let (fill, ink) = match (is_soloed, response.hovered() || response.has_focus()) {
        (true, _) => (theme::YELLOW, Color32::BLACK),
        (_, true) => (theme::HOVERED, theme::TEXT),
        _ => (theme::RAISED, theme::TEXT),
    };
    let painter = ui.painter();
    painter.circle(at, radius - 3.0, fill, Stroke::new(3.0, theme::BAR));
    painter.text(at, Align2::CENTER_CENTER, speaker.role.short_name(), theme::font(font_size), ink);
    let share = (1.0 - scene.view.level_db(speaker.channel) / METER_FLOOR_DB).clamp(0.0, 1.0);
    if share > 0.0 {
        let ring = (0..=48).map(|step| at + towards(180.0 + 7.5 * share * step as f32) * (radius - 1.5));
        painter.line(ring.collect(), Stroke::new(3.0, if speaker.is_top() { theme::SKY } else { theme::PINK }));
    }
}
