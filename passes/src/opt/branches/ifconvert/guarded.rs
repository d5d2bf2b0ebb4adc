//! Converts a branch with even odds although its sides may fail, by testing first that neither does.
//!
//! ```text
//! if A[j] < pivot then (swap A[p] and A[j]; p := p + 1)
//!   ⇒   if A[p] exists then the same with selections else the branch as it was
//! ```
//!
//! The new test is as good as always true, so the processor foresees it, which it cannot the old.
//!
//! Safety: the tests cover every check of both sides, and every element that is not known to exist.

use rustc_hash::FxHashMap;

use super::diamond::Diamond;
use super::speculation::{self, MOST_COST};
use crate::analysis::memory;
use crate::ir::{Block, Cmp, Edge, EdgeId, Effect, Exit, Function, Heat, Op, Value};
use crate::transform::allocations::Allocations;
use crate::transform::slice::{copy_slice, slice};

/// A diamond, and what stands in the way of running both its sides.
pub(super) struct Guarded<'d> {
    diamond: &'d Diamond,
    /// The checks, loads and stores that need a test.
    risks: Vec<Value>,
    /// The instructions of the sides that those tests need.
    steps: Vec<Value>,
}

impl<'d> Guarded<'d> {
    pub fn new(func: &Function, diamond: &'d Diamond) -> Option<Self> {
        let insts = diamond.insts(func).concat();
        let costs = insts.iter().map(|&inst| speculation::cost_of(func, inst));
        if diamond.selections(func)? + costs.sum::<usize>() > MOST_COST {
            return None;
        }
        let (mut risks, mut tested) = (Vec::new(), Vec::new());
        let stores = diamond.common_stores(func);
        for &inst in &insts {
            let op = &func[inst].op;
            let is_like = |&risk: &Value| match op.identity() {
                None => memory::same_element(func, risk, inst),
                check => check == func[risk].op.identity(),
            };
            let is_safe = op.effect() == Effect::None
                || risks.iter().any(is_like)
                || stores.is_some_and(|stores| stores.contains(&inst))
                || speculation::element_exists(func, inst, &[&func[diamond.block].insts]);
            match *op {
                _ if is_safe => continue,
                Op::Check(_, a, b, _) => tested.extend([a, b]),
                _ => tested.push(func.number_access(inst)?.1),
            }
            risks.push(inst);
        }
        let steps = slice(func, insts, &tested);
        let is_pure = steps.iter().all(|&step| func[step].op.effect() == Effect::None);
        is_pure.then_some(Guarded { diamond, risks, steps })
    }

    pub fn flatten(&self, func: &mut Function, allocations: &Allocations) {
        if self.risks.is_empty() {
            return self.diamond.flatten(func);
        }
        let Diamond { block, condition, sides } = *self.diamond;
        let originals = self.diamond.insts(func).map(<[Value]>::to_vec);
        let onward = sides.map(|edge| func[edge].clone());
        let mut copies = FxHashMap::default();
        let fast = self.insert_tests(func, allocations, &mut copies);

        let twins = [0, 1].map(|index| {
            let (twin, mut insts) = (func.add_block_like(block), originals[index].clone());
            insts.retain(|it| !copies.contains_key(it) && !matches!(func[*it].op, Op::Check(..)));
            copy_slice(func, &insts, twin, &mut copies);
            let mut exit = Exit::Jump(onward[index].clone());
            exit.map_operands(|value| *copies.get(&value).unwrap_or(&value));
            func.set_exit(twin, exit);
            twin
        });
        Diamond { block: fast, condition, sides: twins.map(EdgeId::jump) }.flatten(func);
        let originals = sides.into_iter().filter(|side| side.from != block);
        originals.for_each(|side| func.set_heat(side.from, Heat::Cold));
    }

    /// Puts the tests before the branch, and gives the block that is reached if all pass.
    fn insert_tests(
        &self,
        func: &mut Function,
        allocations: &Allocations,
        copies: &mut FxHashMap<Value, Value>,
    ) -> Block {
        let mut block = self.diamond.block;
        let slow = func.add_block(func[block].site, Heat::Cold);
        func.set_exit(slow, func[block].exit.clone());
        copy_slice(func, &self.steps, block, copies);
        for &risk in &self.risks {
            let mut op = func[risk].op.clone();
            op.map_operands(|value| *copies.get(&value).unwrap_or(&value));
            let build = &mut func.at_end(block, func[risk].site);
            let holds = match (op.access(), op) {
                (Some((array, address)), _) => {
                    let (base, size) = allocations.extent(build, array);
                    let offset = build.sub(address, base);
                    build.compare(Cmp::Below, offset, size)
                }
                (_, Op::Check(cmp, a, b, _)) => build.compare(cmp, a, b),
                _ => unreachable!("a risk is a check, a load or a store"),
            };
            let next = func.add_block_like(block);
            func.set_exit(block, Exit::Branch(holds, [next, slow].map(Edge::to)));
            block = next;
        }
        block
    }
}
