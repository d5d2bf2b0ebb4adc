//! Interprocedural constant propagation: tells a procedure what is the same in each of its calls.
//!
//! ```text
//! size := 8; array A[size];                      size := 8; array A[size];
//! proc p(i) { if i < size then A[i] := 1 }   ⇒   proc p(i) { if i < 8 then A[i] := 1 }
//! ```
//!
//! A procedure is *given* its arguments, the globals that it leaves alone, and the bounds of arrays.
//! Each of these is traced back to a sum of the main function's values (the "jump functions" of
//! Callahan, Cooper, Kennedy and Torczon, "Interprocedural Constant Propagation", 1986). If the sum is
//! no constant, two with the same sum are still one: after `array A[n]`, the length of `A` is `n`.
//!
//! Safety: a sum counts only if its terms are computed outside loops, and so have one value in a run.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;
use whilec_lang::ast::{ArrayId, ProcId, Var};

use crate::analysis::Linear;
use crate::ir::{Block, Cell, Extent, Field, Function, Location, Module, Op, Value};
use crate::opt::Context;
use crate::transform::tidy::tidy;

/// How many earlier givens each is compared with, which keeps the pass linear.
const MOST_COMPARED: usize = 32;

pub(crate) fn run(module: &mut Module, context: &mut Context) -> bool {
    if module.functions.len() == 1 || !module.main().loops().is_reducible() {
        return false;
    }
    let sums = Sums::solve(module);
    let mut changed = false;
    for func in &mut module.functions[1..] {
        if substitute(func, &sums, context) {
            tidy(func);
            changed = true;
        }
    }
    changed
}

/// What a procedure finds at its entry. Of two that are one, the earlier kind is kept: more is known
/// of a length than of a global, and a global takes no register during a call.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Given {
    Bound(ArrayId, Field),
    Global(Var),
    Argument(ProcId, u32),
}

impl Given {
    fn of(func: &Function, value: Value) -> Option<Self> {
        match func[value].op {
            Op::Descriptor(array, field) => Some(Given::Bound(array, field)),
            Op::Input(var) => Some(Given::Global(var)),
            Op::Argument(place) => Some(Given::Argument(func.signature?.procedure, place)),
            _ => None,
        }
    }

    fn in_words(self) -> &'static str {
        match self {
            Given::Bound(..) => "the bound of an array",
            Given::Global(_) => "a global",
            Given::Argument(..) => "an argument",
        }
    }
}

/// The sum of each given, or `None` if it varies. One that is absent has not been seen yet.
#[derive(Default)]
struct Sums(FxHashMap<Given, Option<Linear>>);

impl Sums {
    fn solve(module: &Module) -> Self {
        let (main, procedures) = (module.main(), &module.functions[1..]);
        let mut sums = Sums::default();
        sums.see_main(main);
        for func in procedures {
            for inst in func.insts_of(func.cfg().order()) {
                if let Op::StoreVariable(Cell::Static(var), _) = func[inst].op {
                    sums.meet(Given::Global(var), None);
                }
            }
        }
        let mut pending = sums.see_calls(main, |_, argument| once(main, argument));
        while let Some(procedure) = pending.pop() {
            let func = &module.functions[module.position(procedure)];
            pending.extend(sums.see_calls(func, |sums, argument| sums.passed_on(func, argument)));
        }
        sums
    }

    /// Notes one thing that a given can be, and says whether that is news.
    fn meet(&mut self, given: Given, sum: Option<Linear>) -> bool {
        match self.0.entry(given) {
            Entry::Vacant(entry) => _ = entry.insert(sum),
            Entry::Occupied(entry) => match (entry.into_mut(), sum) {
                (None, _) => return false,
                (Some(old), Some(new)) if old.distance_from(&new) == Some(0) => return false,
                (old, _) => *old = None,
            },
        }
        true
    }

    fn get(&self, given: Given) -> Option<&Linear> {
        self.0.get(&given)?.as_ref()
    }

    /// Notes the bounds of the arrays, and what the globals hold whenever a call reads them.
    fn see_main(&mut self, main: &Function) {
        let dominators = main.dominators();
        let mut inputs = FxHashMap::default();
        // The store of each global that is highest on the way from the entry, in the dominator tree.
        let mut stores = FxHashMap::<Var, Block>::default();
        for &block in dominators.preorder() {
            for &inst in &main[block].insts {
                let is_stored =
                    |var| stores.get(&var).is_some_and(|&at| dominators.dominates(at, block));
                match main[inst].op {
                    Op::Input(var) => _ = inputs.insert(var, Linear::of(main, inst)),
                    Op::Allocate(array, ref extents) => self.see_bounds(main, array, extents),
                    Op::StoreVariable(Cell::Static(var), value) => {
                        self.meet(Given::Global(var), once(main, value));
                        stores.extend((!is_stored(var)).then_some((var, block)));
                    }
                    ref op @ Op::Call(..) => {
                        for location in op.reads() {
                            if let Location::Variable(Cell::Static(var)) = location
                                && !is_stored(var)
                            {
                                self.meet(Given::Global(var), inputs.get(&var).cloned());
                            }
                        }
                    }
                    _ => {}
                }
            }
        }
    }

