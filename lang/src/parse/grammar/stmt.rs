//! While's statements, and recovery from errors in them.

use chumsky::prelude::*;

use super::expr::{expr, node};
use super::simple::{
    assignment, declaration, declarator, labelled, maybe_labelled, simple, unlabelled,
};
use super::{
    BoxedRule, Matched, Rule, ahead, expect, name, nested, parenthesized, span, token, token_if,
};
use crate::ast::Direction;
use crate::parse::mismatch::Expected;
use crate::parse::token::{Ending, Kind, Token};
use crate::parse::tree::{
    Arm, Body, CHeader, Count, ExprKind, Labelled, Node, Simple, Stmt, StmtKind,
};

pub fn program<'t>() -> BoxedRule<'t, Vec<Stmt>> {
    let expr = expr();
    let statement = recursive(|statement| {
        let parts = Parts::new(statement, &expr);
        choice((
            basic(&expr),
            parts.conditional(Ending::OneStatement),
            parts.conditional(Ending::Closer),
            parts.loops(Ending::OneStatement),
            parts.loops(Ending::Closer),
            parts.repeat(),
            parts.group.clone(),
        ))
        .map_with(located)
    });
    enclosed(statement).then_ignore(token(Kind::Eof)).boxed()
}

/// A simple statement or a declaration, which must be followed by the end of a statement.
fn basic<'t>(expr: &BoxedRule<'t, Node>) -> BoxedRule<'t, StmtKind> {
    let simple = simple(expr);
    let array = token(Kind::Array).ignore_then(declarator(expr)).map(Simple::Array);
    choice((
        declaration(expr).then_ignore(statement_end()),
        unlabelled(simple.clone()).map(StmtKind::Simple).then_ignore(statement_end()),
        labelled(simple.or(array).boxed()).map(StmtKind::Simple),
    ))
    .boxed()
}

/// The rules that statements with bodies share.
struct Parts<'t> {
    test: BoxedRule<'t, Labelled<Node>>,
    /// The test of an `if` or `while`, with its `then` or `do`.
    header: BoxedRule<'t, Labelled<Node>>,
    for_header: BoxedRule<'t, ForHeader>,
    group: BoxedRule<'t, StmtKind>,
    single: BoxedRule<'t, Body>,
    /// Statements up to a closer or an `else`.
    sequence: BoxedRule<'t, Vec<Stmt>>,
    /// Statements up to a closer.
    enclosed: BoxedRule<'t, Vec<Stmt>>,
}

enum ForHeader {
    Count(Labelled<Count>),
    C(Box<CHeader>),
    Broken(Labelled<Node>),
}

impl<'t> Parts<'t> {
    fn new(statement: impl Rule<'t, Stmt>, expr: &BoxedRule<'t, Node>) -> Self {
        let enclosed = nested(enclosed(statement.clone())).boxed();
        let group = select! { Token { kind: Kind::Open(group), .. } => group }
            .then(enclosed.clone())
            .then_ignore(token_if(Expected::Nothing, |kind| matches!(kind, Kind::Close(_))))
            .map(|(group, body)| StmtKind::Group(group, body))
            .boxed();
        // A body and its brackets are one level, not two.
        let ungrouped = ahead(Expected::Nothing, |rest| !matches!(rest[0].kind, Kind::Open(_)));
        let single = group
            .clone()
            .map_with(located)
            .or(ungrouped.ignore_then(nested(statement.clone())))
            .recover_with(via_parser(junk().or_not().map_with(|_, matched| broken(matched))))
            .map(|statement| Body::Single(Box::new(statement)))
            .boxed();
        let test = maybe_labelled(expr.clone()).or(parenthesized(labelled(expr.clone()))).boxed();
        let header = header(test.clone(), always());
        let for_header = self::header(for_header(expr, &test), always().map(ForHeader::Broken));
        let sequence = nested(sequence(statement)).boxed();
        Self { test, header, for_header, group, single, sequence, enclosed }
    }

