//! Mistakes that are common enough to have messages of their own.

use super::{Expected, Scene};
use crate::Diagnostic;
use crate::arithmetic::{Arithmetic, Comparison};
use crate::parse::token::{Group, Kind, Token};
use crate::parse::{Syntax, foreign};

impl Scene<'_> {
    pub(super) fn known_mistake(&self) -> Option<Diagnostic> {
        self.foreign()
            .or_else(|| self.misplaced())
            .or_else(|| self.slip())
            .or_else(|| self.words_after_operator())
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
            (_, Kind::Name, _) if foreign::is_invariant_word(found.text(self.text)) => {
                foreign::invariant(found.span)
            }
            (Kind::Name, ..)
                if self.expected == Expected::Assign
                    && foreign::is_invariant_word(previous.text(self.text)) =>
            {
                foreign::invariant(previous.span)
            }
            (Kind::Arithmetic(Arithmetic::Sub), Kind::Compare(Comparison::Gt), _)
                if previous.touches(found) =>
            {
                foreign::pointer(previous.span.to(found.span))
            }
            (_, Kind::Open(Group::Braces), Kind::Name) if self.expected == Expected::Separator => {
                foreign::invariant(found.span.to(self.postcondition_end()?.span))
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

    /// The `}` of a `{x = y}` that starts at the token found, in a file that assigns with `:=`.
    fn postcondition_end(&self) -> Option<Token> {
        let mut rest = self.tokens[self.at + 1..].iter().copied().take(50);
        let end = rest.find(|token| token.kind.is_structure() || token.kind == Kind::Semicolon)?;
        let equates = self.token(2)?.text(self.text) == "=" && self.text.contains(":=");
        (equates && end.kind == Kind::Close(Group::Braces)).then_some(end)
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
            (_, Kind::Number, Kind::Compare(Comparison::Eq)) if found.text(self.text) == "6" => {
                self.error(
                    "expected an operator, found `6`",
                    "`≠` turns into `6=` when it is copied from a PDF; write `!=`",
                )
            }
            (Kind::Number | Kind::RightParen, Kind::LeftParen, _) => self.error(
                format!("expected an operator after {that}"),
                "a product needs its sign, as in `2 * (x + 1)`",
            ),
            (Kind::Name, ..)
                if self.syntax == Syntax::ThreeAddress
                    && self.expected == Expected::Assign
                    && previous.text(self.text).to_lowercase().starts_with("if") =>
            {
                let error = Diagnostic::error(previous.span, format!("{that} is not a keyword"));
                Some(error.with_help("write out the test, as in `if x == 0 goto L`"))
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

    /// The `% if positive` of `x := 1 % if positive`, in a file where `%` is an operator.
    fn words_after_operator(&self) -> Option<Diagnostic> {
        let mut on_line =
            (0..3).take_while(|&back| self.token(-back).is_some_and(|token| !token.starts_line));
        let marker = on_line.find_map(|back| {
            let token = self.token(-back - 1)?;
            let rest = &self.text[token.span.start as usize..];
            let words = rest.strip_prefix("% ").or(rest.strip_prefix("-- "))?;
            (words.starts_with(char::is_alphabetic) && token.kind.is_binary_operator())
                .then_some(token)
        })?;
        let is_word = self.found().text(self.text).starts_with(char::is_alphabetic);
        let error = self.general().with_related(marker.span, "this is read as an operator");
        is_word.then(|| error.with_help("if a comment is meant, start it with `//`"))
    }

    fn error(&self, message: impl Into<String>, help: impl Into<String>) -> Option<Diagnostic> {
        Some(Diagnostic::error(self.found().span, message).with_help(help))
    }
}
