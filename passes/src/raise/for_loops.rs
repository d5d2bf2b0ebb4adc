//! Finds what is left of the `for` loops, and gives them the shape that source has for one.
//!
//! A `for` makes its own first test and its own step, and has no place for other code beside either.

use super::prepare::doubtful_divisor;
use crate::analysis::SimpleLoop;
use crate::ir::{Binary, Block, Cmp, Effect, Exit, Function, Op, Origin, Value};
use crate::transform::tidy::tidy_values;

pub(super) fn reshape(func: &mut Function) -> Vec<ForLoop> {
    let found = Vec::from_iter(
        func.loops().iter().filter_map(|id| ForLoop::new(func, func.simple_loop(id)?)),
    );
    for it in &found {
        it.clear_preheader(func);
        it.clear_latch(func);
    }
    tidy_values(func);
    found
}

pub(super) struct ForLoop {
    pub simple: SimpleLoop,
    /// The block that ends in the first test, and that test, if the loop still has one.
    guard: Option<(Block, Value)>,
    /// The block that ends in the test before the step.
    tester: Block,
    counter: Value,
    next: Value,
}

impl ForLoop {
    fn new(func: &Function, simple: SimpleLoop) -> Option<Self> {
        let (tester, test) = test_before(func, simple.latch())?;
        let Op::Compare(Cmp::Lt, low, high) = func[test].op else { return None };
        let (counter, next, last, is_in_order) = simple.carried(func).find_map(|carried| {
            let (first, next) = (carried.start, carried.next);
            let Op::Binary(Binary::Add, counter, by) = func[next].op else { return None };
            match func.constant(by).filter(|_| counter == carried.param)? {
                1 if counter == low => {
                    Some((counter, next, high, Op::Compare(Cmp::Le, first, high)))
                }
                -1 if counter == high => {
                    Some((counter, next, low, Op::Compare(Cmp::Le, low, first)))
                }
                _ => None,
            }
        })?;
        let guard = test_before(func, simple.preheader()).filter(|&(_, first)| {
            func[first].op == is_in_order && func[first].origin == Origin::Derived
        });
        let is_count = (guard.is_some()
            || func.wording.as_ref()?.counts.contains(&func[test].site))
            && !func.loops().defines(simple.id, func, last);
        is_count.then_some(ForLoop { simple, guard, tester, counter, next })
    }

    /// Brings back the first test, if that has moved, and moves ahead of it the arithmetic after it.
    fn clear_preheader(&self, func: &mut Function) {
        let preheader = self.simple.preheader();
        let Some((guard, test)) = self.guard else { return };
        if func[preheader].insts.iter().all(|&inst| is_harmless(func, inst)) {
            func.take_insts(preheader).into_iter().for_each(|inst| func.attach(guard, inst));
        }
        if func[test].block != Some(guard) {
            let own = func.append(guard, func[test].op.clone(), func[test].site, Origin::Derived);
            func.set_condition(guard, own);
        }
    }

    /// Assigns ahead of the first test the constants that a pass starts its own variables with. Call it
    /// once the source's assignments are restored, and so are no such constants.
    pub fn start_early(&self, func: &mut Function) {
        let Some((guard, _)) = self.guard else { return };
        let SimpleLoop { header, entry, .. } = self.simple;
        for (place, param) in func[header].params.clone().into_iter().enumerate() {
            let start = func[entry].args[place];
            if param != self.counter && func.constant(start).is_some() {
                let copy = func.append(guard, Op::Copy(start), func[param].site, Origin::Derived);
                func.args_mut(entry)[place] = copy;
            }
        }
    }

    /// Leaves the latch just the step. Running sums go before the test.
    fn clear_latch(&self, func: &mut Function) {
        let &ForLoop { simple, tester, counter, mut next, .. } = self;
        let latch = simple.latch();
        if func[next].block != Some(latch) {
            // The body has a use for the same sum.
            let (shared, name) = (next, func[counter].name);
            next = func.append(latch, func[shared].op.clone(), func[shared].site, Origin::Derived);
            func.value_mut(next).name = name;
            func.value_mut(shared).name.take_if(|it| Some(*it) == name);
            let params = func[simple.header].params.clone();
            let args = func.args_mut(simple.back).iter_mut().zip(params);
            args.filter(|(_, param)| *param == counter).for_each(|(arg, _)| *arg = next);
        }
        let can_move = |inst| is_harmless(func, inst) && !func[inst].op.operands().contains(&next);
        if func[latch].insts.iter().all(|&inst| can_move(inst)) {
            for inst in func.take_insts(latch) {
                func.attach(if inst == next { latch } else { tester }, inst);
            }
        }
    }
}

/// The only block that leads to this one, and the test that is true when it does.
fn test_before(func: &Function, block: Block) -> Option<(Block, Value)> {
    let &[edge] = func.cfg().incoming(block) else { return None };
    let Exit::Branch(test, _) = func[edge.from].exit else { return None };
    edge.outcome().then_some((edge.from, test))
}

/// Whether it may run where it did not.
fn is_harmless(func: &Function, inst: Value) -> bool {
    func[inst].op.effect() == Effect::None && doubtful_divisor(func, inst).is_none()
}
