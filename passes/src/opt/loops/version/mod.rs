//! Loop versioning: one test before a counted loop replaces the checks in all its iterations.
//!
//! ```text
//! while i < n do (A[i + k] := 0; …)   ⇒   if A[i + k] and A[n - 1 + k] exist then the loop with no check
//!                                         else the loop as it was
//! ```
//!
//! Safety: see [`crate::transform::precheck`]. If any check might fail, the original loop runs, so
//! the error comes in the same iteration and after the same output.

mod early_loads;

use rustc_hash::FxHashSet;

use crate::analysis::memory::LoopWrites;
use crate::ir::{EdgeId, Function, Heat, Op};
use crate::opt::Context;
use crate::opt::loop_choice::counted_loops;
use crate::transform::allocations::Allocations;
use crate::transform::copy::Copier;
use crate::transform::counted::FastLoop;

/// The most instructions that a loop may have and be copied.
const LARGEST_LOOP: usize = 200;
/// In a shorter loop, the test before it costs more than it saves.
const FEWEST_ITERATIONS: u32 = 8;

pub(crate) fn run(func: &mut Function, context: &mut Context) -> bool {
    let (dominators, allocations) = (func.dominators(), Allocations::new(func));
    let mut copier = Copier::default();
    let mut changed = false;
    let (mut candidates, written) = (counted_loops(func, context), LoopWrites::new(func));
    candidates.retain(|counted| !counted.is_brief_search(func));
    for mut counted in candidates {
        let (checks, others): (Vec<_>, Vec<_>) = (func.insts_of(&counted.blocks).into_iter())
            .filter(|&inst| matches!(func[inst].op, Op::Check(..)))
            .partition(|&check| counted.can_precheck(func, check));
        for check in others {
            context.remarks.declined(&func[check], |code| {
                format!(
                    "{code} is checked in each iteration: one test before the loop cannot cover it"
                )
            });
        }
        let size = func.size_of(&counted.blocks);
        let is_worth_it = !checks.is_empty()
            && size <= LARGEST_LOOP
            && !counted.is_shorter_than(func, FEWEST_ITERATIONS);
        if !is_worth_it || !context.may_grow(size) {
            continue;
        }
        for &check in &checks {
            context.remarks.applied(&func[check], |code| {
                format!("{code} is checked once before the loop, for all its iterations")
            });
        }

        let mut early = early_loads::in_branches(func, &dominators, &counted);
        early.extend(early_loads::invariant(func, &dominators, &written, &counted));
        let build = &mut counted.recurrences.before(func);
        let iterations = counted.min_trip_count(build);
        let mut condition = counted.precheck(build, &checks, iterations);
        for &load in &early {
            let is_inside =
                early_loads::stays_inside(build, &mut counted, load, &allocations, iterations);
            condition = build.both(condition, is_inside);
        }
        let checks: FxHashSet<_> = checks.into_iter().collect();
        let omitted = &|inst| checks.contains(&inst);
        let ahead = counted.insert_fast_loop(
            func,
            &mut copier,
            FastLoop { condition, iterations, copies: 1, omitted },
        );
        early_loads::insert(func, &counted, &ahead, &early);
        if counted.counter.is_exact() && counted.tests_last() {
            // Nothing is left over, so the original runs only if the test before the loop fails.
            func.decide(EdgeId { from: ahead.done, ..counted.counter.stay.sibling() });
            counted.blocks.iter().for_each(|&block| func.set_heat(block, Heat::Cold));
        }
        changed = true;
    }
    copier.finish(func);
    changed
}
