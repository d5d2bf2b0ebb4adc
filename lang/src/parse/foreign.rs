//! Refuses by name what other While dialects have and this language does not.

use super::MAX_DIAGNOSTICS;
use super::keywords::keyword;
use super::token::{Group, Kind, Token};
use crate::diagnostic::excerpt;
use crate::{Diagnostic, Span};

/// The first sign of each construct that puts a whole file outside the language.
///
/// `tokens` are the lexer's. These words are also good names, so ask only of a file with errors.
pub fn constructs(text: &str, tokens: &[Token]) -> Vec<Diagnostic> {
    let first = |is_sign: &dyn Fn(&str, &[Token]) -> bool| {
        let sign = (0..tokens.len() - 1).find(|&at| {
            let word = tokens[at].text(text);
            tokens[at].kind == Kind::Name
                && word.len() <= 9
                && is_sign(&word.to_lowercase(), &tokens[at + 1..])
        });
        sign.map(|at| tokens[at].span)
    };
    let is_name = |token: Token| {
        token.kind == Kind::Name && !token.starts_line && keyword(token.text(text)).is_none()
    };
    let tree = first(&|word, rest| {
        ["hd", "tl", "cons"].contains(&word)
            && (is_name(rest[0]) || rest[0].kind == Kind::LeftParen)
    });
    let procedure = first(&|word, rest| match word {
        "proc" | "procedure" | "function" | "func" | "fun" | "fn" | "def" | "void" | "call" => {
            is_name(rest[0])
        }
        "int" | "bool" => {
            is_name(rest[0]) && rest[1].kind == Kind::LeftParen && !rest[1].starts_line
        }
        "return" => is_name(rest[0]) || matches!(rest[0].kind, Kind::Number | Kind::LeftParen),
        _ => false,
    });
    let exception = first(&|word, rest| match word {
        "try" | "catch" => {
            matches!(rest[0].kind, Kind::Open(_) | Kind::LeftParen | Kind::LeftBracket | Kind::Name)
        }
        "throw" | "raise" => is_name(rest[0]) || rest[0].kind == Kind::Number,
        _ => false,
    });
    let counted = first(&|word, rest| {
        word == "loop" && is_name(rest[0]) && keyword(rest[1].text(text)) == Some(Kind::Do)
    });
    let counted = counted.map(|span| {
        refuse(span, "`LOOP n DO` is not part of the language")
            .with_help("write `for i := 1 to n do S`")
    });
    let tree = tree.map(|span| {
        refuse(span, "the tree-valued WHILE with `hd`, `tl` and `cons` is another language")
            .with_help("here every value is an integer; an array can hold a list")
    });
    let exception = exception.map(|span| {
        refuse(span, "exceptions (`try`, `catch`) are not part of the language")
            .with_help("test for the case with `if`, or stop with `assert`")
    });
    [tree, procedure.map(procedures), exception, counted].into_iter().flatten().collect()
}

/// Reports and removes each `{ x > 0 }`: braces around something that is not a statement.
pub fn remove_invariants(text: &str, tokens: &mut Vec<Token>, diagnostics: &mut Vec<Diagnostic>) {
    let with_keyword = |at: usize| {
        let braces = invariant_at(text, &tokens[at..])?;
        let word = tokens[..at].last().filter(|word| is_invariant_word(word.text(text)));
        Some(word.map_or(braces, |word| word.span.to(braces)))
    };
    let spans: Vec<Span> = (0..tokens.len()).filter_map(with_keyword).collect();
    let inside = |offset: u32| {
        spans
            .get(spans.partition_point(|span| span.end <= offset))
            .is_some_and(|span| span.start <= offset)
    };
    if !spans.is_empty() {
        diagnostics.retain(|diagnostic| !inside(diagnostic.site.focus));
        diagnostics.extend(spans.iter().take(MAX_DIAGNOSTICS).map(|&span| invariant(span)));
        tokens.retain(|token| !inside(token.span.start));
    }
}

