//! The upmixer's controls, its output meters, and whether the downmix is exact.

use basilar_kit::widgets::{self, Axis, Plot};
use basilar_kit::{Page, Scene, theme};
use egui::{Align, Align2, Color32, Layout, Rect, Ui, pos2, vec2};
use shared_dsp::upmix::{MAX_SPEAKERS, Settings, View};

use crate::{LAYOUT, room};

#[derive(Default)]
pub struct UpmixPage;

impl Page for UpmixPage {
    type Settings = Settings;
    type View = View;
    type Link = ();

    const ACCENT: Color32 = theme::PINK;

    fn picture(&mut self, ui: &mut Ui, scene: &mut Scene<'_, Self>) {
        let (colour, words) = headline(scene);
        widgets::headline(ui, colour, &words, room::SERIES);

        let below = ui.max_rect().with_min_y(ui.max_rect().top() + 36.0);
        let meters_width = 56.0 + if has_tops(scene) { 26.0 } else { 30.0 } * scene.main_outputs as f32;
        let (floor, meters) = below.split_left_right_at_x(below.right() - meters_width);
        room::show(ui, floor.shrink(6.0), scene);
        let corner = Rect::from_min_size(floor.right_top() + vec2(-58.0, 2.0), vec2(58.0, widgets::ROW_HEIGHT));
        widgets::place(ui, corner, Layout::top_down_justified(Align::Min), |ui| {
            widgets::switch(ui, scene.controls, "align", "Align")
        });
        output_meters(ui, Rect::from_min_max(meters.min + vec2(40.0, 26.0), meters.max - vec2(16.0, 42.0)), scene);
    }

    fn deck(&mut self, ui: &mut Ui, scene: &mut Scene<'_, Self>) {
        let has_tops = has_tops(scene);
        let controls = &mut *scene.controls;
        ui.spacing_mut().item_spacing.x = 15.0;
        widgets::big_knob(ui, controls, "surround-level", "Surround Level");
        if has_tops {
            widgets::knob(ui, controls, "height-level", "Height Level");
        }
        widgets::knob(ui, controls, "voice-centre", "Voice to Centre");
        widgets::knob(ui, controls, "centre-width", "Centre Width");
        widgets::knob(ui, controls, "centre-level", "Centre Level");
        if !has_tops {
            widgets::knob(ui, controls, "front-width", "Front Width");
        }
        widgets::divider(ui);
        widgets::knob(ui, controls, "lfe-level", "LFE Level");
        widgets::divider(ui);
        widgets::column(ui, "Speakers", 112.0, |ui| {
            widgets::dropdown(ui, controls, LAYOUT, "");
            widgets::switch(ui, controls, "downmix", "Hear Downmix");
        });
        widgets::knob(ui, controls, "output-gain", "Output");
    }

    fn drawer(&mut self, ui: &mut Ui, scene: &mut Scene<'_, Self>) {
        if has_tops(scene) {
            widgets::row(ui, scene.controls, "height-low-cut", "Height Low Cut");
            widgets::row(ui, scene.controls, "front-width", "Front Width");
        }
        widgets::row(ui, scene.controls, "lfe-crossover", "LFE Crossover");
        for (id, label) in [("rear-delay", "Rear Delay"), ("method", "Method"), ("index-spacing", "Index Spacing")] {
            widgets::row(ui, scene.controls, id, label);
        }
        ui.add_space(8.0);
        let convention = "The LFE channel is written 10 dB low, because playback adds 10 dB to it.";
        ui.label(egui::RichText::new(convention).color(theme::DIM));
    }
}

/// Whether the downmix is exact, and what is wrong with the source.
fn headline(scene: &Scene<'_, UpmixPage>) -> (Color32, String) {
    let breakers: Vec<_> = scene.settings.downmix_breakers().map(|control| control.name()).collect();
    let (colour, downmix) = match breakers.is_empty() {
        true => (theme::GREEN, "The downmix is exact".to_owned()),
        false => (theme::WARNING, format!("The downmix is not exact, because of {}", breakers.join(", "))),
    };
    match scene.view.misalignment {
        found if found.is_none() && breakers.is_empty() => (colour, format!("{downmix}: it gives back the input")),
        found if found.is_none() => (colour, downmix),
        found if scene.settings.align => (colour, format!("Aligned: {found}. {downmix}")),
        found => (theme::WARNING, format!("Turn Align on: {found}")),
    }
}

fn has_tops(scene: &Scene<'_, UpmixPage>) -> bool {
    scene.main_outputs > MAX_SPEAKERS
}

/// One for each output, with its number and speaker: hosts do not always label the channels correctly.
fn output_meters(ui: &Ui, area: Rect, scene: &Scene<'_, UpmixPage>) {
    let plot =
        Plot { area, x: Axis::Linear(0.0, scene.main_outputs as f32), y: Axis::Linear(room::METER_FLOOR_DB, 0.0) };
    plot.y_scale(ui, &plot.y.even_marks(12.0), "dB");
    let painter = ui.painter();
    painter.text(area.left_bottom() + vec2(-6.0, 22.0), Align2::RIGHT_TOP, "Out", theme::font(11.0), theme::DIM);
    for channel in 0..scene.main_outputs {
        let top = area.clamp(plot.at(channel as f32 + 0.5, scene.view.level_db(channel)));
        let track = Rect::from_x_y_ranges(top.x - 7.0..=top.x + 7.0, area.y_range());
        painter.rect_filled(track, 2.0, theme::BAR);
        painter.rect_filled(track.with_min_y(top.y), 2.0, theme::PINK);
        let speaker = scene.settings.layout.speakers().iter().find(|speaker| speaker.channel == channel);
        let name = speaker.map_or("–", |speaker| speaker.role.short_name());
        painter.text(pos2(top.x, area.bottom() + 6.0), Align2::CENTER_TOP, name, theme::font(12.0), theme::TEXT);
        painter.text(pos2(top.x, area.bottom() + 22.0), Align2::CENTER_TOP, channel + 1, theme::font(11.0), theme::DIM);
    }
}
