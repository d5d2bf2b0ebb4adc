//! One walk of the range analysis over the function.

use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::FxHashMap;
use whilec_lang::ast::ArrayId;

use super::facts::Facts;
use super::{DivisionRanges, Inputs, Ranges};
use crate::analysis::{Carried, SimpleLoop};
use crate::ir::{
    Binary, Block, Cmp, EdgeId, Exit, Extent, Field, Function, Interval, MAX_ELEMENTS, Op,
    SMALL_INPUT, Team, Type, Value,
};

/// Something that a walk needs before it has seen all of it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Assumption {
    /// What retreating edges pass to this parameter.
    BackEdgeArgument(Value),
    /// What is stored in this array.
    Contents(ArrayId),
}

pub(super) struct Walker<'f> {
    func: &'f Function,
    inputs: Inputs,
    facts: Facts<'f>,
    guessed: FxHashMap<Assumption, Interval>,
    seen: FxHashMap<Assumption, Interval>,
    /// What the forward edges walked so far pass to each parameter.
    arriving: SecondaryMap<Value, Option<Interval>>,
    /// The additions that did not wrap in the walk before, and whether they add or take away.
    rising: EntitySet<Value>,
    falling: EntitySet<Value>,
    stores_quotients: bool,
    /// The range of the fork whose values are being given.
    forked: Option<[Value; 2]>,
    verdicts: Ranges,
}

impl<'f> Walker<'f> {
    pub fn new(func: &'f Function, inputs: Inputs) -> Self {
        Walker {
            func,
            inputs,
            facts: Facts::new(func),
            guessed: FxHashMap::default(),
            seen: FxHashMap::default(),
            arriving: SecondaryMap::new(),
            rising: EntitySet::new(),
            falling: EntitySet::new(),
            stores_quotients: false,
            forked: None,
            verdicts: Ranges::default(),
        }
    }

    /// Enlarges each guess that the last walk exceeded. Says whether they all held.
    ///
    /// A mean of elements stays within their range, and widening would overshoot that for good. So
    /// while it `is_early`, the contents of arrays grow only by what was seen, if there are means.
    pub fn revise_guesses(
        &mut self,
        is_early: bool,
        widen: impl Fn(Interval, Interval) -> Interval,
    ) -> bool {
        let mut held = true;
        for (&assumption, &seen) in &self.seen {
            let waits =
                is_early && self.stores_quotients && matches!(assumption, Assumption::Contents(_));
            let enlarge =
                |old: Interval, seen| if waits { old.join(seen) } else { widen(old, seen) };
            let old = self.guessed.get(&assumption).copied();
            if old.is_none_or(|old| old.join(seen) != old) {
                self.guessed.insert(assumption, old.map_or(seen, |old| enlarge(old, seen)));
                held = false;
            }
        }
        held
    }

    /// What a walk sees from true guesses is true as well.
    pub fn tighten_guesses(&mut self) {
        self.guessed = std::mem::take(&mut self.seen);
    }

    pub fn give_up_guesses(&mut self) {
        self.guessed.values_mut().for_each(|guess| *guess = Interval::ANY);
        self.walk();
    }

    pub fn judge(mut self) -> Ranges {
        self.facts.relational = true;
        self.walk();
        Ranges { intervals: self.facts.into_intervals(), ..self.verdicts }
    }

    pub fn walk(&mut self) {
        let (func, cfg, dominators) = (self.func, self.func.cfg(), self.func.dominators());
        self.seen.clear();
        let mut path: Vec<(Block, usize)> = Vec::new();
        for &block in dominators.preorder() {
            while let Some((_, mark)) =
                path.pop_if(|&mut (top, _)| !dominators.dominates(top, block))
            {
                self.facts.forget_since(mark);
            }
            path.push((block, self.facts.mark()));
            if let &[only] = cfg.incoming(block) {
                self.learn_edge(only);
            }
            self.params(block);
            func[block].insts.iter().for_each(|&inst| self.inst(inst));
            self.judge_branch(block);
            for index in 0..func[block].exit.edges().len() {
                let edge = EdgeId { from: block, index };
                self.pass_arguments(edge, cfg.retreats(block, func[edge].target));
            }
        }
        self.facts.forget_since(0);
    }

    fn learn_edge(&mut self, edge: EdgeId) {
        if let Exit::Branch(condition, _) = self.func[edge.from].exit {
            self.facts.learn_outcome(condition, edge.outcome());
        }
    }

