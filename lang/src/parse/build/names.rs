//! Variables, arrays and their declarations.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Builder;
use crate::ast::{Action, Array, ArrayId, Dimension, Element, Place, Var};
use crate::parse::keywords::normalized;
use crate::parse::tree::{self, Declarator};
use crate::{Diagnostic, Span, Syntax};

#[derive(Default)]
pub struct Names<'a> {
    /// Each name's meaning, and its first place.
    meanings: FxHashMap<Cow<'a, str>, (Meaning, Span)>,
    /// Where variables were declared.
    pub declared: FxHashMap<Var, Span>,
    /// The variables that the layout lists as declared: once, though C-style loops may repeat one.
    pub listed: FxHashSet<Var>,
    /// The names whose misuse has been reported, which need no second message.
    misused: FxHashSet<Cow<'a, str>>,
}

#[derive(Clone, Copy)]
enum Meaning {
    Variable(Var),
    Array(ArrayId),
}

impl<'a> Builder<'a> {
    fn name(&self, span: Span) -> Cow<'a, str> {
        normalized(&self.text[span.range()])
    }

    fn misuse(&mut self, name: Span, error: Diagnostic) {
        if self.names.misused.insert(self.name(name)) {
            self.report(error);
        }
    }

    pub(super) fn variable(&mut self, span: Span) -> Var {
        let name = self.name(span);
        match self.names.meanings.get(&name) {
            Some(&(Meaning::Variable(var), _)) => var,
            Some(&(Meaning::Array(array), declared)) => {
                self.wrong_rank(span, span, array, 0, declared);
                self.program.variables.push(name.into_owned())
            }
            None => {
                let var = self.program.variables.push(name.to_string());
                self.names.meanings.insert(name, (Meaning::Variable(var), span));
                var
            }
        }
    }

    pub(super) fn place(&mut self, place: &tree::Place) -> Place {
        if place.indices.is_empty() {
            return Place::Var(self.variable(place.name));
        }
        let array = self.array(place);
        let indices = place.indices.iter().map(|&index| self.expr(index)).collect();
        match array {
            Some(array) => Place::Element(Element { array, indices, span: place.span }),
            // There has been an error, so any place will do.
            None => Place::Var(self.program.variables.push(String::new())),
        }
    }

    /// A place that is given a value.
    pub(super) fn target(&mut self, place: &tree::Place) -> Place {
        if place.indices.is_empty() {
            Place::Var(self.assigned(place.name))
        } else {
            self.place(place)
        }
    }

    pub(super) fn assigned(&mut self, name: Span) -> Var {
        let var = self.variable(name);
        if let Some(&header) = self.counters.get(&var) {
            let message = format!(
                "`{}` cannot be changed inside the `for` that counts with it",
                self.quote(name)
            );
            self.report(
                Diagnostic::error(name, message)
                    .with_label("changed here")
                    .with_related(header, "the loop counts with it")
                    .with_help(
                        "use another variable, or a `while` loop; `break` leaves a loop early",
                    ),
            );
        }
        var
    }

    fn array(&mut self, place: &tree::Place) -> Option<ArrayId> {
        let name = self.quote(place.name);
        let sizes = "[n]".repeat(place.indices.len().min(4));
        let error = match self.names.meanings.get(&self.name(place.name)) {
            Some(&(Meaning::Array(array), declared)) => {
                if self.program[array].rank != place.indices.len() {
                    self.wrong_rank(place.name, place.span, array, place.indices.len(), declared);
                }
                return Some(array);
            }
            _ if self.program.syntax == Syntax::ThreeAddress => {
                Diagnostic::error(place.span, "three-address code has no arrays")
            }
            _ if self.incomplete => return None,
            Some(&(Meaning::Variable(_), first)) => {
                Diagnostic::error(place.name, format!("`{name}` is a variable, not an array"))
                    .with_label("it has an index here")
                    .with_related(first, "it is a variable here")
            }
            None => Diagnostic::error(place.name, format!("the array `{name}` is not declared"))
                .with_label("used here")
                .with_help(format!("declare it before its first use: `array {name}{sizes}`")),
        };
        self.misuse(place.name, error);
        None
    }

    fn wrong_rank(
        &mut self,
        name: Span,
        place: Span,
        array: ArrayId,
        given: usize,
        declared: Span,
    ) {
        let count = |indices: usize| match indices {
            0 => "no index".to_owned(),
            1 => "1 index".to_owned(),
            _ => format!("{indices} indices"),
        };
        let (name, rank) = (self.quote(name), self.program[array].rank);
        let example: String = ["[i]", "[j]", "[k]", "…"].into_iter().take(rank).collect();
        self.report(
            Diagnostic::error(place, format!("the array `{name}` takes {}", count(rank)))
                .with_label(format!("this has {}", count(given)))
                .with_related(declared, "declared here")
                .with_help(format!("an element is written `{name}{example}`")),
        );
    }

    pub(super) fn declare_variable(&mut self, name: Span) -> Var {
        if let Some(&(Meaning::Array(_), first)) = self.names.meanings.get(&self.name(name)) {
            self.declared_twice(name, first);
            return self.program.variables.push(String::new());
        }
        let var = self.variable(name);
        let first = *self.names.declared.entry(var).or_insert(name);
        if first != name {
            self.declared_twice(name, first);
        }
        var
    }

    pub(super) fn declare_array(&mut self, declarator: &Declarator) -> Action {
        let Declarator { name, dimensions, value, span } = declarator;
        let shown = self.quote(*name);
        if dimensions.is_empty() {
            let error = Diagnostic::error(*span, format!("the array `{shown}` needs a size"));
            self.report(
                error.with_help(format!("write `array {shown}[10]` or `array {shown}[1..10]`")),
            );
            self.incomplete = true;
            return Action::Skip;
        }
        if let Some((operator, _)) = value {
            let error =
                Diagnostic::error(operator.span, "an array cannot be given a value as a whole");
            self.report(error.with_help("it starts as zeros; assign its elements one by one"));
        }
        if self.enclosing.bodies > 0 {
            let error =
                Diagnostic::error(*span, "an array cannot be declared inside a loop or branch");
            self.report(error.with_help("move the declaration before the outermost loop or `if`"));
        }
        let dimensions: Vec<_> = dimensions
            .iter()
            .map(|&(first, last)| match (self.expr(first), last) {
                (length, None) => Dimension::Length(length),
                (low, Some(high)) => Dimension::Range(low, self.expr(high)),
            })
            .collect();
        let key = self.name(*name);
        let array =
            self.program.arrays.push(Array { name: key.to_string(), rank: dimensions.len() });
        match self.names.meanings.insert(key, (Meaning::Array(array), *span)) {
            None => {}
            Some((Meaning::Variable(var), first)) if !self.names.declared.contains_key(&var) => {
                self.report(
                    Diagnostic::error(*name, format!("`{shown}` is already a variable"))
                        .with_label("declared as an array here")
                        .with_related(first, "used as a variable here")
                        .with_help("give one of them another name"),
                )
            }
            Some((_, first)) => self.declared_twice(*name, first),
        }
        Action::Declare(array, dimensions)
    }

    fn declared_twice(&mut self, name: Span, first: Span) {
        self.report(
            Diagnostic::error(name, format!("`{}` is declared twice", self.quote(name)))
                .with_label("declared again here")
                .with_related(first, "first declared here")
                .with_help(
                    "a name means one thing in the whole program; rename one, or delete this one",
                ),
        );
    }
}
