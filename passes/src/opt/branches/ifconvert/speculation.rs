//! Whether instructions may run where the program did not ask for them, and what that costs.

use crate::analysis::memory;
use crate::ir::{Binary, Effect, Function, Op, Origin, Value, exponent};

/// The most that needless work may cost, in simple operations. A wrong guess wastes about four times that.
pub(super) const MOST_COST: usize = 18;
const PROHIBITIVE: usize = MOST_COST + 1;
pub(super) const TOO_SLOW: &str = "computing both sides would take too long";
/// How many instructions are searched for uses of an array.
const LOOK_BACK: usize = 96;

/// The cost of running `insts` in any case, or why they may not. The elements that the `witnesses`
/// use are known to exist.
pub(super) fn cost(
    func: &Function,
    insts: &[Value],
    witnesses: &[&[Value]],
) -> Result<usize, &'static str> {
    insts.iter().try_fold(0, |total, &inst| {
        let total = total + cost_of(func, inst);
        match func[inst].op.effect() {
            _ if matches!(func[inst].op, Op::Call(..)) => Err("one side calls a procedure"),
            Effect::Fails => Err("one side can fail"),
            Effect::Host => Err("one side reads or prints"),
            _ if total > MOST_COST => Err(TOO_SLOW),
            Effect::Reads | Effect::Writes if !element_exists(func, inst, witnesses) => {
                Err("one side uses an element that may not exist on the other")
            }
            _ => Ok(total),
        }
    })
}

/// An element exists if one at or before it does, and one at or after it.
pub(super) fn element_exists(func: &Function, inst: Value, witnesses: &[&[Value]]) -> bool {
    let Some((array, address)) = func.number_access(inst) else { return false };
    let others = witnesses.iter().flat_map(|insts| insts.iter().rev().take(LOOK_BACK));
    let addresses =
        others.filter_map(|&other| func[other].op.access().filter(|access| access.0 == array));
    // Two addresses in one array are so close that their distance cannot have wrapped around.
    let distances = addresses.filter_map(|(_, other)| memory::distance(func, other, address));
    let distances: Vec<_> = distances.filter(|bytes| i32::try_from(*bytes).is_ok()).collect();
    distances.iter().any(|&bytes| bytes <= 0) && distances.iter().any(|&bytes| bytes >= 0)
}

pub(super) fn cost_of(func: &Function, inst: Value) -> usize {
    match func[inst].op {
        // Most of an address is invariant, and the rest fits in the instruction that uses it.
        Op::Binary(..) if func[inst].origin == Origin::Address => 0,
        Op::Binary(op, _, divisor) if op.divides() => {
            if func.constant(divisor).and_then(exponent).is_some() { 3 } else { PROHIBITIVE }
        }
        Op::Reciprocal(_) => PROHIBITIVE,
        Op::Binary(Binary::MulHigh | Binary::MulHighUnsigned, ..) => 7,
        Op::Binary(Binary::Mul, ..) | Op::Store(..) => 2,
        _ => 1,
    }
}
