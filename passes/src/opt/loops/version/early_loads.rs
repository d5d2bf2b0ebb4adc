//! Reads some elements at the top of the fast loop, where no test or check is in their way.
//!
//! Nothing else knows that those elements exist in every iteration. Once the ones that only a branch
//! uses are read anyway, `ifconvert` can do away with it. `licm` takes the invariant ones from there.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::memory::LoopWrites;
use crate::analysis::{Dominators, SimpleLoop};
use crate::ir::{Block, Builder, Cmp, Effect, Function, Location, Op, Value};
use crate::transform::allocations::Allocations;
use crate::transform::counted::{CountedLoop, InsertedLoop};
use crate::transform::slice::{copy_slice, slice};

/// More loads than this cost as much as the branches that they might save.
const MOST_LOADS: usize = 6;
/// The most instructions that the branches may have and still be worth converting.
const LONGEST_BRANCHES: usize = 40;

/// The loads to make early, if the branches of the loop will be short and unable to fail.
pub(super) fn in_branches(
    func: &Function,
    dominators: &Dominators,
    counted: &CountedLoop,
) -> Vec<Value> {
    let mut branches = counted.blocks.clone();
    branches.retain(|&block| !dominators.dominates(block, counted.simple.latch()));
    let insts = func.insts_of(&branches);
    let moves_evenly = |address| {
        let evolution = counted.recurrences.inductions.evolution(address, counted.simple.id);
        evolution.is_some_and(|evolution| evolution.degree <= 1)
    };
    let is_tame = |&inst: &Value| match func[inst].op {
        Op::Load(_, address) => func.number_access(inst).is_some() && moves_evenly(address),
        Op::Check(..) => counted.can_precheck(func, inst),
        ref op => op.effect() != Effect::Host,
    };
    // Where no check is left in a branch, its own test may be what keeps an index in bounds.
    let has_check = insts.iter().any(|&inst| matches!(func[inst].op, Op::Check(..)));
    let loads = before_any_store(func, counted, &branches);
    let is_short = insts.len() <= LONGEST_BRANCHES && loads.len() <= MOST_LOADS;
    if has_check && is_short && insts.iter().all(is_tame) { loads } else { Vec::new() }
}

/// The loads that give the same in each iteration, but come after a check or a test that will stay.
pub(super) fn invariant(
    func: &Function,
    dominators: &Dominators,
    written: &LoopWrites,
    counted: &CountedLoop,
) -> Vec<Value> {
    let SimpleLoop { id, header, .. } = counted.simple;
    let mut always = counted.blocks.clone();
    always.retain(|&block| dominators.dominates(block, counted.simple.latch()));
    let is_clear = |&inst: &Value| {
        func[inst].block == Some(header)
            && (!func[inst].op.is_observable() || counted.can_precheck(func, inst))
    };
    let is_invariant = |&inst: &Value| {
        matches!(func[inst].op, Op::Load(array, address)
            if func.number_access(inst).is_some()
                && counted.recurrences.inductions.is_invariant(address, id)
                && !written.contains(id, Location::Array(array)))
    };
    let behind = func.insts_of(&always).into_iter().skip_while(is_clear);
    behind.filter(is_invariant).take(MOST_LOADS).collect()
}

/// The loads of `branches` that no store to their array can precede in the same iteration.
fn before_any_store(func: &Function, counted: &CountedLoop, branches: &[Block]) -> Vec<Value> {
    let mut written_before = FxHashMap::<Block, FxHashSet<Location>>::default();
    let mut loads = Vec::new();
    for &block in &counted.blocks {
        let mut written = written_before.remove(&block).unwrap_or_default();
        for &inst in &func[block].insts {
            if let Op::Load(array, _) = func[inst].op
                && !written.contains(&Location::Array(array))
                && branches.contains(&block)
            {
                loads.push(inst);
            }
            written.extend(func[inst].op.writes());
        }
        for edge in func[block].exit.edges() {
            written_before.entry(edge.target).or_default().extend(&written);
        }
    }
    loads
}

/// 1 if the load stays inside its array for this many iterations, or else 0.
pub(super) fn stays_inside(
    build: &mut Builder,
    counted: &mut CountedLoop,
    load: Value,
    allocations: &Allocations,
    iterations: Value,
) -> Value {
    let Op::Load(array, address) = build.func[load].op else { return build.int(0) };
    let (base, size) = allocations.extent(build, array);
    let mut offset = counted.recurrences.of(build, address);
    offset[0] = build.sub(offset[0], base);
    build.holds_throughout(Cmp::Below, &offset, size, iterations)
}

/// Moves the fast loop's copies of these loads to its header.
pub(super) fn insert(
    func: &mut Function,
    counted: &CountedLoop,
    ahead: &InsertedLoop,
    loads: &[Value],
) {
    let head = ahead.head;
    let params = func[counted.simple.header].params.iter().copied();
    let mut copies: FxHashMap<_, _> = params.zip(func[head].params.iter().copied()).collect();
    let steps = slice(func, func.insts_of(&counted.blocks), loads);
    copy_slice(func, &steps, head, &mut copies);
    for &load in loads {
        func.replace(ahead.copies[0].value(load), copies[&load]);
    }
}
