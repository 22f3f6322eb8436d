//! One web page with no scripts and nothing to fetch: the figures, then each test over time and frequency.

mod axis;
mod plot;

use std::fmt::{self, Write};

use shared_dsp::quality::{Figure, grade_in_words};

use super::comparison::{Comparison, GRADE_WINDOW_SECONDS};
use super::table::{direction, groups, heading, test_label};
use crate::console::printable;

pub(super) fn page(comparisons: &[Comparison], listening: &str) -> Result<String, fmt::Error> {
    let reference = escaped(&comparisons[0].reference.name());
    let mut page = format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>Basilar comparison: {reference}</title>\n<style>\n{}</style>\n</head>\n<body>\n\
         <h1>What changed in timbre and space</h1>\n<p class=\"soft\">Reference: {reference}</p>\n",
        include_str!("style.css")
    );
    write_verdicts(&mut page, comparisons)?;
    write_table(&mut page, comparisons)?;
    for (index, comparison) in comparisons.iter().enumerate() {
        let (label, name) = (test_label(index, comparisons), escaped(&comparison.test.name()));
        writeln!(page, "<h2 id=\"test-{index}\">{label}: {name}</h2>")?;
        write_plots(&mut page, comparison)?;
    }
    writeln!(
        page,
        "<footer><p>{}</p><p>Timbre follows PEAQ basic (ITU-R BS.1387), with no claim of conformance. The spatial \
         cues have not been checked against listeners, so there is no combined spatial grade. Made by Basilar {}.</p>\
         </footer>\n</body>\n</html>",
        escaped(listening),
        env!("CARGO_PKG_VERSION")
    )?;
    Ok(page)
}

fn write_verdicts(page: &mut String, comparisons: &[Comparison]) -> fmt::Result {
    writeln!(page, "<ul class=\"tests\">")?;
    for (index, comparison) in comparisons.iter().enumerate() {
        let odg = comparison.reading.value(Figure::Odg);
        write!(
            page,
            "<li><span class=\"grade\">{}</span><div><p><a href=\"#test-{index}\">{}: {}</a></p>\
             <p><b>Timbre: {}</b></p><p class=\"soft\">{}</p>",
            Figure::Odg.info().text(odg),
            test_label(index, comparisons),
            escaped(&comparison.test.name()),
            grade_in_words(odg),
            comparison.facts()
        )?;
        for warning in &comparison.warnings {
            write!(page, "<p class=\"warning\">Warning: {}.</p>", escaped(warning))?;
        }
        writeln!(page, "</div></li>")?;
    }
    writeln!(page, "</ul>")
}

fn write_table(page: &mut String, comparisons: &[Comparison]) -> fmt::Result {
    writeln!(page, "<div class=\"scroll\"><table>")?;
    for (aspect, figures) in groups() {
        write!(page, "<tr><th>{}</th>", heading(aspect))?;
        for index in 0..comparisons.len() {
            write!(page, "<th class=\"number\">{}</th>", test_label(index, comparisons))?;
        }
        writeln!(page, "<th>Unit</th><th>Better</th><th>Meaning</th></tr>")?;
        for info in figures {
            write!(page, "<tr><td>{}</td>", info.name)?;
            for comparison in comparisons {
                write!(page, "<td class=\"number\">{}</td>", info.text(comparison.reading.value(info.figure)))?;
            }
            let (unit, better, meaning) = (info.unit, direction(info.better), info.meaning);
            writeln!(page, "<td>{unit}</td><td>{better}</td><td class=\"soft\">{meaning}</td></tr>")?;
        }
    }
    writeln!(page, "</table></div>")
}

fn write_plots(page: &mut String, comparison: &Comparison) -> fmt::Result {
    writeln!(
        page,
        "<p class=\"soft\">Times are the reference's. Each point of the grade covers {GRADE_WINDOW_SECONDS} s or more. \
         In the maps, darker is more damage, and grey is where the reference has nothing audible.</p>"
    )?;
    for figure in [Figure::Odg, Figure::Nmr].into_iter().chain(Figure::CUES) {
        let info = figure.info();
        let value = info.text(comparison.reading.value(figure));
        write!(page, "<figure><h3>{}: {value} {}</h3><p class=\"soft\">{}</p>", info.name, info.unit, info.meaning)?;
        plot::write(page, comparison, figure)?;
        writeln!(page, "</figure>")?;
    }
    Ok(())
}

/// A file's name stays text.
fn escaped(text: &str) -> String {
    printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
