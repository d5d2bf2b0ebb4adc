//! Statements and expressions, on their way from the IR to text.

use std::sync::Arc;

use whilec_lang::arithmetic::{Arithmetic, Comparison, Shift};
use whilec_lang::ast::{ArrayId, Direction, Var};
use whilec_lang::deeper;

use crate::ir::{Callee, Field, Slot, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Variable {
    /// Holds a value for a moment, or takes one that nothing reads.
    Scratch,
    /// One of the program's own.
    User(Var),
    /// The temporary that holds a value of the IR.
    Value(Value),
    /// A local that the IR keeps in memory.
    Cell(Slot),
    /// Keeps a bound of an array from its declaration on, for every procedure to see.
    Bound(ArrayId, Field),
    /// What a procedure returns, while its result parameters are assigned.
    Result,
    /// One more result parameter, of a procedure that does not always give a value.
    HasValue,
    /// Takes the result in this place of a call, which nothing reads.
    Unread(u32),
    /// Holds a part of an expression, in three-address code.
    Part(u32),
    /// Says where to go on, where only a `goto` could. There is one for each number.
    Next(u32),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Expr {
    Number(i64),
    Variable(Variable),
    Element(ArrayId, Vec<Expr>),
    Negate(Box<Expr>),
    Not(Box<Expr>),
    Binary(Operator, Box<[Expr; 2]>),
    /// With its value arguments, and its result arguments.
    Call(Arc<Callee>, Vec<Expr>, Vec<Variable>),
    /// A call of a procedure that ends without a value.
    MissingResult,
    Read,
    Coin,
    /// `... x ...`
    Elided(Vec<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operator {
    Arithmetic(Arithmetic),
    Shift(Shift),
    Compare(Comparison),
    And,
    Or,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Stmt {
    Assign(Variable, Expr),
    /// Assignments of variables and numbers that all happen at once.
    Copies(Vec<(Variable, Expr)>),
    Store(ArrayId, Vec<Expr>, Expr),
    /// An [`Expr::Call`] or an [`Expr::Elided`] for its effect.
    Call(Expr),
    Print(Vec<Item>),
    Assert(Expr),
    /// With a length, or a first and a last index, for each dimension.
    Declare(ArrayId, Vec<Vec<Expr>>),
    /// Evaluates what is sure to fail, and says why in a comment.
    Fail(Expr, &'static str),
    If(Expr, Vec<Stmt>, Vec<Stmt>),
    Loop(Head, Vec<Stmt>),
    Break,
    Continue,
    Halt,
    Return(Option<Expr>),
    /// Stands for a numbered jump, until it is known whether that has to set [`Variable::Next`].
    Jump(usize),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Item {
    Text(Box<str>),
    Number(Expr),
}

/// What decides how often a loop runs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Head {
    Forever,
    While(Expr),
    Until(Expr),
    For { counter: Variable, from: Expr, to: Expr, direction: Direction },
}

impl Variable {
    /// The least of all.
    pub const FIRST: Variable = Variable::Scratch;
}

impl Operator {
    pub fn of(self, left: Expr, right: Expr) -> Expr {
        Expr::Binary(self, Box::new([left, right]))
    }
}

impl Expr {
    pub fn compare(self, comparison: Comparison, other: Expr) -> Expr {
        Operator::Compare(comparison).of(self, other)
    }

    /// `self + other`, with a minus for a negative number.
    pub fn plus(self, other: Expr) -> Expr {
        match other {
            Expr::Number(0) => self,
            Expr::Negate(other) => self.minus(*other),
            Expr::Number(number) if number < 0 && number != i64::MIN => {
                self.minus(Expr::Number(-number))
            }
            _ => Operator::Arithmetic(Arithmetic::Add).of(self, other),
        }
    }

    pub fn minus(self, other: Expr) -> Expr {
        match self {
            Expr::Number(0) => Expr::Negate(Box::new(other)),
            _ => Operator::Arithmetic(Arithmetic::Sub).of(self, other),
        }
    }

    /// The test with the other outcome.
    pub fn negated(self) -> Expr {
        use Comparison::*;
        let Expr::Binary(operator, operands) = self else {
            return match self {
                Expr::Not(test) => *test,
                _ => Expr::Not(Box::new(self)),
            };
        };
        let [left, right] = *operands;
        match operator {
            Operator::And => Operator::Or.of(left.negated(), right.negated()),
            Operator::Or => Operator::And.of(left.negated(), right.negated()),
            Operator::Compare(Eq) => left.compare(Ne, right),
            Operator::Compare(Ne) => left.compare(Eq, right),
            Operator::Compare(Lt) => left.compare(Ge, right),
            Operator::Compare(Le) => left.compare(Gt, right),
            Operator::Compare(Gt) => left.compare(Le, right),
            Operator::Compare(Ge) => left.compare(Lt, right),
            _ => Expr::Not(Box::new(operator.of(left, right))),
        }
    }

    /// The lesser and the greater side, if this is `less` or its mirror image `greater`.
    pub fn sides(&self, less: Comparison, greater: Comparison) -> Option<[&Expr; 2]> {
        let Expr::Binary(Operator::Compare(comparison), operands) = self else { return None };
        let [left, right] = &**operands;
        (*comparison == less)
            .then_some([left, right])
            .or((*comparison == greater).then_some([right, left]))
    }

    pub fn is_atom(&self) -> bool {
        matches!(self, Expr::Number(_) | Expr::Variable(_))
    }

    pub fn variable(&self) -> Option<Variable> {
        if let Expr::Variable(variable) = *self { Some(variable) } else { None }
    }

    pub fn operands(&mut self) -> &mut [Expr] {
        match self {
            Expr::Element(_, all) | Expr::Elided(all) | Expr::Call(_, all, _) => all,
            Expr::Negate(only) | Expr::Not(only) => std::slice::from_mut(only),
            Expr::Binary(_, both) => &mut both[..],
            Expr::Number(_) | Expr::Variable(_) | Expr::MissingResult | Expr::Read | Expr::Coin => {
                &mut []
            }
        }
    }

    /// Visits each part, in the order in which they get their values.
    pub fn walk(&mut self, visit: &mut impl FnMut(&mut Expr)) {
        self.operands().iter_mut().for_each(|operand| operand.walk(visit));
        visit(self);
    }

    pub fn mentions(&mut self, visit: &mut impl FnMut(&mut Variable, Mention)) {
        self.walk(&mut |part| match part {
            Expr::Variable(variable) => visit(variable, Mention::Read),
            Expr::Call(.., results) => results.iter_mut().for_each(|it| visit(it, Mention::Write)),
            _ => {}
        });
    }

    pub fn any(&mut self, test: impl Fn(&Expr) -> bool) -> bool {
        let mut found = false;
        self.walk(&mut |part| found |= test(part));
        found
    }
}

impl Stmt {
    /// Its own expressions, in the order of their evaluation.
    pub fn exprs(&mut self) -> Vec<&mut Expr> {
        match self {
            Stmt::Assign(_, only)
            | Stmt::Call(only)
            | Stmt::Assert(only)
            | Stmt::Fail(only, _)
            | Stmt::If(only, ..)
            | Stmt::Loop(Head::While(only) | Head::Until(only), _)
            | Stmt::Return(Some(only)) => vec![only],
            Stmt::Copies(copies) => copies.iter_mut().map(|(_, source)| source).collect(),
            Stmt::Store(_, indices, value) => indices.iter_mut().chain([value]).collect(),
            Stmt::Print(items) => (items.iter_mut())
                .filter_map(
                    |item| if let Item::Number(number) = item { Some(number) } else { None },
                )
                .collect(),
            Stmt::Declare(_, dimensions) => dimensions.iter_mut().flatten().collect(),
            Stmt::Loop(Head::For { from, to, .. }, _) => vec![from, to],
            Stmt::Loop(Head::Forever, _)
            | Stmt::Break
            | Stmt::Continue
            | Stmt::Halt
            | Stmt::Return(None)
            | Stmt::Jump(_) => Vec::new(),
        }
    }

    pub fn bodies(&mut self) -> Vec<&mut Vec<Stmt>> {
        match self {
            Stmt::If(_, then, otherwise) => vec![then, otherwise],
            Stmt::Loop(_, body) => vec![body],
            _ => Vec::new(),
        }
    }

    /// Visits each mention of a variable, also in its bodies.
    pub fn mentions(&mut self, visit: &mut impl FnMut(&mut Variable, Mention)) {
        match self {
            Stmt::Assign(target, _) | Stmt::Loop(Head::For { counter: target, .. }, _) => {
                visit(target, Mention::Write)
            }
            Stmt::Copies(copies) => {
                copies.iter_mut().for_each(|(target, _)| visit(target, Mention::Write))
            }
            Stmt::Fail(..) => visit(&mut Variable::Scratch, Mention::Write),
            _ => {}
        }
        self.exprs().into_iter().for_each(|expr| expr.mentions(visit));
        self.bodies().into_iter().flatten().for_each(|inner| deeper(|| inner.mentions(visit)));
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mention {
    Read,
    Write,
}
