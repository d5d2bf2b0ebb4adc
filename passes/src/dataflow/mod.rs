//! The monotone framework of the textbook, over the labelled syntax tree, and its analyses.
//!
//! An [`Analysis`] states a lattice, a direction, a boundary value and transfer functions. A
//! [`Solver`] finds the least solution of the equations that these define, and
//! [`meet_over_paths`] finds the ideal that the solution approximates.

mod basic_blocks;
mod bit_set;
mod chains;
pub mod effects;
mod order;
mod paths;
pub mod sets;
mod solver;
mod uninitialized;
pub mod values;

use whilec_lang::ast::BlockId;
use whilec_lang::flow::Edge;

pub use basic_blocks::BasicBlocks;
pub use bit_set::BitSet;
pub use chains::{Chain, Chains};
pub use order::{Order, reverse_postorder};
pub use paths::{Obstacle, PathSolution, meet_over_paths};
pub use solver::{Phase, Progress, Solution, Solver, Strategy};
pub use uninitialized::uninitialized_reads;

/// An instance of the monotone framework.
///
/// The solvers climb from [`bottom`](Self::bottom), so a "must" analysis, whose best answer is the
/// largest set, takes the full set as its bottom and intersection as its join.
pub trait Analysis {
    /// What is known at one point of the program: an element of the lattice.
    type Fact: Clone + Eq;

    /// Whether the lattice is too tall to climb, so that loops need [`widen`](Self::widen).
    fn needs_widening(&self) -> bool {
        false
    }

    /// Which way facts travel.
    fn direction(&self) -> Direction;

    /// The least fact, which changes nothing in a join.
    fn bottom(&self) -> Self::Fact;

    /// What holds before the initial block or, going backward, after a final one.
    fn boundary(&self) -> Self::Fact;

    /// Raises `fact` to the least upper bound of itself and `other`.
    fn join(&self, fact: &mut Self::Fact, other: &Self::Fact);

    /// Carries `fact` across `block`. It must be monotone.
    fn transfer(&self, block: BlockId, fact: &mut Self::Fact);

    /// Carries `fact` along `edge`, which may tell how a test came out. It must be monotone.
    fn follow(&self, _edge: Edge, _fact: &mut Self::Fact) {}

    /// Raises `fact` to an upper bound of itself and `other`, in a way that cannot go on for ever.
    fn widen(&self, fact: &mut Self::Fact, other: &Self::Fact) {
        self.join(fact, other);
    }

    /// Lowers `fact` toward the smaller `other`, in a way that cannot go on for ever.
    fn narrow(&self, _fact: &mut Self::Fact, _other: &Self::Fact) {}
}

/// Which way facts travel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// With the flow, from the initial block.
    Forward,
    /// Against the flow, from the final blocks.
    Backward,
}

impl Direction {
    /// Turns a pair between the order of the flow and the order in which facts travel.
    pub fn orient<T>(self, first: T, second: T) -> (T, T) {
        match self {
            Self::Forward => (first, second),
            Self::Backward => (second, first),
        }
    }
}