    fn pass_arguments(&mut self, edge: EdgeId, retreats: bool) {
        let func = self.func;
        let mark = self.facts.mark();
        if !func[edge].args.is_empty() {
            self.learn_edge(edge);
        }
        for (&arg, &param) in func[edge].args.iter().zip(&func[func[edge].target].params) {
            let interval = self.facts.interval(arg);
            if retreats {
                self.see(Assumption::BackEdgeArgument(param), interval);
            } else {
                self.arriving[param] =
                    Some(self.arriving[param].map_or(interval, |x| x.join(interval)));
            }
        }
        self.facts.forget_since(mark);
    }

    fn see(&mut self, assumption: Assumption, interval: Interval) {
        self.seen
            .entry(assumption)
            .and_modify(|seen| *seen = seen.join(interval))
            .or_insert(interval);
    }

    fn with_guess(&self, known: Interval, assumption: Assumption) -> Interval {
        self.guessed.get(&assumption).map_or(known, |guess| guess.join(known))
    }

    fn contents(&self, array: ArrayId) -> Interval {
        // A procedure finds the array as others left it.
        let first = if self.func.signature.is_some() { Interval::ANY } else { Interval::point(0) };
        self.with_guess(first, Assumption::Contents(array)).meet(self.func.contents[array])
    }

    fn params(&mut self, block: Block) {
        let func = self.func;
        for &param in &func[block].params {
            let arriving = self.arriving[param].take().unwrap_or_default();
            self.facts
                .define(param, self.with_guess(arriving, Assumption::BackEdgeArgument(param)));
        }
        if self.facts.relational
            && let Some(simple) = func.loops().innermost(block).and_then(|id| func.simple_loop(id))
            && simple.header == block
        {
            simple.carried(func).for_each(|carried| self.learn_progress(simple, carried));
        }
    }

    /// A variable that only rises is never below its start, nor above a bound that it steps up to.
    fn learn_progress(&mut self, simple: SimpleLoop, Carried { param, start, next }: Carried) {
        let func = self.func;
        let Op::Binary(_, from, by) = func[next].op else { return };
        let rises = self.rising.contains(next);
        if from != param || !(rises || self.falling.contains(next)) {
            return;
        }
        let in_order = |a, b| if rises { (a, b) } else { (b, a) };
        let (low, high) = in_order(start, param);
        self.facts.learn(Cmp::Le, low, high);

        if let (Some(1 | -1), &[guard]) = (func.constant(by), func.cfg().incoming(simple.latch()))
            && guard.outcome()
            && let Exit::Branch(condition, _) = func[guard.from].exit
            && let Op::Compare(Cmp::Lt, a, b) = func[condition].op
            && let (tested, bound) = in_order(a, b)
            && tested == param
            && !func.loops().defines(simple.id, func, bound)
            && let (low, high) = in_order(start, bound)
            && self.facts.proves(Cmp::Le, low, high)
        {
            self.facts.learn(Cmp::Le, a, b);
        }
    }

    fn inst(&mut self, inst: Value) {
        if self.facts.relational {
            self.judge_inst(inst);
        }
        let of = |value| self.facts.interval(value);
        let interval = match self.func[inst].op {
            Op::Binary(op, a, b) => Interval::apply(op, of(a), of(b)),
            Op::Compare(..) | Op::Overflows(..) | Op::Coin => Interval::TRUTH,
            Op::Descriptor(_, Field::Elements | Field::Length(_)) => Interval::new(0, MAX_ELEMENTS),
            Op::Input(var) if self.func.presumes(var) || self.inputs == Inputs::SmallAtStart => {
                SMALL_INPUT
            }
            _ if self.inputs == Inputs::Small && Inputs::is_unknown(self.func, inst) => {
                Interval::new(0, i32::MAX.into())
            }
            Op::Select(_, a, b) => of(a).join(of(b)),
            Op::Load(array, _) => self.contents(array),
            _ => Interval::ANY,
        };
        let is_number = self.func[inst].ty == Type::Int;
        self.facts.define(inst, if is_number { interval } else { Interval::ANY });
        self.learn_share(inst);
        // Other threads store only what the loop after the fork may store.
        let is_fork = matches!(self.func[inst].op, Op::Fork(..));
        for array in self.func[inst].op.arrays_written().filter(|_| !is_fork) {
            let stored = self.func[inst].op.stored();
            self.stores_quotients |=
                stored.is_some_and(|it| matches!(self.func[it].op, Op::Binary(Binary::Div, ..)));
            let interval = stored.map_or(Interval::ANY, |value| self.facts.interval(value));
            self.see(Assumption::Contents(array), interval);
        }
        match self.func[inst].op {
            Op::Binary(op, a, b) => self.learn_result(inst, op, a, b),
            Op::Check(cmp, a, b, _) => self.facts.learn(cmp, a, b),
            Op::Allocate(array, ref extents) => {
                self.verdicts.contents[array] = self.contents(array);
                extents.iter().for_each(|&extent| self.learn_extent(extent));
            }
            _ => {}
        }
    }

