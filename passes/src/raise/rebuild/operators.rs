//! Writes the IR's operations with the language's operators, which have no masks and no unsigned
//! numbers.

use whilec_lang::arithmetic::{Arithmetic, Comparison, Shift};

use super::{Floor, Rebuilder};
use crate::ir::{Binary, Cell, Cmp, Op, Origin, Value};
use crate::raise::RaiseError;
use crate::raise::tree::{Expr, Operator, Variable};

impl Rebuilder<'_, '_> {
    /// What an instruction computes.
    pub(super) fn expression(&mut self, inst: Value) -> Result<Expr, RaiseError> {
        Ok(match self.func[inst].op {
            Op::Copy(value) => self.tree(value)?,
            Op::Input(var) => Expr::Variable(Variable::User(var)),
            Op::LoadVariable(cell) => Expr::Variable(home(cell)),
            Op::Binary(op, a, b) => self.binary(op, a, b)?,
            Op::Compare(cmp, a, b) => self.comparison(inst, cmp, a, b)?,
            Op::Lookup(array, ref indices) => {
                Expr::Element(array, self.indices(inst, array, indices)?)
            }
            Op::Call(ref callee, ref values) => {
                Expr::Call(callee.clone(), self.trees(values)?, Vec::new())
            }
            Op::Elided(ref used) => Expr::Elided(self.trees(used)?),
            Op::Read => Expr::Read,
            Op::Coin => Expr::Coin,
            _ => return Err(RaiseError::NoForm),
        })
    }

    fn is_truth(&self, value: Value) -> bool {
        let value = self.original(value);
        self.truths.contains(value) || matches!(self.func.constant(value), Some(0 | 1))
    }

    fn binary(&mut self, op: Binary, a: Value, b: Value) -> Result<Expr, RaiseError> {
        let operator = match (op, self.plain.constant(self.original(b))) {
            // An `x + 0` that is still there is for `simplify` to remove.
            (Binary::Add, Some(0)) => Operator::Arithmetic(Arithmetic::Add),
            (Binary::Add | Binary::Sub, _) => {
                let (right, left) = (self.tree(b)?, self.tree(a)?);
                return Ok(if op == Binary::Add { left.plus(right) } else { left.minus(right) });
            }
            (Binary::And | Binary::Or, _) if [a, b].iter().all(|&it| self.is_truth(it)) => {
                let right = self.above(Floor::Closed, |this| this.tree(b))?;
                let operator = if op == Binary::And { Operator::And } else { Operator::Or };
                let neutral = Expr::Number((op == Binary::And).into());
                return Ok(match self.tree(a)? {
                    left if left == neutral => right,
                    left if right == neutral => left,
                    left => operator.of(left, right),
                });
            }
            (Binary::Mul, _) => Operator::Arithmetic(Arithmetic::Mul),
            (Binary::Div, _) => Operator::Arithmetic(Arithmetic::Div),
            (Binary::Rem, _) => Operator::Arithmetic(Arithmetic::Rem),
            (Binary::Shl, _) => Operator::Shift(Shift::Left),
            (Binary::Sar, _) => Operator::Shift(Shift::Right),
            (Binary::Shr, Some(63)) => return Ok(is_negative(self.tree(a)?)),
            (Binary::Shr, Some(count @ 1..63)) => {
                let sign = shift(is_negative(self.atom(a)), Shift::Left, 64 - count);
                return Ok(shift(self.atom(a), Shift::Right, count).plus(sign));
            }
            (Binary::And, Some(mask)) if mask.leading_ones() + mask.trailing_zeros() == 64 => {
                return Ok(bits_from(self.shifted(a)?, mask.trailing_zeros()));
            }
            (Binary::And, Some(mask)) => return Ok(masked(&self.atom(a), mask)),
            (Binary::Or, Some(bits)) => {
                return Ok(masked(&self.atom(a), !bits).plus(Expr::Number(bits)));
            }
            _ => return Err(RaiseError::NoForm),
        };
        if op.divides() {
            self.imply_nonzero(b);
        }
        let right = self.tree(b)?;
        let left = if op == Binary::Sar { self.shifted(a)? } else { self.tree(a)? };
        Ok(operator.of(left, right))
    }

    /// What is shifted right. A pass's sum gets a line of its own, as few read `a + b >> 1` rightly.
    fn shifted(&mut self, value: Value) -> Result<Expr, RaiseError> {
        match (&self.func[value].op, self.func[value].origin) {
            (Op::Binary(Binary::Add | Binary::Sub, ..), Origin::Derived) => Ok(self.atom(value)),
            _ => self.tree(value),
        }
    }

    fn comparison(
        &mut self,
        inst: Value,
        cmp: Cmp,
        a: Value,
        b: Value,
    ) -> Result<Expr, RaiseError> {
        let (plain, mirrored) = match cmp {
            Cmp::Eq => (Comparison::Eq, Comparison::Eq),
            Cmp::Ne => (Comparison::Ne, Comparison::Ne),
            Cmp::Lt | Cmp::Below => (Comparison::Lt, Comparison::Gt),
            Cmp::Le | Cmp::BelowEq => (Comparison::Le, Comparison::Ge),
        };
        // `x + 9 <=u 20` tests both ends of a range.
        if let (Cmp::BelowEq, &Op::Binary(Binary::Add, number, by), Some(width @ 0..)) =
            (cmp, &self.func[a].op, self.func.constant(b))
            && let Some(by @ 0..) = self.func.constant(by)
        {
            self.uses[number] += 2;
            self.release(a);
            let is_above = self.atom(number).compare(Comparison::Ge, Expr::Number(-by));
            return Ok(Operator::And
                .of(is_above, self.atom(number).compare(plain, Expr::Number(width - by))));
        }
        let site = self.func[inst].site;
        let was_mirrored = self.plain.wording.as_ref().is_some_and(|it| it.greater.contains(&site));
        let (comparison, left, right) = if was_mirrored { (mirrored, b, a) } else { (plain, a, b) };
        // Moving both sides by half the range makes an unsigned comparison a signed one.
        let bias = if matches!(cmp, Cmp::Below | Cmp::BelowEq) { i64::MIN } else { 0 };
        let right = self.tree(right)?.plus(Expr::Number(bias));
        Ok(self.tree(left)?.plus(Expr::Number(bias)).compare(comparison, right))
    }
}

pub(super) fn home(cell: Cell) -> Variable {
    match cell {
        Cell::Static(var) => Variable::User(var),
        Cell::Local(slot) => Variable::Cell(slot),
    }
}

fn is_negative(number: Expr) -> Expr {
    number.compare(Comparison::Lt, Expr::Number(0))
}

fn shift(number: Expr, shift: Shift, count: i64) -> Expr {
    Operator::Shift(shift).of(number, Expr::Number(count))
}

/// A number with the bits below `first` cleared.
fn bits_from(number: Expr, first: u32) -> Expr {
    match i64::from(first) {
        0 => number,
        count => shift(shift(number, Shift::Right, count), Shift::Left, count),
    }
}

/// Each run of ones in a mask keeps the bits from its start on, less those from its end on.
fn masked(number: &Expr, mask: i64) -> Expr {
    let edges = (0..64).filter(|bit| (mask ^ mask << 1) >> bit & 1 == 1);
    let mut terms = edges.map(|bit| bits_from(number.clone(), bit));
    let first = terms.next().unwrap_or(Expr::Number(0));
    terms.enumerate().fold(
        first,
        |sum, (place, term)| if place % 2 == 0 { sum.minus(term) } else { sum.plus(term) },
    )
}
