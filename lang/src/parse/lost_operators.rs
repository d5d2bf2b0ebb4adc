//! Finds comments that were meant as code, like the `% 2` of `y := x % 2`.

use std::cell::LazyCell;

use rustc_hash::FxHashSet;

use super::MAX_DIAGNOSTICS;
use super::comments::{ends_statement, reads_as_operand, starts_operand};
use super::keywords::keyword;
use super::literals::{self, is_number};
use super::token::{Kind, Token};
use crate::{Diagnostic, Span};

/// Each marker that is an operator elsewhere, and how to write that operator here.
const MARKERS: [(&str, &str); 4] = [
    ("%", "in this file `%` starts comments, so write `mod` for a remainder"),
    ("#", "`#` always starts a comment, so write `!=` to compare"),
    ("--", "in this file `--` starts comments, so write `x -= 1` or `a - (-b)`"),
    ("//", "`//` always starts a comment, so write `/` to divide"),
];

/// No more tokens than this are looked at before a comment, which keeps the time linear.
const LOOK_BACK: usize = 50;

/// Warns of comments that another tool would read as code.
pub fn warn(text: &str, comments: &[Span], tokens: &[Token], diagnostics: &mut Vec<Diagnostic>) {
    let names = LazyCell::new(|| {
        let names = tokens.iter().filter(|token| token.kind == Kind::Name);
        names.map(|token| token.text(text)).collect::<FxHashSet<_>>()
    });
    let is_name = |word: &str| names.contains(word);
    let suspects =
        || comments.iter().filter_map(|&span| Suspect::new(text, span, tokens, &is_name));
    let remarks_with_slashes =
        LazyCell::new(|| suspects().any(|it| it.marker == "//" && !it.could_divide()));
    let lost = suspects().filter(|suspect| match suspect.marker {
        "%" => suspect.takes_remainder(),
        "#" => suspect.compares(),
        "--" => suspect.subtracts(),
        _ => suspect.divides() || (suspect.divides_as_in_python() && !*remarks_with_slashes),
    });
    diagnostics.extend(lost.take(MAX_DIAGNOSTICS).map(|suspect| {
        Diagnostic::warning(suspect.span, "this is a comment, but it looks like code")
            .with_label("ignored to the end of the line")
            .with_help(suspect.help)
    }));
}

/// Names the cause of each syntax error that comes of a comment cutting its statement short.
pub fn explain_errors(text: &str, comments: &[Span], diagnostics: &mut Vec<Diagnostic>) {
    let mut blamed = Vec::new();
    for error in diagnostics.iter_mut().filter(|diagnostic| diagnostic.is_error()) {
        let (before, rest) = text.split_at(error.site.span.end as usize);
        let gap = literals::prefix(rest, |c| c == ' ' || c == '\t').len();
        let start = (before.len() + gap) as u32;
        let Ok(index) = comments.binary_search_by_key(&start, |span| span.start) else { continue };
        let Some((marker, help, after)) = split(text, comments[index]) else { continue };
        let is_code = after.starts_with('=')
            || (marker == "--" && (gap == 0 || ends_statement(after)))
            || (after.contains([')', ']']) && reads_as_operand(after, |word| !word.is_empty()));
        let follows_operand = before.ends_with(|c| literals::continues_word(c) || ")]".contains(c));
        if is_code && follows_operand && error.message.starts_with("expected") {
            error.label = "the code ends here".to_owned();
            error.related.push((comments[index], "this is a comment".to_owned()));
            error.help = Some(help.to_owned());
            blamed.push(comments[index]);
        }
    }
    diagnostics.retain(|it| it.is_error() || !blamed.contains(&it.site.span));
}

/// A line comment's marker, the help for that marker, and the text after it.
fn split(text: &str, comment: Span) -> Option<(&'static str, &'static str, &str)> {
    let written = &text[comment.range()];
    MARKERS.iter().find_map(|&(marker, help)| Some((marker, help, written.strip_prefix(marker)?)))
}

/// A line comment, with the code before it.
struct Suspect<'a> {
    text: &'a str,
    span: Span,
    marker: &'static str,
    help: &'static str,
    /// The text after the marker.
    after: &'a str,
    before: &'a [Token],
    is_name: &'a dyn Fn(&str) -> bool,
}

impl<'a> Suspect<'a> {
    fn new(
        text: &'a str,
        span: Span,
        tokens: &'a [Token],
        is_name: &'a dyn Fn(&str) -> bool,
    ) -> Option<Self> {
        let (marker, help, after) = split(text, span)?;
        let mut before = &tokens[..tokens.partition_point(|token| token.span.start < span.start)];
        while let [written @ .., last] = before
            && last.is_implied()
        {
            before = written;
        }
        let before = &before[before.len().saturating_sub(LOOK_BACK)..];
        Some(Self { text, span, marker, help, after, before, is_name })
    }

    fn takes_remainder(&self) -> bool {
        // On a line of its own, `% n >= 0` is a remark.
        let is_remark = !self.is_trailing() && self.after.contains(['=', '<', '>']);
        let ends_code = self.ends_in_semicolon() || self.ends_header();
        let is_name = |word: &str| (self.is_name)(word) || (ends_code && !word.is_empty());
        let is_code =
            reads_as_operand(self.after, is_name) || (self.is_trailing() && self.is_arithmetic());
        // Python fills in a string with `%`.
        (self.follows_operand() || self.last() == Kind::Text) && !is_remark && is_code
    }

