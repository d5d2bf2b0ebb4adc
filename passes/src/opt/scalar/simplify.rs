//! Algebraic simplification: rewrites an operation by looking at it and at its operands.
//!
//! ```text
//! (x + 2) + 3   ⇒   x + 5          x % 8 = 0   ⇒   x & 7 = 0
//! ```
//!
//! Safety: each rule holds for every number in wrapping arithmetic. So `x + 1 > x` stays as it is.

use crate::ir::{Binary, Builder, Cmp, Folded, Function, Op, Type, Value, exponent, fold};
use crate::opt::Context;
use crate::opt::classic::constprop::explain_failure;
use crate::transform::fork;

pub(crate) fn run(func: &mut Function, context: &mut Context) -> bool {
    let dissolved = fork::dissolve_idle(func);
    dissolved
        | func.rewrite(func.cfg().order(), |build, inst| {
            let op = build.func[inst].op.clone();
            explain_failure(build.func, inst, |operand| build.func.constant(operand), context);
            let (simpler, how) = match fold(build.func, op.clone()) {
                Folded::Number(number) => (build.int(number), ""),
                Folded::Value(value) => {
                    (value, "comes to a value that is at hand, so nothing is computed")
                }
                Folded::Op(folded) => match apply_rule(build, &folded) {
                    Some(found) => found,
                    // Putting a constant on the right is not worth a remark.
                    None => return (folded != op).then(|| build.emit(folded)),
                },
            };
            if op.has_result() {
                context.remarks.proved(&build.func[inst], |code| {
                    match build.func.constant(simpler) {
                        Some(number) if matches!(op, Op::Compare(..)) => {
                            format!("{code} is always {} here", number != 0)
                        }
                        Some(number) => format!("{code} always comes to {number} here"),
                        None => format!("{code} {how}"),
                    }
                });
            }
            Some(simpler)
        })
}

/// A simpler value, and the words for how it is had.
type Simpler = (Value, &'static str);

fn apply_rule(build: &mut Builder, op: &Op) -> Option<Simpler> {
    if op.operands().iter().any(|&operand| build.func[operand].ty != Type::Int) {
        return None;
    }
    match *op {
        Op::Compare(cmp @ (Cmp::Eq | Cmp::Ne), a, b) => {
            equality(build, cmp, a, build.func.constant(b)?)
        }
        Op::Select(condition, a, b) => {
            Some((select(build, condition, a, b)?, "needs no choice between two values"))
        }
        Op::Binary(op @ (Binary::Add | Binary::Sub), a, b) => {
            let Op::Binary(Binary::Sub, zero, negated) = build.func.resolved_op(b) else {
                return None;
            };
            let opposite = if op == Binary::Add { Binary::Sub } else { Binary::Add };
            (build.func.constant(zero) == Some(0)).then(|| {
                (build.binary(opposite, a, negated), "needs no negation: its two signs become one")
            })
        }
        _ => None,
    }
}

/// A test of whether `value` is `number`.
fn equality(build: &mut Builder, cmp: Cmp, value: Value, number: i64) -> Option<Simpler> {
    match build.func.resolved_op(value) {
        Op::Binary(Binary::Rem, x, divisor) => {
            let low_bits = !(-1 << exponent(build.func.constant(divisor)?)?);
            // A remainder above 0 also says that the dividend is not negative.
            let mask = match number {
                0 => low_bits,
                1.. => low_bits | i64::MIN,
                _ => return None,
            };
            let bits = build.binary(Binary::And, x, mask);
            Some((
                build.compare(cmp, bits, number),
                "needs only a few bits, so a mask replaces the division",
            ))
        }
        Op::Binary(Binary::Sub, a, b) if number == 0 => {
            Some((build.compare(cmp, a, b), "compares the two numbers without subtracting them"))
        }
        Op::Select(condition, a, b) => {
            let [yes, no] = [a, b].map(|arm| Some(cmp.holds(build.func.constant(arm)?, number)));
            let test = match (yes?, no?) {
                (true, false) => build.compare(Cmp::Ne, condition, 0),
                (false, true) => build.compare(Cmp::Eq, condition, 0),
                (both, _) => build.int(both.into()),
            };
            Some((test, "repeats the test that chose its operand"))
        }
        _ => None,
    }
}

fn choose(build: &mut Builder, condition: Value, a: Value, b: Value) -> Value {
    select(build, condition, a, b).unwrap_or_else(|| build.select(condition, a, b))
}

fn select(build: &mut Builder, condition: Value, a: Value, b: Value) -> Option<Value> {
    match (build.func.resolved_op(a), build.func.resolved_op(b)) {
        (Op::Const(1), Op::Const(0)) => Some(build.compare(Cmp::Ne, condition, 0)),
        (Op::Const(0), Op::Const(1)) => Some(build.compare(Cmp::Eq, condition, 0)),
        (Op::Select(same, a, _), _) if same == condition => Some(choose(build, condition, a, b)),
        (_, Op::Select(same, _, b)) if same == condition => Some(choose(build, condition, a, b)),
        // Adding either something or nothing keeps the choice out of the chain of additions.
        (Op::Binary(Binary::Add, sum, step), _) if sum == b && build.func[sum].op == Op::Param => {
            let step = match build.func.constant(step) {
                Some(1) => build.compare(Cmp::Ne, condition, 0),
                _ => build.select(condition, step, 0),
            };
            Some(build.add(sum, step))
        }
        _ => None,
    }
}
