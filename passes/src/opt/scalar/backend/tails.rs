//! Tail duplication: gives each way through a loop its own copy of a short last block.
//!
//! ```text
//! repeat (if c then S1 else S2); i := i + 1 until b   ⇒   S1 and S2 each end in the step and the test
//! ```
//!
//! Only one way can fall through to that block. The others took two jumps in an iteration, and now
//! take one.
//!
//! Safety: the copy does all that the block did.

use crate::ir::{Coverage, Exit, Function, Heat};
use crate::opt::Context;
use crate::transform::copy::Copier;

/// The most instructions that a block may have and be copied.
const LONGEST_TAIL: usize = 5;

/// Run it after the rare ways are marked: they get no copy.
pub(super) fn run(func: &mut Function, context: &mut Context) -> bool {
    let (cfg, loops) = (func.cfg(), func.loops());
    let mut edges = Vec::new();
    for simple in loops.iter().filter_map(|id| func.simple_loop(id)) {
        let (latch, size) = (simple.latch(), func.size_of(&[simple.latch()]));
        let is_innermost = loops[simple.id].children.is_empty();
        let ends_in_test = latch != simple.header && loops.is_exiting(simple.id, func, latch);
        if !is_innermost || !ends_in_test || size > LONGEST_TAIL {
            continue;
        }
        let warm = cfg.incoming(latch).iter().filter(|it| func[it.from].heat == Heat::Normal);
        // The last one falls through.
        let jumps = warm.rev().skip(1).filter(|it| matches!(func[it.from].exit, Exit::Jump(_)));
        edges.extend(jumps.filter(|_| context.may_grow(size)).map(|&edge| (edge, latch)));
    }
    let mut copier = Copier::default();
    for &(edge, latch) in &edges {
        let copy = copier.copy_along(func, edge, &[latch], |_| false);
        copy.limit_coverage(func, Coverage::SomeIterations);
    }
    copier.finish(func);
    !edges.is_empty()
}
