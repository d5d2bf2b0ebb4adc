//! A loop that writes one number to consecutive elements becomes one call that fills them.
//!
//! ```text
//! while i < n do (A[i] := 0; i := i + 1)   ⇒   fill A[i .. n - 1] with 0; i := n
//! ```
//!
//! Safety: the store is the loop's only effect besides checks, and one test covers those. The loop
//! stays, for the iterations that are not sure to run and for those that fail.

use super::Context;
use super::loop_choice::counted_loops;
use crate::ir::{Cmp, Edge, Effect, Exit, Function, Op, Type};

/// For fewer elements than this, the call costs more than the loop.
const FEWEST_ELEMENTS: u32 = 16;

pub(super) fn run(func: &mut Function, context: &mut Context) -> bool {
    let mut changed = false;
    for mut counted in counted_loops(func, context) {
        let (id, inductions) = (counted.simple.id, &counted.recurrences.inductions);
        let (checks, effects): (Vec<_>, Vec<_>) = (func.insts_of(&counted.blocks).into_iter())
            .filter(|&inst| func[inst].op.effect() != Effect::None)
            .partition(|&inst| counted.can_precheck(func, inst));
        let [store] = effects[..] else { continue };
        let Op::Store(array, address, value) = func[store].op else { continue };
        let Some(step) = inductions
            .step(address, id)
            .filter(|step| step.unsigned_abs() == func.element_width(array).bytes() as u64)
        else {
            continue;
        };
        let fills = inductions.is_invariant(value, id) && func[value].ty == Type::Int;
        let is_plain = counted.is_straight(func) && counted.recurrences.can_skip(func);
        if !fills || !is_plain || counted.is_shorter_than(func, FEWEST_ELEMENTS) {
            continue;
        }
        context.remarks.applied(&func[store], |code| {
            format!("every {code} of this loop gets the same number, so they are filled in one go")
        });

        let build = &mut counted.recurrences.before(func);
        let passes = counted.sure_passes(build);
        let in_bounds = counted.precheck(build, &checks, passes);
        let is_long = build.compare(Cmp::Le, i64::from(FEWEST_ELEMENTS), passes);
        let condition = build.both(in_bounds, is_long);
        let value = counted.recurrences.first(build, value);
        let to_lowest = if step > 0 { build.int(0) } else { build.sub(passes, 1) };
        let lowest = counted.recurrences.after(build, address, to_lowest);
        let onward = counted.recurrences.entry_after(build, passes);

        let filler = func.add_block_like(counted.simple.header);
        func.at_end(filler, func[store].site).emit(Op::Fill(array, lowest, passes, value));
        func.set_exit(filler, Exit::Jump(onward));
        counted.branch_off(func, condition, Edge::to(filler));
        changed = true;
    }
    changed
}
