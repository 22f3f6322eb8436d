//! The spectra of input, noise, masking threshold and output, with the reduction curve over them.

use basilar_kit::widgets::{self, Axis, Plot, Swatch};
use basilar_kit::{Scene, theme};
use egui::{Align2, Rect, Ui, Vec2, pos2, vec2};
use shared_dsp::denoise::View;

use crate::page::DenoisePage;

const INPUT: Swatch = Swatch::Area(theme::FAINT);
const OUTPUT: Swatch = Swatch::Area(theme::SKY);
const NOISE: Swatch = Swatch::Line(theme::ORANGE);
const THRESHOLD: Swatch = Swatch::Dashes(theme::PINK);
const TONES: Swatch = Swatch::Dot(theme::YELLOW);
const REDUCTION: Swatch = Swatch::Line(theme::TEXT);
pub(crate) const SERIES: &[(&str, Swatch)] = &[
    ("Input", INPUT),
    ("Output", OUTPUT),
    ("Noise", NOISE),
    ("Masking", THRESHOLD),
    ("Tones", TONES),
    ("Reduction", REDUCTION),
];

const FLOOR_DB: f32 = -120.0;
const RISE_SECONDS: f32 = 0.03;
const FALL_SECONDS: f32 = 0.15;

/// The ids of a curve point's offset and frequency.
pub(crate) fn point_ids(point: usize) -> [String; 2] {
    ["offset", "frequency"].map(|field| format!("curve-{}-{field}", point + 1))
}

/// Input, output, noise and threshold, calmed for the eye.
pub(crate) struct Spectrum {
    shown_db: [[f32; View::POINTS]; 4],
}

impl Default for Spectrum {
    fn default() -> Self {
        Self { shown_db: [[View::SILENCE_DB; View::POINTS]; 4] }
    }
}

impl Spectrum {
    /// Returns the area inside the scales.
    pub(crate) fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_, DenoisePage>, hides_noise: bool) -> Rect {
        let x = Axis::Logarithmic(View::frequency_hz(0), View::frequency_hz(View::POINTS - 1));
        let mut plot = Plot::filling(ui, x, Axis::Linear(FLOOR_DB, 0.0));
        plot.area.max.x -= 28.0;
        plot.x_scale(ui, &x.frequency_marks(), "Hz");
        plot.y_scale(ui, &plot.y.even_marks(15.0), "dBFS");

        let view = scene.view;
        let noise_db = if hides_noise { &[View::SILENCE_DB; View::POINTS] } else { &view.noise_db };
        let series =
            [(&view.input_db, INPUT), (&view.output_db, OUTPUT), (noise_db, NOISE), (&view.threshold_db, THRESHOLD)];
        for (shown_db, (latest_db, swatch)) in self.shown_db.iter_mut().zip(series) {
            follow(ui, shown_db, latest_db);
            plot.draw(ui, plot.trace((0..).map(View::frequency_hz).zip(shown_db.iter().copied())), swatch);
        }
        plot.draw(
            ui,
            plot.trace(view.tonal_peaks().iter().map(|peak| (peak.frequency_hz, peak.level_db + 3.0))),
            TONES,
        );
        reduction_curve(ui, Plot { y: Axis::Linear(40.0, 0.0), ..plot }, scene);
        plot.area
    }
}

/// Moves the shown levels toward the latest, and asks for another frame until they have arrived.
fn follow(ui: &Ui, shown_db: &mut [f32], latest_db: &[f32]) {
    let seconds = ui.input(|input| input.stable_dt).min(0.1);
    let [rise, fall] = [RISE_SECONDS, FALL_SECONDS].map(|time| 1.0 - (-seconds / time).exp());
    let mut is_moving = false;
    for (shown, &latest) in shown_db.iter_mut().zip(latest_db) {
        *shown += (latest - *shown) * if latest > *shown { rise } else { fall };
        is_moving |= (latest.max(FLOOR_DB - 6.0) - shown.max(FLOOR_DB - 6.0)).abs() > 0.2;
    }
    if is_moving {
        ui.request_repaint_after_secs(0.05);
    }
}

/// Drawn downward from the top, on a scale of its own at the right.
fn reduction_curve(ui: &mut Ui, plot: Plot, scene: &mut Scene<'_, DenoisePage>) {
    let (font, label_x) = (theme::font(11.0), plot.area.right() + 8.0);
    let title = pos2(plot.area.right() + 28.0, plot.area.top() - 9.0);
    ui.painter().text(title, Align2::RIGHT_BOTTOM, "Reduction, dB", font.clone(), theme::TEXT);
    for (db, label) in plot.y.even_marks(10.0) {
        ui.painter().text(pos2(label_x, plot.at(1000.0, db).y), Align2::LEFT_CENTER, label, font.clone(), theme::TEXT);
    }

    let settings = scene.settings;
    plot.draw(ui, plot.trace_function(settings.reduction_curve()), REDUCTION);
    for (index, point) in settings.curve.iter().enumerate() {
        let [offset, frequency] = point_ids(index);
        let centre = plot.area.clamp(plot.at(point.frequency_hz, settings.reduction_db + point.offset_db));
        let grip = Rect::from_center_size(centre, Vec2::splat(24.0));
        let (response, target) = widgets::handle(ui, scene.controls, &[&offset, &frequency], grip, centre);
        if let Some(target) = target.map(|target| plot.area.clamp(target)) {
            scene.controls.set_rounded(&frequency, plot.x_at(target));
            scene.controls.set_rounded(&offset, plot.y_at(target) - settings.reduction_db);
            let words = format!("{:.1} dB at {}", plot.y_at(target), scene.controls.text(&frequency));
            ui.painter().text(centre - vec2(0.0, 14.0), Align2::CENTER_BOTTOM, words, theme::font(12.0), theme::TEXT);
        }
        widgets::paint_handle(ui, &response, centre, theme::TEXT);
    }
}
