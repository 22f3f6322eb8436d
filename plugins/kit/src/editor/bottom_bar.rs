//! Level meters, latency and Bypass.

use egui::{Align, Align2, Layout, Rect, RichText, Role, Sense, Stroke, Ui, WidgetInfo, pos2, vec2};
use shared_dsp::Latency;

use super::Controls;
use crate::monitor::{METER_FLOOR, Peaks};
use crate::parameters::{BYPASS, LATENCY, latency_from};
use crate::{theme, widgets};

const FALL_DB_PER_SECOND: f32 = 24.0;

#[derive(Default)]
pub(super) struct BottomBar {
    input: LevelMeter,
    output: LevelMeter,
}

impl BottomBar {
    /// `delay_ms` is unknown until the host first activates the plugin.
    pub(super) fn show(
        &mut self,
        ui: &mut Ui,
        controls: &mut Controls,
        [input, output]: [&Peaks; 2],
        delay_ms: &dyn Fn(Latency) -> Option<f32>,
    ) {
        self.input.show(ui, "In", input);
        ui.add_space(8.0);
        self.output.show(ui, "Out", output);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            widgets::coloured_switch(ui, controls, BYPASS, "Bypass", theme::WARNING);
            ui.add_space(12.0);
            let latency = latency_from(if controls.has(LATENCY) { controls.value(LATENCY) } else { 0.0 });
            let text = delay_ms(latency).map_or("Inactive".to_owned(), |ms| format!("{ms:.1} ms"));
            ui.add_sized(vec2(56.0, 20.0), egui::Label::new(text))
                .on_hover_text("The delay that the plugin adds, and reports to the host.");
            if controls.has(LATENCY) {
                widgets::segments(ui, controls, LATENCY);
            }
            ui.label(RichText::new("Latency").color(theme::DIM));
        });
    }
}

#[derive(Default)]
struct LevelMeter {
    peaks: Vec<f32>,
    has_clipped: bool,
    drawn_at_seconds: f64,
}

impl LevelMeter {
    fn show(&mut self, ui: &mut Ui, name: &str, peaks: &Peaks) {
        self.follow(ui, peaks);
        ui.label(RichText::new(name).color(theme::DIM));
        let (area, response) = ui.allocate_exact_size(vec2(196.0, 16.0), Sense::click());
        let state = if self.has_clipped { "clipped" } else { "level" };
        response.widget_info(|| WidgetInfo::labeled(Role::Button, true, format!("{name} {state}")));
        let help = "Peak levels in dBFS, with a light that stays on after clipping until you click it.";
        self.has_clipped &= !response.on_hover_text(help).clicked();

        let painter = ui.painter();
        let bars = area.with_max_x(area.left() + 128.0);
        let x_at = |peak: f32| bars.right() - bars.width() * (peak.log10() / METER_FLOOR.log10()).clamp(0.0, 1.0);
        painter.rect_filled(bars, 2.0, theme::PICTURE);
        let pitch = (bars.height() - 3.0) / self.peaks.len().max(1) as f32;
        for (index, &peak) in self.peaks.iter().enumerate() {
            let top = bars.top() + 2.0 + pitch * index as f32;
            let bar = Rect::from_min_max(pos2(bars.left(), top), pos2(x_at(peak), top + (pitch - 1.0).max(1.0)));
            painter.rect_filled(bar, 0.0, theme::accent(ui));
        }
        for mark_db in [-48.0, -36.0, -24.0, -12.0] {
            painter.vline(x_at(shared_dsp::db_to_gain(mark_db)), bars.y_range(), Stroke::new(1.0, theme::BAR));
        }

        let light = Rect::from_min_size(bars.right_top() + vec2(3.0, 0.0), vec2(30.0, bars.height()));
        let (fill, ink) =
            if self.has_clipped { (theme::ALARM, theme::PICTURE) } else { (theme::PICTURE, theme::FAINT) };
        painter.rect_filled(light, 2.0, fill);
        painter.text(light.center(), Align2::CENTER_CENTER, "CLIP", theme::font(9.5), ink);
        let loudest = self.peaks.iter().copied().fold(0.0, f32::max);
        let reading = if loudest > METER_FLOOR { format!("{:.1}", 20.0 * loudest.log10()) } else { "-inf".to_owned() };
        painter.text(area.right_center(), Align2::RIGHT_CENTER, reading, theme::font(11.0), theme::DIM);
    }

    /// Rises at once and falls slowly, repainting only until it has come to rest.
    fn follow(&mut self, ui: &Ui, peaks: &Peaks) {
        let now_seconds = ui.input(|input| input.time);
        let elapsed_seconds = (now_seconds - std::mem::replace(&mut self.drawn_at_seconds, now_seconds)).abs() as f32;
        let fall = shared_dsp::db_to_gain(-FALL_DB_PER_SECOND * elapsed_seconds);
        let fallen = |channel: usize| self.peaks.get(channel).map_or(0.0, |shown| shown * fall);
        let fresh: Vec<f32> = peaks.take().collect();
        self.has_clipped |= fresh.iter().any(|&peak| peak > 1.0);
        self.peaks = fresh.iter().enumerate().map(|(channel, peak)| peak.min(10.0).max(fallen(channel))).collect();
        if self.peaks.iter().any(|&peak| peak > METER_FLOOR) {
            ui.request_repaint_after_secs(0.05);
        }
    }
}
