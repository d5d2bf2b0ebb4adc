//! Jump threading: a path that settles a test goes straight to its outcome.
//!
//! ```text
//! if a < b then f := 1 else f := 0;   ⇒   if a < b then S1 else S2
//! if f = 1 then S1 else S2
//! ```
//!
//! The block with the test is copied for each edge whose constants decide it. For a test that is
//! reached round a loop, see [`flags`].
//!
//! Safety: the copy does all that the block did. A loop's header is not copied here, since that could
//! give the loop a second entry. Nor is an array's declaration, which must stay the only one.

mod flags;

use crate::ir::{Coverage, EdgeId, Exit, Function, Op, Value};
use crate::opt::Context;
use crate::transform::copy::Copier;
use crate::transform::tidy::until_unchanged;

/// The most instructions that a block may have and be copied.
const LARGEST_BLOCK: usize = 8;

pub(crate) fn run(func: &mut Function, context: &mut Context) -> bool {
    func.loops().is_reducible()
        && (until_unchanged(func, 1, |func| flags::run(func, context)) | past_joins(func, context))
}

fn past_joins(func: &mut Function, context: &mut Context) -> bool {
    let cfg = func.cfg();
    let mut copier = Copier::default();
    let mut changed = false;
    for &block in cfg.order() {
        let Exit::Branch(condition, _) = func[block].exit else { continue };
        let size = func.size_of(&[block]);
        if func[block].params.is_empty() || size > LARGEST_BLOCK || cfg.starts_cycle(block) {
            continue;
        }
        if func[block].insts.iter().any(|&inst| matches!(func[inst].op, Op::Allocate(..))) {
            continue;
        }
        for &edge in cfg.incoming(block) {
            if is_settled_by(func, edge, condition) && context.may_grow(size) {
                context.remarks.applied(&func[condition], |code| {
                    format!(
                        "the outcome of {code} is known on some paths to it, so those skip the test"
                    )
                });
                func.limit_coverage(&[block], Coverage::OneOutcome);
                copier.copy_along(func, edge, &[block], |_| false);
                changed = true;
            }
        }
    }
    copier.finish(func);
    changed
}

fn is_settled_by(func: &Function, edge: EdgeId, condition: Value) -> bool {
    let number = |value| func.constant(func.argument(edge, value));
    match &func[condition].op {
        Op::Param => number(condition).is_some(),
        op => func[condition].block == Some(func[edge].target) && op.evaluate(number).is_some(),
    }
}
