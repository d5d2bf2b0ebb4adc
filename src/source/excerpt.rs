//! Cuts out the parts of the source that a report shows, so that its size does not depend on the
//! file's or a line's.

use std::ops::Range;

use whilec_lang::LineIndex;

use super::printable;

/// A line longer than this many bytes is cut down to about this many.
const WIDTH: usize = 160;

/// A place to point at.
pub struct Pointer<'a> {
    /// Bytes of the source at first, and then characters of the excerpt.
    pub range: Range<usize>,
    pub words: &'a str,
    pub is_primary: bool,
}

/// The lines that are pointed at, with an empty line wherever others are left out.
pub struct Excerpt<'a> {
    pub text: String,
    /// The number in the source of each line that is pointed at.
    pub line_numbers: Vec<usize>,
    pub pointers: Vec<Pointer<'a>>,
}

impl<'a> Excerpt<'a> {
    pub fn new(lines: &LineIndex, mut pointers: Vec<Pointer<'a>>) -> Self {
        let source = lines.text();
        let (mut text, mut line_numbers) = (String::new(), Vec::new());
        // Which bytes the last line shows, and how many characters of the excerpt come before them.
        let (mut shown, mut base) = (0..0, 0);
        pointers.sort_by_key(|pointer| pointer.range.start);
        for pointer in &mut pointers {
            let start = source.floor_char_boundary(pointer.range.start);
            if line_numbers.is_empty() || start > shown.end {
                let number = lines.line_at(start as u32);
                if let Some(&last) = line_numbers.last() {
                    text += if number == last + 1 { "\n" } else { "\n\n" };
                }
                line_numbers.push(number);
                let line = lines.line(number);
                shown = window(source, line.clone(), start);
                text += if shown.start > line.start { "…" } else { "" };
                base = text.chars().count();
                text += &printable(&source[shown.clone()]);
                text += if shown.end < line.end { "…" } else { " " };
            }
            let end = source.floor_char_boundary(pointer.range.end.clamp(start, shown.end));
            let [from, to] = [start, end].map(|at| base + source[shown.start..at].chars().count());
            pointer.range = from..to.max(from + 1);
        }
        Self { text, line_numbers, pointers }
    }
}

/// The part of a line to show for a place on it.
fn window(text: &str, line: Range<usize>, place: usize) -> Range<usize> {
    if line.len() <= WIDTH {
        return line;
    }
    let start = text.ceil_char_boundary(place.saturating_sub(WIDTH / 4).max(line.start));
    start..text.floor_char_boundary((place + WIDTH / 4).min(line.end))
}