    fn compares(&self) -> bool {
        let is_code = (self.has_then_or_do()
            && reads_as_operand(self.after, |word| !word.is_empty()))
            || (self.follows_bare_test() && self.is_arithmetic());
        self.follows_operand() && self.is_trailing() && is_code
    }

    fn subtracts(&self) -> bool {
        let word = literals::word(self.after);
        let counts_down = (self.is_name)(word) && ends_statement(&self.after[word.len()..]);
        counts_down
            || (self.follows_operand()
                && starts_operand(self.after)
                && reads_as_operand(self.after, self.is_name))
    }

    /// Comments such as `// 42` are common, so `//` needs more evidence: `n := n // 10`, or
    /// parentheses that serve no other purpose, as in `m := (a + b) // 2`.
    fn divides(&self) -> bool {
        let Some((target, _, value)) = self.assignment() else {
            return self.ends_in_semicolon() && self.continues_expression();
        };
        let copies_itself =
            matches!(value, [only] if only.text(self.text) == target.text(self.text));
        ((copies_itself || self.ends_in_semicolon()) && self.continues_expression())
            || (is_parenthesized(value) && self.could_divide())
    }

    /// `s = s + n // 10`. A number other than 2 or 10 is likelier to note the result.
    fn divides_as_in_python(&self) -> bool {
        let divisor = literals::word(self.after.trim_start());
        self.assignment().is_some_and(|(_, operator, _)| operator.text(self.text) == "=")
            && (!is_number(divisor) || ["2", "10"].contains(&divisor))
            && self.could_divide()
    }

    /// Whether it is arithmetic, after a value that is not known beforehand.
    fn could_divide(&self) -> bool {
        let value = self.assignment().map_or(self.before, |(_, _, value)| value);
        self.follows_operand()
            && self.is_trailing()
            && value.iter().any(|token| token.kind == Kind::Name)
            && self.is_arithmetic()
    }

    fn continues_expression(&self) -> bool {
        self.follows_operand() && self.is_trailing() && reads_as_operand(self.after, self.is_name)
    }

    /// Whether it has only operators between numbers, known names and single letters. A letter
    /// may be an input that the program mentions nowhere else.
    fn is_arithmetic(&self) -> bool {
        let is_operand = |word: &str| {
            let is_letter = word.len() == 1 && word.starts_with(char::is_alphabetic);
            is_number(word) || is_letter || (self.is_name)(word)
        };
        let mut operands = self.after.split(['+', '-', '*', '/', '%']);
        operands.all(|operand| is_operand(operand.trim_matches([' ', '\t', '(', ')'])))
    }

    /// The last token of the target, the operator and the value, if it follows an assignment.
    fn assignment(&self) -> Option<(Token, Token, &'a [Token])> {
        let at = self.before.iter().rposition(|token| !is_in_sum(token.kind))?;
        let ([.., target, operator], value) = self.before.split_at(at + 1) else { return None };
        (operator.kind == Kind::Assign).then_some((*target, *operator, value))
    }

    /// Whether it follows a condition that compares nothing so far, as in `while n`.
    fn follows_bare_test(&self) -> bool {
        use Kind::{And, Assert, ElseIf, If, Or, Until, While};
        let start = self.before.iter().map(|token| token.kind).rfind(|&kind| !is_in_sum(kind));
        matches!(start, Some(If(_) | ElseIf | While(_) | Until | Assert | And | Or))
    }

    fn last(&self) -> Kind {
        self.before.last().map_or(Kind::Eof, |token| token.kind)
    }

    fn follows_operand(&self) -> bool {
        matches!(self.last(), Kind::Name | Kind::Number | Kind::RightParen | Kind::RightBracket)
    }

    fn is_trailing(&self) -> bool {
        !self.text[..self.span.start as usize].trim_end_matches([' ', '\t']).ends_with('\n')
    }

    fn ends_in_semicolon(&self) -> bool {
        self.after.trim_end().ends_with(';')
    }

    /// Whether it holds the rest of a comparison, and the `then` or `do` after that.
    fn ends_header(&self) -> bool {
        self.follows_bare_test() && self.after.contains(['=', '<', '>']) && self.has_then_or_do()
    }

    fn has_then_or_do(&self) -> bool {
        let mut keywords = self.after.split_whitespace().filter_map(keyword);
        keywords.any(|kind| matches!(kind, Kind::Then | Kind::Do))
    }
}

fn is_in_sum(kind: Kind) -> bool {
    use Kind::{Arithmetic, LeftBracket, LeftParen, Name, Number, RightBracket, RightParen};
    matches!(kind, Name | Number | Arithmetic(_) | LeftParen | RightParen)
        || matches!(kind, LeftBracket | RightBracket)
}

/// Whether one pair of parentheses holds all of an expression.
fn is_parenthesized(value: &[Token]) -> bool {
    let mut depth = 0;
    let first_outside = value.iter().position(|token| {
        depth += i32::from(token.kind == Kind::LeftParen);
        depth -= i32::from(token.kind == Kind::RightParen);
        depth == 0
    });
    value.len() > 1 && first_outside == Some(value.len() - 1)
}
