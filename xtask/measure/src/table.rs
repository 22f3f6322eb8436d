//! Markdown tables that also line up in a terminal.

use std::fmt::{self, Display};

/// Labels in the first column, figures in the rest.
pub(crate) struct Table {
    rows: Vec<Vec<String>>,
}

impl Table {
    pub(crate) fn new(headings: impl IntoIterator<Item = impl Display>) -> Self {
        Self { rows: vec![headings.into_iter().map(cell).collect()] }
    }

    pub(crate) fn row(&mut self, label: impl Display, cells: impl IntoIterator<Item = impl Display>) {
        self.rows.push([cell(label)].into_iter().chain(cells.into_iter().map(cell)).collect());
    }
}

impl Display for Table {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width_of = |column| {
            let cells = self.rows.iter().filter_map(|row: &Vec<String>| row.get(column));
            cells.map(|cell: &String| cell.chars().count()).fold(3, usize::max)
        };
        let widths: Vec<usize> = (0..self.rows[0].len()).map(width_of).collect();
        let rule = |(column, &width): (usize, &usize)| "-".repeat(width - 1) + if column == 0 { "-" } else { ":" };
        let rule: Vec<String> = widths.iter().enumerate().map(rule).collect();
        for row in [&self.rows[0], &rule].into_iter().chain(&self.rows[1..]) {
            for (column, &width) in widths.iter().enumerate() {
                let text = row.get(column).map_or("", String::as_str);
                if column == 0 {
                    write!(formatter, "| {text:<width$} ")?;
                } else {
                    write!(formatter, "| {text:>width$} ")?;
                }
            }
            writeln!(formatter, "|")?;
        }
        Ok(())
    }
}

/// A file's name must not break the table or become markup.
fn cell(text: impl Display) -> String {
    let escape = |c: char| match c {
        '|' | '<' | '[' | '`' | '\\' => format!("\\{c}"),
        _ if c.is_control() => " ".to_owned(),
        _ => c.to_string(),
    };
    text.to_string().chars().map(escape).collect()
}
