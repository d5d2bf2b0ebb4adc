//! Code sinking: readies the IR for the register allocator by computing values later.
//!
//! ```text
//! while … do (t := a * i; if c then print t)   ⇒   while … do if c then print a * i
//! ```
//!
//! An instruction in a loop goes to the nearest common dominator of its uses, if only some
//! iterations get there: the "schedule late" of Click, "Global Code Motion, Global Value Numbering",
//! 1995. A counter is also stepped last. While its old value is still needed the two cannot share a
//! register, which costs a copy and a jump in each iteration.
//!
//! Safety: only operations with no effect move, and each stays ahead of its uses.

use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::{Dominators, SimpleLoop};
use crate::ir::{Binary, Block, EdgeId, Effect, Exit, Function, Op, Value};
use crate::opt::Context;

pub(super) fn run(func: &mut Function, context: &mut Context) -> bool {
    let simple_loops: Vec<_> = func.loops().iter().filter_map(|id| func.simple_loop(id)).collect();
    let mut changed = !simple_loops.is_empty() && sink(func, context);
    for simple in simple_loops {
        changed |= step_last(func, simple);
    }
    changed
}

/// Where an instruction can go.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Block(Block),
    /// A new block on an edge that leaves a branch.
    Edge(EdgeId),
}

impl Place {
    fn block(self) -> Block {
        let (Place::Block(block) | Place::Edge(EdgeId { from: block, .. })) = self;
        block
    }
}

/// The latest place that is ahead of all the uses seen so far, for each value.
struct Latest<'a> {
    dominators: &'a Dominators,
    places: SecondaryMap<Value, Option<Place>>,
}

impl Latest<'_> {
    fn use_at(&mut self, func: &Function, value: Value, place: Place) {
        /// How far apart two uses may be, which keeps the pass linear.
        const FURTHEST: usize = 32;
        let Some(home) = func[value].block else { return };
        self.places[value] = Some(match self.places[value] {
            Some(later) if later != place => {
                let mut above = self.dominators.above(later.block()).take(FURTHEST);
                let common = above.find(|&it| self.dominators.dominates(it, place.block()));
                Place::Block(common.unwrap_or(home))
            }
            _ => place,
        });
    }
}

fn sink(func: &mut Function, context: &mut Context) -> bool {
    let (cfg, dominators) = (func.cfg(), func.dominators());
    let mut latest = Latest { dominators: &dominators, places: SecondaryMap::new() };
    let mut moves = Vec::new();
    // Going backward meets each use before its definition, so a whole chain sinks together.
    for &block in cfg.order().iter().rev() {
        let exit = &func[block].exit;
        exit.own_operands().iter().for_each(|&it| latest.use_at(func, it, Place::Block(block)));
        for (index, edge) in exit.edges().iter().enumerate() {
            let place = match matches!(exit, Exit::Branch(..)) && !cfg.starts_cycle(edge.target) {
                true => Place::Edge(EdgeId { from: block, index }),
                false => Place::Block(block),
            };
            edge.args.iter().for_each(|&arg| latest.use_at(func, arg, place));
        }
        for &inst in func[block].insts.iter().rev() {
            let better = latest.places[inst].filter(|&it| should_sink(func, inst, block, it));
            moves.extend(better.map(|place| (inst, place)));
            let place = better.unwrap_or(Place::Block(block));
            func[inst].op.for_each_operand(|operand| latest.use_at(func, operand, place));
        }
    }

    let mut on_edges = FxHashMap::default();
    let mut arrivals = SecondaryMap::<Block, Vec<Value>>::new();
    let mut sunk = EntitySet::new();
    for &(inst, place) in moves.iter().rev() {
        if !is_step(func, inst) {
            context.remarks.applied(&func[inst], |code| {
                format!(
                    "{code} is not needed in every iteration, so it is computed only where it is"
                )
            });
        }
        let block = match place {
            Place::Block(block) => block,
            Place::Edge(edge) => *on_edges.entry(edge).or_insert_with(|| func.split_edge(edge)),
        };
        arrivals[block].push(inst);
        sunk.insert(inst);
    }
    if !moves.is_empty() {
        for block in func.reverse_postorder() {
            let staying = func.take_insts(block).into_iter().filter(|&inst| !sunk.contains(inst));
            arrivals[block]
                .iter()
                .copied()
                .chain(staying)
                .for_each(|inst| func.attach(block, inst));
        }
    }
    !moves.is_empty()
}

fn should_sink(func: &Function, inst: Value, home: Block, place: Place) -> bool {
    let op = &func[inst].op;
    // A division takes so long that it had better start early.
    let is_slow = matches!(op, Op::Binary(operator, ..) if operator.divides());
    if place == Place::Block(home) || op.effect() != Effect::None || is_slow {
        return false;
    }
    let loops = func.loops();
    let Some(simple) = loops.innermost(home).and_then(|id| func.simple_loop(id)) else {
        return false;
    };
    let is_inside = |block| loops.innermost(block) == Some(simple.id);
    match place {
        // Past the end of the loop, it would keep a counter's old value alive beside the new.
        Place::Edge(edge) => is_inside(edge.from) && edge.from != simple.latch(),
        Place::Block(block) => {
            let always_runs = func.dominators().dominates(block, simple.latch());
            is_inside(block) && (!always_runs || is_step(func, inst))
        }
    }
}

/// Whether an instruction adds a constant to a block's parameter, as the step of a counter does.
fn is_step(func: &Function, inst: Value) -> bool {
    matches!(func[inst].op, Op::Binary(Binary::Add, from, by)
        if func[from].op == Op::Param && func.constant(by).is_some())
}

/// Moves the steps of a loop's counters to the end of its latch, with all that depends on them.
fn step_last(func: &mut Function, simple: SimpleLoop) -> bool {
    let insts = func[simple.latch()].insts.clone();
    let mut early = FxHashSet::default();
    for &inst in insts.iter().rev() {
        if func[inst].op.effect() != Effect::None || early.contains(&inst) {
            early.extend(func[inst].op.operands());
        }
    }
    let mut steps: FxHashSet<_> = func[simple.back].args.iter().copied().collect();
    steps.retain(|&next| is_step(func, next));
    let mut late = FxHashSet::default();
    let (last, first): (Vec<_>, Vec<_>) = insts.iter().partition(|&&inst| {
        let follows = func[inst].op.operands().iter().any(|operand| late.contains(operand));
        (follows || steps.contains(&inst))
            && !early.contains(&inst)
            && func[inst].op.effect() == Effect::None
            && late.insert(inst)
    });
    let changed = !insts.starts_with(&first);
    if changed {
        func.take_insts(simple.latch());
        first.into_iter().chain(last).for_each(|inst| func.attach(simple.latch(), inst));
    }
    changed
}
