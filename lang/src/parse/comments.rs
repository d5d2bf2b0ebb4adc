//! `%`, `--` and `//` start comments in some courses and are operators in others.

use std::cell::LazyCell;

use rustc_hash::FxHashSet;

use super::keywords::keyword;
use super::margins::Margins;
use super::roles::{self, Expect};
use super::token::{Kind, Token};
use super::{MAX_DIAGNOSTICS, Syntax, foreign, literals};
use crate::{Diagnostic, Span};

#[derive(Clone, Copy, PartialEq)]
pub enum Marker {
    Percent,
    Dashes,
}

impl Marker {
    pub fn text(self) -> &'static str {
        match self {
            Self::Percent => "%",
            Self::Dashes => "--",
        }
    }
}

/// What a marker is, throughout a file.
#[derive(Clone, Copy, PartialEq)]
pub enum Use {
    Comment,
    Operator,
}

/// A marker's first appearance in a file.
pub struct First {
    pub marker: Marker,
    pub span: Span,
    pub starts_line: bool,
}

impl First {
    /// A marker is an operator if one can stand here, given the tokens before and the words after.
    pub fn decide(
        &self,
        text: &str,
        before: &[Token],
        syntax: Syntax,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Use {
        if self.starts_line && syntax == Syntax::ThreeAddress {
            return Use::Comment;
        }
        let after = literals::prefix(&text[self.span.end as usize..], |c| c != '\n');
        let operator = match (roles::expected_after(text, before, syntax), self.marker) {
            (Expect::Operator, _) => return self.after_operand(text, before, after, diagnostics),
            (Expect::Operand, Marker::Dashes) => !self.starts_line && starts_operand(after),
            (Expect::Assignment, Marker::Dashes) => !self.starts_line && ends_statement(after),
            (Expect::Assignment, Marker::Percent) => !self.starts_line && after.starts_with('='),
            _ => false,
        };
        if operator { Use::Operator } else { Use::Comment }
    }

    fn after_operand(
        &self,
        text: &str,
        before: &[Token],
        after: &str,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Use {
        if let (true, Some(last)) = (self.starts_line, before.last()) {
            let margins = Margins::new(text, 8);
            let indented = margins.indent(self.span.start) > margins.indent(last.span.start);
            let is_name = |word: &str| before.iter().any(|token| token.text(text) == word);
            let continues = indented && reads_as_operand(after, is_name);
            if continues && self.marker == Marker::Percent {
                diagnostics.push(
                    Diagnostic::warning(self.span, "`%` is read as the remainder operator")
                        .with_label("this continues the expression on the line before")
                        .with_help("write `mod` for a remainder, or `//` for a comment"),
                );
                return Use::Operator;
            }
        } else if is_prose(after) && !after.contains(['=', '←', '+', '<']) {
            let message = format!("`{}` is read as the start of a comment", self.marker.text());
            diagnostics.push(
                Diagnostic::warning(self.span, message)
                    .with_label("here and in the rest of the file, as plain words follow it")
                    .with_help("start comments with `//` to leave no doubt"),
            );
        } else {
            return Use::Operator;
        }
        Use::Comment
    }
}

/// Warns of comments that another tool would read as code, like the `% 2` of `y := x % 2`.
pub fn warn_of_lost_operators(
    text: &str,
    comments: &[Span],
    tokens: &[Token],
    diagnostics: &mut Vec<Diagnostic>,
) {
    let names = LazyCell::new(|| {
        let names = tokens.iter().filter(|token| token.kind == Kind::Name);
        names.map(|token| token.text(text)).collect::<FxHashSet<_>>()
    });
    let warnings = comments.iter().filter_map(|&comment| {
        let mut before =
            &tokens[..tokens.partition_point(|token| token.span.start < comment.start)];
        while let [written @ .., last] = before
            && last.is_implied()
        {
            before = written;
        }
        let help = lost_operator(text, comment, before, |word| names.contains(word))?;
        let warning = Diagnostic::warning(comment, "this is a comment, but it looks like code");
        Some(warning.with_label("ignored to the end of the line").with_help(help))
    });
    diagnostics.extend(warnings.take(MAX_DIAGNOSTICS));
}

/// Says how to write the operator that a comment may have been meant as.
fn lost_operator(
    text: &str,
    comment: Span,
    before: &[Token],
    is_name: impl Fn(&str) -> bool,
) -> Option<&'static str> {
    let written = &text[comment.range()];
    let follows_operand = before.last().is_some_and(|last| {
        matches!(last.kind, Kind::Name | Kind::Number | Kind::RightParen | Kind::RightBracket)
    });
    let line_before = text[..comment.start as usize].trim_end_matches([' ', '\t']);
    let is_trailing = !line_before.ends_with('\n');
    if let Some(after) = written.strip_prefix('%') {
        // On a line of its own, `% n >= 0` is a remark.
        let is_remark = !is_trailing && after.contains(['=', '<', '>']);
        let ends_code = after.trim_end().ends_with(';');
        let is_name = |word: &str| is_name(word) || (ends_code && !word.is_empty());
        // Python fills in a string with `%`.
        let follows_text = before.last().is_some_and(|last| last.kind == Kind::Text);
        return ((follows_operand || follows_text)
            && !is_remark
            && reads_as_operand(after, is_name))
        .then_some("in this file `%` starts comments, so write `mod` for a remainder");
    }
    if let Some(after) = written.strip_prefix('#') {
        let ends_header = after
            .split_whitespace()
            .any(|word| matches!(keyword(word), Some(Kind::Do | Kind::Then)));
        return (follows_operand
            && is_trailing
            && ends_header
            && reads_as_operand(after, |word| !word.is_empty()))
        .then_some("`#` always starts a comment, so write `!=` to compare");
    }
    if let Some(after) = written.strip_prefix("--") {
        let word = literals::word(after);
        let subtracts = follows_operand && starts_operand(after);
        let counts_down = is_name(word) && ends_statement(&after[word.len()..]);
        return (counts_down || (subtracts && reads_as_operand(after, is_name)))
            .then_some("in this file `--` starts comments, so write `x -= 1` or `a - (-b)`");
    }
    // Comments such as `// 42` are common, so `//` needs more evidence: `n := n // 10`, say.
    let after = written.strip_prefix("//")?;
    let [.., target, assign, last] = before else { return None };
    let copies_itself = assign.kind == Kind::Assign && target.text(text) == last.text(text);

    (follows_operand
        && (copies_itself || after.trim_end().ends_with(';'))
        && is_trailing
        && reads_as_operand(after, is_name))
    .then_some("`//` always starts a comment, so write `/` to divide")
}

/// Warns of a `--` that is read as two signs but is spaced like a comment or like C's `--x`.
pub fn doubtful_minus(span: Span, before: &str, after: &str) -> Option<Diagnostic> {
    let spaced =
        before.ends_with(literals::is_blank) && !after.starts_with(|c: char| c.is_ascii_digit());
    (spaced || after.starts_with(literals::is_blank)).then(|| {
        Diagnostic::warning(span, "`--` is read as two minus signs")
            .with_label("this neither starts a comment nor changes a variable")
            .with_help("write `//` for a comment, `x -= 1` to count down, or `-(-x)` for two signs")
    })
}

/// The length of what is inside a `(* *)` comment that may hold others, if they balance.
pub fn nested_length(inside: &str) -> Option<usize> {
    let (mut depth, mut at) = (0_usize, 0);
    loop {
        match inside.as_bytes().get(at..at + 2)? {
            b"(*" => depth += 1,
            b"*)" if depth == 0 => return Some(at),
            b"*)" => depth -= 1,
            _ => {
                at += 1;
                continue;
            }
        }
        at += 2;
    }
}

/// The error for a block comment whose `closer` is nowhere in the text after its `opener`.
pub fn unclosed(opener: Span, after: &str, closer: &str) -> Diagnostic {
    let word = literals::word(after);
    if closer == "*)" && !word.is_empty() && after[word.len()..].starts_with(')') {
        return foreign::pointer(opener);
    }
    Diagnostic::error(opener, "this comment is never closed")
        .with_label("it runs from here to the end of the file")
        .with_help(format!("add `{closer}` where the comment ends"))
}

fn starts_operand(after: &str) -> bool {
    after.starts_with(|c| c == '(' || literals::continues_word(c))
}

pub fn ends_statement(after: &str) -> bool {
    let after = after.trim_start();
    after.is_empty()
        || after.starts_with([';', ')', '}', ']', '/', '#'])
        || keyword(literals::word(after)).is_some_and(Kind::ends_sequence)
}

/// Whether the rest of a line could go on an expression of this program.
fn reads_as_operand(after: &str, is_name: impl Fn(&str) -> bool) -> bool {
    let start = after.trim_start_matches([' ', '\t', '(', '-']);
    let word = literals::word(start);
    let is_number = !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit());
    let rest = start[word.len()..].trim_start();
    (is_number || is_name(word)) && !is_prose(after) && !rest.starts_with([':', '.', '!', '?'])
}

/// Whether it starts with two words side by side, as no expression does.
fn is_prose(after: &str) -> bool {
    let plain = |word: &str| !word.is_empty() && keyword(word).is_none();
    let mut pieces = after.split_whitespace();
    pieces.next().is_some_and(|first| literals::word(first) == first && plain(first))
        && pieces.next().is_some_and(|second| plain(literals::word(second)))
}
