//! Loop-invariant code motion: computes before a loop what does not change in it.
//!
//! ```text
//! while i < n do (s := s + a * b; i := i + 1)   ⇒   t := a * b; while i < n do (s := s + t; i := i + 1)
//! ```
//!
//! Blocks are visited so that operands move first. Each instruction then goes to the preheader of
//! the outermost loop that holds none of its operands.
//!
//! Safety: an operation with no effect may run even if the loop does not. That includes a division,
//! whose check stays behind; it moves only if every iteration would have paid for it. A check moves
//! only if it is the first thing to happen in the loop, so no error is added or reordered. A load
//! moves only if no check precedes it, and the loop does not write its array.

use std::sync::Arc;

use cranelift_entity::SecondaryMap;

use crate::analysis::memory::LoopWrites;
use crate::analysis::{Dominators, Loop, Loops, SimpleLoop};
use crate::ir::{Block, Effect, Failure, Function, Op, Value};
use crate::opt::Context;
use crate::opt::loop_choice::all_loops;

pub(crate) fn run(func: &mut Function, context: &mut Context) -> bool {
    let mut hoister = Hoister {
        loops: func.loops(),
        dominators: func.dominators(),
        simple: SecondaryMap::new(),
        written: LoopWrites::new(func),
    };
    all_loops(func, context)
        .into_iter()
        .for_each(|simple| hoister.simple[simple.id] = Some(simple));
    let mut changed = false;
    for &block in func.cfg().order().iter().filter(|&&block| hoister.loops.depth(block) > 0) {
        changed |= hoister.hoist_from(func, block, context);
    }
    changed
}

struct Hoister {
    loops: Arc<Loops>,
    dominators: Arc<Dominators>,
    simple: SecondaryMap<Loop, Option<SimpleLoop>>,
    written: LoopWrites,
}

/// Why an instruction with invariant operands stays in a loop.
enum Obstacle {
    NotEveryIteration,
    NotFirst,
    ArrayWritten,
    Effect,
}

impl Hoister {
    fn hoist_from(&self, func: &mut Function, block: Block, context: &mut Context) -> bool {
        let mut changed = false;
        // Whether nothing that stays in this block so far can fail or be seen.
        let mut is_first = true;
        for inst in func.take_insts(block) {
            let mut home = block;
            let mut levels = 0;
            while let Some(simple) = self.invariant_in(func, inst, home) {
                if let Some(obstacle) =
                    self.obstacle(func, inst, home, simple, is_first && home == block)
                {
                    if levels == 0 {
                        explain(func, inst, obstacle, context);
                    }
                    break;
                }
                (home, levels) = (simple.preheader(), levels + 1);
            }
            if levels == 0 {
                is_first &= !func[inst].op.is_observable();
            } else if func[inst].op.has_result() {
                let keeps_test = || has_left_its_check(func, inst, block);
                context.remarks.applied(&func[inst], |code| {
                    let moved = match levels {
                        1 => "this loop, so it is computed once before it".to_owned(),
                        _ => format!(
                            "the {levels} loops around it, so it is computed once before them"
                        ),
                    };
                    format!(
                        "{code} does not change in {moved}{}",
                        if keeps_test() { TEST_STAYS } else { "" }
                    )
                });
            }
            changed |= levels > 0;
            func.attach(home, inst);
        }
        changed
    }

    /// The innermost loop around `block`, if it holds none of the instruction's operands.
    fn invariant_in(&self, func: &Function, inst: Value, block: Block) -> Option<SimpleLoop> {
        let simple = self.simple[self.loops.innermost(block)?]?;
        let varies = |&operand: &Value| self.loops.defines(simple.id, func, operand);
        (!func[inst].op.operands().iter().any(varies)).then_some(simple)
    }

    fn obstacle(
        &self,
        func: &Function,
        inst: Value,
        block: Block,
        simple: SimpleLoop,
        is_first: bool,
    ) -> Option<Obstacle> {
        let op = &func[inst].op;
        let unless_first = (!is_first || block != simple.header).then_some(Obstacle::NotFirst);
        match (op.effect(), op) {
            (Effect::None, &Op::Binary(op, _, divisor))
                if op.divides() && func.constant(divisor).is_none() =>
            {
                (!self.dominators.dominates(block, simple.latch()))
                    .then_some(Obstacle::NotEveryIteration)
            }
            (Effect::None, _) => None,
            (Effect::Reads, _) if op.reads().any(|read| self.written.contains(simple.id, read)) => {
                Some(Obstacle::ArrayWritten)
            }
            (Effect::Reads | Effect::Fails, _) => unless_first,
            (Effect::Writes | Effect::Host, _) => Some(Obstacle::Effect),
        }
    }
}

const TEST_STAYS: &str = "; its test for a zero divisor stays behind, since the loop may not run, or may not get that far";

/// Whether a division has moved out of `block` without its check.
fn has_left_its_check(func: &Function, inst: Value, block: Block) -> bool {
    let is_its_check = |&other: &Value| {
        matches!(func[other].op, Op::Check(.., Failure::DivisionByZero))
            && func[other].op.evaluate(|operand| func.constant(operand)).is_none()
            && func[other].site == func[inst].site
    };
    func[block].insts.last().is_some_and(is_its_check)
}

fn explain(func: &Function, inst: Value, obstacle: Obstacle, context: &mut Context) {
    let reason = match obstacle {
        Obstacle::NotEveryIteration => "it can fail, and does not run on every iteration",
        Obstacle::ArrayWritten => "the loop writes to that array",
        Obstacle::NotFirst if matches!(func[inst].op, Op::Call(..)) => {
            "it can fail, and is not the first thing that the loop does"
        }
        Obstacle::NotFirst if func[inst].op.has_result() => {
            "its index may be out of bounds until the loop gets there"
        }
        Obstacle::NotFirst | Obstacle::Effect => return,
    };
    context.remarks.declined(&func[inst], |code| format!("{code} stays: {reason}"));
}