    fn see_bounds(&mut self, main: &Function, array: ArrayId, extents: &[Extent]) {
        for (dimension, &extent) in (0..).zip(extents) {
            let length = match extent {
                Extent::Length(length) => once(main, length),
                Extent::Range(first, last) => {
                    let first = once(main, first);
                    self.meet(Given::Bound(array, Field::First(dimension)), first.clone());
                    first.zip(once(main, last)).map(|(first, mut length)| {
                        length.add_multiple(&first, -1);
                        length.constant = length.constant.wrapping_add(1);
                        length
                    })
                }
            };
            self.meet(Given::Bound(array, Field::Length(dimension)), length);
        }
    }

    /// Notes the arguments of a function's calls, and gives the procedures that are due for a visit.
    fn see_calls(
        &mut self,
        func: &Function,
        sum_of: impl Fn(&Self, Value) -> Option<Linear>,
    ) -> Vec<ProcId> {
        let mut due = Vec::new();
        for inst in func.insts_of(func.cfg().order()) {
            let Op::Call(callee, arguments) = &func[inst].op else { continue };
            // One place more stands for the call itself, which is news the first time.
            let sums = arguments.iter().map(|&argument| sum_of(self, argument)).chain([None]);
            let mut is_news = false;
            for (place, sum) in (0..).zip(Vec::from_iter(sums)) {
                is_news |= self.meet(Given::Argument(callee.procedure, place), sum);
            }
            due.extend(is_news.then_some(callee.procedure));
        }
        due
    }

    /// The sum for a value that a procedure computes from what it is given.
    fn passed_on(&self, func: &Function, value: Value) -> Option<Linear> {
        let Linear { terms, constant } = Linear::of(func, value);
        let mut sum = Linear { constant, ..Linear::default() };
        for (term, factor) in terms {
            sum.add_multiple(self.get(Given::of(func, term)?)?, factor);
        }
        Some(sum)
    }
}

/// A value of the main function as a sum, if it is the same all through a run.
fn once(main: &Function, value: Value) -> Option<Linear> {
    let (loops, sum) = (main.loops(), Linear::of(main, value));
    let is_outside = |term: Value| main[term].block.is_some_and(|block| loops.depth(block) == 0);
    sum.terms.iter().all(|&(term, _)| is_outside(term)).then_some(sum)
}

/// A given that is a constant away from another, or from 0.
#[derive(Clone, Copy)]
struct Substitute {
    given: Given,
    other: Option<(Given, Value)>,
    distance: i64,
}

impl Substitute {
    fn in_words(self) -> String {
        let what = self.given.in_words();
        match self.other.map(|(other, _)| other.in_words()) {
            None => format!("{what} that is {} in every call", self.distance),
            Some(other) => format!(
                "{what} that follows from {other} in every call, so one number serves for both"
            ),
        }
    }
}

fn substitutes(func: &Function, sums: &Sums) -> FxHashMap<Value, Substitute> {
    // Source has no name for a bound, and checks its indices by itself.
    let is_for_source = func.wording.as_ref().is_some_and(|wording| wording.is_for_source);
    let insts = func.insts_of(func.cfg().order()).into_iter();
    let mut givens: Vec<_> = insts.filter_map(|it| Some((Given::of(func, it)?, it))).collect();
    givens.retain(|(given, _)| !(is_for_source && matches!(given, Given::Bound(..))));
    givens.sort_unstable();
    let (mut kept, mut found) = (Vec::new(), FxHashMap::default());
    for (given, inst) in givens {
        let Some(sum) = sums.get(given) else { continue };
        let near = |&(other, model): &(Given, Value)| {
            Some((Some((other, model)), sum.distance_from(sums.get(other)?)?))
        };
        let constant = sum.as_constant().map(|number| (None, number));
        match constant.or_else(|| kept.iter().take(MOST_COMPARED).find_map(near)) {
            Some((other, distance)) => {
                _ = found.insert(inst, Substitute { given, other, distance })
            }
            None => kept.push((given, inst)),
        }
    }
    found
}

fn substitute(func: &mut Function, sums: &Sums, context: &mut Context) -> bool {
    let substitutes = substitutes(func, sums);
    for user in func.insts_of(func.cfg().order()) {
        for it in func[user].op.operands().iter().filter_map(|operand| substitutes.get(operand)) {
            let noun = if matches!(func[user].op, Op::Check(..)) { "the check of " } else { "" };
            context
                .remarks
                .applied(&func[user], |code| format!("{noun}{code} depends on {}", it.in_words()));
        }
    }
    func.rewrite(func.cfg().order(), |build, inst| {
        let Substitute { other, distance, .. } = *substitutes.get(&inst)?;
        // The other may stand later. It has no operands, so it can be asked for again.
        let other = other.map(|(_, model)| build.func.copy_inst(model, build.block(), |it| it));
        let other = other.unwrap_or_else(|| build.int(0));
        Some(build.add(other, distance))
    })
}