fn invariant_at(text: &str, tokens: &[Token]) -> Option<Span> {
    let (open, rest) =
        tokens.split_first().filter(|(open, _)| open.kind == Kind::Open(Group::Braces))?;
    // Two words side by side start a comment, as Pascal writes them, whatever keywords it holds.
    let is_prose = matches!(rest, [first, second, ..] if first.kind == Kind::Name && second.kind == Kind::Name);
    let length = rest.iter().position(|token| match token.kind {
        Kind::Assign => token.text(text) != "=",
        Kind::Open(Group::Braces) | Kind::Close(Group::Braces) | Kind::Eof => true,
        Kind::Semicolon | Kind::Step(_) | Kind::Update(_) | Kind::BlockBracket => true,
        Kind::Open(Group::Parens) | Kind::Close(Group::Parens) => false,
        kind => !is_prose && (kind.is_structure() || kind.is_command()),
    })?;
    let (inside, [close, next, ..]) = rest.split_at(length) else { return None };
    let has = |wanted: fn(Kind) -> bool| inside.iter().any(|token| wanted(token.kind));
    let is_condition = if has(|kind| kind == Kind::Assign) {
        // `{x = y}` may be an assignment, and `build` looks at it again. `{x = n!}` cannot.
        next.kind == Kind::Do || inside[length - 1].kind == Kind::Not
    } else {
        length == 1 || has(|kind| matches!(kind, Kind::Compare(_)))
    };
    (close.kind == Kind::Close(Group::Braces) && (is_prose || is_condition))
        .then(|| open.span.to(close.span))
}

pub fn is_invariant_word(word: &str) -> bool {
    ["inv", "invariant"].contains(&word)
}

/// Reports each `{1, 2, 3}` or `[1, 2, 3]` that is assigned, and makes one invalid token of it.
pub fn remove_lists(tokens: &mut Vec<Token>, diagnostics: &mut Vec<Diagnostic>) {
    let (mut at, mut kept) = (0, 0);
    while at < tokens.len() {
        let mut token = tokens[at];
        if kept > 0
            && tokens[kept - 1].kind == Kind::Assign
            && let Some(last) = list_end(&tokens[at..])
        {
            at += last;
            token = Token { kind: Kind::Invalid, span: token.span.to(tokens[at].span), ..token };
            if diagnostics.len() < MAX_DIAGNOSTICS {
                diagnostics.push(
                    refuse(token.span, "lists of values are not part of the language").with_help(
                        "an array starts as zeros: write `array A[3]`, then `A[0] := 1` and so on",
                    ),
                );
            }
        }
        tokens[kept] = token;
        (at, kept) = (at + 1, kept + 1);
    }
    tokens.truncate(kept);
}

/// The index of the bracket that ends the list with which the tokens start, if they do.
fn list_end(tokens: &[Token]) -> Option<usize> {
    // `[0,1]` is an interval.
    let fewest_commas = match tokens[0].kind {
        Kind::Open(Group::Braces) => 1,
        Kind::BlockBracket => 2,
        _ => return None,
    };
    let (mut depth, mut commas) = (0, 0);
    for (at, token) in tokens.iter().enumerate() {
        match token.kind {
            Kind::Open(Group::Braces) | Kind::BlockBracket | Kind::LeftBracket => depth += 1,
            Kind::Close(Group::Braces) | Kind::RightBracket => depth -= 1,
            Kind::Comma => commas += 1,
            Kind::Assign | Kind::Semicolon => return None,
            _ => {}
        }
        if depth == 0 {
            return (commas >= fewest_commas).then_some(at);
        }
    }
    None
}

pub fn invariant(span: Span) -> Diagnostic {
    refuse(span, "loop invariants and assertions in braces are not part of the language")
        .with_help("write `assert b` to check a condition, or `//` before a comment")
}

pub fn call(text: &str, name: Span) -> Diagnostic {
    let name_text = excerpt(text, name);
    procedures(name)
        .with_label(format!("this calls `{name_text}`"))
        .with_help(format!("write out what it computes; if it is an array, write `{name_text}[i]`"))
}

pub fn pointer(span: Span) -> Diagnostic {
    refuse(span, "pointers are not part of the language")
        .with_help("use an array, and keep an index in place of the pointer")
}

pub fn interval(span: Span) -> Diagnostic {
    refuse(span, "intervals such as `[0,1]` are not part of the language").with_help(
        "a variable holds one integer; use `read x` or a command-line input for an unknown one",
    )
}

pub fn step_in_expression(text: &str, span: Span) -> Diagnostic {
    let step = excerpt(text, span);
    refuse(span, &format!("`x{step}` inside an expression is not part of the language"))
        .with_help(format!("make it a statement of its own, such as `x := x {} 1`", &step[..1]))
}

pub fn power(span: Span) -> Diagnostic {
    refuse(span, "powers are not part of the language")
        .with_help("multiply, as in `x * x`, or use a loop")
}

fn procedures(span: Span) -> Diagnostic {
    refuse(span, "procedures and functions are not part of the language")
        .with_help("write the body where it is called")
}

fn refuse(span: Span, message: &str) -> Diagnostic {
    Diagnostic::error(span, message).with_label("not supported")
}
