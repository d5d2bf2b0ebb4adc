//! From text to tokens and comments.

use unicode_normalization::UnicodeNormalization;

use super::comments::{self, Marker, Use};
use super::gauge::Gauge;
use super::literals::{self, Flaw, SUPERSCRIPTS};
use super::token::{Group, Kind, Token};
use super::{MAX_DIAGNOSTICS, Syntax, too_deep};
use crate::arithmetic::Arithmetic::{Add, Div, Mul, Rem, Sub};
use crate::arithmetic::Comparison::{Eq, Ge, Gt, Le, Lt, Ne};
use crate::{Diagnostic, Span};

pub struct Lexed {
    /// Ends with [`Kind::Eof`].
    pub tokens: Vec<Token>,
    pub comments: Vec<Span>,
}

/// Gives `None` when the rest of the text is not worth reading.
pub fn lex(text: &str, syntax: Syntax, diagnostics: &mut Vec<Diagnostic>) -> Option<Lexed> {
    let mut lexer = Lexer {
        text,
        syntax,
        at: 0,
        starts_line: true,
        percent: None,
        dashes: None,
        comments_nest: true,
        gauge: Gauge::default(),
        errors: 0,
        lexed: Lexed { tokens: Vec::with_capacity(text.len().min(1 << 16) / 2), comments: vec![] },
        diagnostics,
    };
    while let Some(first) = lexer.rest().chars().next() {
        lexer.step(first)?;
        if lexer.errors >= MAX_DIAGNOSTICS {
            return None;
        }
        if let Some(span) = lexer.gauge.too_deep() {
            lexer.diagnostics.push(too_deep(span));
            return None;
        }
    }
    let mut lexed = lexer.lexed;
    let end = lexed.tokens.last().map_or(0, |last| last.span.end);
    lexed.tokens.push(Token { kind: Kind::Eof, starts_line: true, span: Span { start: end, end } });
    Some(lexed)
}

struct Lexer<'a> {
    text: &'a str,
    syntax: Syntax,
    at: usize,
    starts_line: bool,
    /// What `%` is in this file, once the first has been seen.
    percent: Option<Use>,
    /// Likewise for `--`.
    dashes: Option<Use>,
    /// Whether `(* *)` comments nest, as in ML. They do until one fails to balance.
    comments_nest: bool,
    gauge: Gauge,
    errors: usize,
    lexed: Lexed,
    diagnostics: &'a mut Vec<Diagnostic>,
}

impl<'a> Lexer<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn step(&mut self, first: char) -> Option<()> {
        let rest = self.rest();
        match first {
            '\n' => {
                self.starts_line = true;
                self.at += 1;
            }
            _ if literals::is_blank(first) => self.at += first.len_utf8(),
            _ if literals::starts_word(first) => self.push(Kind::Name, literals::word(rest).len()),
            '0'..='9' => self.literal(Kind::Number, literals::number(rest)),
            '#' => self.line_comment(),
            '/' if rest.starts_with("//") => self.line_comment(),
            '/' if rest.starts_with("/*") => self.block_comment("*/")?,
            '(' if rest.starts_with("(*") => self.block_comment("*)")?,
            '%' if self.starts_comment(Marker::Percent) => self.line_comment(),
            '-' if rest.starts_with("--") => self.dashes(),
            _ => match symbol(rest, first) {
                Some((kind, length)) => self.push(kind, length),
                None if literals::starts_string(first) => {
                    self.literal(Kind::Text, literals::string(rest, first));
                }
                None if SUPERSCRIPTS.contains(&first) => {
                    let digits = literals::prefix(rest, |c| SUPERSCRIPTS.contains(&c));
                    self.push(Kind::Superscript, digits.len());
                }
                None => self.unknown(first),
            },
        }
        Some(())
    }

    fn span(&self, length: usize) -> Span {
        Span { start: self.at as u32, end: (self.at + length) as u32 }
    }

    fn push(&mut self, kind: Kind, length: usize) {
        let token = Token { kind, starts_line: self.starts_line, span: self.span(length) };
        self.gauge.add(self.text, token);
        self.lexed.tokens.push(token);
        self.starts_line = false;
        self.at += length;
    }

    fn reject(&mut self, length: usize, error: Diagnostic) {
        self.errors += 1;
        self.diagnostics.push(error);
        self.push(Kind::Invalid, length);
    }

    fn literal(&mut self, kind: Kind, (length, flaw): (usize, Option<Flaw>)) {
        match flaw {
            None => self.push(kind, length),
            Some(Flaw { message, help }) => {
                self.reject(length, Diagnostic::error(self.span(length), message).with_help(help));
            }
        }
    }

    fn unknown(&mut self, c: char) {
        if let Some(code) = self.rest().strip_prefix("\x1b[") {
            let digits = literals::prefix(code, |c| c.is_ascii_digit() || c == ';').len();
            let length = 2 + digits + usize::from(code[digits..].starts_with('m'));
            let error = Diagnostic::error(self.span(length), "this is a terminal's control code");
            return self.reject(
                length,
                error.with_help("delete it, or copy the program again as plain text"),
            );
        }
        let length = literals::prefix(self.rest(), |next| next == c).len();
        let name = if c == '`' {
            "a backtick".to_owned()
        } else if c.is_ascii_graphic() {
            format!("`{c}`")
        } else {
            format!("`{}` (U+{:04X})", c.escape_debug(), u32::from(c))
        };
        let mut error = Diagnostic::error(self.span(length), format!("{name} has no meaning here"));
        let plain: String = c.nfkc().collect();
        error.help = match c {
            '?' => Some("While has no random choice and no `? :`; use `read` or `if`".into()),
            '~' => Some("negation is `not`, and \"differs from\" is `!=`".into()),
            _ if !c.is_ascii() && plain.is_ascii() => Some(format!("write `{plain}`")),
            _ => Some("delete it, or start a comment before it with `//`".into()),
        };
        self.reject(length, error);
    }

    fn line_comment(&mut self) {
        let length = self.rest().find('\n').unwrap_or(self.rest().len());
        self.lexed.comments.push(self.span(length));
        self.at += length;
    }

    fn block_comment(&mut self, closer: &str) -> Option<()> {
        let inside = &self.rest()[2..];
        let mut length = None;
        if closer == "*)" && self.comments_nest {
            length = comments::nested_length(inside);
            self.comments_nest = length.is_some();
        }
        let Some(length) = length.or_else(|| inside.find(closer)) else {
            self.diagnostics.push(comments::unclosed(self.span(2), inside, closer));
            return None;
        };
        self.starts_line |= inside[..length].contains('\n');
        self.lexed.comments.push(self.span(length + 4));
        self.at += length + 4;
        Some(())
    }

    /// `--` starts a comment, or counts down, or is two minus signs.
    fn dashes(&mut self) {
        let (before, after) = (&self.text[..self.at], &self.rest()[2..]);
        let follows_place = before.ends_with(|c| c == ']' || literals::continues_word(c));
        let operand_follows =
            after.trim_start_matches(' ').starts_with(|c| c == '(' || literals::continues_word(c));
        if self.starts_comment(Marker::Dashes) {
            self.line_comment();
        } else if follows_place
            && (!operand_follows || (after.starts_with(' ') && comments::ends_statement(after)))
        {
            self.push(Kind::Step(Sub), 2);
        } else {
            if self.diagnostics.len() < MAX_DIAGNOSTICS {
                let warning = comments::doubtful_minus(self.span(2), before, after);
                self.diagnostics.extend(warning);
            }
            self.push(Kind::Arithmetic(Sub), 1);
            self.push(Kind::Arithmetic(Sub), 1);
        }
    }

    fn starts_comment(&mut self, marker: Marker) -> bool {
        let span = self.span(marker.text().len());
        let known = match marker {
            Marker::Percent => &mut self.percent,
            Marker::Dashes => &mut self.dashes,
        };
        let first = comments::First { marker, span, starts_line: self.starts_line };
        let decide = || first.decide(self.text, &self.lexed.tokens, self.syntax, self.diagnostics);
        *known.get_or_insert_with(decide) == Use::Comment
    }
}

