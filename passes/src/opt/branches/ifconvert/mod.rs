//! If-conversion: computes both sides of a short branch that may repeat, and picks one result.
//!
//! ```text
//! if x < y then m := y else m := x + 1   ⇒   m := select x < y, y, x + 1
//! ```
//!
//! A branch that the processor guesses wrong costs more than a few needless operations, and a loop
//! with no branch in it can be vectorized. The tests of an `and` or an `or` are first made one.
//! [`profit`] says which branches are better left, and which are worth the extra tests of [`guarded`].
//!
//! Safety: code that now runs either way must not fail, read or print, and may use an element only
//! if that is known to exist. A store writes the old value back when its side is not the one chosen.

mod chain;
mod diamond;
mod guarded;
mod profit;
mod speculation;

use cranelift_entity::{EntitySet, SecondaryMap};

use self::diamond::Diamond;
use self::guarded::Guarded;
use self::profit::{Profit, WAITS};
use crate::ir::{Exit, Function, Heat};
use crate::opt::Context;
use crate::transform::allocations::Allocations;
use crate::transform::tidy::until_unchanged;

/// How many levels of nested branches are converted.
const MOST_LEVELS: usize = 4;

pub(crate) fn run(func: &mut Function, context: &mut Context) -> bool {
    until_unchanged(func, MOST_LEVELS, |func| {
        let cfg = func.cfg();
        let mut blocks = cfg.order().to_vec();
        blocks.retain(|&block| {
            func.may_repeat(block)
                && func[block].heat != Heat::Cold
                && matches!(func[block].exit, Exit::Branch(..))
        });
        if blocks.is_empty() {
            return false;
        }
        let profit = Profit::new(func);
        let mut objections = SecondaryMap::new();
        blocks.iter().for_each(|&block| objections[block] = profit.objection(func, block));
        // Extra tests would keep a loop from `vectorize`, and `version` may yet make them needless.
        let mut even = EntitySet::new();
        even.extend(blocks.iter().copied().filter(|&block| {
            !context.runs_again
                && func[block].heat == Heat::Normal
                && profit.has_even_odds(func, block)
        }));
        let allocations = (!even.is_empty()).then(|| Allocations::new(func));
        let mut changed = false;
        for &block in blocks.iter().rev().filter(|&&block| objections[block].is_none()) {
            changed |= chain::merge(func, &cfg, block, !context.runs_again);
        }
        let cfg = func.cfg();
        for &block in blocks.iter().rev().filter(|&&block| cfg.reaches(block)) {
            let Some(diamond) = Diamond::at(func, block, |side| cfg.incoming(side).len() == 1)
            else {
                continue;
            };
            let waits = || diamond.chooses_next_address(func, &cfg).then_some(WAITS);
            let (obstacle, objection) =
                (diamond.obstacle(func, block), objections[block].or_else(waits));
            let guarded = (obstacle.is_some() && objection.is_none() && even.contains(block))
                .then(|| Guarded::new(func, &diamond).zip(allocations.as_ref()))
                .flatten();
            let subject = &func[diamond.condition];
            if let Some((guarded, allocations)) = guarded {
                context.remarks.applied(subject, |code| {
                    format!("{code} is as likely true as false, so both sides are computed and one is picked, whenever neither would fail")
                });
                guarded.flatten(func, allocations);
            } else if let Some(reason) = obstacle.or(objection) {
                context
                    .remarks
                    .declined(subject, |code| format!("{code} stays a branch: {reason}"));
                continue;
            } else {
                context.remarks.applied(subject, |code| {
                    format!("both sides of {code} are short, so both are computed and one is picked, with no jump")
                });
                diamond.flatten(func);
            }
            changed = true;
        }
        changed
    })
}
