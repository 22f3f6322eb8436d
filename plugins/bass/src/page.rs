//! The low spectrum with the speaker's roll-off, the notes that were found and the harmonics that they get.

use basilar_kit::widgets::{self, Axis, Plot, Swatch};
use basilar_kit::{Page, Scene, theme};
use egui::{Align2, Color32, Rect, Stroke, Ui, Vec2, pos2, vec2};
use shared_dsp::bass::{Note, Settings, View};

const INPUT: Swatch = Swatch::Area(theme::FAINT);
const ADDED: Swatch = Swatch::Area(theme::ORANGE);
const SPEAKER: Swatch = Swatch::Line(theme::SKY);

#[derive(Default)]
pub struct BassPage;

impl Page for BassPage {
    type Settings = Settings;
    type View = View;
    type Link = ();

    const ACCENT: Color32 = theme::ORANGE;

    fn picture(&mut self, ui: &mut Ui, scene: &mut Scene<'_, Self>) {
        let x = Axis::Logarithmic(View::point_hz(0), View::point_hz(View::POINTS - 1));
        let plot = Plot::filling(ui, x, Axis::Linear(-72.0, 6.0));
        plot.x_scale(ui, &x.frequency_marks(), "Hz");
        plot.y_scale(ui, &plot.y.even_marks(12.0), "dBFS");
        for (levels_db, swatch) in [(&scene.view.input_db, INPUT), (&scene.view.added_db, ADDED)] {
            plot.draw(ui, plot.trace((0..).map(View::point_hz).zip(levels_db.iter().copied())), swatch);
        }
        speaker(ui, &plot, scene);

        let mut notes = scene.view.notes().to_vec();
        notes.sort_by(|a, b| b.fundamental.level_db.total_cmp(&a.fundamental.level_db));
        notes.truncate(2);
        for (rank, note) in notes.iter().enumerate() {
            mark_note(ui, &plot, note, rank == 0);
        }
        let describe = |note: &Note| format!("{} at {:.0} Hz", note_name(note.fundamental.hz), note.fundamental.hz);
        let (colour, words) = match notes.iter().map(describe).collect::<Vec<_>>().join(" and ") {
            names if names.is_empty() => (theme::FAINT, "No note under the cutoff".to_owned()),
            names => (theme::ORANGE, names),
        };
        widgets::headline(ui, colour, &words, &[("Input", INPUT), ("Added", ADDED), ("Speaker", SPEAKER)]);
    }

    fn deck(&mut self, ui: &mut Ui, scene: &mut Scene<'_, Self>) {
        let controls = &mut *scene.controls;
        widgets::big_knob(ui, controls, "amount", "Amount");
        widgets::knob(ui, controls, "cutoff", "Cutoff");
        widgets::knob(ui, controls, "brightness", "Brightness");
        widgets::knob(ui, controls, "punch", "Punch");
        widgets::divider(ui);
        widgets::column(ui, "Lows", 116.0, |ui| {
            widgets::switch(ui, controls, "match-loudness", "Match Loudness");
            widgets::switch(ui, controls, "keep-lows", "Keep Lows");
        });
        widgets::column(ui, "Listen", 116.0, |ui| {
            widgets::switch(ui, controls, "harmonics-only", "Harmonics Only");
            widgets::switch(ui, controls, "preview", "Speaker Preview");
        });
        widgets::divider(ui);
        widgets::knob(ui, controls, "mix", "Mix");
        widgets::knob(ui, controls, "output-gain", "Output");
    }
}

/// The roll-off, with what the speaker loses shaded above it and a handle at the cutoff.
fn speaker(ui: &mut Ui, plot: &Plot, scene: &mut Scene<'_, BassPage>) {
    let settings = scene.settings;
    let response = plot.trace_function(|hz| settings.speaker_response_db(hz));
    plot.shade(ui, &response, plot.at(100.0, 0.0).y, theme::SKY.gamma_multiply(0.02), theme::SKY.gamma_multiply(0.1));
    plot.draw(ui, response, SPEAKER);

    let knee = plot.at(settings.cutoff_hz, settings.speaker_response_db(settings.cutoff_hz));
    plot.draw(ui, vec![knee, pos2(knee.x, plot.area.bottom())], Swatch::Dashes(theme::SKY.gamma_multiply(0.5)));
    let grip = Rect::from_center_size(knee, Vec2::splat(28.0));
    let (response, target) = widgets::handle(ui, scene.controls, &["cutoff"], grip, knee);
    if let Some(target) = target {
        scene.controls.set_rounded("cutoff", plot.x_at(target));
    }
    widgets::paint_handle(ui, &response, knee, theme::SKY);
    let label = format!("Cutoff {}", scene.controls.text("cutoff"));
    ui.painter().text(knee + vec2(-12.0, -8.0), Align2::RIGHT_BOTTOM, label, theme::font(12.0), theme::SKY);
}

fn mark_note(ui: &Ui, plot: &Plot, note: &Note, is_loudest: bool) {
    let painter = plot.painter(ui);
    let top = plot.at(note.fundamental.hz, note.fundamental.level_db);
    painter.vline(top.x, top.y..=plot.area.bottom(), Stroke::new(1.0, theme::DIM));
    painter.circle_filled(top, 3.5, theme::TEXT);
    // At the foot, where the name stays still and crosses no curve.
    let plate = Rect::from_center_size(pos2(top.x, plot.area.bottom() - 20.0), vec2(46.0, 26.0));
    painter.rect_filled(plate, 5.0, theme::RAISED);
    painter.text(plate.center(), Align2::CENTER_CENTER, note_name(note.fundamental.hz), theme::font(18.0), theme::TEXT);
    for (order, harmonic) in (2..).zip(&note.harmonics) {
        let top = plot.at(harmonic.hz, harmonic.level_db);
        painter.circle_filled(top, 3.0, theme::ORANGE);
        if is_loudest && top.y < plot.area.bottom() {
            let label = format!("×{order}");
            painter.text(top - vec2(0.0, 6.0), Align2::CENTER_BOTTOM, label, theme::font(12.0), theme::ORANGE);
        }
    }
}

/// The nearest equal-tempered note, with A4 at 440 Hz.
fn note_name(hz: f32) -> String {
    const NAMES: [&str; 12] = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];
    let semitones_above_c0 = (12.0 * (hz / 440.0).log2()).round() as i32 + 57;
    format!("{}{}", NAMES[semitones_above_c0.rem_euclid(12) as usize], semitones_above_c0.div_euclid(12))
}
