//! Expressions and blocks, which fit on one line.

use crate::arithmetic::{Arithmetic, Comparison};
use crate::ast::{
    Action, BlockId, Dimension, Direction, Element, ExprId, ExprKind, Place, PrintItem, Program,
};
use crate::{Syntax, deeper};

pub struct Writer<'a> {
    program: &'a Program,
    pub text: String,
}

/// How tightly an expression holds together, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Binding {
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Product,
    Sign,
    Atom,
}

impl<'a> Writer<'a> {
    pub fn new(program: &'a Program) -> Self {
        Self { program, text: String::new() }
    }

    pub fn block(&mut self, block: BlockId) {
        let program = self.program;
        match &program[block].action {
            Action::Skip => self.put("skip"),
            Action::Break => self.put("break"),
            Action::Continue => self.put("continue"),
            Action::Halt => self.put("halt"),
            Action::Assign(place, value) => {
                self.place(place);
                self.put(if program.syntax == Syntax::While { " := " } else { " = " });
                match program[*value].kind {
                    // Without parentheses it could be the keyword.
                    ExprKind::Var(var) if &program[var] == "input" => self.put("(input)"),
                    _ => self.expr(*value),
                }
            }
            Action::Read(places) => self.list("read ", places, Self::place),
            Action::Print(items) if items.is_empty() => self.put("print()"),
            Action::Print(items) => self.list("print ", items, Self::item),
            Action::Assert(condition) => self.after("assert ", *condition),
            Action::Test(condition) => self.expr(*condition),
            Action::Declare(array, dimensions) => {
                self.put("array ");
                self.put(&program[*array].name);
                dimensions.iter().for_each(|&dimension| self.dimension(dimension));
            }
            Action::Count(count) => {
                self.put(&program[count.counter]);
                self.after(" := ", count.from);
                self.after(
                    if count.direction == Direction::Up { " to " } else { " downto " },
                    count.to,
                );
            }
            Action::Goto { condition, mark, .. } => {
                if let Some(condition) = *condition {
                    self.after("if ", condition);
                    self.put(" ");
                }
                self.put("goto ");
                self.put(mark);
            }
            Action::Mark(mark) => {
                self.put(mark);
                self.put(":");
            }
        }
    }

    pub fn expr(&mut self, expr: ExprId) {
        // A loop down the left side, as a sum may have millions of terms.
        let mut pending = Vec::new();
        let mut first = expr;
        while let Some((left, symbol, right)) = self.binary(first) {
            let binding = self.binding(first);
            let chained = binding == Binding::Comparison && self.binding(left) == binding;
            let grouped = chained || self.binding(left) < binding;
            if grouped {
                self.put("(");
            }
            pending.push((grouped, symbol, right, binding));
            first = left;
        }
        deeper(|| self.operand(first));
        for (grouped, symbol, right, binding) in pending.into_iter().rev() {
            self.put(if grouped { ") " } else { " " });
            self.put(symbol);
            self.put(" ");
            self.tighter_than(binding, right);
        }
    }

    fn operand(&mut self, expr: ExprId) {
        let program = self.program;
        match &program[expr].kind {
            ExprKind::Number(value) => self.put(&value.to_string()),
            ExprKind::Truth(value) => self.put(if *value { "true" } else { "false" }),
            ExprKind::Var(var) => self.put(&program[*var]),
            ExprKind::Element(element) => self.element(element),
            ExprKind::Negate(inner) => {
                self.put("-");
                // Without parentheses the sign would become part of a literal.
                let is_literal = matches!(program[*inner].kind, ExprKind::Number(_));
                self.tighter_than(if is_literal { Binding::Atom } else { Binding::Sign }, *inner);
            }
            ExprKind::Not(inner) => {
                self.put("not ");
                self.tighter_than(Binding::Product, *inner);
            }
            _ => self.expr(expr),
        }
    }

    /// Writes an expression, in parentheses unless it binds more tightly than `outer`.
    fn tighter_than(&mut self, outer: Binding, expr: ExprId) {
        let grouped = self.binding(expr) <= outer;
        self.put(if grouped { "(" } else { "" });
        deeper(|| self.expr(expr));
        self.put(if grouped { ")" } else { "" });
    }

    fn binary(&self, expr: ExprId) -> Option<(ExprId, &'static str, ExprId)> {
        Some(match self.program[expr].kind {
            ExprKind::Arithmetic(operator, left, right) => (left, operator.symbol(), right),
            // There `=` assigns.
            ExprKind::Compare(Comparison::Eq, left, right)
                if self.program.syntax == Syntax::ThreeAddress =>
            {
                (left, "==", right)
            }
            ExprKind::Compare(operator, left, right) => (left, operator.symbol(), right),
            ExprKind::And(left, right) => (left, "and", right),
            ExprKind::Or(left, right) => (left, "or", right),
            _ => return None,
        })
    }

    fn binding(&self, expr: ExprId) -> Binding {
        match self.program[expr].kind {
            ExprKind::Or(..) => Binding::Or,
            ExprKind::And(..) => Binding::And,
            ExprKind::Not(_) => Binding::Not,
            ExprKind::Compare(..) => Binding::Comparison,
            ExprKind::Arithmetic(Arithmetic::Add | Arithmetic::Sub, ..) => Binding::Sum,
            ExprKind::Arithmetic(..) => Binding::Product,
            ExprKind::Negate(_) => Binding::Sign,
            _ => Binding::Atom,
        }
    }

    fn place(&mut self, place: &Place) {
        match place {
            Place::Var(var) => self.put(&self.program[*var]),
            Place::Element(element) => self.element(element),
        }
    }

    fn element(&mut self, element: &Element) {
        self.put(&self.program[element.array].name);
        for &index in &element.indices {
            self.after("[", index);
            self.put("]");
        }
    }

    fn dimension(&mut self, dimension: Dimension) {
        match dimension {
            Dimension::Length(length) => self.after("[", length),
            Dimension::Range(low, high) => {
                self.after("[", low);
                self.after("..", high);
            }
        }
        self.put("]");
    }

    fn item(&mut self, item: &PrintItem) {
        match item {
            PrintItem::Number(value) => self.expr(*value),
            PrintItem::Text(text) => {
                let escaped = text.replace('\\', r"\\").replace('"', r#"\""#);
                self.put(&format!("\"{}\"", escaped.replace('\n', r"\n").replace('\t', r"\t")));
            }
        }
    }

    fn list<T>(&mut self, keyword: &str, items: &[T], write: fn(&mut Self, &T)) {
        for (index, item) in items.iter().enumerate() {
            self.put(if index == 0 { keyword } else { ", " });
            write(self, item);
        }
    }

    fn after(&mut self, text: &str, expr: ExprId) {
        self.put(text);
        self.expr(expr);
    }

    fn put(&mut self, text: &str) {
        self.text += text;
    }
}
