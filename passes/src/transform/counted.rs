//! Runs the iterations of a counted loop that are known in advance in a faster loop before it.
//!
//! ```text
//! while i < n do S   ⇒   if count != 0 and … then repeat S' until i = end;
//!                        while i < n do S
//! ```
//!
//! The original loop stays and has the last word. It runs whatever is left over, and whatever the
//! fast loop cannot: a counter that wraps around, or an iteration that fails. So the count has only
//! to be no more than the truth, and nothing has to be proved about overflow.

use super::copy::{Copied, Copier};
use super::recurrence::Recurrences;
use crate::analysis::{Counter, SimpleLoop};
use crate::ir::{
    Binary, Block, Builder, Cmp, Coverage, Edge, EdgeId, Exit, Function, Heat, Op, Value,
};

/// An innermost loop with a counter.
pub(crate) struct CountedLoop {
    pub simple: SimpleLoop,
    /// Its blocks in reverse postorder.
    pub blocks: Vec<Block>,
    pub counter: Counter,
    pub recurrences: Recurrences,
}

impl CountedLoop {
    /// Takes the analyses that it needs, so call it before the first edit.
    pub fn new(func: &Function, simple: SimpleLoop) -> Option<Self> {
        let blocks = func.loops()[simple.id].own_blocks.clone();
        let counter = Counter::find(func, simple, &blocks)?;
        Some(CountedLoop { simple, blocks, counter, recurrences: Recurrences::new(func, simple) })
    }

    /// Whether the loop is known to run fewer than this many times.
    pub fn is_shorter_than(&self, func: &Function, iterations: u32) -> bool {
        self.counter.known_backedges_taken(func, self.simple, iterations - 1).is_some()
    }

    /// Whether it is a search within another loop that is likely to end at once: it goes on only
    /// while two numbers are equal, or its counter takes up where something else has left off.
    pub fn is_brief_search(&self, func: &Function) -> bool {
        let (loops, id) = (func.loops(), self.simple.id);
        let Some(parent) = loops[id].parent else { return false };
        let start = func.argument(self.simple.entry, self.counter.param);
        let resumes = func.inductions().evolution(start, parent).is_none();
        let ends_soon = |&block: &Block| {
            let Exit::Branch(test, [yes, _]) = &func[block].exit else { return false };
            let rare = if loops.contains(id, yes.target) { Cmp::Eq } else { Cmp::Ne };
            resumes || matches!(func[*test].op, Op::Compare(cmp, ..) if cmp == rare)
        };
        let others = self.blocks.iter().filter(|&&block| block != self.counter.stay.from);
        others.filter(|&&block| loops.is_exiting(id, func, block)).any(ends_soon)
    }

    /// Whether the counter's test is the loop's only branch.
    pub fn is_straight(&self, func: &Function) -> bool {
        let branches = |block: Block| matches!(func[block].exit, Exit::Branch(..));
        self.blocks.iter().all(|&block| block == self.counter.stay.from || !branches(block))
    }

    /// An unsigned number of iterations in which the counter's test is sure to pass. If the counter
    /// is exact, the test fails in the next.
    pub fn min_backedges_taken(&mut self, build: &mut Builder) -> Value {
        let Counter { tested, bound, step, cmp, .. } = self.counter;
        let (first, bound) =
            (self.recurrences.first(build, tested), self.recurrences.first(build, bound));
        let (low, high) = self.counter.in_order(first, bound);
        let distance = build.sub(high, low);
        let stride = step.unsigned_abs();
        if cmp == Cmp::Ne && stride == 1 {
            return distance;
        }
        let (cmp, room) = match cmp {
            Cmp::Le => (Cmp::Le, distance),
            _ => (Cmp::Lt, build.sub(distance, 1)),
        };
        let steps = if stride.is_power_of_two() {
            build.binary(Binary::Shr, room, i64::from(stride.ilog2()))
        } else {
            // Division is signed. Dropping the top bit can only make the count smaller.
            let room = build.binary(Binary::And, room, i64::MAX);
            build.binary(Binary::Div, room, stride as i64)
        };
        let (starts, backedges) = (build.compare(cmp, low, high), build.add(steps, 1));
        build.select(starts, backedges, 0)
    }

