//! Detect, and a strip for the voice and for each source.

use basilar_kit::widgets::{self, place};
use basilar_kit::{Page, Scene, theme};
use egui::{Align, Color32, Layout, Rect, RichText, Sense, Ui, vec2};
use shared_dsp::demix::{Detection, Diagnosis, MAX_SOURCES, Settings, View};

use crate::detect::DetectLink;
use crate::map;

pub(crate) const COLOURS: [Color32; MAX_SOURCES] =
    [theme::SKY, theme::ORANGE, theme::GREEN, theme::PINK, theme::YELLOW, theme::VERMILION];
pub(crate) const VOICE_COLOUR: Color32 = theme::VIOLET;
const STRIP_GAP: f32 = 6.0;
const VOICE_STRIP_WIDTH: f32 = 104.0;

/// The id of one of a source's controls.
pub(crate) fn id(source: usize, control: &str) -> String {
    format!("source-{}-{control}", source + 1)
}

#[derive(Default)]
pub struct DemixPage {
    is_detecting: bool,
}

impl Page for DemixPage {
    type Settings = Settings;
    type View = View;
    type Link = DetectLink;

    const ACCENT: Color32 = theme::GREEN;
    const DECK_HEIGHT: f32 = 152.0;

    fn picture(&mut self, ui: &mut Ui, scene: &mut Scene<'_, Self>) {
        if let Some(detection) = scene.link.outcome().filter(|_| self.is_detecting) {
            self.is_detecting = false;
            place_sources(scene, &detection);
        }
        let area = map::show(ui, scene);
        let (diagnosis, found) = (scene.view.diagnosis, scene.view.misalignment);
        let (colour, words) = match diagnosis {
            _ if self.is_detecting => {
                (theme::ORANGE, "Detecting: play a passage with every instrument in it".to_owned())
            }
            _ if !found.is_none() && scene.settings.align => (theme::GREEN, format!("Aligned: {found}")),
            _ if !found.is_none() => (theme::WARNING, format!("Turn Align on: {found}")),
            Diagnosis::Silent => (theme::FAINT, "Play the mix to see where its sources sit".to_owned()),
            _ if scene.settings.voice.is_in_use() => (VOICE_COLOUR, "Finding the voice by its sound".to_owned()),
            Diagnosis::Panned => (theme::GREEN, diagnosis.to_string()),
            Diagnosis::Mono | Diagnosis::OnePlace => {
                widgets::explanation(ui, area.with_max_y(area.center().y), &diagnosis.to_string());
                (theme::WARNING, "Nothing to separate by position, but Voice works".to_owned())
            }
            _ => (theme::WARNING, diagnosis.to_string()),
        };
        widgets::headline(ui, colour, &words, &[]);
        if self.is_detecting {
            widgets::progress(ui, colour, scene.link.progress());
        }
    }

    fn deck(&mut self, ui: &mut Ui, scene: &mut Scene<'_, Self>) {
        let whole = ui.max_rect().shrink2(vec2(0.0, 2.0));
        let (general, strips) = whole.split_left_right_at_x(whole.left() + 108.0);
        place(ui, general, Layout::top_down_justified(Align::Min), |ui| {
            let help = "Listens for six seconds, then puts a source wherever it heard one.";
            let label = if self.is_detecting { "Cancel" } else { "Detect" };
            if widgets::main_button(ui, label, general.height() - 90.0, help).clicked() {
                self.toggle_detection(scene);
            }
            widgets::switch(ui, scene.controls, "align", "Align");
            widgets::bar(ui, scene.controls, "sources", "Sources");
            widgets::bar(ui, scene.controls, "output-gain", "Output");
        });
        let (voice, strips) = strips.split_left_right_at_x(strips.left() + STRIP_GAP + VOICE_STRIP_WIDTH);
        voice_strip(ui, voice.with_min_x(voice.left() + STRIP_GAP), scene);
        let count = scene.settings.source_count;
        let pitch = strips.width() / count.max(3) as f32;
        for source in 0..count {
            let corner = strips.min + vec2(source as f32 * pitch + STRIP_GAP, 0.0);
            strip(ui, Rect::from_min_size(corner, vec2(pitch - STRIP_GAP, strips.height())), scene, source);
        }
    }

