//! The public face of the framework. It hands out views, so that the syntax tree stays private.

use std::collections::BTreeMap;

use whilec_lang::ast::{BlockId, Program};
use whilec_lang::flow::{Branch, Edge, FlowGraph};
use whilec_passes::dataflow::{self as inner, Direction, Solver};

use super::Block;

/// An instance of the monotone framework. The [module](super) has an example.
///
/// The solver climbs from [`bottom`](Self::bottom), so a "must" analysis takes the full set as its
/// bottom and intersection as its join. It ends if the functions are monotone, and the lattice
/// has no endless rising chain or the analysis [widens](Self::needs_widening).
pub trait Analysis {
    /// What is known at one point of the program: an element of the lattice.
    type Fact: Clone + Eq;

    /// Which way facts travel.
    fn direction(&self) -> Direction;

    /// The least fact, which changes nothing in a join.
    fn bottom(&self) -> Self::Fact;

    /// What holds before the initial block or, going backward, after a final one.
    fn boundary(&self) -> Self::Fact;

    /// Raises `fact` to the least upper bound of itself and `other`.
    fn join(&self, fact: &mut Self::Fact, other: &Self::Fact);

    /// Carries `fact` across `block`.
    fn transfer(&self, block: Block<'_>, fact: &mut Self::Fact);

    /// Carries `fact` along the edge that `test` takes on this outcome. The header of a `for`
    /// counts as true when it enters its body.
    fn branch(&self, _test: Block<'_>, _outcome: bool, _fact: &mut Self::Fact) {}

    /// Whether the solver should [`widen`](Self::widen) at the head of each loop until nothing
    /// changes, and then [`narrow`](Self::narrow) there.
    fn needs_widening(&self) -> bool {
        false
    }

    /// Raises `fact` to an upper bound of itself and `other`, in a way that cannot go on for ever.
    fn widen(&self, fact: &mut Self::Fact, other: &Self::Fact) {
        self.join(fact, other);
    }

    /// Lowers `fact` toward the smaller `other`, in a way that cannot go on for ever.
    fn narrow(&self, _fact: &mut Self::Fact, _other: &Self::Fact) {}
}

/// The facts at the entry and the exit of every block.
#[derive(Clone, Debug)]
pub struct Solution<F> {
    blocks: BTreeMap<u32, BlockId>,
    inner: inner::Solution<F>,
}

impl<F> Solution<F> {
    pub(super) fn new(
        analysis: &impl Analysis<Fact = F>,
        graph: &FlowGraph,
        solver: Solver,
    ) -> Self {
        let program = graph.program();
        Solution {
            blocks: program.blocks().map(|block| (program[block].label.0, block)).collect(),
            inner: solver.solve(&Adapter { analysis, program }, graph),
        }
    }

    /// What holds just before the block with this label runs, if there is such a block.
    pub fn entry(&self, label: u32) -> Option<&F> {
        self.blocks.get(&label).map(|&block| self.inner.entry(block))
    }

    /// What holds just after the block with this label has run, if there is such a block.
    pub fn exit(&self, label: u32) -> Option<&F> {
        self.blocks.get(&label).map(|&block| self.inner.exit(block))
    }

    /// How many times the solver evaluated the equations of a block.
    pub fn steps(&self) -> usize {
        self.inner.steps()
    }
}

struct Adapter<'a, A> {
    analysis: &'a A,
    program: &'a Program,
}

impl<A: Analysis> inner::Analysis for Adapter<'_, A> {
    type Fact = A::Fact;

    fn direction(&self) -> Direction {
        self.analysis.direction()
    }

    fn bottom(&self) -> A::Fact {
        self.analysis.bottom()
    }

    fn boundary(&self) -> A::Fact {
        self.analysis.boundary()
    }

    fn join(&self, fact: &mut A::Fact, other: &A::Fact) {
        self.analysis.join(fact, other);
    }

    fn transfer(&self, block: BlockId, fact: &mut A::Fact) {
        self.analysis.transfer(Block::new(self.program, block), fact);
    }

    fn follow(&self, edge: Edge, fact: &mut A::Fact) {
        if edge.branch != Branch::Always {
            let test = Block::new(self.program, edge.from);
            self.analysis.branch(test, edge.branch == Branch::True, fact);
        }
    }

    fn needs_widening(&self) -> bool {
        self.analysis.needs_widening()
    }

    fn widen(&self, fact: &mut A::Fact, other: &A::Fact) {
        self.analysis.widen(fact, other);
    }

    fn narrow(&self, fact: &mut A::Fact, other: &A::Fact) {
        self.analysis.narrow(fact, other);
    }
}
