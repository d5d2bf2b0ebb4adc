//! Comma-separated values. A document of one table gives that table and nothing else.

use std::io::{self, Write};

use super::Section;
use crate::source::printable;

pub fn write(sections: &[Section], out: &mut dyn Write) -> io::Result<()> {
    // A lone table's heading only repeats what was asked for, and would displace the column names.
    let is_table =
        |section: &&Section| matches!(section, Section::Table(..) | Section::Equations(_));
    let sections = match sections {
        [Section::Heading(_), rest @ ..] if rest.iter().filter(is_table).count() == 1 => rest,
        all => all,
    };
    for (index, section) in sections.iter().enumerate() {
        if index > 0 && !matches!(sections[index - 1], Section::Heading(_)) {
            writeln!(out)?;
        }
        match section {
            Section::Heading(text) | Section::Note(text) => record([text], out)?,
            Section::Listing(text) => {
                text.lines().try_for_each(|line| record([printable(line)], out))?;
            }
            Section::Equations(rows) => {
                record(["name", "equals"], out)?;
                rows.iter().try_for_each(|row| record(row, out))?;
            }
            Section::Table(columns, rows) => {
                record(columns, out)?;
                rows.iter().try_for_each(|row| record(row, out))?;
            }
        }
    }
    Ok(())
}

fn record(fields: impl IntoIterator<Item = impl ToString>, out: &mut dyn Write) -> io::Result<()> {
    let fields: Vec<_> = fields.into_iter().map(|text| field(text.to_string())).collect();
    writeln!(out, "{}", fields.join(","))
}

fn field(mut text: String) -> String {
    // A spreadsheet would take a test such as `-x > 0` for a formula.
    if text.starts_with(['=', '+', '-', '@']) {
        text.insert(0, '\'');
    }
    if text.contains([',', '"', ';']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}
