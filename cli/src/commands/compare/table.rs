//! The figures for people: a row for each, and a column for each test.

use shared_dsp::quality::{Aspect, Better, FIGURES, Figure, FigureInfo, grade_in_words};

use super::comparison::Comparison;
use crate::console::printable;

pub(super) fn heading(aspect: Aspect) -> &'static str {
    match aspect {
        Aspect::Grade => "Timbre (PEAQ basic)",
        Aspect::Space => "Space",
        _ => "Behind the grade",
    }
}

pub(super) fn direction(better: Better) -> &'static str {
    match better {
        Better::Higher => "higher",
        Better::Lower => "lower",
        Better::Neither => "",
    }
}

/// The figures in groups, the most telling first.
pub(super) fn groups() -> [(Aspect, impl Iterator<Item = &'static FigureInfo>); 3] {
    [Aspect::Grade, Aspect::Space, Aspect::Timbre]
        .map(|aspect| (aspect, FIGURES.iter().filter(move |f| f.aspect == aspect)))
}

/// "Test", or "Test 2" among several.
pub(super) fn test_label(index: usize, comparisons: &[Comparison]) -> String {
    if comparisons.len() == 1 { "Test".to_owned() } else { format!("Test {}", index + 1) }
}

pub(super) fn text(comparisons: &[Comparison]) -> String {
    let mut lines = vec![format!("{:<11}{}", "Reference", printable(&comparisons[0].reference.name()))];
    for (index, comparison) in comparisons.iter().enumerate() {
        let verdict = grade_in_words(comparison.reading.value(Figure::Odg));
        lines.push(format!("{:<11}{}: {verdict}", test_label(index, comparisons), printable(&comparison.test.name())));
        lines.push(format!("{:<11}{}", "", comparison.facts()));
    }
    for (aspect, figures) in groups() {
        let labels = (0..comparisons.len()).map(|index| test_label(index, comparisons));
        lines.extend([String::new(), row(heading(aspect), labels, ["Unit", "Better", "Meaning"])]);
        lines.extend(figures.map(|info| {
            let values = comparisons.iter().map(|comparison| info.text(comparison.reading.value(info.figure)));
            row(&format!("  {}", info.name), values, [info.unit, direction(info.better), info.meaning])
        }));
    }
    lines.join("\n")
}

fn row(name: &str, values: impl Iterator<Item = String>, [unit, better, meaning]: [&str; 3]) -> String {
    let values: String = values.map(|value| format!(" {value:>8}")).collect();
    format!("{name:<24}{values}  {unit:<9}  {better:<6}  {meaning}")
}
