//! Makes one test of two that keep a number between a constant and an invariant.
//!
//! ```text
//! if 1 <= x and x <= n then S   ⇒   count := max(n, 0) before the loop;  if x - 1 <u count then S
//! ```
//!
//! Safety: a number below the first wraps around to a huge one (Warren, "Hacker's Delight", 4-1).

use cranelift_entity::EntitySet;
use rustc_hash::FxHashMap;

use crate::ir::{Block, Cmp, EdgeId, Effect, Exit, Function, Op, Value};
use crate::opt::Context;

/// What an edge says: `low < high` or `low <= high`.
#[derive(Clone, Copy)]
struct Order {
    cmp: Cmp,
    low: Value,
    high: Value,
}

impl Order {
    fn on(func: &Function, edge: EdgeId) -> Option<Self> {
        let Exit::Branch(condition, _) = func[edge.from].exit else { return None };
        let Op::Compare(cmp @ (Cmp::Lt | Cmp::Le), a, b) = func[condition].op else { return None };
        Some(match edge.outcome() {
            true => Order { cmp, low: a, high: b },
            false => Order { cmp: cmp.opposite(), low: b, high: a },
        })
    }
}

/// Two tests in a row that fail to the same place.
struct Between {
    /// The edges on which they hold.
    edges: [EdgeId; 2],
    first: i64,
    upper: Order,
}

impl Between {
    fn along(func: &Function, edge: EdgeId) -> Option<Self> {
        let (earlier, next, loops) = (Order::on(func, edge)?, func[edge].target, func.loops());
        let shared = func[next].exit.edges().iter().position(|it| *it == func[edge.sibling()])?;
        let onward = EdgeId { from: next, index: shared }.sibling();
        let later = Order::on(func, onward)?;
        let (lower, upper) =
            if earlier.high == later.low { (earlier, later) } else { (later, earlier) };
        let first = func.constant(lower.low)?.checked_add((lower.cmp == Cmp::Lt).into())?;
        let is_short = matches!(func[next].insts[..], [] | [_])
            && func[next].insts.iter().all(|&inst| func[inst].op.effect() == Effect::None);
        let is_invariant = |id| !loops.defines(id, func, upper.high);
        (lower.high == upper.low
            && first > i64::MIN
            && is_short
            && func[next].params.is_empty()
            && func.cfg().incoming(next).len() == 1
            && loops.innermost(next).is_some_and(is_invariant))
        .then_some(Between { edges: [edge, onward], first, upper })
    }

    /// How many numbers pass. It is computed as soon as it can be.
    fn count(&self, func: &mut Function) -> Value {
        let Order { cmp, high, .. } = self.upper;
        let mut build = func.at_end(func[high].block.unwrap_or(func.entry()), func[high].site);
        let (has_any, distance) =
            (build.compare(cmp, self.first, high), build.sub(high, self.first));
        let count = build.add(distance, i64::from(cmp == Cmp::Le));
        build.select(has_any, count, 0)
    }
}

pub(super) fn run(func: &mut Function, context: &mut Context) -> bool {
    let edges = |&block: &Block| [true, false].map(|outcome| EdgeId::when(block, outcome));
    let edges = Vec::from_iter(func.cfg().order().iter().flat_map(edges));
    let mut found: Vec<_> = edges.into_iter().filter_map(|it| Between::along(func, it)).collect();
    let mut taken = EntitySet::new();
    found.retain(|it| it.edges.iter().all(|edge| taken.insert(edge.from)));

    let mut counts = FxHashMap::default();
    for between in &found {
        let Between { edges: [edge, onward], first, upper } = *between;
        let count =
            *counts.entry((first, upper.cmp, upper.high)).or_insert_with(|| between.count(func));
        let test = func[onward.from].exit.own_operands()[0];
        context.remarks.applied(&func[test], |code| {
            format!("{code} and the test before it become one comparison without signs")
        });
        let mut build = func.at_end(onward.from, func[test].site);
        let offset = build.sub(upper.low, first);
        let is_inside = build.compare(Cmp::Below, offset, count);
        let edges = [onward, onward.sibling()].map(|it| func[it].clone());
        func.set_exit(onward.from, Exit::Branch(is_inside, edges));
        func.always_take(edge);
    }
    !found.is_empty()
}
