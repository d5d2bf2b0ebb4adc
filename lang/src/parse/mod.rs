//! From text to a checked [`Program`].
//!
//! Each stage takes some of the variety out of the text, so that one plain grammar is enough:
//!
//! | stage | decides |
//! | --- | --- |
//! | `lexer`, `comments` | the spelling of each symbol, and what is a comment |
//! | `roles` | which words are keywords, and what each bracket is for |
//! | `closers` | which loops and conditionals have a closer, and that all groups balance |
//! | `grammar` | the structure, as a `tree` |
//! | `build` | names, labels, and the rules that no grammar can state |
//!
//! A stage that finds an error reports it and repairs its output, so later stages find only
//! new errors.

mod build;
mod closers;
mod comments;
mod foreign;
mod gauge;
mod grammar;
mod indentation;
mod keywords;
mod lexer;
mod literals;
mod lost_operators;
mod margins;
mod mismatch;
mod roles;
mod token;
mod tree;

pub(crate) use keywords::normalized;

use crate::ast::Program;
use crate::{DecodeError, Diagnostic, MAX_SOURCE_BYTES, Span};
use token::Kind;

/// How deeply statements may nest, and how deeply expressions may.
pub const MAX_NESTING: usize = 1000;

/// A stage gives up after this many errors, or stops warning after this many warnings.
const MAX_DIAGNOSTICS: usize = 100;

/// The language of a source text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Syntax {
    /// While, in any of its spellings.
    #[default]
    While,
    /// Three-address code.
    ThreeAddress,
}

impl Syntax {
    /// The language of a text that has no file name to tell it: three-address code if it has a
    /// `goto` or starts with a line number, and has none of While's structure.
    pub fn detect(text: &str) -> Self {
        // Most texts can be told without lexing them twice.
        let may_be_numbered = |line: &str| {
            let start = line.trim_start_matches(|c| literals::is_blank(c) || c == '(');
            start.starts_with(|c: char| c.is_ascii_digit())
        };
        let may_jump = ["goto", "GOTO", "Goto", "GoTo"].iter().any(|word| text.contains(word));
        if !may_jump && !text.lines().any(may_be_numbered) {
            return Self::While;
        }
        let mut ignored = Vec::new();
        let Some(lexed) = lexer::lex(text, Self::ThreeAddress, &mut ignored) else {
            return Self::While;
        };
        let tokens = roles::assign(text, &lexed.tokens, Self::ThreeAddress, &mut ignored);
        let has = |wanted: fn(Kind) -> bool| tokens.iter().any(|token| wanted(token.kind));
        let numbered = tokens.first().is_some_and(|first| first.kind == Kind::Label);
        let structured = has(|kind| kind.is_structure() && !matches!(kind, Kind::If(_)));
        if (numbered || has(|kind| kind == Kind::Goto)) && !structured {
            Self::ThreeAddress
        } else {
            Self::While
        }
    }
}

/// What [`parse`] found.
#[derive(Clone, Debug)]
pub struct Parsed {
    /// The program, unless one of the diagnostics is an error.
    pub program: Option<Program>,
    /// Errors and warnings, in the order of the text.
    pub diagnostics: Vec<Diagnostic>,
}

/// Parses and checks a program. `text` comes from [`decode`](crate::decode), and spans index it.
pub fn parse(text: &str, syntax: Syntax) -> Parsed {
    let mut diagnostics = Vec::new();
    let program = run_stages(text, syntax, &mut diagnostics);
    diagnostics.sort_by_key(|diagnostic| (diagnostic.site.focus, diagnostic.severity));
    diagnostics.dedup_by_key(|diagnostic| (diagnostic.site.focus, diagnostic.severity));
    Parsed { program: program.filter(|_| !has_errors(&diagnostics)), diagnostics }
}

fn run_stages(text: &str, syntax: Syntax, diagnostics: &mut Vec<Diagnostic>) -> Option<Program> {
    // Decoding can make a text longer in bytes than its file, but not in characters.
    if text.len() > MAX_SOURCE_BYTES && text.chars().count() > MAX_SOURCE_BYTES {
        diagnostics.push(Diagnostic::error(Span::default(), DecodeError::TooLarge.to_string()));
        return None;
    }
    let lexed = lexer::lex(text, syntax, diagnostics)?;
    let mut tokens = roles::assign(text, &lexed.tokens, syntax, diagnostics);
    lost_operators::warn(text, &lexed.comments, &tokens, diagnostics);
    if syntax == Syntax::While {
        foreign::remove_lists(&mut tokens, diagnostics);
        foreign::remove_invariants(text, &mut tokens, diagnostics);
        tokens = closers::balance(text, tokens, diagnostics)?;
    }
    let tree = grammar::parse(text, &tokens, syntax, diagnostics)?;
    if has_errors(diagnostics) {
        // In another language most lines are wrong, and only the cause is worth a message.
        let causes = foreign::constructs(text, &lexed.tokens);
        if !causes.is_empty() {
            *diagnostics = causes;
            return None;
        }
        lost_operators::explain_errors(text, &lexed.comments, diagnostics);
    } else {
        indentation::check(text, &tree.body, diagnostics);
    }
    let mut program = build::program(text, &tree, syntax, diagnostics);
    program.layout.comments = lexed.comments;
    Some(program)
}

fn has_errors(diagnostics: &[Diagnostic]) -> bool {
    diagnostics.iter().any(Diagnostic::is_error)
}

fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::error(span, "the program is nested more than 1,000 levels deep")
        .with_label("this is past the limit")
        .with_help("compute inner parts first and keep them in variables")
}
