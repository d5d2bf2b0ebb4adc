//! Between offsets in the decoded text and places in the editor's.
//!
//! An editor counts UTF-16 code units, and ends lines only at `\n`, `\r\n` and `\r`. The compiler
//! counts bytes, in a text that has lost its byte order mark and has more kinds of line end.

use serde_json::{Value, json};
use whilec_lang::Span;

/// A place as an editor names it. Both parts count from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Point {
    pub line: u32,
    pub character: u32,
}

impl Point {
    pub fn json(self) -> Value {
        json!({"line": self.line, "character": self.character})
    }
}

pub struct Positions {
    /// The start, the end, and both sides of each line end and each character beyond ASCII. From
    /// one to the next, both ways of counting keep step, or there is just one character.
    anchors: Vec<(u32, Point)>,
}

impl Positions {
    /// `decoded` is what [`decode_str`](whilec_lang::decode_str) made of `written`.
    pub fn new(written: &str, decoded: &str) -> Self {
        let mut written = written.chars().peekable();
        let mark = written.next_if_eq(&'\u{feff}');
        let mut point = Point { line: 0, character: mark.is_some().into() };
        let mut anchors = vec![(0, point)];
        for (offset, c) in decoded.char_indices() {
            let (before, original) = (point, written.next().unwrap_or(c));
            if original == '\r' {
                written.next_if_eq(&'\n');
            }
            point = match original {
                '\n' | '\r' => Point { line: point.line + 1, character: 0 },
                _ => Point { character: point.character + original.len_utf16() as u32, ..point },
            };
            if c == '\n' || !c.is_ascii() {
                anchors.extend([(offset as u32, before), ((offset + c.len_utf8()) as u32, point)]);
            }
        }
        anchors.push((decoded.len() as u32, point));
        Positions { anchors }
    }

    pub fn point(&self, offset: u32) -> Point {
        let next = self.anchors.partition_point(|anchor| anchor.0 <= offset);
        let (start, point) = self.anchors[next - 1];
        let rest = if next < self.anchors.len() { offset - start } else { 0 };
        Point { character: point.character + rest, ..point }
    }

    /// A point past the end of its line is that end, as the protocol has it.
    pub fn offset(&self, point: Point) -> u32 {
        let next = self.anchors.partition_point(|anchor| anchor.1 <= point).max(1);
        let (start, from) = self.anchors[next - 1];
        match self.anchors.get(next) {
            Some(&(end, to))
                if to.line == from.line && end - start == to.character - from.character =>
            {
                start + point.character.saturating_sub(from.character)
            }
            _ => start,
        }
    }

    pub fn range(&self, span: Span) -> Value {
        json!({"start": self.point(span.start).json(), "end": self.point(span.end).json()})
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn places_survive_wide_characters_and_every_line_end() {
        let written = "\u{feff}a𝑥b\r\nc≤d\re\u{2028}f\n\ng";
        let decoded = whilec_lang::decode_str(written).unwrap();
        let positions = Positions::new(written, &decoded);
        let at = |line, character| Point { line, character };
        let offset_of = |letter| decoded.find(letter).unwrap() as u32;
        let letters = "abcdefg".chars();
        let points = [at(0, 1), at(0, 4), at(1, 0), at(1, 2), at(2, 0), at(2, 2), at(4, 0)];
        for (letter, point) in letters.zip(points) {
            assert_eq!(positions.point(offset_of(letter)), point, "{letter}");
            assert_eq!(positions.offset(point), offset_of(letter), "{letter}");
        }
        assert_eq!(positions.offset(at(0, 0)), 0);
        assert_eq!(positions.offset(at(0, 3)), offset_of('𝑥'));
        assert_eq!(positions.offset(at(1, 99)), offset_of('d') + 1);
        assert_eq!(positions.offset(at(99, 0)), decoded.len() as u32);
    }
}
