//! The analyses that give each variable an abstract value: constants, signs and intervals.
//!
//! They share their transfer functions, and differ only in the [`Value`].

mod constant;
mod evaluate;
mod interval;
mod sign;
#[cfg(test)]
mod tests;

use std::hash::Hash;
use std::marker::PhantomData;
use std::sync::Arc;

use cranelift_entity::{EntityRef, SecondaryMap};
use whilec_lang::arithmetic::{Arithmetic, Comparison, Overflow};
use whilec_lang::ast::{self, Action, BlockId, Count, ExprId, Place, Program, Var};
use whilec_lang::flow::{Branch, Edge, FlowGraph};

use super::effects::{Effect, Name, condition, effects, reads};
use super::{Analysis, Direction};
use evaluate::Evaluator;

pub use constant::Constant;
pub use interval::Interval;
pub use sign::Signs;

/// A description of a non-empty set of integers. Operations return `None` for the empty set.
pub trait Value: Copy + Eq + Hash {
    /// Every integer.
    const ANY: Self;
    /// Whether values can rise for too long to wait for.
    const NEEDS_WIDENING: bool = false;

    /// The least value that covers `interval`.
    fn covering(interval: Interval) -> Self;

    /// The least interval that covers this value.
    fn hull(self) -> Interval;

    /// The least value that covers both.
    fn join(self, other: Self) -> Self;

    /// The results of `self operator right`, where it does not fail.
    fn apply(self, operator: Arithmetic, right: Self, overflow: Overflow) -> Option<Self>;

    /// What is left of the two operands once `self comparison right` is known to be true.
    fn assume(self, comparison: Comparison, right: Self) -> Option<(Self, Self)>;

    /// See [`Analysis::widen`].
    fn widen(self, other: Self) -> Self {
        self.join(other)
    }

    /// See [`Analysis::narrow`].
    fn narrow(self, _other: Self) -> Self {
        self
    }

    /// The least value that covers `number`.
    fn of(number: i64) -> Self {
        Self::covering(Interval { low: number, high: number })
    }
}

/// A value for each variable, or nothing at a point that no run reaches.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct State<V>(Option<Arc<[V]>>);

impl<V: Value> State<V> {
    const UNREACHABLE: Self = State(None);

    /// Whether a run may get here.
    pub fn is_reachable(&self) -> bool {
        self.0.is_some()
    }

    /// The value of `var`, unless the point is unreachable.
    pub fn get(&self, var: Var) -> Option<V> {
        self.0.as_ref().map(|values| values[var.index()])
    }

    /// Gives `var` a value. With no value to give, the point cannot be reached.
    fn set(&mut self, var: Var, value: Option<V>) {
        match (&mut self.0, value) {
            (Some(values), Some(value)) if values[var.index()] == value => {}
            (Some(values), Some(value)) => Arc::make_mut(values)[var.index()] = value,
            _ => *self = Self::UNREACHABLE,
        }
    }

    fn merge(&mut self, other: &Self, merge: impl Fn(V, V) -> V) {
        match (&mut self.0, &other.0) {
            (Some(ours), Some(theirs)) if !Arc::ptr_eq(ours, theirs) => {
                *ours = ours.iter().zip(theirs.iter()).map(|(&a, &b)| merge(a, b)).collect();
            }
            (None, _) => *self = other.clone(),
            _ => {}
        }
    }

    fn joined(mut self, other: &Self) -> Self {
        self.merge(other, V::join);
        self
    }
}

/// The forward analysis of variables' values in `V`. Inputs and array elements can be anything.
pub struct ValueAnalysis<'g, V> {
    graph: &'g FlowGraph<'g>,
    program: &'g Program,
    evaluator: Evaluator<'g>,
    /// The indices of the blocks that assign each variable, rising.
    assignments: SecondaryMap<Var, Vec<usize>>,
    value: PhantomData<V>,
}

