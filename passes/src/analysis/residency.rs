//! Chooses which invariants each loop keeps in registers, when there are too few for all.
//!
//! A register allocator that splits live ranges without regard to loops reloads an invariant in the
//! middle of one, and stores it again on the way round. So in a crowded nest each invariant gets a
//! place in memory, which is written once. A loop loads the most used ones before it starts, and
//! reads the others where it needs them. Inner loops choose first, as in Callahan and Koblenz,
//! "Register Allocation via Hierarchical Graph Coloring", 1991.

use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::FxHashMap;

use super::Loop;
use crate::ir::{Block, Effect, Function, Heat, Op, Type, Value};

/// The registers that a loop needs for what it computes on the way.
const TEMPORARIES: usize = 3;
/// In a larger function the gain is not worth the search.
const LARGEST_FUNCTION: usize = 20_000;

/// How many registers for numbers a machine has.
#[derive(Clone, Copy)]
pub struct Registers {
    /// All that the allocator may use.
    pub all: usize,
    /// Those that a call leaves as they were.
    pub preserved: usize,
}

/// Where loops find the values that come from outside them.
#[derive(Default)]
pub struct Residency {
    /// The values that are read from memory in some loop, or before it.
    pub stored: EntitySet<Value>,
    /// For each loop that has had to choose, those that it keeps in registers.
    pub residents: SecondaryMap<Loop, Option<Vec<Value>>>,
}

impl Residency {
    /// Chooses for every loop of a function.
    pub fn new(func: &Function, registers: Registers) -> Self {
        let (loops, mut residency) = (func.loops(), Residency::default());
        if func.size() > LARGEST_FUNCTION || !loops.is_reducible() {
            return residency;
        }
        // The registers that each loop takes with those inside it, if all gets one.
        let mut needs = SecondaryMap::<Loop, usize>::new();
        let mut wishes = SecondaryMap::<Loop, Vec<Value>>::new();
        let mut nest_wishes = SecondaryMap::<Loop, Vec<Value>>::new();
        let mut is_crowded = SecondaryMap::<Loop, bool>::new();
        for id in loops.iter().rev() {
            wishes[id] = invariants_by_use(func, id);
            let children = &loops[id].children;
            let mut all = wishes[id].clone();
            all.extend(children.iter().flat_map(|&child| &nest_wishes[child]));
            all.sort_unstable();
            all.dedup();
            needs[id] = carried(func, id)
                + children.iter().map(|&it| needs[it]).max().unwrap_or(TEMPORARIES);
            is_crowded[id] = needs[id] + all.len() > available(func, id, registers)
                || children.iter().any(|&child| is_crowded[child]);
            all.truncate(registers.all);
            nest_wishes[id] = all;
        }
        for id in loops.iter() {
            // A procedure has the globals that it only reads in memory anyway.
            is_crowded[id] |=
                loops[id].parent.is_some_and(|it| is_crowded[it]) || func.signature().is_some();
        }
        let mut taken = SecondaryMap::<Loop, usize>::new();
        let stretches = stretches(func);
        for id in loops.iter().rev().filter(|&id| is_crowded[id]) {
            let Some(simple) = func.simple_loop(id) else { continue };
            let inside = loops[id].children.iter().map(|&it| taken[it]).max().unwrap_or(0);
            let own = carried(func, id) + inside.max(TEMPORARIES);
            let room = available(func, id, registers).saturating_sub(own);
            let mut chosen = std::mem::take(&mut wishes[id]);
            let is_near = |value: &Value| {
                func[*value]
                    .block
                    .is_some_and(|home| stretches[home] == stretches[simple.entry.from])
            };
            residency.stored.extend(chosen.drain(room.min(chosen.len())..));
            residency.stored.extend(chosen.iter().copied().filter(|value| !is_near(value)));
            let is_hot = func[loops[id].header].heat == Heat::Normal;
            taken[id] = if is_hot { own + chosen.len() } else { 0 };
            residency.residents[id] = Some(chosen);
        }
        residency
    }
}

/// Numbers the runs of blocks that no hot loop begins or ends in. A value from an earlier run may
/// have lost its register, and the allocator would fetch it in every iteration.
fn stretches(func: &Function) -> SecondaryMap<Block, usize> {
    let (loops, mut stretches) = (func.loops(), SecondaryMap::new());
    let (mut current, mut number) = (None, 0);
    for &block in func.cfg().order() {
        if func[block].heat == Heat::Normal && loops.innermost(block) != current {
            (current, number) = (loops.innermost(block), number + 1);
        }
        stretches[block] = number;
    }
    stretches
}

fn carried(func: &Function, id: Loop) -> usize {
    let params = &func[func.loops()[id].header].params;
    params.iter().filter(|&&param| func[param].ty == Type::Int).count()
}

/// The registers that last through a loop, if it makes a call in every iteration or if it does not.
fn available(func: &Function, id: Loop, registers: Registers) -> usize {
    let (loops, dominators) = (func.loops(), func.dominators());
    let Some(simple) = func.simple_loop(id) else { return registers.all };
    let calls = |&inst: &Value| match &func[inst].op {
        Op::Insert(..) => false,
        op => op.effect() == Effect::Host || matches!(op, Op::Call(..)),
    };
    let is_usual =
        |block: Block| func.signature().is_some() || dominators.dominates(block, simple.latch());
    let mut usual = loops[id].own_blocks.iter().filter(|&&block| is_usual(block));
    match usual.any(|&block| func[block].insts.iter().any(calls)) {
        true => registers.preserved + TEMPORARIES,
        false => registers.all,
    }
}

/// The numbers from outside that a loop uses in its own blocks, the most used first.
fn invariants_by_use(func: &Function, id: Loop) -> Vec<Value> {
    let (loops, dominators) = (func.loops(), func.dominators());
    let latch = func.simple_loop(id).map(|simple| simple.latch());
    let mut uses = FxHashMap::<Value, usize>::default();
    for &block in &loops[id].own_blocks {
        let weight =
            if latch.is_some_and(|latch| dominators.dominates(block, latch)) { 2 } else { 1 };
        for_each_use(func, block, |value, cost| {
            if !loops.defines(id, func, value) {
                *uses.entry(value).or_default() += weight * cost;
            }
        });
    }
    let mut invariants: Vec<_> = uses.keys().copied().collect();
    invariants.sort_unstable_by_key(|value| (std::cmp::Reverse(uses[value]), *value));
    invariants
}

/// Visits the numbers that a block uses, each with what its absence from a register would cost. A
/// comparison is made afresh where it is tested, and can take an operand from memory at little cost.
fn for_each_use(func: &Function, block: Block, mut visit: impl FnMut(Value, usize)) {
    let mut number = |value: Value, cost| {
        if func[value].ty == Type::Int && func[value].block.is_some() {
            visit(value, cost);
        }
    };
    let mut note = |value: Value, cost| match func[value].op {
        Op::Compare(_, a, b) if func[value].block != Some(block) => {
            number(a, 1);
            number(b, 1);
        }
        _ => number(value, cost),
    };
    for op in func[block].insts.iter().map(|&inst| &func[inst].op) {
        let cost = if matches!(op, Op::Check(..) | Op::Compare(..)) { 1 } else { 2 };
        op.for_each_operand(|operand| note(operand, cost));
    }
    func[block].exit.operands().for_each(|operand| note(operand, 1));
}
