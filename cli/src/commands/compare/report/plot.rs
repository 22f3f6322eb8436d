//! One figure as SVG: a trace over time, and under it a map of time and frequency with each band's mean beside it.

use std::fmt::{self, Write};
use std::ops::Range;

use shared_dsp::quality::{Band, Figure, Moment, grade_in_words};

use super::axis::{Axis, round_up, short};
use crate::commands::compare::comparison::Comparison;

const WIDTH: f64 = 980.0;
const TIME_PIXELS: Range<f64> = 62.0..770.0;
const SIDE_PIXELS: Range<f64> = 800.0..960.0;
const GRADE_PIXELS: Range<f64> = 150.0..10.0;
const TRACE_PIXELS: Range<f64> = 80.0..10.0;
const MAP_PIXELS: Range<f64> = 256.0..96.0;
const LABEL_HEIGHT: f64 = 18.0;

/// From light to dark, so that the order holds in grey and for colour-blind readers.
const COLOURS: [&str; 8] = ["#fffbe6", "#fde7a9", "#fdbf77", "#f68f5b", "#dd5a5f", "#ab3678", "#6e1f80", "#2c115f"];

struct Plot<'a> {
    svg: &'a mut String,
    figure: Figure,
    /// In the reference's time.
    time: Axis,
    scale: Range<f64>,
}

pub(super) fn write(svg: &mut String, comparison: &Comparison, figure: Figure) -> fmt::Result {
    let bands = comparison.reading.bands(figure);
    let bottom = if bands.is_empty() { GRADE_PIXELS.start } else { MAP_PIXELS.start };
    let (name, height) = (figure.info().name, bottom + LABEL_HEIGHT + 6.0);
    write!(svg, "<svg viewBox=\"0 0 {WIDTH} {height}\" role=\"img\" aria-label=\"{name} over time\">")?;

    let start_seconds = (-comparison.delay_seconds).max(0.0);
    let time = Axis { values: start_seconds..start_seconds + comparison.compared_seconds, pixels: TIME_PIXELS };
    let mut plot = Plot { svg, figure, time, scale: scale(figure, &comparison.timeline) };
    if bands.is_empty() {
        plot.trace(&comparison.grade_timeline, GRADE_PIXELS)?;
        plot.grade_words()?;
    } else {
        plot.trace(&comparison.timeline, TRACE_PIXELS)?;
        plot.map(&comparison.timeline, bands)?;
        plot.legend()?;
        plot.bars(bands)?;
    }
    plot.time_labels(bottom)?;
    write!(svg, "</svg>")
}

/// The figure's usual scale, so that reports can be compared, stretched if the trace would leave it.
fn scale(figure: Figure, timeline: &[Moment]) -> Range<f64> {
    let usual = &figure.info().scale;
    let highest =
        timeline.iter().flat_map(|moment| &moment.reading).map(|r| r.value(figure)).fold(*usual.end(), f64::max);
    match figure {
        Figure::Odg => *usual.start()..0.25,
        _ if highest > *usual.end() => *usual.start()..round_up(highest),
        _ => *usual.start()..highest,
    }
}