    fn body(&self, ending: Ending) -> BoxedRule<'t, Body> {
        match ending {
            Ending::OneStatement => self.single.clone(),
            Ending::Closer => self.enclosed.clone().map(Body::Closed).boxed(),
        }
    }

    fn conditional(&self, ending: Ending) -> BoxedRule<'t, StmtKind> {
        let branch = match ending {
            Ending::OneStatement => self.single.clone(),
            Ending::Closer => self.sequence.clone().map(Body::Closed).boxed(),
        };
        let arm =
            |keyword: BoxedRule<'t, _>| {
                group((keyword, self.header.clone(), branch.clone()))
                    .map(|(keyword, test, body)| Arm { keyword, test, body })
            };
        let semicolons = token(Kind::Semicolon).repeated();
        // A chain is a list, not a nest. One with closers has been made a list already.
        let unclosed_chain = ahead(Expected::Nothing, move |_| ending == Ending::OneStatement)
            .then(token(Kind::Else))
            .then(token(Kind::If(Ending::OneStatement)));
        let else_if = token(Kind::ElseIf).ignored().or(unclosed_chain.ignored());
        let else_if = semicolons.clone().ignore_then(else_if.map_with(|(), matched| span(matched)));
        let otherwise = semicolons.ignore_then(token(Kind::Else)).map(|keyword| keyword.span);
        arm(token(Kind::If(ending)).map(|keyword| keyword.span).boxed())
            .map(|first| vec![first])
            .foldl(arm(else_if.boxed()).repeated(), |mut arms, arm| {
                arms.push(arm);
                arms
            })
            .then(otherwise.then(self.body(ending)).or_not())
            .then_ignore(closer(ending))
            .map(|(arms, otherwise)| StmtKind::If(arms, otherwise))
            .boxed()
    }

    fn loops(&self, ending: Ending) -> BoxedRule<'t, StmtKind> {
        let body = self.body(ending).then_ignore(closer(ending));
        let while_loop = token(Kind::While(ending))
            .ignore_then(self.header.clone())
            .then(body.clone())
            .map(|(test, body)| StmtKind::While(test, body));
        let for_loop = token(Kind::For(ending))
            .ignore_then(self.for_header.clone())
            .then(body)
            .map(|(header, body)| match header {
                ForHeader::Count(count) => StmtKind::For(count, body),
                ForHeader::C(header) => StmtKind::CFor(header, body),
                ForHeader::Broken(test) => StmtKind::While(test, body),
            });
        while_loop.or(for_loop).boxed()
    }

    fn repeat(&self) -> BoxedRule<'t, StmtKind> {
        let test = self.test.clone().then_ignore(statement_end());
        token(Kind::Repeat)
            .ignore_then(self.enclosed.clone())
            .then(token(Kind::Until))
            .then(test.recover_with(via_parser(junk().or_not().ignore_then(always()))))
            .map(|((body, until), test)| StmtKind::Repeat(body, until.span, test))
            .boxed()
    }
}

fn for_header<'t>(
    expr: &BoxedRule<'t, Node>,
    test: &BoxedRule<'t, Labelled<Node>>,
) -> impl Rule<'t, ForHeader> + use<'t> {
    let direction = token_if(Expected::To, |kind| matches!(kind, Kind::To(_))).map(|word| {
        if word.kind == Kind::To(Direction::Up) { Direction::Up } else { Direction::Down }
    });
    let count = name()
        .then_ignore(expect(Kind::Assign, Expected::Assign))
        .then(group((expr.clone(), direction, expr.clone())))
        .map(|(counter, (from, direction, to))| Count { counter, from, direction, to });
    let count = maybe_labelled(count.boxed()).map(ForHeader::Count);

    let change = maybe_labelled(assignment(expr));
    let start = declaration(expr).or(change.clone().map(StmtKind::Simple)).map_with(located);
    let semicolon = expect(Kind::Semicolon, Expected::Semicolon);
    let c_style = group((
        start.or_not().then_ignore(semicolon.clone()),
        test.clone().or(always()).then_ignore(semicolon),
        change.or_not(),
    ))
    .map(|(start, test, step)| ForHeader::C(Box::new(CHeader { start, test, step })));
    count.clone().or(parenthesized(count.or(c_style)))
}

