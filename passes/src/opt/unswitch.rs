//! Loop unswitching: makes a test that does not change in a loop once, before it.
//!
//! ```text
//! while b do (if c then S1 else S2)   ⇒   if c then (while b do S1) else (while b do S2)
//! ```
//!
//! Safety: the condition is a value computed before the loop, so looking at it cannot fail.

use super::Context;
use super::loop_choice::inner_loops;
use crate::ir::{Coverage, EdgeId, Exit, Function};
use crate::transform::copy::Copier;

/// The most instructions that a loop may have and be copied.
const LARGEST_LOOP: usize = 64;

pub(super) fn run(func: &mut Function, context: &mut Context) -> bool {
    let loops = func.loops();
    let mut copier = Copier::default();
    let mut changed = false;
    for simple in inner_loops(func, context) {
        let blocks = &loops[simple.id].own_blocks;
        let is_inside = |block| loops.contains(simple.id, block);
        let Some((test, condition)) = blocks.iter().find_map(|&block| match func[block].exit {
            Exit::Branch(condition, _) if !is_inside(func[condition].block?) => {
                Some((block, condition))
            }
            _ => None,
        }) else {
            continue;
        };
        let size = func.size_of(blocks);
        if size > LARGEST_LOOP || !context.may_grow(size) {
            context.remarks.declined(&func[condition], |code| {
                format!("{code} does not change in this loop, but the loop is too long to copy for each outcome")
            });
            continue;
        }
        context.remarks.applied(&func[condition], |code| {
            format!("{code} does not change in this loop, so it is tested once, to choose between two copies of the loop")
        });

        func.limit_coverage(blocks, Coverage::OneOutcome);
        let copy = copier.fork_loop(func, simple, blocks, condition);
        func.decide(copy.edge(EdgeId::when(test, true)));
        func.decide(EdgeId::when(test, false));
        changed = true;
    }
    copier.finish(func);
    changed
}
