//! `%`, `--` and `//` start comments in some courses and are operators in others.

use super::keywords::keyword;
use super::margins::Margins;
use super::roles::{self, Expect};
use super::token::{Kind, Token};
use super::{Syntax, foreign, literals};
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
        let (before, expect) = roles::so_far(text, before, syntax);
        let operator = match (expect, self.marker) {
            (Expect::Operator, _) => {
                return self.after_operand(text, &before, after, diagnostics);
            }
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
        let is_name = |word: &str| before.iter().any(|token| token.text(text) == word);
        if let (true, Some(last)) = (self.starts_line, before.last()) {
            let margins = Margins::new(text, 8);
            let indented = margins.indent(self.span.start) > margins.indent(last.span.start);
            // `% n != 0` states a fact.
            let is_remark = after.split_once("!=").is_some_and(|(left, _)| {
                left.trim().starts_with(literals::starts_word) && is_name(left.trim())
            });
            let continues = indented && !is_remark && reads_as_operand(after, is_name);
            if continues && self.marker == Marker::Percent {
                diagnostics.push(
                    Diagnostic::warning(self.span, "`%` is read as the remainder operator")
                        .with_label("this continues the expression on the line before")
                        .with_help("write `mod` for a remainder, or `//` for a comment"),
                );
                return Use::Operator;
            }
        } else if !may_assign(after)
            && (starts_with_two_words(after) || breaks_off(after, in_header(before), is_name))
        {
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

pub fn starts_operand(after: &str) -> bool {
    after.starts_with(|c| c == '(' || literals::continues_word(c))
}

pub fn ends_statement(after: &str) -> bool {
    let after = after.trim_start();
    after.is_empty()
        || after.starts_with([';', ')', '}', ']', '/', '#'])
        || keyword(literals::word(after)).is_some_and(Kind::ends_sequence)
}

/// Whether the rest of a line could go on an expression of this program.
pub fn reads_as_operand(after: &str, is_name: impl Fn(&str) -> bool) -> bool {
    let start = after.trim_start_matches([' ', '\t', '(', '-']);
    let word = literals::word(start);
    let rest = start[word.len()..].trim_start();
    let is_punctuation = rest.starts_with([':', '.', '!', '?']) && !rest.starts_with("!=");
    (literals::is_number(word) || is_name(word)) && !starts_with_two_words(after) && !is_punctuation
}

/// Whether it starts with two words side by side and neither is a keyword, as no expression does.
fn starts_with_two_words(after: &str) -> bool {
    let plain = |word: &str| !word.is_empty() && keyword(word).is_none();
    let mut pieces = after.split_whitespace();
    pieces.next().is_some_and(|first| literals::word(first) == first && plain(first))
        && pieces.next().is_some_and(|second| plain(literals::word(second)))
}

/// Whether the words and commas at its start, read as code, come to a word that cannot be there.
fn breaks_off(after: &str, in_header: bool, is_name: impl Fn(&str) -> bool) -> bool {
    let start = literals::prefix(after, |c| literals::continues_word(c) || " \t,".contains(c));
    for item in start.split(',') {
        let mut words = item.split_whitespace();
        while let (Some(operand), Some(next)) = (words.next(), words.next()) {
            if operand.starts_with('\'') || keyword(operand) == Some(Kind::Not) {
                return false;
            }
            match keyword(next) {
                // The body of `if a % b and c x--` needs no `then`.
                None => return !(in_header && after.contains("--")),
                Some(kind) if kind.is_binary_operator() => {}
                Some(kind) if in_header || kind.ends_sequence() => return false,
                // `x := a % 2 print x` only lacks its `;`.
                Some(_) => return !operand.starts_with(char::is_numeric) && !is_name(operand),
            }
        }
    }
    false
}

/// An assignment may be a body with no `then` before it, or a statement with no `;`.
fn may_assign(after: &str) -> bool {
    ["=", "←", "⟵", "≔", "<-", "++"].iter().any(|symbol| after.contains(symbol))
}

/// Whether the last tokens may be the header of a loop or conditional, which a keyword can follow.
fn in_header(before: &[Token]) -> bool {
    use Kind::{Do, ElseIf, For, If, Semicolon, Then, While};
    let mut kinds = before.iter().map(|token| token.kind);
    let last = kinds.rfind(|kind| kind.is_structure() || matches!(kind, Then | Do | Semicolon));
    matches!(last, Some(If(_) | ElseIf | While(_) | For(_)))
}
