//! Puts syntax errors into words.

use super::token::{Kind, Token};
use super::{Syntax, foreign};
use crate::Diagnostic;
use crate::arithmetic::{Arithmetic, Comparison};
use crate::diagnostic::excerpt;

/// The token at which the grammar could go no further.
#[derive(Clone, Copy, Debug)]
pub struct Mismatch {
    pub at: usize,
    pub expected: Expected,
}

/// What would have let it go on. Of several, the last in this list is the one to ask for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Expected {
    Nothing,
    Name,
    Goto,
    Separator,
    Body,
    Semicolon,
    RightParen,
    RightBracket,
    To,
    Assign,
    Type,
    Mark,
    Statement,
    Operand,
}

impl Mismatch {
    /// Whether it is only what recovery from the one before has left: a header without its body,
    /// or a bracket without its start.
    pub fn follows_from(self, previous: Self, tokens: &[Token]) -> bool {
        let Some([between @ .., found]) = tokens.get(previous.at..=self.at) else { return true };
        let lacks_body = self.expected == Expected::Statement
            && found.kind.ends_sequence()
            && !matches!(found.kind, Kind::Else | Kind::ElseIf);
        // The `while b` of `do S while b` has no body either.
        let is_do_while = previous.expected == Expected::Statement
            && tokens[previous.at].kind == Kind::Do
            && (lacks_body || (self.expected, found.kind) == (Expected::Body, Kind::Semicolon));
        let lacks_start =
            found.kind == Kind::RightBracket && previous.expected == Expected::RightBracket;
        is_do_while
            || ((lacks_body || lacks_start)
                && !between.iter().any(|token| token.kind.is_structure()))
    }

    /// Gives `None` where an earlier stage has reported the cause.
    pub fn explain(self, text: &str, tokens: &[Token], syntax: Syntax) -> Option<Diagnostic> {
        let at = self.at.min(tokens.len() - 1);
        let scene = Scene { text, tokens, at, expected: self.expected, syntax };
        let after_implied_closer = scene
            .token(-1)
            .is_some_and(|previous| previous.kind == Kind::Until && previous.is_implied());
        if after_implied_closer || [scene.kind(-1), scene.kind(0)].contains(&Kind::Invalid) {
            return None;
        }
        let named = scene.foreign().or_else(|| scene.misplaced()).or_else(|| scene.slip());
        Some(named.unwrap_or_else(|| scene.general()))
    }
}

/// A mismatch with the tokens around it.
struct Scene<'a> {
    text: &'a str,
    tokens: &'a [Token],
    at: usize,
    expected: Expected,
    syntax: Syntax,
}