    /// An unsigned number of iterations that the counter is sure to let run to their end.
    pub fn min_trip_count(&mut self, build: &mut Builder) -> Value {
        let backedges = self.min_backedges_taken(build);
        build.add(backedges, i64::from(self.tests_last()))
    }

    /// Whether the counter's test is the last thing in an iteration.
    pub fn tests_last(&self) -> bool {
        self.counter.stay == self.simple.back
    }

    /// Makes the preheader take `detour` if `condition` holds. The loop gets what is left over.
    pub fn add_detour(&self, func: &mut Function, condition: Value, detour: Edge) {
        let direct = func[self.simple.entry].clone();
        func.set_exit(self.simple.preheader(), Exit::Branch(condition, [detour, direct]));
        self.blocks.iter().for_each(|&block| func.set_heat(block, Heat::Leftover));
        func.limit_coverage(&self.blocks, Coverage::SomeIterations);
    }

    /// Puts the fast loop in place.
    pub fn insert_fast_loop(
        &self,
        func: &mut Function,
        copier: &mut Copier,
        fast: FastLoop,
    ) -> InsertedLoop {
        let SimpleLoop { header, entry, back, .. } = self.simple;
        let site = func[header].site;
        let index = func[header].params.iter().position(|&param| param == self.counter.param);
        let index = index.expect("the counter is a parameter of the header");
        let starts = func[entry].args.clone();

        let start = func.add_block_like(header);
        let mut build = func.at_end(start, site);
        let distance = build.scale(fast.iterations, self.counter.param_step);
        let end = build.add(starts[index], distance);
        let head = func.add_forwarder(header);
        func.set_exit(start, Exit::Jump(Edge { target: head, args: starts }));

        let mut edge = EdgeId::jump(head);
        let mut copies = Vec::new();
        for number in 1..=fast.copies {
            let copy = copier.copy_along(func, edge, &self.blocks, fast.omitted);
            // The test at the very end is not sure to pass. It is made once, after the fast loop.
            if number < fast.copies || !self.tests_last() {
                func.decide(copy.edge(self.counter.stay));
            }
            edge = copy.edge(back);
            copies.push(copy);
        }
        let again = Edge { target: head, args: func[edge].args.clone() };
        let latch = if self.tests_last() { edge.from } else { func.split_edge(edge) };
        let more = func.at_end(latch, site).compare(Cmp::Ne, again.args[index], end);
        let done = func.add_block_like(header);
        let onward = func.set_exit(latch, Exit::Branch(more, [again, Edge::to(done)]));
        // Comparing again is cheaper than carrying the outcome out of the loop.
        let test =
            onward.own_operands().first().filter(|&&test| matches!(func[test].op, Op::Compare(..)));
        let test = test.map(|&test| func.copy_inst(test, done, |operand| operand));
        func.set_exit(done, onward);
        test.into_iter().for_each(|test| func.set_condition(done, test));

        self.add_detour(func, fast.condition, Edge::to(start));
        InsertedLoop { head, copies, done }
    }
}

/// The parts of a fast loop.
pub(crate) struct InsertedLoop {
    /// Its header, with parameters like the original's and no instruction.
    pub head: Block,
    pub copies: Vec<Copied>,
    /// The block after it. If the original tests last, this ends in that test.
    pub done: Block,
}

/// What the fast loop is like.
pub(crate) struct FastLoop<'a> {
    /// Whether to run it at all. This must be 0 when `iterations` is.
    pub condition: Value,
    /// How many of the original's iterations it does: a multiple of `copies`, and no more than
    /// [`CountedLoop::min_trip_count`].
    pub iterations: Value,
    /// How many of them it does each time round.
    pub copies: u32,
    /// The checks that it leaves out.
    pub omitted: &'a dyn Fn(Value) -> bool,
}
