//! Tables, equations and notes, and the formats in which they can be written.
//!
//! Rows are made on demand, since a table's text can be far larger than the facts behind it.

mod csv;
pub mod json;
mod latex;
mod markdown;
mod text;

use std::fmt::{self, Display};
use std::io::{self, Write};
use std::rc::Rc;

use crate::source::printable;
pub use text::wrap;

/// How to write a command's results.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// Aligned tables
    #[default]
    Text,
    /// One object
    Json,
    /// Tables to paste into notes
    Markdown,
    /// Comma-separated values, with an empty line between tables
    Csv,
    /// A whole document, whose tables can also be pasted into another
    Latex,
}

/// Results that can be written in every [`Format`].
pub trait Document {
    fn sections(&self) -> Vec<Section<'_>>;

    fn json(&self, object: &mut json::Object) -> io::Result<()>;

    fn write(&self, format: Format, out: &mut dyn Write) -> io::Result<()> {
        match format {
            Format::Text => text::write(&self.sections(), out),
            Format::Json => json::write(out, |object| self.json(object)),
            Format::Markdown => markdown::write(&self.sections(), out),
            Format::Csv => csv::write(&self.sections(), out),
            Format::Latex => latex::write(&self.sections(), out),
        }
    }
}

pub enum Section<'a> {
    /// The title of what follows.
    Heading(String),
    /// Lines of a program.
    Listing(String),
    /// A table under these column names.
    Table(Vec<&'static str>, Rows<'a>),
    /// Rows of two cells, the left and the right side.
    Equations(Rows<'a>),
    /// A sentence or two.
    Note(String),
}

pub struct Rows<'a> {
    count: usize,
    row: Box<dyn Fn(usize) -> Vec<Cell> + 'a>,
}

impl<'a> Rows<'a> {
    /// One row for each item.
    pub fn of<T: 'a>(
        items: impl IntoIterator<Item = T>,
        row: impl Fn(&T) -> Vec<Cell> + 'a,
    ) -> Self {
        let items: Vec<T> = items.into_iter().collect();
        Rows { count: items.len(), row: Box::new(move |index| row(&items[index])) }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn iter(&self) -> impl Iterator<Item = Vec<Cell>> {
        (0..self.count).map(&self.row)
    }

    /// The width in a terminal of each column's widest cell, its name included.
    fn widths(&self, columns: &[&str]) -> Vec<usize> {
        let mut widths: Vec<_> = columns.iter().map(|name| name.len()).collect();
        for row in self.iter() {
            for (width, cell) in widths.iter_mut().zip(row) {
                *width = (*width).max(text::width(&cell.to_string()));
            }
        }
        widths
    }
}

/// What stands in a table or on one side of an equation. `Display` gives it as plain text.
#[derive(Clone, Debug, PartialEq)]
pub enum Cell {
    /// Ordinary words, or a number.
    Words(String),
    /// Text of the program, or notation.
    Code(String),
    /// Members, shown in braces.
    Set(Vec<Rc<str>>),
    /// A name with a subscript, as in `RD_entry`.
    Subscripted(&'static str, &'static str),
    /// The `\` of set difference.
    Without,
    /// Parts with nothing between them.
    Formula(Vec<Cell>),
}

impl Cell {
    pub fn words(words: impl Display) -> Self {
        Cell::Words(words.to_string())
    }

    pub fn code(code: impl Display) -> Self {
        Cell::Code(printable(&code.to_string()))
    }

    pub fn set(members: impl IntoIterator<Item = impl Display>) -> Self {
        Cell::Set(members.into_iter().map(|member| member.to_string().into()).collect())
    }

    /// Items between commas, as words.
    pub fn list(items: impl IntoIterator<Item = impl Display>) -> Self {
        Cell::Words(items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", "))
    }
}

impl Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Cell::Words(text) | Cell::Code(text) => f.write_str(text),
            Cell::Set(members) if members.is_empty() => f.write_str("∅"),
            Cell::Set(members) => write!(f, "{{{}}}", members.join(", ")),
            Cell::Subscripted(name, subscript) => write!(f, "{name}_{subscript}"),
            Cell::Without => f.write_str(" \\ "),
            Cell::Formula(parts) => parts.iter().try_for_each(|part| part.fmt(f)),
        }
    }
}