impl Scene<'_> {
    fn token(&self, offset: isize) -> Option<Token> {
        self.tokens.get(self.at.checked_add_signed(offset)?).copied()
    }

    fn kind(&self, offset: isize) -> Kind {
        self.token(offset).map_or(Kind::Eof, |token| token.kind)
    }

    fn found(&self) -> Token {
        self.tokens[self.at]
    }

    fn quote(&self, token: Token) -> String {
        format!("`{}`", excerpt(self.text, token.span))
    }

    fn error(&self, message: impl Into<String>, help: impl Into<String>) -> Option<Diagnostic> {
        Some(Diagnostic::error(self.found().span, message).with_help(help))
    }

    /// Constructs of other languages.
    fn foreign(&self) -> Option<Diagnostic> {
        const STAR: Kind = Kind::Arithmetic(Arithmetic::Mul);
        let found = self.found();
        let previous = self.token(-1).unwrap_or(found);
        let starts = matches!(self.expected, Expected::Operand | Expected::Statement);
        Some(match (self.kind(-1), found.kind, self.kind(1)) {
            (_, Kind::Step(_), _) => foreign::step_in_expression(self.text, found.span),
            (Kind::Step(_), ..)
                if self.expected == Expected::Separator && found.kind.is_binary_operator() =>
            {
                foreign::step_in_expression(self.text, previous.span)
            }
            (STAR, STAR, _)
            | (Kind::Name | Kind::Number | Kind::RightParen, Kind::Caret | Kind::Superscript, _) => {
                foreign::power(found.span)
            }
            (_, Kind::Name, _) if ["inv", "invariant"].contains(&found.text(self.text)) => {
                foreign::invariant(found.span)
            }
            (Kind::Name, ..)
                if self.expected == Expected::Assign
                    && ["inv", "invariant"].contains(&previous.text(self.text)) =>
            {
                foreign::invariant(previous.span)
            }
            (Kind::Arithmetic(Arithmetic::Sub), Kind::Compare(Comparison::Gt), _)
                if previous.touches(found) =>
            {
                foreign::pointer(previous.span.to(found.span))
            }
            (Kind::Type, STAR, _) => foreign::pointer(found.span),
            (_, STAR | Kind::And, Kind::Name | Kind::LeftParen | STAR)
                if starts
                    && ["*", "&"].contains(&found.text(self.text))
                    && found.touches(self.token(1)?) =>
            {
                foreign::pointer(found.span)
            }
            (Kind::Name, Kind::Assign, _)
                if self.kind(-2) == STAR && self.token(-2)?.starts_line =>
            {
                foreign::pointer(self.token(-2)?.span)
            }
            (Kind::Name, Kind::LeftParen, _) => foreign::call(self.text, previous.span),
            (_, Kind::BlockBracket, _) if self.expected == Expected::Operand => {
                foreign::interval(found.span.to(self.interval_end()?.span))
            }
            (_, Kind::Comma | Kind::DotDot, _) if self.kind(-2) == Kind::BlockBracket => {
                foreign::interval(self.token(-2)?.span.to(found.span))
            }
            _ => return None,
        })
    }

    /// The `]` that makes an interval of the `[` found.
    fn interval_end(&self) -> Option<Token> {
        let mut rest = self.tokens[self.at..].iter().take(20);
        rest.find(|token| {
            matches!(token.kind, Kind::Comma | Kind::Semicolon | Kind::DotDot | Kind::RightBracket)
        })
        .filter(|token| token.kind != Kind::RightBracket)?;
        rest.find(|token| token.kind == Kind::RightBracket).copied()
    }

    /// Tokens that have a place, but not this one.
    fn misplaced(&self) -> Option<Diagnostic> {
        let found = self.quote(self.found());
        let at_statement = self.expected == Expected::Statement;
        match self.found().kind {
            kind if self.syntax == Syntax::ThreeAddress && at_statement && kind != Kind::Eof => {
                self.error(
                    format!("expected a statement of three-address code, found {found}"),
                    "write `x = a op b`, `goto L`, `if a < b goto L`, `read`, `print` or `halt`",
                )
            }
            Kind::Goto if self.syntax == Syntax::While => self.error(
                "While has no `goto`",
                "use a loop with `break`; for three-address code, end the file's name in `.tac`",
            ),
            Kind::Else | Kind::ElseIf if at_statement && !self.lacks_body() => self.error(
                format!("this {found} belongs to no `if`"),
                "a branch is one statement; group several, as in `if b then (S1; S2) else S3`",
            ),
            Kind::Number if at_statement => self.error(
                "a statement cannot start with a number",
                "a label comes after its block, as in `[x := 5]^1`",
            ),
            Kind::Caret if self.kind(-1) == Kind::RightBracket => {
                self.error("expected a number after `^`", "a label is a number, as in `[x := 5]^1`")
            }
            Kind::Arithmetic(Arithmetic::Rem | Arithmetic::Sub)
                if at_statement && self.starts_comment_elsewhere() =>
            {
                self.error(
                    format!("a statement cannot start with {found}"),
                    "its first use in this file is as an operator, so start comments with `//`",
                )
            }
            Kind::Do if at_statement => self.error(
                format!("this {found} follows no `while` or `for`"),
                "a loop that tests at its end is written `repeat S until b`",
            ),
            Kind::Text if self.kind(-1) != Kind::Text && self.expected == Expected::Operand => self
                .error(
                    "a string can only be printed",
                    "variables hold numbers; write `print \"n = \", n` to show both",
                ),
            _ => None,
        }
    }

    /// Common slips of the hand.
    fn slip(&self) -> Option<Diagnostic> {
        let found = self.found();
        let previous = self.token(-1)?;
        let (this, that) = (self.quote(found), self.quote(previous));
        match (previous.kind, found.kind, self.kind(1)) {
            (Kind::Name, Kind::Assign, _)
                if previous.starts_line
                    && self.kind(-2) != Kind::Eof
                    && self.expected != Expected::Statement =>
            {
                let last = self.token(-2)?;
                let message = format!("expected a value after {}", self.quote(last));
                Some(Diagnostic::error(last.span, message).with_label("the line ends here"))
            }
            (_, Kind::Assign, _)
                if matches!(self.expected, Expected::Body | Expected::RightParen) =>
            {
                self.error(
                    format!("{this} assigns, and cannot be part of an expression"),
                    "write `=` to compare",
                )
            }
            (_, Kind::Compare(Comparison::Eq), _) if self.expected == Expected::Assign => self
                .error(
                    format!("{this} compares, and a comparison is not a statement"),
                    "write `:=` to assign",
                ),
            (Kind::Name, Kind::Colon, Kind::Assign | Kind::Compare(Comparison::Eq)) => {
                self.error("`:=` is one symbol", "delete the space between `:` and `=`")
            }
            (_, Kind::Name, _)
                if ["step", "by"].contains(&found.text(self.text))
                    && self.expected == Expected::Body =>
            {
                self.error(
                    "a `for` with `to` or `downto` counts in ones",
                    "for another step, write `for (i := 1; i <= n; i += 2)`",
                )
            }
            (_, Kind::Name, _)
                if found.text(self.text) == "in" && self.expected == Expected::Assign =>
            {
                self.error(
                    format!("expected `:=` after {that}"),
                    "a counting loop is written `for i := 1 to n do S`",
                )
            }
            (Kind::Type | Kind::Array, Kind::BlockBracket, _) => {
                self.error("the name comes before the size", "write `array A[10]`")
            }
            (_, Kind::Colon, _) if self.expected == Expected::Body => self.error(
                "a header does not end in `:`",
                "write `while b do (S1; S2)` or `if b then (S1; S2)`; indentation does not group",
            ),
            (Kind::Compare(Comparison::Eq), Kind::Compare(Comparison::Lt | Comparison::Gt), _)
                if previous.touches(found) =>
            {
                let symbol = found.text(self.text);
                self.error(format!("`={symbol}` is not an operator"), format!("write `{symbol}=`"))
            }
            (_, Kind::Semicolon, _) if self.expected == Expected::Body && !found.is_implied() => {
                self.error(
                    "expected the body, found `;`",
                    "delete this `;`, or write `skip` for an empty body",
                )
            }
            (Kind::Text, Kind::Name | Kind::Number | Kind::Arithmetic(_), _)
            | (_, Kind::Text, _) => self.error(
                format!("expected `,` after {that}"),
                "separate the items, as in `print \"n = \", n`",
            ),
            _ => None,
        }
    }

    /// Whether the token found is a `%` or `--`.
    fn starts_comment_elsewhere(&self) -> bool {
        let rest = &self.text[self.found().span.start as usize..];
        rest.starts_with('%') || rest.starts_with("--")
    }

    fn lacks_body(&self) -> bool {
        matches!(self.kind(-1), Kind::Then | Kind::Do | Kind::Else)
    }

    fn general(&self) -> Diagnostic {
        let found = self.found();
        let previous = self.token(-1).unwrap_or(found);
        let after = self.quote(previous);
        // A comma shows that `for (i := 0, …` is meant as C's loop.
        let is_c_header = self.expected == Expected::To && found.kind == Kind::Comma;
        let (wanted, help) = match if is_c_header { Expected::Semicolon } else { self.expected } {
            Expected::Operand => (
                format!("a value after {after}"),
                Some("a value is a number, a variable or an expression in parentheses".to_owned()),
            ),
            Expected::Statement if self.lacks_body() => (
                format!("a statement after {after}"),
                Some("write `skip` for a body that does nothing".into()),
            ),
            Expected::Statement | Expected::Nothing => ("a statement".into(), None),
            Expected::Name => (format!("a variable's name after {after}"), None),
            Expected::Assign if previous.kind == Kind::Name => (
                format!("`:=` after {after}"),
                Some(format!("{after} is not a keyword, so it starts an assignment")),
            ),
            Expected::Assign => ("`:=`".into(), None),
            Expected::Separator if self.syntax == Syntax::ThreeAddress => {
                ("the end of the line".into(), None)
            }
            Expected::Separator => {
                let starts =
                    found.kind.opens() || found.kind.is_command() || self.kind(1).is_assignment();
                if starts {
                    (
                        format!("`;` after {after}"),
                        Some("separate statements with `;` or put each on its own line".into()),
                    )
                } else {
                    (format!("an operator or `;` after {after}"), None)
                }
            }
            Expected::Body => (format!("an operator, `then` or `do` after {after}"), None),
            Expected::Semicolon => {
                ("`;`".into(), Some("this loop is written `for (i := 0; i < n; i += 1)`".into()))
            }
            Expected::RightParen => ("`)`".into(), None),
            Expected::RightBracket if found.kind == Kind::Semicolon => {
                ("`]`".into(), Some("brackets hold one block; group statements with `( )`".into()))
            }
            Expected::RightBracket => ("`]`".into(), None),
            Expected::To => (
                "`to` or `downto`".into(),
                Some("this loop is written `for i := 1 to n do S`".into()),
            ),
            Expected::Type => {
                ("a type".into(), Some("the types are `int`, `nat` and `bool`".into()))
            }
            Expected::Goto => {
                ("`goto`".into(), Some("a branch is written `if a < b goto L`".into()))
            }
            Expected::Mark => (format!("a label after {after}"), None),
        };
        let mut error = self.place(&wanted);
        error.help = help;
        match self.unclosed_bracket() {
            Some(opener) => error.with_related(opener.span, "this is still open"),
            None => error,
        }
    }

    /// What is missing at the end of a line is shown there, and not at the start of the next.
    fn place(&self, wanted: &str) -> Diagnostic {
        let found = self.found();

        let starts =
            matches!(self.expected, Expected::Statement | Expected::Nothing) && !self.lacks_body();
        match self.token(-1) {
            Some(previous) if found.is_implied() || (found.starts_line && !starts) => {
                let end = if found.kind == Kind::Eof {
                    "the file ends here"
                } else {
                    "nothing follows on this line"
                };
                Diagnostic::error(previous.span, format!("expected {wanted}")).with_label(end)
            }
            _ => Diagnostic::error(found.span, format!("expected {wanted}"))
                .with_label(format!("found {}", self.quote(found))),
        }
    }

    fn unclosed_bracket(&self) -> Option<Token> {
        matches!(self.expected, Expected::RightParen | Expected::RightBracket).then_some(())?;
        let mut depth = 0;
        self.tokens[..self.at].iter().copied().rfind(|token| {
            match token.kind {
                Kind::RightParen | Kind::RightBracket => depth += 1,
                Kind::LeftParen | Kind::LeftBracket | Kind::BlockBracket => depth -= 1,
                _ => {}
            }
            depth < 0
        })
    }
}
