//! Labelled axes, and curves over them.

use egui::{Align2, Color32, Mesh, Painter, Pos2, Rect, Shape, Stroke, Ui, pos2, vec2};
use shared_dsp::signal::LogAxis;

use crate::theme;

/// A range of values along one side of a plot, from the left or from the bottom.
#[derive(Clone, Copy)]
pub enum Axis {
    Linear(f32, f32),
    Logarithmic(f32, f32),
}

impl Axis {
    fn position_of(self, value: f32) -> f32 {
        match self {
            Self::Linear(from, to) => (value - from) / (to - from),
            Self::Logarithmic(from, to) => LogAxis::new(from, to).position_of(value),
        }
    }

    fn value_at(self, position: f32) -> f32 {
        match self {
            Self::Linear(from, to) => from + position * (to - from),
            Self::Logarithmic(from, to) => LogAxis::new(from, to).value_at(position),
        }
    }

    /// The round frequencies on this axis with their labels, such as `200` and `2k`.
    pub fn frequency_marks(self) -> Vec<(f32, String)> {
        let round_hz = [10.0, 100.0, 1000.0, 10_000.0].into_iter().flat_map(|hz| [hz, 2.0 * hz, 5.0 * hz]);
        let label = |hz: f32| if hz < 1000.0 { format!("{hz}") } else { format!("{}k", hz / 1000.0) };
        round_hz.filter(|&hz| (0.0..0.985).contains(&self.position_of(hz))).map(|hz| (hz, label(hz))).collect()
    }

    /// Every multiple of `step` on this axis, with its label.
    pub fn even_marks(self, step: f32) -> Vec<(f32, String)> {
        let (from, to) = (self.value_at(0.0) / step, self.value_at(1.0) / step);
        let multiples = from.min(to).ceil() as i32..=from.max(to).floor() as i32;
        multiples.map(|multiple| multiple as f32 * step).map(|value| (value, format!("{value}"))).collect()
    }
}

/// A rectangle of the screen with a scale along each side.
#[derive(Clone, Copy)]
pub struct Plot {
    pub area: Rect,
    pub x: Axis,
    pub y: Axis,
}

impl Plot {
    /// A plot over all of `ui`, but for a [`headline`](super::headline) above it and room for its scales.
    pub fn filling(ui: &Ui, x: Axis, y: Axis) -> Self {
        let whole = ui.max_rect();
        Self { area: Rect::from_min_max(whole.min + vec2(48.0, 58.0), whole.max - vec2(16.0, 26.0)), x, y }
    }

    /// Where a point lies on the screen. One above or below the plot stays just outside it.
    pub fn at(&self, x: f32, y: f32) -> Pos2 {
        let height = self.y.position_of(y).clamp(-0.05, 1.05);
        self.area.left_bottom() + vec2(self.x.position_of(x), -height) * self.area.size()
    }

    pub fn x_at(&self, screen: Pos2) -> f32 {
        self.x.value_at((screen.x - self.area.left()) / self.area.width())
    }

    pub fn y_at(&self, screen: Pos2) -> f32 {
        self.y.value_at((self.area.bottom() - screen.y) / self.area.height())
    }

    /// A painter that stays inside the plot.
    pub fn painter(&self, ui: &Ui) -> Painter {
        ui.painter().with_clip_rect(self.area)
    }

    /// Grid lines with labels under the plot, and the unit at its right end.
    pub fn x_scale(&self, ui: &Ui, marks: &[(f32, String)], unit: &str) {
        let below = self.area.bottom() + 5.0;
        let unit = scale_text(ui, pos2(self.area.right(), below), Align2::RIGHT_TOP, unit);
        for (value, label) in marks {
            let x = self.area.left() + self.x.position_of(*value) * self.area.width();
            ui.painter().vline(x, self.area.y_range(), Stroke::new(1.0, theme::GRID));
            if unit.width() == 0.0 || x < unit.left() - 14.0 {
                scale_text(ui, pos2(x, below), Align2::CENTER_TOP, label);
            }
        }
    }

    /// Grid lines with labels left of the plot, and the unit above them.
    pub fn y_scale(&self, ui: &Ui, marks: &[(f32, String)], unit: &str) {
        scale_text(ui, self.area.left_top() + vec2(-6.0, -9.0), Align2::RIGHT_BOTTOM, unit);
        for (value, label) in marks {
            let y = self.area.bottom() - self.y.position_of(*value) * self.area.height();
            ui.painter().hline(self.area.x_range(), y, Stroke::new(1.0, theme::GRID));
            scale_text(ui, pos2(self.area.left() - 6.0, y), Align2::RIGHT_CENTER, label);
        }
    }