impl<'g, V: Value> ValueAnalysis<'g, V> {
    /// The analysis of runs that treat `overflow` so.
    pub fn new(graph: &'g FlowGraph<'g>, overflow: Overflow) -> Self {
        let program = graph.program();
        let mut assignments = SecondaryMap::<Var, Vec<usize>>::new();
        for block in program.blocks() {
            for effect in effects(program, block) {
                if let Effect::Assign(Name::Var(var)) = effect {
                    assignments[var].push(block.index());
                }
            }
        }
        let evaluator = Evaluator { program, overflow };
        ValueAnalysis { graph, program, evaluator, assignments, value: PhantomData }
    }

    /// What the counter may be when the `for` at `header` takes `branch`.
    fn counter(
        &self,
        header: BlockId,
        count: Count,
        branch: Branch,
        state: &State<V>,
    ) -> Option<V> {
        let from = self.bound(header, count.from, state)?.hull();
        let to = self.bound(header, count.to, state)?.hull();
        // A loop leaves its counter at `to` if it ran at all, and otherwise at `from`.
        let (low, high) = match (count.direction, branch) {
            (ast::Direction::Up, Branch::True) => (from.low, to.high),
            (ast::Direction::Down, Branch::True) => (to.low, from.high),
            (ast::Direction::Up, _) => (from.low.max(to.low), from.high.max(to.high)),
            (ast::Direction::Down, _) => (from.low.min(to.low), from.high.min(to.high)),
        };
        Interval::new(low, high).map(V::covering)
    }

    /// The value that a bound had when its loop began. The present state tells that only for
    /// the variables that the loop leaves alone.
    fn bound(&self, header: BlockId, bound: ExprId, state: &State<V>) -> Option<V> {
        let blocks = self.graph.counted_loop(header)?;
        let mut at_start = state.clone();
        for (name, _) in reads(self.program, bound) {
            let Name::Var(var) = name else { continue };
            let assignments = &self.assignments[var];
            let first = assignments.partition_point(|&block| block < blocks.start);
            if assignments.get(first).is_some_and(|block| blocks.contains(block)) {
                at_start.set(var, Some(V::ANY));
            }
        }
        self.evaluator.value(bound, &at_start)
    }
}

impl<V: Value> Analysis for ValueAnalysis<'_, V> {
    type Fact = State<V>;

    fn needs_widening(&self) -> bool {
        V::NEEDS_WIDENING
    }

    fn direction(&self) -> Direction {
        Direction::Forward
    }

    fn bottom(&self) -> State<V> {
        State::UNREACHABLE
    }

    fn boundary(&self) -> State<V> {
        State(Some(self.program.variables().map(|_| V::ANY).collect()))
    }

    fn join(&self, state: &mut State<V>, other: &State<V>) {
        state.merge(other, V::join);
    }

    fn transfer(&self, block: BlockId, state: &mut State<V>) {
        match self.program[block].action {
            Action::Assign(Place::Var(var), value) => {
                state.set(var, self.evaluator.value(value, state));
            }
            Action::Assert(test) => *state = self.evaluator.split(test, state).when_true,
            Action::Count(count) => {
                let values = [Branch::True, Branch::False]
                    .map(|branch| self.counter(block, count, branch, state));
                state.set(count.counter, values.into_iter().flatten().reduce(V::join));
            }
            _ => {
                for effect in effects(self.program, block) {
                    match effect {
                        Effect::Evaluate(expr) if self.evaluator.value(expr, state).is_none() => {
                            *state = State::UNREACHABLE;
                        }
                        Effect::Assign(Name::Var(var)) => state.set(var, Some(V::ANY)),
                        _ => {}
                    }
                }
            }
        }
    }

    fn follow(&self, edge: Edge, state: &mut State<V>) {
        if let Action::Count(count) = self.program[edge.from].action {
            state.set(count.counter, self.counter(edge.from, count, edge.branch, state));
        } else if let Some(test) = condition(self.program, edge.from) {
            let split = self.evaluator.split(test, state);
            *state = if edge.branch == Branch::True { split.when_true } else { split.when_false };
        }
    }

    fn widen(&self, state: &mut State<V>, other: &State<V>) {
        state.merge(other, V::widen);
    }

    fn narrow(&self, state: &mut State<V>, other: &State<V>) {
        match other.is_reachable() && state.is_reachable() {
            true => state.merge(other, V::narrow),
            false => *state = State::UNREACHABLE,
        }
    }
}
