//! The grade, its history, and the four spatial cues by band.

use std::sync::atomic::Ordering::Relaxed;

use basilar_kit::widgets::{self, Axis, Plot, Swatch, place};
use basilar_kit::{Page, Scene, theme};
use egui::{Align, Align2, Color32, Layout, Rect, RichText, Ui, pos2, vec2};
use shared_dsp::quality::{Aspect, FIGURES, Figure, FigureInfo, LiveState, Reading, grade_in_words};

use crate::analysis::{Analysis, HISTORY_SECONDS, HISTORY_STEP_SECONDS, Readout};
use crate::tap::{Settings, Span};

const HOW_TO_CONNECT: &str = "Put the meter after the processing that you want to judge. Then send the unprocessed \
    signal to this plugin's sidechain input, called Reference, and start playback.";
const RUNNING: Swatch = Swatch::Area(theme::YELLOW);
const OVERALL: Swatch = Swatch::Dashes(theme::TEXT);
const CUE_COLOURS: [Color32; 4] = [theme::SKY, theme::GREEN, theme::PINK, theme::ORANGE];

#[derive(Default)]
pub struct MeterPage {
    readout: Readout,
}

impl Page for MeterPage {
    type Settings = Settings;
    type View = ();
    type Link = Analysis;

    const ACCENT: Color32 = theme::YELLOW;
    const DECK_HEIGHT: f32 = 78.0;

    fn picture(&mut self, ui: &mut Ui, scene: &mut Scene<'_, Self>) {
        self.readout = scene.link.readout();
        let (colour, words) = self.state_in_words(scene);
        widgets::headline(ui, colour, &words, &[("Running grade", RUNNING), ("Overall", OVERALL)]);

        let whole = ui.max_rect().shrink2(vec2(16.0, 0.0)).with_min_y(ui.max_rect().top() + 44.0);
        let (timbre, space) = whole.split_top_bottom_at_fraction(0.52);
        let (grade, history) = timbre.split_left_right_at_x(timbre.left() + 200.0);
        self.grade(ui, grade, scene.settings.span);
        self.history(ui, history);
        let cue_width = (space.width() + 12.0) / 4.0;
        for (index, (cue, colour)) in Figure::CUES.into_iter().zip(CUE_COLOURS).enumerate() {
            let corner = space.min + vec2(index as f32 * cue_width, 10.0);
            let area = Rect::from_min_size(corner, vec2(cue_width - 12.0, space.height() - 10.0));
            cue_by_band(ui, area, cue.info(), self.reading(scene.settings.span), colour);
        }
        if self.readout.state == LiveState::NoReference && self.readout.overall.is_none() {
            widgets::explanation(ui, history.with_min_x(history.left() + 32.0), HOW_TO_CONNECT);
        }
    }

    fn deck(&mut self, ui: &mut Ui, scene: &mut Scene<'_, Self>) {
        widgets::column(ui, "Figures", 130.0, |ui| {
            let help = "Forgets the figures and the delay, and starts afresh.";
            if widgets::main_button(ui, "Reset", widgets::ROW_HEIGHT, help).clicked() {
                scene.link.reset();
                ui.request_repaint();
            }
        });
        widgets::divider(ui);
        widgets::column(ui, "Span", 140.0, |ui| widgets::segments(ui, scene.controls, "span"));
        widgets::divider(ui);
        widgets::column(ui, "Stereo is", 150.0, |ui| {
            let is_stereo = scene.format.is_none_or(|format| format.channels() == 2);
            ui.add_enabled_ui(is_stereo, |ui| widgets::segments(ui, scene.controls, "signals"));
        });
        widgets::divider(ui);
        widgets::column(ui, "Window closed", 130.0, |ui| {
            widgets::switch(ui, scene.controls, "measure-closed", "Keep Measuring");
        });
    }

    fn drawer(&mut self, ui: &mut Ui, scene: &mut Scene<'_, Self>) {
        widgets::heading(ui, "Behind the grade");
        let behind = FIGURES.iter().filter(|info| info.aspect != Aspect::Space && info.figure != Figure::Odg);
        for info in behind {
            ui.horizontal(|ui| named_value(ui, info, self.reading(scene.settings.span), theme::DIM));
        }
    }
}

impl MeterPage {
    fn reading(&self, span: Span) -> Option<&Reading> {
        match span {
            Span::Running => self.readout.running.as_ref(),
            Span::Overall => self.readout.overall.as_ref(),
        }
    }

    fn state_in_words(&self, scene: &Scene<'_, Self>) -> (Color32, String) {
        let skipped_seconds = scene.link.skipped_seconds.load(Relaxed);
        let (colour, words) = match self.readout.state {
            _ if scene.controls.is_on("bypass") => (theme::WARNING, "Bypassed: nothing is being measured"),
            _ if skipped_seconds > 0.0 => {
                let words =
                    format!("The analysis fell behind and skipped {skipped_seconds:.1} s: Reset to start afresh");
                return (theme::ALARM, words);
            }
            LiveState::Measuring { delay_samples } => {
                let rate_hz = scene.format.map_or(48_000, |format| format.sample_rate_hz());
                let delay_ms = 1000.0 * delay_samples as f64 / f64::from(rate_hz);
                let level_db = self.reading(scene.settings.span).map_or(0.0, Reading::level_difference_db);
                let words =
                    format!("Measuring: delay {delay_samples} samples ({delay_ms:.1} ms), level {level_db:+.1} dB");
                return (theme::GREEN, words);
            }
            LiveState::FindingDelay => (theme::SKY, "Finding the delay"),
            LiveState::NoTest => (theme::WARNING, "The reference is playing, but the input is silent"),
            LiveState::Unrelated => (theme::WARNING, "The input and the reference seem unrelated"),
            _ => (theme::FAINT, "No reference on the sidechain"),
        };
        (colour, words.to_owned())
    }