    fn drawer(&mut self, ui: &mut Ui, scene: &mut Scene<'_, Self>) {
        ui.spacing_mut().item_spacing = vec2(3.0, 3.0);
        widgets::row(ui, scene.controls, "method", "Method");
        for (id, label) in
            [("mask-width", "Mask Width"), ("mask-floor", "Mask Floor"), ("energy-weight", "Energy Weight")]
        {
            widgets::row(ui, scene.controls, id, label);
        }
        ui.add_space(8.0);
        let columns = [("low", "Low"), ("high", "High"), ("delay", "Delay")];
        ui.columns(3, |cells| {
            cells.iter_mut().zip(columns).for_each(|(cell, (_, title))| widgets::heading(cell, title))
        });
        for (source, &colour) in COLOURS.iter().enumerate().take(scene.settings.source_count) {
            ui.columns(3, |cells| {
                for (cell, (control, _)) in cells.iter_mut().zip(columns) {
                    theme::set_accent(cell, colour);
                    let number = if control == "low" { (source + 1).to_string() } else { String::new() };
                    widgets::bar(cell, scene.controls, &id(source, control), &number);
                }
            });
        }
    }
}

impl DemixPage {
    fn toggle_detection(&mut self, scene: &mut Scene<'_, Self>) {
        if std::mem::take(&mut self.is_detecting) {
            return scene.link.cancel();
        }
        match scene.format.map(|format| scene.link.start(format, scene.settings.align)) {
            Some(Ok(())) => self.is_detecting = true,
            Some(Err(error)) => scene.controls.notify(format!("Cannot detect: {error}.")),
            None => {
                scene.controls.notify("The host has not started the plugin yet. Start playback, then press Detect.")
            }
        }
    }
}

fn place_sources(scene: &mut Scene<'_, DemixPage>, detection: &Detection) {
    scene.settings.place_sources(detection.places());
    scene.controls.set_all(&scene.settings);
    if detection.places().is_empty() {
        scene.controls.notify(format!("{} The sources stay as they were.", detection.diagnosis));
    }
}

fn voice_strip(ui: &mut Ui, area: Rect, scene: &mut Scene<'_, DemixPage>) {
    let controls = &mut *scene.controls;
    ui.painter().rect_filled(area, 6.0, theme::BAR);
    place(ui, area.shrink(5.0), Layout::top_down_justified(Align::Min), |ui| {
        theme::set_accent(ui, VOICE_COLOUR);
        ui.spacing_mut().item_spacing = vec2(3.0, 4.0);
        widgets::switch(ui, controls, "voice", "Voice");
        level_meter(ui, scene.view.voice_level_db, VOICE_COLOUR);
        widgets::bar(ui, controls, "voice-gain", "Gain");
        widgets::switch(ui, controls, "voice-mute", "Mute");
        widgets::switch(ui, controls, "voice-solo", "Solo");
    });
}

fn level_meter(ui: &mut Ui, level_db: f32, colour: Color32) {
    let (meter, response) = ui.allocate_exact_size(vec2(ui.available_width(), 6.0), Sense::hover());
    response.on_hover_text("Its level in the input, from -60 to 0 dB.");
    let share = (1.0 + level_db / 60.0).clamp(0.0, 1.0);
    ui.painter().rect_filled(meter, 2.0, theme::PICTURE);
    ui.painter().rect_filled(meter.with_max_x(meter.left() + share * meter.width()), 2.0, colour);
}

fn strip(ui: &mut Ui, area: Rect, scene: &mut Scene<'_, DemixPage>, source: usize) {
    let (colour, controls) = (COLOURS[source], &mut *scene.controls);
    let is_wide = area.width() > 170.0;
    let label = |long: &'static str, short: &'static str| if is_wide { long } else { short };
    ui.painter().rect_filled(area, 6.0, theme::BAR);
    place(ui, area.shrink(5.0), Layout::top_down(Align::Min), |ui| {
        theme::set_accent(ui, colour);
        ui.spacing_mut().item_spacing = vec2(3.0, 4.0);
        ui.allocate_ui_with_layout(
            vec2(ui.available_width(), widgets::ROW_HEIGHT),
            Layout::right_to_left(Align::Center),
            |ui| {
                widgets::switch(ui, controls, &id(source, "solo"), label("Solo", "S"));
                widgets::switch(ui, controls, &id(source, "mute"), label("Mute", "M"));
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                    ui.add_space(4.0);
                    ui.label(RichText::new(format!("{}{}", label("Source ", ""), source + 1)).size(15.0).color(colour));
                });
            },
        );
        level_meter(ui, scene.view.source_levels_db[source], colour);
        widgets::bar(ui, controls, &id(source, "gain"), "Gain");
        widgets::bar(ui, controls, &id(source, "position"), label("Position", "At"));
        ui.horizontal(|ui| {
            widgets::switch(ui, controls, &id(source, "move"), label("Move", "To"));
            widgets::bar(ui, controls, &id(source, "new-pan"), label("to", ""));
        });
    });
}
