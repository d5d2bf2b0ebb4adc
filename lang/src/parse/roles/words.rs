//! Which words are keywords.

use super::{Bracket, Expect, Walk};
use crate::Diagnostic;
use crate::arithmetic::Comparison;
use crate::parse::keywords::{is_keyword, is_reserved, keyword, misspelt};
use crate::parse::token::{Closes, Kind, Token};
use crate::parse::{MAX_DIAGNOSTICS, Syntax};

impl Walk<'_> {
    pub(super) fn word(&mut self, token: Token) {
        let word = token.text(self.text);
        match self.expect {
            Expect::Target => self.target(token),
            Expect::Operand if self.previous() == Some(Kind::Goto) => {
                self.emit(token, Kind::Name, Expect::Statement);
            }
            Expect::Operand => {
                match keyword(word).filter(|&kind| self.is_operand_keyword(token, kind)) {
                    Some(Kind::Read | Kind::Input) => self.read_value(token),
                    Some(kind) => self.keyword(token, kind),
                    None => self.emit(token, Kind::Name, Expect::Operator),
                }
            }
            _ if self.starts_place(token) => {
                if self.expect == Expect::Statement || token.starts_line {
                    self.start_statement();
                }
                self.target(token);
            }
            _ => match keyword(word).or_else(|| self.repair(token)) {
                Some(kind) => self.keyword(token, kind),
                None => self.emit(token, Kind::Name, Expect::Assignment),
            },
        }
    }

    /// The keyword that the word `distance` places after the next token can be.
    pub(super) fn keyword_at(&self, distance: usize) -> Option<Kind> {
        let token = self.rest.get(distance).filter(|token| token.kind == Kind::Name)?;
        keyword(token.text(self.text))
    }

    pub(super) fn is_variable_at(&self, distance: usize) -> bool {
        self.rest.get(distance).is_some_and(|token| self.variables.contains(token.text(self.text)))
    }

    /// A name that gets a value or is declared.
    fn target(&mut self, token: Token) {
        let word = token.text(self.text);
        let is_mark = self.syntax == Syntax::ThreeAddress && self.peek(0) == Kind::Colon;
        if is_keyword(word) && !is_mark {
            self.variables.insert(word);
        }
        if self.expect == Expect::Target
            && self.peek(0) == Kind::LeftBracket
            && !self.rest[0].starts_line
        {
            self.arrays.insert(word);
        }
        self.emit(token, Kind::Name, Expect::Assignment);
    }

    /// Whether what follows a word shows that it is a name, where a statement can start.
    fn starts_place(&self, token: Token) -> bool {
        let word = token.text(self.text);
        match self.peek(0) {
            Kind::Assign | Kind::Update(_) | Kind::Compare(Comparison::Eq) => {
                // In `var x : int = 1` the type is no target.
                self.previous() != Some(Kind::Colon) || keyword(word) != Some(Kind::Type)
            }
            Kind::Compare(Comparison::Lt) => true,
            Kind::Step(_) => token.touches(self.rest[0]),
            // `end[1] := 0` if there is such an array, but `do [skip]`.
            Kind::LeftBracket => {
                !is_keyword(word) || (self.arrays.contains(word) && !self.rest[0].starts_line)
            }
            Kind::Colon => self.syntax == Syntax::ThreeAddress,
            _ => false,
        }
    }

    /// Where an operand is due, a keyword is mostly a name.
    fn is_operand_keyword(&self, token: Token, kind: Kind) -> bool {
        let word = token.text(self.text);
        let next = self.peek(0);
        if self.variables.contains(word) {
            let operand_follows = matches!(next, Kind::Number | Kind::LeftParen | Kind::Not)
                || (next == Kind::Name
                    && (self.is_variable_at(0)
                        || self
                            .keyword_at(0)
                            .is_none_or(|kind| matches!(kind, Kind::Not | Kind::Truth(_)))));
            return kind == Kind::Not && operand_follows && !self.rest[0].starts_line;
        }
        match kind {
            Kind::Not | Kind::Truth(_) | Kind::Read => true,
            Kind::Input if next == Kind::LeftParen && !self.rest[0].starts_line => true,
            // `input + 1` and `Input` are as likely to be command-line inputs as `n` is.
            Kind::Input => {
                let operator =
                    self.keyword_at(0).filter(|_| !self.is_variable_at(0)).unwrap_or(next);
                word == "input"
                    && self.previous() == Some(Kind::Assign)
                    && !operator.is_binary_operator()
            }
            // The operand is missing, and the grammar will say so.
            _ => !next.is_binary_operator() && (is_reserved(word) || token.starts_line),
        }
    }

    /// The `read` or `read()` of `x := read`.
    fn read_value(&mut self, mut token: Token) {
        if (self.peek(0), self.peek(1)) == (Kind::LeftParen, Kind::RightParen) {
            self.take();
            token = self.join(token);
        }
        self.emit(token, Kind::Read, Expect::Operator);
    }

    fn keyword(&mut self, token: Token, kind: Kind) {
        if kind.is_structure() || matches!(kind, Kind::Then | Kind::Do) {
            self.brackets.clear();
        }
        if kind.is_structure() || kind.is_command() {
            if kind == Kind::Type && self.previous() == Some(Kind::Colon) {
                return self.emit(token, kind, Expect::Assignment);
            }
            self.start_statement();
        }
        match kind {
            Kind::Closer(Closes::Anything) => self.end(token),
            Kind::Program => self.header(token),
            // Only the bare form names command-line inputs.
            Kind::Input if self.peek(0) == Kind::LeftParen => self.keyword(token, Kind::Read),
            Kind::Read | Kind::Input | Kind::Array | Kind::Var | Kind::Type => {
                self.after_comma = Expect::Target;
                self.emit(token, kind, Expect::Target);
            }
            Kind::For(_) => self.emit(token, kind, Expect::Target),
            Kind::Truth(_) => self.emit(token, kind, Expect::Operator),
            Kind::If(_) | Kind::ElseIf | Kind::While(_) | Kind::Until | Kind::To(_) | Kind::Not => {
                self.emit(token, kind, Expect::Operand);
            }
            Kind::Print | Kind::Assert | Kind::Goto => self.emit(token, kind, Expect::Operand),
            _ if kind.is_binary_operator() => self.emit(token, kind, Expect::Operand),
            _ => self.emit(token, kind, Expect::Statement),
        }
    }

    /// Makes one closer of `end while`, unless that `while` starts the next statement.
    fn end(&mut self, token: Token) {
        if self.keyword_at(0) == Some(Kind::Program)
            && !self.peek(1).is_assignment()
            && !self.rest[0].starts_line
        {
            let token = self.join(token);
            return self.emit(token, Kind::Closer(Closes::Anything), Expect::Statement);
        }
        let closes = match self.keyword_at(0).filter(|_| !self.rest[0].starts_line) {
            _ if self.peek(1).is_assignment() => Closes::Anything,
            Some(Kind::Do) => Closes::Loop,
            Some(Kind::While(_) | Kind::For(_)) if !self.header_follows() => Closes::Loop,
            Some(Kind::If(_)) if !self.header_follows() => Closes::Conditional,
            _ => Closes::Anything,
        };
        let token = if closes == Closes::Anything { token } else { self.join(token) };
        self.emit(token, Kind::Closer(closes), Expect::Statement);
    }

    /// Whether the keyword that comes next has a test or a counter after it on its line.
    fn header_follows(&self) -> bool {
        let Some(first) = self.rest.get(1).filter(|token| !token.starts_line) else { return false };
        let counts = matches!(self.keyword_at(0), Some(Kind::For(_)));
        match (first.kind, self.keyword_at(1)) {
            (Kind::Name, _) if self.peek(2).is_assignment() => counts,
            (Kind::Name, Some(Kind::Not | Kind::Truth(_)) | None) => true,
            (Kind::Name, Some(_)) => self.peek(2).is_binary_operator(),
            (Kind::LeftBracket, _) => counts || self.peek(3) != Kind::Assign,
            (kind, _) => {
                matches!(kind, Kind::Number | Kind::LeftParen | Kind::Not) || kind.is_sign()
            }
        }
    }

    /// `program`, with its name and its `::` if it has them.
    fn header(&mut self, token: Token) {
        self.emit(token, Kind::Program, Expect::Statement);
        let starts_body = self.keyword_at(0).is_some_and(|kind| {
            let alone = self.rest.get(1).is_none_or(|next| next.starts_line);
            let ended = alone || matches!(self.peek(1), Kind::Semicolon | Kind::Colon);
            !ended || matches!(kind, Kind::Open(_) | Kind::Var | Kind::Skip | Kind::Repeat)
        });
        let assigned =
            self.peek(1).is_assignment() || self.peek(1) == Kind::Compare(Comparison::Eq);
        if self.peek(0) == Kind::Name && !self.rest[0].starts_line && !starts_body && !assigned {
            let name = self.take();
            self.output.extend(name);
        }
        while self.peek(0) == Kind::Colon {
            self.take();
        }
        self.output.extend(self.output.last().map(|last| last.implied_after(Kind::Semicolon)));
    }

    /// Reports a word that cannot be a name here and is nearly a keyword, and reads it as that.
    fn repair(&mut self, token: Token) -> Option<Kind> {
        let next = self.peek(0);
        let in_expression = self.brackets.last().is_some_and(|&top| top != Bracket::Block);
        let could_be_name = next.is_binary_operator() || matches!(next, Kind::Comma | Kind::Colon);
        // After a name that lacks its `:=`, anything would be a guess.
        let is_lost = self.expect == Expect::Assignment
            && !token.starts_line
            && self.after_comma != Expect::Target;
        let is_type = self.previous() == Some(Kind::Colon);
        if could_be_name
            || in_expression
            || is_lost
            || is_type
            || self.diagnostics.len() >= MAX_DIAGNOSTICS
        {
            return None;
        }
        let word = token.text(self.text);
        let meant = misspelt(word)?;
        self.diagnostics.push(
            Diagnostic::error(token.span, format!("`{word}` is not a keyword"))
                .with_label("unknown word")
                .with_help(format!("did you mean `{meant}`?")),
        );
        keyword(meant)
    }
}
