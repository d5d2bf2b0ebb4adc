//! Puts syntax errors into words.

mod known;

use super::Syntax;
use super::token::{Kind, Token};
use crate::Diagnostic;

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
        Some(scene.known_mistake().unwrap_or_else(|| scene.general()))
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
