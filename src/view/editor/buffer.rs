//! A text that is being edited, which at most times is not a program.

use serde_json::{Value, json};
use whilec_lang::ast::{Action, BlockId};
use whilec_lang::print::Labels;
use whilec_lang::{Diagnostic, Highlight, LineIndex, Parsed, Span};

use super::positions::{Point, Positions};
use crate::library::{File, Source};

pub struct Buffer {
    /// The text alone if it has an error.
    content: Result<Source, File>,
    pub diagnostics: Vec<Diagnostic>,
    pub positions: Positions,
}

impl Buffer {
    pub fn new(name: &str, written: &str) -> Self {
        let decoded = whilec_lang::decode_str(written);
        let text = decoded.clone().unwrap_or_default();
        let positions = Positions::new(written, &text);
        let file = File { name: name.to_owned(), lines: LineIndex::new(text) };
        let Parsed { program, diagnostics } = match decoded {
            Ok(_) => file.parse(),
            Err(error) => Parsed {
                program: None,
                diagnostics: vec![Diagnostic::error(Span::default(), error.to_string())],
            },
        };
        let content = match program {
            Some(program) => Ok(Source { file, program }),
            None => Err(file),
        };
        Buffer { content, diagnostics, positions }
    }

    pub fn source(&self) -> Option<&Source> {
        self.content.as_ref().ok()
    }

    pub fn file(&self) -> &File {
        self.content.as_ref().map_or_else(|file| file, |source| &source.file)
    }

    /// The pieces to colour, none of which crosses the end of a line.
    pub fn highlights(&self) -> Vec<(Point, u32, Highlight)> {
        let (file, mut pieces) = (self.file(), Vec::new());
        for (span, highlight) in whilec_lang::highlights(file.lines.text(), file.syntax()) {
            let mut start = span.start;
            for line in file.lines.text()[span.range()].split('\n') {
                let length = line.encode_utf16().count() as u32;
                pieces
                    .extend((length > 0).then(|| (self.positions.point(start), length, highlight)));
                start += line.len() as u32 + 1;
            }
        }
        pieces
    }

    /// The labels that the text leaves out, as the textbook writes them, each at its block's end.
    pub fn label_hints(&self) -> Vec<(Point, String)> {
        let Some(Source { program, .. }) = self.source() else { return Vec::new() };
        let hint = |block: BlockId| {
            let digits = match program[block].action {
                Action::Resume(_) => ['₀', '₁', '₂', '₃', '₄', '₅', '₆', '₇', '₈', '₉'],
                _ => ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'],
            };
            let label = program[block].label.to_string();
            let label = label.bytes().map(|digit| digits[usize::from(digit - b'0')]).collect();
            (self.positions.point(program[block].span.end), label)
        };
        program.blocks().filter(|&block| !program.has_written_label(block)).map(hint).collect()
    }

    /// The text as `whilec fmt` writes it, or why there is none.
    pub fn formatted(&self) -> Result<String, String> {
        let source = self.source().ok_or("a program with errors cannot be formatted")?;
        let formatted = whilec_lang::format(&source.program, source.text(), Labels::Written);
        formatted.map_err(|error| error.message)
    }

    /// Its headline, then the words for its place and its help, each on a line.
    pub fn message(diagnostic: &Diagnostic) -> String {
        let Diagnostic { message, label, help, .. } = diagnostic;
        let label = if label.is_empty() { String::new() } else { format!(" ({label})") };
        let help = help.as_ref().map(|help| format!("\nhelp: {help}")).unwrap_or_default();
        format!("{message}{label}{help}")
    }

    /// A diagnostic's fix as a title and a text edit, if it has one.
    pub fn fix(&self, diagnostic: &Diagnostic) -> Option<(String, Value)> {
        let (span, new) = diagnostic.fix.as_ref()?;
        let title = match (&self.file().lines.text()[span.range()], new.trim()) {
            ("", new) => format!("Insert `{new}`"),
            (old, "") => format!("Delete `{old}`"),
            (old, new) => format!("Replace `{old}` with `{new}`"),
        };
        Some((title, json!({"range": self.positions.range(*span), "newText": new})))
    }
}