    /// The screen points of a curve that is given as (x, y).
    pub fn trace(&self, points: impl IntoIterator<Item = (f32, f32)>) -> Vec<Pos2> {
        points.into_iter().map(|(x, y)| self.at(x, y)).collect()
    }

    /// The screen points of a function, across the whole plot.
    pub fn trace_function(&self, y_of: impl Fn(f32) -> f32) -> Vec<Pos2> {
        self.trace((0..=240).map(|step| self.x.value_at(step as f32 / 240.0)).map(|x| (x, y_of(x))))
    }

    pub fn draw(&self, ui: &Ui, trace: Vec<Pos2>, swatch: Swatch) {
        let painter = self.painter(ui);
        match swatch {
            Swatch::Line(colour) => drop(painter.line(trace, Stroke::new(1.8, colour))),
            Swatch::Dashes(colour) => painter.extend(Shape::dashed_line(&trace, Stroke::new(1.2, colour), 5.0, 4.0)),
            Swatch::Dot(colour) => painter.extend(trace.iter().map(|&at| Shape::circle_filled(at, 2.8, colour))),
            Swatch::Area(colour) => {
                self.shade(ui, &trace, self.area.bottom(), colour.gamma_multiply(0.45), colour.gamma_multiply(0.06));
                painter.line(trace, Stroke::new(1.2, colour));
            }
        }
    }

    /// Fills between a trace and the screen height `base`, blending from `far` at the plot's other edge to `near`.
    pub fn shade(&self, ui: &Ui, trace: &[Pos2], base: f32, far: Color32, near: Color32) {
        let mut mesh = Mesh::default();
        for (index, point) in trace.iter().enumerate() {
            let distance = ((point.y - base).abs() / self.area.height()).min(1.0);
            mesh.colored_vertex(*point, near.lerp_to_gamma(far, distance));
            mesh.colored_vertex(pos2(point.x, base), near);
            if let Some(previous) = (2 * index as u32).checked_sub(2) {
                mesh.add_triangle(previous, previous + 1, previous + 2);
                mesh.add_triangle(previous + 1, previous + 2, previous + 3);
            }
        }
        self.painter(ui).add(mesh);
    }
}

/// How a series is drawn, in the plot and in its legend.
#[derive(Clone, Copy)]
pub enum Swatch {
    Area(Color32),
    Line(Color32),
    Dashes(Color32),
    Dot(Color32),
}

/// Names as many of the series as fit in `width`, in a row that ends at `right_centre`. Returns its left end.
pub(super) fn legend(ui: &Ui, right_centre: Pos2, mut width: f32, series: &[(&str, Swatch)]) -> f32 {
    let (painter, mut end) = (ui.painter(), right_centre);
    let fitting = series.iter().take_while(|(name, _)| {
        width -= painter.layout_no_wrap(name.to_string(), theme::font(12.0), theme::DIM).size().x + 31.0;
        width >= 0.0
    });
    for &(name, swatch) in series[..fitting.count()].iter().rev() {
        let words = painter.text(end, Align2::RIGHT_CENTER, name, theme::font(12.0), theme::DIM);
        let sample = Rect::from_center_size(words.left_center() - vec2(12.0, 0.0), vec2(14.0, 8.0));
        let line = [sample.left_center(), sample.right_center()];
        painter.extend(match swatch {
            Swatch::Area(colour) => vec![Shape::rect_filled(sample, 2.0, colour.gamma_multiply(0.8))],
            Swatch::Line(colour) => vec![Shape::line_segment(line, Stroke::new(2.0, colour))],
            Swatch::Dashes(colour) => Shape::dashed_line(&line, Stroke::new(1.5, colour), 5.0, 4.0),
            Swatch::Dot(colour) => vec![Shape::circle_filled(sample.center() + vec2(3.0, 0.0), 3.0, colour)],
        });
        end.x = sample.left() - 12.0;
    }
    end.x
}

fn scale_text(ui: &Ui, anchor: Pos2, align: Align2, text: &str) -> Rect {
    ui.painter().text(anchor, align, text, theme::font(11.0), theme::DIM)
}
