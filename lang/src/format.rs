//! Rewrites a program in the canonical spelling and layout, with its comments.

use std::cell::LazyCell;

use crate::ast::{Expr, Program};
use crate::print::lines::{Comments, Line, Origin, lines, start_line};
use crate::print::{self, Labels};
use crate::{Diagnostic, Span, Syntax, parse};

/// The canonical text of `program`, which was parsed from `text`.
///
/// The result is parsed again and compared. It is refused if it would be another program, as when
/// it has grown past the size limit.
pub fn format(program: &Program, text: &str, labels: Labels) -> Result<String, Box<Diagnostic>> {
    let mut formatted = lay_out(program, text, labels);
    // With no `goto`, only the line numbers tell three-address code from While.
    if program.syntax == Syntax::ThreeAddress
        && Syntax::detect(&formatted) != program.syntax
        && Syntax::detect(text) == program.syntax
    {
        formatted = lay_out(program, text, Labels::All);
    }

    let again = parse(&formatted, program.syntax);
    if again.program.is_some_and(|again| same(&again, program)) {
        return Ok(formatted);
    }
    let cause = again.diagnostics.into_iter().find(Diagnostic::is_error);
    let cause = cause.map_or("it would have another meaning".to_owned(), |error| error.message);
    let error = Diagnostic::error(Span::default(), "this program cannot be formatted");
    Err(Box::new(error.with_help(format!("in the canonical spelling, {cause}"))))
}

fn lay_out(program: &Program, text: &str, labels: Labels) -> String {
    let all = &program.layout.comments;
    let mut page = Page { source: text, comments: all, ..Page::default() };
    let on_own_lines: Vec<Span> = all.iter().copied().filter(|&it| !page.is_trailing(it)).collect();
    let lines = lines(program, labels, Comments { all, on_own_lines: &on_own_lines });
    for (index, line) in lines.iter().enumerate() {
        page.comments_before(line, &lines[index..]);
        page.code(line);
    }
    page.comments_up_to(u32::MAX, 0);
    if !page.text.is_empty() {
        page.text.push('\n');
    }
    page.text
}

/// Text alone would not tell the constant `true` from a variable of that name.
fn same(first: &Program, second: &Program) -> bool {
    let kind = |expr: &Expr| std::mem::discriminant(&expr.kind);
    first.exprs.values().map(kind).eq(second.exprs.values().map(kind))
        && print::labelled(first) == print::labelled(second)
}

#[derive(Default)]
struct Page<'a> {
    source: &'a str,
    /// Those still to be written.
    comments: &'a [Span],
    /// Without the `\n` of its last line.
    text: String,
    last: Last,
    /// The offset in the source of the last thing written.
    reached: Option<u32>,
    /// The depth of the last line.
    depth: usize,
}

/// What the last line written ends with.
#[derive(Clone, Copy, Default, PartialEq)]
enum Last {
    /// There is no line yet, or nothing more fits on it.
    #[default]
    Full,
    Open,
}

impl Page<'_> {
    fn comments_before(&mut self, line: &Line, rest: &[Line]) {
        match line.origin {
            Origin::Statement(offset) => self.comments_up_to(offset, line.depth),
            // Before a bare `else`, those that line up with it are about what follows.
            Origin::EndOfBody(offset) if line.code.starts_with("else") => {
                let else_indent = LazyCell::new(|| self.indent(offset));
                let in_body = |comment: &&Span| {
                    comment.start < offset
                        && (self.is_trailing(**comment)
                            || self.indent(comment.start) > *else_indent)
                };
                if let Some(last) = self.comments.iter().take_while(in_body).last() {
                    self.comments_up_to(last.end, line.depth + 1);
                }
                self.comments_up_to(offset, line.depth);
            }
            Origin::EndOfBody(offset) => self.comments_up_to(offset, line.depth + 1),
            Origin::Added => {
                let next = rest.iter().find_map(|line| offset(line.origin)).unwrap_or(u32::MAX);
                let trailing =
                    |comment: &&Span| comment.start < next && self.is_trailing(**comment);
                if let Some(last) = self.comments.iter().take_while(trailing).last() {
                    self.comments_up_to(last.end, line.depth + 1);
                }
            }
        }
    }

    fn comments_up_to(&mut self, offset: u32, depth: usize) {
        while let Some((&comment, rest)) = self.comments.split_first()
            && comment.start < offset
        {
            self.comments = rest;
            if self.last == Last::Open && self.is_trailing(comment) {
                self.text += "  ";
            } else {
                self.new_line(Some(comment.start), depth);
            }
            let written = &self.source[comment.range()];
            self.text += &canonical(written, comment.start);
            let is_block = written.starts_with("/*") || written.starts_with("(*");
            self.last = if is_block { Last::Open } else { Last::Full };
        }
    }

    fn code(&mut self, line: &Line) {
        let start = if let Origin::Statement(offset) = line.origin { Some(offset) } else { None };
        self.new_line(start, line.depth);
        self.text += &line.code;
        self.last = Last::Open;
    }

    /// Keeps one blank line where the source has any before `start`, unless a body begins there.
    fn new_line(&mut self, start: Option<u32>, depth: usize) {
        if !self.text.is_empty() {
            let blank = start > self.reached
                && depth <= self.depth
                && start.is_some_and(|start| self.line_ends_before(start) > 1);
            self.text += if blank { "\n\n" } else { "\n" };
        }
        self.reached = self.reached.max(start);
        self.depth = depth;
        start_line(&mut self.text, depth);
    }

    fn is_trailing(&self, comment: Span) -> bool {
        self.line_ends_before(comment.start) == 0
    }

    /// How many blanks start the line that holds `offset`.
    fn indent(&self, offset: u32) -> usize {
        let line = self.source[..offset as usize].rsplit('\n').next().unwrap_or_default();
        line.chars().take_while(|c| c.is_whitespace()).count()
    }

    fn line_ends_before(&self, offset: u32) -> usize {
        let before = &self.source[..offset as usize];
        before[before.trim_end().len()..].matches('\n').count()
    }
}

fn offset(origin: Origin) -> Option<u32> {
    match origin {
        Origin::Statement(offset) | Origin::EndOfBody(offset) => Some(offset),
        Origin::Added => None,
    }
}

/// A comment with `//` or `/* */` for its markers.
fn canonical(comment: &str, start: u32) -> String {
    let comment = comment.trim_end();
    if let Some(inside) = comment.strip_prefix("(*").and_then(|rest| rest.strip_suffix("*)")) {
        return if inside.contains("*/") { comment.to_owned() } else { format!("/*{inside}*/") };
    }
    let names_interpreter = start == 0 && comment.starts_with("#!");
    match ["#", "%", "--"].iter().find_map(|marker| comment.strip_prefix(marker)) {
        Some(words) if !names_interpreter => format!("//{words}"),
        _ => comment.to_owned(),
    }
}
