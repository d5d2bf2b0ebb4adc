//! Whether a branch costs more than a selection would.
//!
//! A branch that the processor foresees costs next to nothing, and lets it run ahead. A selection
//! always waits for its test. So only a test that looks erratic is converted, unless the loop can
//! then be vectorized.

use std::sync::Arc;

use cranelift_entity::EntitySet;

use super::diamond::in_addresses;
use crate::analysis::{Counter, Inductions, Loop, Loops, Pattern};
use crate::ir::{Binary, Block, Cmp, Effect, Function, Op, Value};

pub(super) const WAITS: &str =
    "the next test would have to wait for an element that this one chooses";

pub(super) struct Profit {
    loops: Arc<Loops>,
    inductions: Arc<Inductions>,
    /// The loops that have nothing but their branches to keep them from vectors.
    hopeful: EntitySet<Loop>,
}

impl Profit {
    /// Takes the analyses that it needs, so call it before the first edit.
    pub fn new(func: &Function) -> Self {
        let (loops, inductions) = (func.loops(), func.inductions());
        let mut hopeful = EntitySet::new();
        hopeful.extend(loops.iter().filter(|&id| may_vectorize(func, id)));
        Profit { loops, inductions, hopeful }
    }

    /// Why the branch that ends this block is better left, if it is.
    pub fn objection(&self, func: &Function, block: Block) -> Option<&'static str> {
        let (id, condition) = (self.loops.innermost(block)?, func[block].exit.own_operands()[0]);
        match Pattern::of(func, &self.inductions, condition, Some(id)) {
            Pattern::Counted if self.hopeful.contains(id) => None,
            Pattern::Counted | Pattern::Stateful => {
                Some("its outcomes follow a pattern, which the processor will foresee")
            }
            Pattern::Erratic => self.compares_with_record(func, id, condition).then_some(WAITS),
        }
    }

    /// Whether the branch that ends this block is likely to go each way half of the time: it tests
    /// whether a number is odd, or orders an element and another or an invariant, as sorting does.
    pub fn has_even_odds(&self, func: &Function, block: Block) -> bool {
        let condition = func[block].exit.own_operands()[0];
        let (Some(id), Op::Compare(cmp, a, b)) = (self.loops.innermost(block), &func[condition].op)
        else {
            return false;
        };
        let is_key = |value: Value| {
            matches!(func[value].op, Op::Load(..))
                || func.constant(value).is_none() && self.inductions.is_invariant(value, id)
        };
        let is_even = match (cmp, &func[*a].op) {
            (Cmp::Lt | Cmp::Le, _) => is_key(*a) && is_key(*b),
            (Cmp::Eq | Cmp::Ne, Op::Binary(Binary::And, _, mask)) => {
                func.constant(*mask).is_some_and(|mask| mask & i64::MAX == 1)
            }
            _ => false,
        };
        is_even && Pattern::of(func, &self.inductions, condition, Some(id)) == Pattern::Erratic
    }

    /// Whether a test is like `A[j] < A[best]`: of the variables that choose its elements, just one is
    /// no counter, and some iterations leave that as it was. A record is seldom broken, and guessing
    /// so lets the processor run ahead.
    fn compares_with_record(&self, func: &Function, id: Loop, condition: Value) -> bool {
        let Some(simple) = func.simple_loop(id) else { return false };
        let addresses = in_addresses(func, condition);
        let mut steering = simple.carried(func).filter(|it| {
            addresses.contains(&it.param) && self.inductions.evolution(it.param, id).is_none()
        });
        let (Some(record), None) = (steering.next(), steering.next()) else { return false };
        may_be(func, record.next, record.param, super::MOST_LEVELS)
    }
}

/// Whether a value is another on some path, through at most `depth` joins.
fn may_be(func: &Function, value: Value, other: Value, depth: usize) -> bool {
    let through = |join| {
        let (cfg, deeper) = (func.cfg(), |it| may_be(func, it, other, depth - 1));
        let mut edges = cfg.incoming(join).iter().take(super::MOST_LEVELS);
        !cfg.starts_cycle(join) && edges.any(|&edge| deeper(func.argument(edge, value)))
    };
    value == other || depth > 0 && func.block_of_param(value).is_some_and(through)
}

fn may_vectorize(func: &Function, id: Loop) -> bool {
    let (loops, inductions) = (func.loops(), func.inductions());
    let blocks = &loops[id].own_blocks;
    let suits = |inst: Value| match func[inst].op {
        _ if inductions.evolution(inst, id).is_some() => true,
        Op::Load(array, address) | Op::Store(array, address, _) => {
            let bytes = func.element_width(array).bytes().unsigned_abs();
            inductions.step(address, id).is_some_and(|step| step.unsigned_abs() <= bytes)
        }
        Op::Binary(Binary::MulHigh | Binary::MulHighUnsigned | Binary::Rotate, ..) => false,
        Op::Binary(op, _, divisor) if op.divides() => func.constant(divisor).is_some(),
        Op::Call(..) => false,
        ref op => op.effect() != Effect::Host,
    };
    loops[id].children.is_empty()
        && func.simple_loop(id).is_some_and(|simple| Counter::find(func, simple, blocks).is_some())
        && func.insts_of(blocks).into_iter().all(suits)
}