    /// The range that a fork gives is a part of the one that it was given.
    fn learn_share(&mut self, inst: Value) {
        let (low, high) = match (&self.func[inst].op, self.forked) {
            (Op::Fork(_, operands), _) => {
                self.forked = Some([operands[Team::FIRST], operands[Team::END]]);
                (operands[Team::FIRST], inst)
            }
            (&Op::Returned(place), Some([_, end])) if place as usize == Team::END => (inst, end),
            (Op::Call(..), _) => return self.forked = None,
            _ => return,
        };
        let ends = self.forked.into_iter().flatten().map(|end| self.facts.interval(end));
        let hull = ends.reduce(Interval::join).unwrap_or(Interval::ANY);
        self.facts.narrow(inst, hull);
        self.facts.learn(Cmp::Le, low, high);
    }

    /// A declaration that did not fail has a length that is neither negative nor enormous.
    fn learn_extent(&mut self, extent: Extent) {
        match extent {
            Extent::Length(length) => self.facts.narrow(length, Interval::new(0, MAX_ELEMENTS)),
            Extent::Range(first, last) => {
                let reach = Interval::new(-1, MAX_ELEMENTS - 1);
                self.facts
                    .narrow(last, Interval::apply(Binary::Add, self.facts.interval(first), reach));
            }
        }
    }

    fn learn_result(&mut self, result: Value, op: Binary, a: Value, b: Value) {
        let (left, right) = (self.facts.interval(a), self.facts.interval(b));
        let exact = self.facts.is_exact(result);
        let (adds, takes) = match op {
            Binary::Add if exact => (right.low >= 0, right.high <= 0),
            Binary::Sub if exact => (right.high <= 0, right.low >= 0),
            _ => (false, false),
        };
        for (set, member) in [(&mut self.rising, adds), (&mut self.falling, takes)] {
            if member {
                set.insert(result)
            } else {
                set.remove(result)
            };
        }
        match op {
            _ if !self.facts.relational || right.low < 1 => {}
            Binary::Rem => self.facts.learn_sum(&[(b, 1), (result, -1)], -1),
            Binary::Div if left.low >= 0 => {
                self.facts.learn_sum(&[(a, 1), (result, -right.low)], 0)
            }
            _ => {}
        }
    }

    fn judge_inst(&mut self, inst: Value) {
        let facts = &self.facts;
        match self.func[inst].op {
            Op::Check(cmp, a, b, _) if facts.proves(cmp, a, b) => {
                self.verdicts.passing_checks.insert(inst);
            }
            Op::Compare(cmp, a, b) if self.func[inst].ty == Type::Int => {
                self.verdicts
                    .outcomes
                    .extend(facts.decide(cmp, a, b).map(|outcome| (inst, outcome)));
            }
            Op::Overflows(op, a, b) => {
                let (a, b) = (facts.interval(a), facts.interval(b));
                let fits = match op.into() {
                    Binary::Div => !a.contains(i64::MIN) || !b.contains(-1),
                    op => Interval::exact(op, a, b).is_some(),
                };
                self.verdicts.outcomes.extend(fits.then_some((inst, false)));
            }
            Op::Binary(op, a, b) if op.divides() => {
                let sign = if facts.proves_natural(a) { Interval::NATURAL } else { Interval::ANY };
                let (dividend, divisor) = (facts.interval(a).meet(sign), facts.interval(b));
                let known_zero_bits = facts.known_zero_bits(a);
                let is_below_twice_divisor = op == Binary::Rem
                    && dividend.low >= 0
                    && facts.proves_sum(&[(b, 2), (a, -1)], -1);
                self.verdicts.divisions.insert(
                    inst,
                    DivisionRanges { dividend, divisor, known_zero_bits, is_below_twice_divisor },
                );
            }
            _ => {}
        }
    }

    /// More may be known at a branch than where its condition was computed.
    fn judge_branch(&mut self, block: Block) {
        if self.facts.relational
            && let Exit::Branch(condition, _) = self.func[block].exit
            && let Op::Compare(cmp, a, b) = self.func[condition].op
            && self.func[block].insts.last() != Some(&condition)
            && let Some(outcome) = self.facts.decide(cmp, a, b)
        {
            self.verdicts.certain_edges.push(EdgeId::when(block, outcome));
        }
    }
}
