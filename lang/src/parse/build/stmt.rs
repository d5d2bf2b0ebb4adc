//! While's statements and declarations.

use super::Builder;
use crate::ast::{Action, Count, Stmt, StmtId};
use crate::layout::{Declaration, DeclarationKind, Extent};
use crate::parse::foreign;
use crate::parse::token::{Group, Kind, Token};
use crate::parse::tree::{self, Arm, Body, CHeader, Declarator, Labelled, Simple, StmtKind};
use crate::{Diagnostic, Span, deeper};

/// What stands around the statement being built.
#[derive(Clone, Copy, Default)]
pub struct Enclosing {
    /// How many loops and branches.
    pub bodies: usize,
    pub loops: usize,
    /// How many of the outermost statements come wholly before it.
    position: usize,
    /// Whether the file has a `:=`, once anyone has asked.
    colon_equals: Option<bool>,
}

impl Builder<'_> {
    pub(super) fn outermost(&mut self, statements: &[tree::Stmt]) {
        self.program.body = self.sequence(statements);
    }

    fn sequence(&mut self, statements: &[tree::Stmt]) -> Vec<StmtId> {
        let mut output = Vec::with_capacity(statements.len());
        self.extend(statements, &mut output);
        output
    }

    fn extend(&mut self, statements: &[tree::Stmt], output: &mut Vec<StmtId>) {
        for statement in statements {
            if self.enclosing.bodies == 0 {
                self.enclosing.position = output.len();
            }
            if statements.len() > 1 && self.is_assertion(statement) {
                self.report(foreign::invariant(statement.span));
            }
            deeper(|| self.statement(statement, output));
        }
    }

    fn statement(&mut self, statement: &tree::Stmt, output: &mut Vec<StmtId>) {
        let start = statement.span.start;
        let extent =
            |body: &Body| Extent { start, otherwise: None, closer: closer(statement, body) };
        let id = match &statement.kind {
            StmtKind::Simple(simple) => {
                let block = self.simple(simple);
                self.push_simple(block, start)
            }
            StmtKind::If(arms, otherwise) => self.conditional(statement, arms, otherwise.as_ref()),
            StmtKind::While(test, written) => {
                let test = self.test(test);
                let body = self.in_loop(|this| this.body(written));
                self.push(Stmt::While { test, body, step: None }, extent(written))
            }
            StmtKind::Repeat(body, until, test) => {
                let body = self.in_loop(|this| this.in_body(|this| this.sequence(body)));
                let repeat = Stmt::Repeat { body, test: self.test(test) };
                self.push(repeat, Extent { start, otherwise: None, closer: Some(until.start) })
            }
            StmtKind::For(count, body) => {
                let counting = self.counting(count, body);
                self.push(counting, extent(body))
            }
            StmtKind::CFor(header, body) => {
                let looping = self.c_style(header, body, output);
                self.push(looping, extent(body))
            }
            StmtKind::Group(_, statements) => return self.extend(statements, output),
            StmtKind::Declare(keyword, declarators) => {
                return self.declarations(*keyword, declarators, output);
            }
            StmtKind::Inputs(places) => return self.inputs(statement.span, places, output),
            StmtKind::Header(name) => return self.header(statement.span, *name),
            StmtKind::Line(..) | StmtKind::Broken => return,
        };
        output.push(id);
    }

    fn in_body<T>(&mut self, build: impl FnOnce(&mut Self) -> T) -> T {
        self.enclosing.bodies += 1;
        let built = build(self);
        self.enclosing.bodies -= 1;
        built
    }

    fn in_loop<T>(&mut self, build: impl FnOnce(&mut Self) -> T) -> T {
        self.enclosing.loops += 1;
        let built = build(self);
        self.enclosing.loops -= 1;
        built
    }

    fn body(&mut self, body: &Body) -> Vec<StmtId> {
        self.in_body(|this| match body {
            Body::Single(statement) => this.sequence(std::slice::from_ref(statement)),
            Body::Closed(statements) => this.sequence(statements),
        })
    }

    fn conditional(
        &mut self,
        whole: &tree::Stmt,
        arms: &[Arm],
        last: Option<&(Span, Body)>,
    ) -> StmtId {
        let built: Vec<_> =
            arms.iter().map(|arm| (self.test(&arm.test), self.body(&arm.body))).collect();
        let mut otherwise = last.map(|(_, body)| self.body(body)).unwrap_or_default();
        let mut else_at = last.map(|(keyword, _)| keyword.start);
        let last_body = last.map(|(_, body)| body).or(arms.last().map(|arm| &arm.body));
        let closer = last_body.and_then(|body| closer(whole, body));
        for (index, (arm, (test, then))) in arms.iter().zip(built).enumerate().rev() {
            // A comment between `else` and `if` comes before the inner statement.
            let start = if index == 0 { arm.keyword.start } else { arm.keyword.end };
            let extent = Extent { start, otherwise: else_at, closer };
            otherwise = vec![self.push(Stmt::If { test, then, otherwise }, extent)];
            else_at = Some(arm.keyword.start);
        }
        otherwise[0]
    }

    fn counting(&mut self, header: &Labelled<tree::Count>, body: &Body) -> Stmt {
        let tree::Count { counter: name, from, direction, to } = header.item;
        let counter = self.assigned(name);
        let count = Count { counter, from: self.expr(from), to: self.expr(to), direction };
        let header = self.block(Action::Count(count), header.span, header.label);
        let outer = self.counters.insert(counter, name);
        let body = self.in_loop(|this| this.body(body));
        if outer.is_none() {
            self.counters.remove(&counter);
        }
        Stmt::For { header, body }
    }

    fn c_style(&mut self, header: &CHeader, body: &Body, output: &mut Vec<StmtId>) -> Stmt {
        if let Some(start) = &header.start {
            self.statement(start, output);
        }
        let test = self.test(&header.test);
        let step = header.step.as_ref().map(|step| self.simple(step));
        let body = self.in_loop(|this| this.body(body));
        // As in C, the next loop may declare the same counter.
        if let Some(tree::Stmt { kind: StmtKind::Declare(_, declarators), .. }) = &header.start {
            for declarator in declarators.iter().filter(|it| it.dimensions.is_empty()) {
                let var = self.variable(declarator.name);
                self.names.declared.remove(&var);
            }
        }
        Stmt::While { test, body, step }
    }

    fn declarations(
        &mut self,
        keyword: Token,
        declarators: &[Declarator],
        output: &mut Vec<StmtId>,
    ) {
        let mut variables = Vec::new();
        for (index, declarator) in declarators.iter().enumerate() {
            let with_keyword =
                if index == 0 { keyword.span.to(declarator.span) } else { declarator.span };
            let block = if keyword.kind == Kind::Array || !declarator.dimensions.is_empty() {
                let action = self.declare_array(declarator);
                self.block(action, with_keyword, None)
            } else {
                let var = self.declare_variable(declarator.name);
                if self.names.listed.insert(var) {
                    variables.push(var);
                }
                let Some((operator, value)) = declarator.value else { continue };
                let name = declarator.name;
                let place = tree::Place { name, indices: Vec::new(), span: name };
                let action = self.assignment(&place, operator, value);
                self.block(action, declarator.span, None)
            };
            output.push(self.push_simple(block, with_keyword.start));
        }
        if !variables.is_empty() {
            self.declare(DeclarationKind::Variables(variables), keyword.span);
        }
    }

    /// `input a, b` names inputs before the first statement, and reads after it.
    fn inputs(&mut self, span: Span, places: &[tree::Place], output: &mut Vec<StmtId>) {
        if self.program.blocks.is_empty()
            && self.enclosing.bodies == 0
            && places.iter().all(|it| it.indices.is_empty())
        {
            let variables = places.iter().map(|place| self.variable(place.name)).collect();
            return self.declare(DeclarationKind::Inputs(variables), span);
        }
        self.report(
            Diagnostic::warning(span, "this `input` reads from standard input")
                .with_label("only before the first statement does it name command-line inputs")
                .with_help("write `read` to say so, or move it to the first line"),
        );
        let action = Action::Read(places.iter().map(|place| self.target(place)).collect());
        let block = self.block(action, span, None);
        output.push(self.push_simple(block, span.start));
    }

    fn header(&mut self, span: Span, name: Option<Span>) {
        if !self.program.blocks.is_empty() || self.enclosing.bodies > 0 {
            let error = Diagnostic::error(span, "`program` must come before the first statement");
            self.report(error.with_help("a file holds one program"));
        } else if let Some(name) = name {
            self.declare(DeclarationKind::Program(self.text[name.range()].to_owned()), span);
        }
    }

    fn declare(&mut self, kind: DeclarationKind, span: Span) {
        let declaration =
            Declaration { kind, start: span.start, position: self.enclosing.position };
        self.program.layout.declarations.push(declaration);
    }

    /// Whether it is a `{x = y}` among statements that assign with `:=`, as in a Hoare proof.
    fn is_assertion(&mut self, statement: &tree::Stmt) -> bool {
        let StmtKind::Group(Group::Braces, inside) = &statement.kind else { return false };
        let [tree::Stmt { kind: StmtKind::Simple(only), .. }] = &inside[..] else { return false };
        matches!(only.item, Simple::Assign(_, operator, _) if operator.text(self.text) == "=")
            && !self.text[only.span.end as usize..statement.span.end as usize].contains([';', ']'])
            && *self.enclosing.colon_equals.get_or_insert_with(|| self.text.contains(":="))
    }
}

/// An offset inside the bracket or word that ends the last body of a statement.
fn closer(whole: &tree::Stmt, last: &Body) -> Option<u32> {
    match last {
        Body::Single(body) if !matches!(body.kind, StmtKind::Group(..)) => None,
        _ => Some(whole.span.end.saturating_sub(1)),
    }
}
