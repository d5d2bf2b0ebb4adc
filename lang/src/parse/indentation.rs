//! Warns where the layout and the grammar disagree about what belongs to a body.

use super::MAX_DIAGNOSTICS;
use super::keywords::keyword;
use super::literals::{continues_word, word};
use super::margins::Margins;
use super::token::Kind;
use super::tree::{Body, Stmt, StmtKind};
use crate::diagnostic::excerpt;
use crate::{Diagnostic, Span, deeper};

pub fn check(text: &str, body: &[Stmt], diagnostics: &mut Vec<Diagnostic>) {
    let with_tabs_of = |width| {
        let mut check = Check { text, margins: Margins::new(text, width), warnings: Vec::new() };
        check.sequence(body);
        check.warnings
    };
    let mut warnings = with_tabs_of(8);
    // Editors differ on tabs, and what lines up in one of them is no cause for a warning.
    if !warnings.is_empty() && text.contains('\t') {
        let others = with_tabs_of(4);
        warnings.retain(|warning| others.contains(warning));
    }
    diagnostics.append(&mut warnings);
}

struct Check<'a> {
    text: &'a str,
    margins: Margins<'a>,
    warnings: Vec<Diagnostic>,
}

/// A body that is one statement, with the keyword that leads to it.
#[derive(Clone, Copy)]
struct Branch<'a> {
    keyword: Span,
    body: &'a Stmt,
}