/// What stands before a body, with its `then` or `do` if it has one.
fn header<'t, T: 't>(rule: impl Rule<'t, T>, fallback: impl Rule<'t, T>) -> BoxedRule<'t, T> {
    let word = token_if(Expected::Nothing, |kind| matches!(kind, Kind::Then | Kind::Do));
    let body_follows =
        ahead(Expected::Body, |rest| starts_statement(rest) || rest[0].kind.ends_sequence());
    let rest_of_header = ahead(Expected::Nothing, |rest| {
        let next = rest[0];
        let resumes = next.starts_line && starts_statement(rest);
        !(resumes || is_boundary(next.kind) || matches!(next.kind, Kind::Then | Kind::Do))
    });
    let skipped = rest_of_header.then(any()).repeated().then(word.clone().or_not());
    rule.then_ignore(word.ignored().or(body_follows))
        .recover_with(via_parser(skipped.ignore_then(fallback)))
        .boxed()
}

fn closer<'t>(ending: Ending) -> impl Rule<'t, ()> {
    token_if(Expected::Nothing, move |kind| {
        ending == Ending::Closer && matches!(kind, Kind::Closer(_))
    })
    .ignored()
    .or(ahead(Expected::Nothing, move |_| ending == Ending::OneStatement))
}

/// Statements up to a closer or an `else`.
fn sequence<'t>(statement: impl Rule<'t, Stmt>) -> impl Rule<'t, Vec<Stmt>> {
    statements(statement, junk())
}

/// Statements up to a closer. An `else` among them is an error.
fn enclosed<'t>(statement: impl Rule<'t, Stmt>) -> impl Rule<'t, Vec<Stmt>> {
    let stray_else =
        token(Kind::Else).ignored().or(token(Kind::ElseIf).then(junk().or_not()).ignored());
    statements(statement, junk().or(stray_else))
}

fn statements<'t>(
    statement: impl Rule<'t, Stmt>,
    skip: impl Rule<'t, ()>,
) -> impl Rule<'t, Vec<Stmt>> {
    let semicolons = token(Kind::Semicolon).repeated();
    let statement =
        statement.recover_with(via_parser(skip.map_with(|(), matched| broken(matched))));
    semicolons.clone().ignore_then(statement.then_ignore(semicolons).repeated().collect())
}

fn statement_end<'t>() -> impl Rule<'t, ()> {
    ahead(Expected::Separator, |rest| {
        let next = rest[0];
        next.kind == Kind::Semicolon || next.kind.ends_sequence() || next.starts_line
    })
}

/// The rest of a statement with an error: one token or more, up to where another can start.
fn junk<'t>() -> impl Rule<'t, ()> {
    let inside = |kind| kind != Kind::Semicolon && !is_boundary(kind);
    let more = ahead(Expected::Nothing, move |rest| {
        inside(rest[0].kind) && !(rest[0].starts_line && starts_statement(rest))
    });
    token_if(Expected::Nothing, inside).ignore_then(more.then(any()).repeated())
}

fn is_boundary(kind: Kind) -> bool {
    kind.is_structure() || kind == Kind::Eof
}

fn starts_statement(rest: &[Token]) -> bool {
    match rest[0].kind {
        Kind::Name => rest[1].kind.is_assignment() || rest[1].kind == Kind::LeftBracket,
        Kind::Step(_) => rest[0].starts_line,
        kind => kind.opens() || kind.is_command() || kind == Kind::BlockBracket,
    }
}

/// The test that `for (;;)` leaves out, which also stands in for one with an error.
fn always<'t>() -> impl Rule<'t, Labelled<Node>> {
    unlabelled(empty().map_with(|(), matched| node(ExprKind::Truth(true), matched)))
}

fn located(kind: StmtKind, matched: &mut Matched) -> Stmt {
    Stmt { kind, span: span(matched) }
}

fn broken(matched: &mut Matched) -> Stmt {
    located(StmtKind::Broken, matched)
}
