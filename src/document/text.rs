//! Aligned text for a terminal. A cell that is too wide goes on over several lines.

use std::io::{self, Write};

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::{Rows, Section};
use crate::source::printable;

const GAP: usize = 2;
const WIDEST_COLUMN: usize = 100;
/// Fitting a table to the terminal squeezes no column below this.
const NARROWEST_SQUEEZED: usize = 16;

pub fn write(sections: &[Section], out: &mut dyn Write) -> io::Result<()> {
    let screen = console::Term::stdout().size_checked().map(|(_, columns)| columns.into());
    for (index, section) in sections.iter().enumerate() {
        if index > 0 {
            writeln!(out)?;
        }
        match section {
            Section::Heading(text) | Section::Note(text) => writeln!(out, "{text}")?,
            Section::Listing(text) => {
                text.lines().try_for_each(|line| writeln!(out, "{}", printable(line)))?;
            }
            Section::Table(columns, rows) => table(columns, rows, screen, out)?,
            Section::Equations(rows) => {
                let left = rows.widths(&[""])[0];
                for row in rows.iter() {
                    writeln!(out, "{:left$} = {}", row[0].to_string(), row[1])?;
                }
            }
        }
    }
    Ok(())
}

fn table(
    columns: &[&str],
    rows: &Rows,
    screen: Option<usize>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let natural = rows.widths(columns);
    let capped = |cap: usize| natural.iter().map(move |&width| width.min(cap));
    let fits = |&cap: &usize| {
        screen.is_none_or(|screen| {
            capped(cap).map(|width| width + GAP).sum::<usize>() <= screen + GAP
        })
    };
    let cap = (NARROWEST_SQUEEZED..=WIDEST_COLUMN).rev().find(fits).unwrap_or(NARROWEST_SQUEEZED);
    let widths: Vec<_> = capped(cap).collect();

    row(columns.iter().map(|name| name.to_string()).collect(), &widths, out)?;
    row(widths.iter().map(|&width| "─".repeat(width)).collect(), &widths, out)?;
    rows.iter()
        .try_for_each(|cells| row(cells.iter().map(|c| c.to_string()).collect(), &widths, out))
}

fn row(cells: Vec<String>, widths: &[usize], out: &mut dyn Write) -> io::Result<()> {
    let mut wrapped: Vec<_> = cells.iter().zip(widths).map(|(cell, &to)| wrap(cell, to)).collect();
    loop {
        let mut line = String::new();
        for (pieces, column) in wrapped.iter_mut().zip(widths) {
            let piece = pieces.next().unwrap_or("");
            line += piece;
            line += &" ".repeat((column + GAP).saturating_sub(width(piece)));
        }
        match line.trim_end() {
            "" => return Ok(()),
            line => writeln!(out, "{line}")?,
        }
    }
}

/// How many columns of a terminal `text` takes.
pub fn width(text: &str) -> usize {
    if text.is_ascii() { text.len() } else { text.width() }
}

/// `text` in lines of at most `columns`, broken after a comma if possible, or else at a space.
pub fn wrap(mut text: &str, columns: usize) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let mut used = 0;
        let overflow = text.char_indices().find(|&(at, c)| {
            used += c.width().unwrap_or(0);
            used > columns && at > 0
        });
        let end = overflow.map_or(text.len(), |(limit, c)| {
            let room = &text[..limit + c.len_utf8()];
            let after_comma = room.rfind(", ").max(room.rfind("; ")).map(|at| at + 1);
            after_comma.or(room.rfind(' ')).filter(|&at| at > 0).unwrap_or(limit)
        });
        let (line, rest) = text.split_at(end);
        text = rest.trim_start();
        (!line.is_empty()).then_some(line)
    })
}