impl Check<'_> {
    fn sequence(&mut self, statements: &[Stmt]) {
        for statement in statements {
            deeper(|| self.statement(statement));
        }
        for (index, statement) in statements.iter().enumerate() {
            self.runs_on(statement, &statements[index + 1..]);
        }
    }

    fn statement(&mut self, statement: &Stmt) {
        if let StmtKind::Group(_, body) | StmtKind::Repeat(body, ..) = &statement.kind {
            return self.sequence(body);
        }
        self.closed_at_once(statement);
        for (keyword, body) in bodies(self.text, statement) {
            match body {
                Body::Closed(statements) => {
                    self.outdented(keyword, statements);
                    for inner in statements {
                        if self.margins.starts_line(inner.span.start) {
                            self.dangling_else(statement, inner);
                        }
                    }
                    self.sequence(statements);
                }
                Body::Single(body) => {
                    self.not_indented(Branch { keyword, body });
                    self.dangling_else(statement, body);
                    deeper(|| self.statement(body));
                }
            }
        }
    }

    /// Warns if the statements after this one look like more of a body that has ended with it.
    fn runs_on(&mut self, statement: &Stmt, rest: &[Stmt]) {
        let Some(next) = rest.first().filter(|_| self.warnings.len() < MAX_DIAGNOSTICS) else {
            return;
        };
        let branches = std::iter::successors(self.last_branch(statement), |outer| {
            self.last_branch(outer.body)
        });
        let (margins, at) = (&self.margins, next.span.start);
        let looks_inside = |branch: &Branch| {
            let (keyword, body) = (branch.keyword.start, branch.body.span.start);
            let on_own_line =
                margins.starts_line(body) && margins.indent(body) > margins.indent(keyword);
            // Brackets show where a body ends, so only a statement right under them misleads.
            let is_bare = !is_group(branch.body);
            if margins.same_line(branch.body.span.end, at) {
                return on_own_line && is_bare;
            }
            let column = margins.indent(at);
            let deeper_than_header =
                is_bare && column > margins.column(keyword) && column > margins.indent(keyword);
            deeper_than_header || (on_own_line && column >= margins.indent(body))
        };
        let Some(branch) = branches.filter(looks_inside).last() else { return };
        let alike =
            rest.iter().take_while(|later| margins.indent(later.span.start) >= margins.indent(at));
        let others = match alike.enumerate().last() {
            Some((1.., last)) => format!("…; {}", self.sketch(last)),
            _ => self.sketch(next),
        };
        let (owner, first) = (self.name(branch.keyword), self.sketch(branch.body));
        let (body, help) = if is_group(branch.body) {
            ("group", "move it into the group".to_owned())
        } else {
            ("one statement", format!("add parentheses: `({first}; {others})`"))
        };
        self.warn(
            Diagnostic::warning(
                self.head(next),
                format!("this statement is indented as part of the `{owner}`, but is not"),
            )
            .with_label(format!("this runs after the `{owner}`"))
            .with_related(self.head(branch.body), format!("the body is only this {body}"))
            .with_help(format!("indent it less, or {help}")),
        );
    }

    /// Warns of a body that looks as if it came after its statement.
    fn not_indented(&mut self, Branch { keyword, body }: Branch) {
        let at = body.span.start;
        let owner = self.name(keyword);
        let is_chain = matches!(body.kind, StmtKind::If(..)) && owner == "else";
        if is_chain || is_group(body) || !self.margins.starts_line(at) {
            return;
        }
        if self.margins.indent(at) <= self.margins.indent(keyword.start) {
            self.warn(
                Diagnostic::warning(
                    self.head(body),
                    format!("this statement is the body of the `{owner}`, but is not indented"),
                )
                .with_label("this, and nothing after it, is the body")
                .with_help(format!(
                    "indent it, or show where the body ends with parentheses: `({})`",
                    self.sketch(body)
                )),
            );
        }
    }

    /// Warns of a statement that looks as if it came after a body that in fact runs on to a closer.
    fn outdented(&mut self, keyword: Span, body: &[Stmt]) {
        let margins = &self.margins;
        let mut on_own_lines =
            body.iter().filter(|statement| margins.starts_line(statement.span.start));
        let is_indented =
            |statement: &Stmt| margins.indent(statement.span.start) > margins.indent(keyword.start);
        // In a file with no indentation at all, a statement at the margin says nothing.
        let is_set_off = body.first().is_some_and(|first| {
            margins.same_line(keyword.start, first.span.start)
                && (margins.same_line(keyword.start, first.span.end)
                    || margins.indent_below(keyword.start) > margins.indent(keyword.start))
        });
        if (is_set_off || on_own_lines.next().is_some_and(is_indented))
            && let Some(statement) = on_own_lines.find(|statement| !is_indented(statement))
        {
            let owner = self.name(keyword);
            self.warn(
                Diagnostic::warning(
                    self.head(statement),
                    format!("this statement is part of the `{owner}`, but is not indented"),
                )
                .with_label("this is still inside")
                .with_related(keyword, "its body runs up to its closer")
                .with_help("indent it, or move the closer before it"),
            );
        }
    }

    /// Warns of an `else` that lines up with `outer` but belongs to an `if` inside its `body`.
    fn dangling_else(&mut self, outer: &Stmt, body: &Stmt) {
        let StmtKind::If(arms, None) = &outer.kind else { return };
        let Some(last) = arms.last().filter(|arm| arm.keyword.start < body.span.start) else {
            return;
        };
        let mut inner = body;
        while !matches!(inner.kind, StmtKind::If(..)) {
            let Some(branch) = self.last_branch(inner) else { return };
            inner = branch.body;
        }
        let margins = &self.margins;
        let misleading = bodies(self.text, inner).skip(1).find(|(keyword, _)| {
            margins.starts_line(keyword.start)
                && margins.indent(keyword.start) <= margins.indent(last.keyword.start)
                && margins.indent(keyword.start) < margins.column(inner.span.start)
        });
        if let Some((keyword, branch)) = misleading {
            let help = match branch {
                Body::Single(_) => {
                    "add parentheses around the inner one: `if a then (if b then S1) else S2`"
                }
                Body::Closed(_) => "indent it, or move the inner one's closer before it",
            };
            self.warn(
                Diagnostic::warning(
                    keyword,
                    "this `else` lines up with one `if`, but belongs to another",
                )
                .with_related(last.keyword, "it lines up with this")
                .with_related(first_word(self.text, inner), "but belongs to this, the nearest")
                .with_help(help),
            );
        }
    }

    /// Warns of a closer in the place of `do` or `then`, as in `while x > 0 od`.
    fn closed_at_once(&mut self, statement: &Stmt) {
        let (header, body, meant) = match &statement.kind {
            StmtKind::While(test, body) => (test.span, body, "do"),
            StmtKind::For(count, body) => (count.span, body, "do"),
            StmtKind::If(arms, None) => {
                let Some(arm) = arms.last() else { return };
                (arm.test.span, &arm.body, "then")
            }
            _ => return,
        };
        if !matches!(body, Body::Closed(statements) if statements.is_empty()) {
            return;
        }
        let end = statement.span.end;
        let rest = &self.text[header.end as usize..end as usize];
        let mut words = rest.split(|c| !continues_word(c));
        if !rest.contains('\n')
            && !words.clone().any(|word| matches!(keyword(word), Some(Kind::Do | Kind::Then)))
            && let Some(closer) = words.next_back()
        {
            let owner = self.name(first_word(self.text, statement));
            self.warn(
                Diagnostic::warning(
                    Span { start: end - closer.len() as u32, end },
                    format!("this `{owner}` is closed before it has a body"),
                )
                .with_label("the body ends here, and is empty")
                .with_help(format!("did you mean `{meant}`? If not, write `{meant} skip` first")),
            );
        }
    }

    /// The body with which a statement ends, if no closer ends it.
    fn last_branch<'s>(&self, statement: &'s Stmt) -> Option<Branch<'s>> {
        match bodies(self.text, statement).next_back()? {
            (keyword, Body::Single(body)) => Some(Branch { keyword, body }),
            (_, Body::Closed(_)) => None,
        }
    }

    fn warn(&mut self, warning: Diagnostic) {
        if self.warnings.len() < MAX_DIAGNOSTICS {
            self.warnings.push(warning);
        }
    }

    fn name(&self, keyword: Span) -> String {
        excerpt(self.text, keyword).to_lowercase()
    }

    /// A statement if it is simple, and otherwise its first word.
    fn head(&self, statement: &Stmt) -> Span {
        match statement.kind {
            StmtKind::Simple(_) | StmtKind::Group(..) => statement.span,
            _ => first_word(self.text, statement),
        }
    }

    fn sketch(&self, statement: &Stmt) -> String {
        excerpt(self.text, statement.span)
    }
}

/// The bodies of a conditional or loop, each with the keyword that leads to it.
fn bodies<'s>(
    text: &str,
    statement: &'s Stmt,
) -> impl DoubleEndedIterator<Item = (Span, &'s Body)> + use<'s> {
    let (arms, last) = match &statement.kind {
        StmtKind::If(arms, otherwise) => {
            (&arms[..], otherwise.as_ref().map(|(keyword, body)| (*keyword, body)))
        }
        StmtKind::While(_, body) | StmtKind::For(_, body) | StmtKind::CFor(_, body) => {
            (&[][..], Some((first_word(text, statement), body)))
        }
        _ => (&[][..], None),
    };
    arms.iter().map(|arm| (arm.keyword, &arm.body)).chain(last)
}

fn is_group(statement: &Stmt) -> bool {
    matches!(statement.kind, StmtKind::Group(..))
}

fn first_word(text: &str, statement: &Stmt) -> Span {
    let start = statement.span.start;
    Span { start, end: start + word(&text[statement.span.range()]).len() as u32 }
}