impl Plot<'_> {
    fn x(&self, measured_seconds: f64) -> f64 {
        self.time.pixel(self.time.values.start + measured_seconds)
    }

    fn axis(&self, pixels: Range<f64>) -> Axis {
        Axis { values: self.scale.clone(), pixels }
    }

    fn text(&mut self, x: f64, y: f64, anchor: &str, text: impl fmt::Display) -> fmt::Result {
        write!(self.svg, "<text x=\"{x:.1}\" y=\"{:.1}\" text-anchor=\"{anchor}\">{text}</text>", y + 4.0)
    }

    fn rule(&mut self, from: (f64, f64), to: (f64, f64)) -> fmt::Result {
        write!(self.svg, "<path class=\"grid\" d=\"M{:.1} {:.1}L{:.1} {:.1}\"/>", from.0, from.1, to.0, to.1)
    }

    fn rectangle(&mut self, attribute: &str, x: Range<f64>, y: Range<f64>) -> fmt::Result {
        write!(self.svg, "<path {attribute} d=\"M{:.1} {:.1}H{:.1}V{:.1}H{0:.1}z\"/>", x.start, y.start, x.end, y.end)
    }

    fn trace(&mut self, timeline: &[Moment], pixels: Range<f64>) -> fmt::Result {
        let axis = self.axis(pixels);
        for value in axis.ticks(4.5) {
            let y = axis.pixel(value);
            self.rule((TIME_PIXELS.start, y), (TIME_PIXELS.end, y))?;
            self.text(TIME_PIXELS.start - 8.0, y, "end", short(value))?;
        }
        let (mut path, mut drawing) = (String::new(), false);
        for Moment { seconds, reading, .. } in timeline {
            if let Some(reading) = reading {
                let (x, y) = (self.x(seconds.start.midpoint(seconds.end)), axis.pixel(reading.value(self.figure)));
                // A line of no length shows a lone point as a dot.
                if drawing { write!(path, "L{x:.1} {y:.1}")? } else { write!(path, "M{x:.1} {y:.1}h0")? }
            }
            drawing = reading.is_some();
        }
        write!(self.svg, "<path class=\"trace\" d=\"{path}\"/>")
    }

    fn grade_words(&mut self) -> fmt::Result {
        let axis = self.axis(GRADE_PIXELS);
        axis.ticks(4.5)
            .try_for_each(|odg| self.text(TIME_PIXELS.end + 8.0, axis.pixel(odg), "start", grade_in_words(odg)))
    }

    fn map(&mut self, timeline: &[Moment], bands: &[Band]) -> fmt::Result {
        self.rectangle("class=\"silence\"", TIME_PIXELS, MAP_PIXELS)?;
        let (rows, shades) = (rows(bands), self.axis(0.0..COLOURS.len() as f64 - 1e-9));
        // One path for each colour, of one stroke for each run of cells, keeps the page small.
        let mut paths = COLOURS.map(|_| String::new());
        for band in 0..bands.len() {
            let shade =
                |moment: &Moment| Some(shades.pixel(moment.reading.as_ref()?.bands(self.figure)[band].value?) as usize);
            for run in timeline.chunk_by(|a, b| shade(a) == shade(b)) {
                let Some(shade) = shade(&run[0]) else { continue };
                let (start, end) = (self.x(run[0].seconds.start), self.x(run[run.len() - 1].seconds.end));
                write!(paths[shade], "M{start:.1} {:.2}H{end:.1}", rows.pixel(band as f64))?;
            }
        }
        // A little overlap leaves no seams between the rows.
        let stroke = rows.pixel(0.0) - rows.pixel(1.0) + 0.3;
        write!(self.svg, "<g stroke-width=\"{stroke:.2}\" shape-rendering=\"crispEdges\">")?;
        for (colour, path) in COLOURS.iter().zip(paths) {
            write!(self.svg, "<path stroke=\"{colour}\" d=\"{path}\"/>")?;
        }
        write!(self.svg, "</g>")?;
        for (row, band) in bands.iter().enumerate().step_by(bands.len().div_ceil(7)) {
            self.text(TIME_PIXELS.start - 8.0, rows.pixel(row as f64), "end", frequency(band.centre_hz))?;
        }
        Ok(())
    }

    /// The colours, over the scale of the bars.
    fn legend(&mut self) -> fmt::Result {
        let cells = Axis { values: 0.0..COLOURS.len() as f64, pixels: SIDE_PIXELS };
        for (index, colour) in COLOURS.iter().enumerate() {
            let x = cells.pixel(index as f64)..cells.pixel(index as f64 + 1.0);
            self.rectangle(&format!("fill=\"{colour}\""), x, MAP_PIXELS.end - 14.0..MAP_PIXELS.end - 4.0)?;
        }
        self.text(SIDE_PIXELS.start, MAP_PIXELS.end - 26.0, "start", "Colours, and mean by band")
    }

    fn bars(&mut self, bands: &[Band]) -> fmt::Result {
        let (axis, rows) = (self.axis(SIDE_PIXELS), rows(bands));
        for value in axis.ticks(4.0) {
            let x = axis.pixel(value);
            self.rule((x, MAP_PIXELS.start), (x, MAP_PIXELS.end - 4.0))?;
            self.text(x, MAP_PIXELS.start + LABEL_HEIGHT - 4.0, "middle", short(value))?;
        }
        for (row, value) in bands.iter().enumerate().filter_map(|(row, band)| Some((row as f64, band.value?))) {
            let y = rows.pixel(row - 0.38)..rows.pixel(row + 0.38);
            self.rectangle("class=\"bar\"", SIDE_PIXELS.start..axis.pixel(value), y)?;
        }
        Ok(())
    }

    fn time_labels(&mut self, bottom: f64) -> fmt::Result {
        for (seconds, label) in self.time.time_ticks(10.0).collect::<Vec<_>>() {
            let x = self.time.pixel(seconds);
            self.rule((x, bottom), (x, bottom + 5.0))?;
            self.text(x, bottom + LABEL_HEIGHT - 4.0, "middle", label)?;
        }
        Ok(())
    }
}

/// From a band's number to the middle of its row.
fn rows(bands: &[Band]) -> Axis {
    Axis { values: -0.5..bands.len() as f64 - 0.5, pixels: MAP_PIXELS }
}

fn frequency(hz: f64) -> String {
    match hz {
        ..995.0 => format!("{:.0} Hz", (hz / 10.0).round() * 10.0),
        ..9950.0 => format!("{:.1} kHz", hz / 1000.0),
        _ => format!("{:.0} kHz", hz / 1000.0),
    }
}