    fn grade(&self, ui: &mut Ui, area: Rect, span: Span) {
        let info = Figure::Odg.info();
        let odg = |span| self.reading(span).map(|reading| reading.value(Figure::Odg));
        let text = |span| odg(span).map_or_else(|| "–".to_owned(), |odg| info.text(odg));
        let (title, other_title, other) = match span {
            Span::Running => ("Running grade", "Overall", Span::Overall),
            Span::Overall => ("Overall grade", "Running", Span::Running),
        };
        let block = Rect::from_center_size(area.center(), vec2(area.width(), 150.0));
        place(ui, block, Layout::top_down(Align::Center), |ui| {
            widgets::heading(ui, title);
            ui.label(RichText::new(text(span)).size(58.0).color(theme::YELLOW)).on_hover_text(sentence(info));
            ui.label(odg(span).map_or("not measured", grade_in_words));
            ui.label(RichText::new(format!("{other_title} {}", text(other))).color(theme::DIM));
        });
    }

    fn history(&self, ui: &Ui, area: Rect) {
        let area = Rect::from_min_max(area.min + vec2(32.0, 16.0), area.max - vec2(0.0, 24.0));
        let plot = Plot { area, x: Axis::Linear(-HISTORY_SECONDS, 0.0), y: Axis::Linear(-4.0, 0.3) };
        plot.x_scale(ui, &plot.x.even_marks(10.0)[1..], "s");
        plot.y_scale(ui, &plot.y.even_marks(1.0), "ODG");
        let newest_first = self.readout.grades.iter().rev().zip(0u16..);
        plot.draw(
            ui,
            plot.trace(newest_first.map(|(&odg, age)| (-f32::from(age) * HISTORY_STEP_SECONDS, odg))),
            RUNNING,
        );
        if let Some(overall) = &self.readout.overall {
            let odg = overall.value(Figure::Odg) as f32;
            plot.draw(ui, plot.trace([(-HISTORY_SECONDS, odg), (0.0, odg)]), OVERALL);
            for odg in [0.0, -1.0, -2.0, -3.0, -4.0] {
                let corner = plot.at(-HISTORY_SECONDS, odg) + vec2(4.0, -1.0);
                ui.painter().text(
                    corner,
                    Align2::LEFT_BOTTOM,
                    grade_in_words(odg.into()),
                    theme::font(11.0),
                    theme::FAINT,
                );
            }
        }
    }
}

/// One bar for each band, on the cue's own scale: the taller, the more damage.
fn cue_by_band(ui: &mut Ui, area: Rect, info: &FigureInfo, reading: Option<&Reading>, colour: Color32) {
    let (title, rest) = area.split_top_bottom_at_y(area.top() + 40.0);
    place(ui, title, Layout::top_down(Align::Min), |ui| {
        ui.spacing_mut().item_spacing.y = 1.0;
        ui.add(egui::Label::new(RichText::new(info.name).size(12.0).color(theme::DIM)).truncate());
        ui.label(RichText::new(value_text(info, reading)).size(17.0).color(colour)).on_hover_text(sentence(info));
    });
    let top = *info.scale.end() as f32;
    let area = Rect::from_min_max(rest.min + vec2(26.0, 10.0), rest.max - vec2(0.0, 26.0));
    let plot = Plot { area, x: Axis::Logarithmic(60.0, 13_000.0), y: Axis::Linear(0.0, top) };
    let marks = plot.x.frequency_marks().into_iter().filter(|&(hz, _)| [100.0, 500.0, 2000.0].contains(&hz));
    plot.x_scale(ui, &marks.collect::<Vec<_>>(), "Hz");
    plot.y_scale(ui, &plot.y.even_marks(top / 2.0), "");
    for band in reading.map_or(&[][..], |reading| reading.bands(info.figure)) {
        let Some(value) = band.value else { continue };
        let (peak, half_width) = (plot.at(band.centre_hz as f32, value as f32), area.width() / 84.0);
        let top = peak.y.min(area.bottom() - 1.0);
        let bar = Rect::from_min_max(pos2(peak.x - half_width, top), pos2(peak.x + half_width, area.bottom()));
        plot.painter(ui).rect_filled(bar, 0.0, colour);
    }
}

fn named_value(ui: &mut Ui, info: &FigureInfo, reading: Option<&Reading>, colour: Color32) {
    ui.label(RichText::new(info.name).size(12.0).color(colour)).on_hover_text(sentence(info));
    ui.with_layout(Layout::right_to_left(Align::Center), |ui| ui.label(value_text(info, reading)));
}

fn value_text(info: &FigureInfo, reading: Option<&Reading>) -> String {
    let text = |reading: &Reading| format!("{} {}", info.text(reading.value(info.figure)), info.unit);
    reading.map_or_else(|| "–".to_owned(), text)
}

fn sentence(info: &FigureInfo) -> String {
    format!("{}.", info.meaning)
}