/// The operator or punctuation at the start of `rest`, and its length.
fn symbol(rest: &str, first: char) -> Option<(Kind, usize)> {
    let single = single_symbol(first);
    let second = rest[first.len_utf8()..].chars().next().unwrap_or(' ');
    let double = match (first, second) {
        (':', '=') => Kind::Assign,
        // A long arrow, as it is copied from a PDF.
        ('←', '−') if rest["←−".len()..].starts_with(literals::is_blank) => Kind::Assign,
        ('=', '=') => Kind::Compare(Eq),
        ('!' | '¬', '=') | ('<', '>') | ('=', '\u{338}') | ('\u{338}', '=') => Kind::Compare(Ne),
        ('<', '=') => Kind::Compare(Le),
        ('>', '=') => Kind::Compare(Ge),
        ('&', '&') | ('/', '\\') => Kind::And,
        ('|', '|') | ('\\', '/') => Kind::Or,
        ('.', '.') => Kind::DotDot,
        // `1++2` adds a signed number.
        ('+', '+') if !rest[2..].starts_with(|c: char| c.is_ascii_digit()) => Kind::Step(Add),
        _ => match single? {
            Kind::Arithmetic(operator) if second == '=' => Kind::Update(operator),
            kind => return Some((kind, first.len_utf8())),
        },
    };
    Some((double, first.len_utf8() + second.len_utf8()))
}

fn single_symbol(c: char) -> Option<Kind> {
    Some(match c {
        '←' | '⟵' | '≔' => Kind::Assign,
        '+' => Kind::Arithmetic(Add),
        '-' | '−' | '–' | '‐' | '‑' => Kind::Arithmetic(Sub),
        '*' | '×' | '⋆' | '∗' | '·' | '⋅' => Kind::Arithmetic(Mul),
        '/' | '÷' | '∕' => Kind::Arithmetic(Div),
        '%' => Kind::Arithmetic(Rem),
        '=' => Kind::Compare(Eq),
        '≠' => Kind::Compare(Ne),
        '<' => Kind::Compare(Lt),
        '≤' | '⩽' | '≦' => Kind::Compare(Le),
        '>' => Kind::Compare(Gt),
        '≥' | '⩾' | '≧' => Kind::Compare(Ge),
        '&' | '∧' => Kind::And,
        '|' | '∨' => Kind::Or,
        '!' | '¬' => Kind::Not,
        '(' => Kind::LeftParen,
        ')' => Kind::RightParen,
        '[' => Kind::LeftBracket,
        ']' => Kind::RightBracket,
        '{' => Kind::Open(Group::Braces),
        '}' => Kind::Close(Group::Braces),
        ';' => Kind::Semicolon,
        ',' => Kind::Comma,
        ':' => Kind::Colon,
        '.' => Kind::Dot,
        '^' => Kind::Caret,
        _ => return None,
    })
}
