//! The figures for scripts. Keys and columns are a promise: add to them, and change none.

use anyhow::Result;
use serde_json::{Value, json};
use shared_dsp::quality::{Aspect, FIGURES};

use super::comparison::Comparison;
use crate::console::printable;

pub(super) fn json(comparisons: &[Comparison], as_array: bool) -> Result<String> {
    let mut objects: Vec<Value> = comparisons.iter().map(object).collect();
    let document = if as_array { Value::Array(objects) } else { objects.remove(0) };
    Ok(serde_json::to_string_pretty(&document)?)
}

fn object(comparison: &Comparison) -> Value {
    let mut object: Value = facts(comparison).into_iter().collect();
    object["warnings"] = json!(comparison.warnings);
    for info in FIGURES {
        let group = match info.aspect {
            Aspect::Timbre => &mut object["movs"],
            Aspect::Space => &mut object["spatial"],
            _ => &mut object,
        };
        group[info.key] = json!(comparison.reading.value(info.figure));
        let bands = comparison.reading.bands(info.figure);
        if !bands.is_empty() {
            let bands = bands.iter().map(|band| json!({ "centre_hz": band.centre_hz.round(), "value": band.value }));
            object["bands"][info.key] = bands.collect();
        }
    }
    object
}

fn facts(comparison: &Comparison) -> [(&'static str, Value); 8] {
    [
        ("reference", json!(comparison.reference.name())),
        ("test", json!(comparison.test.name())),
        ("delay_samples", json!(comparison.delay_samples())),
        ("delay_ms", json!(1000.0 * comparison.delay_seconds)),
        ("level_difference_db", json!(comparison.level_difference_db)),
        ("level_matched", json!(comparison.level_matched)),
        ("compared_seconds", json!(comparison.compared_seconds)),
        ("related", json!(comparison.related)),
    ]
}

pub(super) fn csv(comparisons: &[Comparison]) -> Result<String> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    let fact_keys = facts(&comparisons[0]).map(|(key, _)| key);
    writer.write_record(fact_keys.into_iter().chain(FIGURES.iter().map(|info| info.key)))?;
    for comparison in comparisons {
        let facts = facts(comparison).map(|(_, value)| value.as_str().map_or_else(|| value.to_string(), text_cell));
        let figures = FIGURES.iter().map(|info| comparison.reading.value(info.figure).to_string());
        writer.write_record(facts.into_iter().chain(figures))?;
    }
    Ok(String::from_utf8(writer.into_inner()?)?.trim_end().to_owned())
}

/// A leading apostrophe keeps a spreadsheet from running a file's name as a formula.
fn text_cell(text: &str) -> String {
    let text = printable(text);
    if text.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{text}") } else { text }
}
