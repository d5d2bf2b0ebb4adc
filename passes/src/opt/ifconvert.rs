//! If-conversion: computes both sides of a short branch in a loop, and picks one result.
//!
//! ```text
//! if x < y then m := y else m := x + 1   ⇒   m := select x < y, y, x + 1
//! ```
//!
//! A branch that the processor guesses wrong costs more than a few needless operations, and a loop
//! with no branch in it can be vectorized.
//!
//! Safety: neither side may fail, read or print. A side may use an element only if that is used
//! whichever way the test goes, so it is in bounds. A store then writes the old value back when its
//! side is not the one chosen.

use super::Context;
use crate::analysis::{Cfg, memory};
use crate::ir::{Binary, Block, Edge, EdgeId, Effect, Exit, Function, Op, Type, Value, exponent};

/// The most that both sides and the choices together may cost, in simple operations.
const MOST_COST: usize = 10;
/// How many levels of nested branches are converted.
const MOST_LEVELS: usize = 3;
/// How many instructions before the branch are searched for a use of the same element.
const LOOK_BACK: usize = 64;

pub(super) fn run(func: &mut Function, context: &mut Context) -> bool {
    super::repeat_while_changing(func, MOST_LEVELS, |func| {
        let (cfg, loops) = (func.cfg(), func.loops());
        let mut changed = false;
        for &block in cfg.order().iter().rev().filter(|&&block| loops.depth(block) > 0) {
            let Some(diamond) = Diamond::at(func, &cfg, block) else { continue };
            let subject = &func[diamond.condition];
            match diamond.obstacle(func) {
                Some(reason) => context
                    .remarks
                    .declined(subject, |code| format!("{code} stays a branch: {reason}")),
                None => {
                    context.remarks.applied(subject, |code| {
                        format!("both sides of {code} are short, so both are computed and one is picked, with no jump")
                    });
                    diamond.flatten(func);
                    changed = true;
                }
            }
        }
        changed
    })
}

/// A branch whose two sides, each one block or none, meet again at once.
struct Diamond {
    block: Block,
    condition: Value,
    /// The edge by which each side reaches the join.
    sides: [EdgeId; 2],
}

impl Diamond {
    fn at(func: &Function, cfg: &Cfg, block: Block) -> Option<Self> {
        let Exit::Branch(condition, _) = func[block].exit else { return None };
        let sides = [true, false].map(|outcome| {
            let edge = EdgeId::when(block, outcome);
            let side = func[edge].target;
            let is_own = cfg.incoming(side).len() == 1 && matches!(func[side].exit, Exit::Jump(_));
            if is_own { EdgeId::jump(side) } else { edge }
        });
        (func[sides[0]].target == func[sides[1]].target).then_some(Diamond {
            block,
            condition,
            sides,
        })
    }

    fn insts<'f>(&self, func: &'f Function, side: usize) -> &'f [Value] {
        let from = self.sides[side].from;
        if from == self.block { &[] } else { &func[from].insts }
    }

    fn choices(&self, func: &Function) -> Vec<(Value, Value)> {
        let [yes, no] = self.sides.map(|edge| func[edge].args.iter().copied());
        yes.zip(no).collect()
    }

    fn obstacle(&self, func: &Function) -> Option<&'static str> {
        let mut total = self.choices(func).iter().filter(|(yes, no)| yes != no).count();
        for side in 0..2 {
            for &inst in self.insts(func, side) {
                let op = &func[inst].op;
                total += cost(func, op);
                match op.effect() {
                    Effect::Fails => return Some("one side can fail"),
                    Effect::Host => return Some("one side reads or prints"),
                    _ if total > MOST_COST => break,
                    Effect::Reads | Effect::Writes
                        if !self.is_used_anyway(func, inst, 1 - side) =>
                    {
                        return Some("one side uses an element that may not exist on the other");
                    }
                    _ => {}
                }
            }
        }
        let has_vector = self.choices(func).iter().any(|&(value, _)| func[value].ty != Type::Int);
        (total > MOST_COST || has_vector).then_some("computing both sides would take too long")
    }

    fn is_used_anyway(&self, func: &Function, inst: Value, other_side: usize) -> bool {
        let Some((array, address)) = func.number_access(inst) else { return false };
        let before = func[self.block].insts.iter().rev().take(LOOK_BACK);
        let others = before.chain(self.insts(func, other_side).iter().take(LOOK_BACK));
        let mut elements = others.filter_map(|&other| func[other].op.access());
        elements
            .any(|other| other.0 == array && memory::distance(func, other.1, address) == Some(0))
    }

    fn flatten(&self, func: &mut Function) {
        let Diamond { block, condition, sides } = *self;
        for (outcome, side) in
            [true, false].into_iter().zip(sides).filter(|(_, side)| side.from != block)
        {
            for inst in func.take_insts(side.from) {
                if let Op::Store(array, address, new) = func[inst].op {
                    let mut build = func.at_end(block, func[inst].site);
                    let old = build.emit(Op::Load(array, address));
                    let (yes, no) = if outcome { (new, old) } else { (old, new) };
                    func.value_mut(inst).op =
                        Op::Store(array, address, build.select(condition, yes, no));
                }
                func.attach(block, inst);
            }
        }
        let (target, choices) = (func[sides[0]].target, self.choices(func));
        let mut build = func.at_end(block, func[condition].site);
        let args = choices.into_iter().map(|(yes, no)| build.select(condition, yes, no)).collect();
        func.set_exit(block, Exit::Jump(Edge { target, args }));
    }
}

fn cost(func: &Function, op: &Op) -> usize {
    match *op {
        Op::Binary(op, _, divisor) if op.divides() => {
            if func.constant(divisor).and_then(exponent).is_some() { 3 } else { MOST_COST + 1 }
        }
        Op::Binary(Binary::MulHigh | Binary::MulHighUnsigned, ..) | Op::Reciprocal(_) => {
            MOST_COST + 1
        }
        Op::Binary(Binary::Mul, ..) | Op::Store(..) => 2,
        _ => 1,
    }
}
