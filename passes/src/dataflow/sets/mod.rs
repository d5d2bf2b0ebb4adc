//! The four bit-vector analyses. Each says what one effect of a block kills and generates.

mod expressions;
mod live;
mod reaching;

use cranelift_entity::EntityRef;
use whilec_lang::ast::{BlockId, Program};

use super::effects::{Effect, effects};
use super::{Analysis, BitSet, Direction};

pub use expressions::{available_expressions, very_busy_expressions};
pub use live::live_variables;
pub use reaching::reaching_definitions;
pub(super) use reaching::{Definition, Definitions};

/// An analysis whose facts are sets, and whose transfer functions remove one set and add another.
pub struct SetAnalysis {
    direction: Direction,
    paths: Paths,
    members: Vec<String>,
    bottom: BitSet,
    boundary: BitSet,
    transfers: Vec<KillGen>,
}

/// On which paths something must hold to be in the set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Paths {
    /// A "may" analysis, which joins by union.
    Some,
    /// A "must" analysis, which joins by intersection.
    All,
}

/// The function from `set` to `(set \ killed) ∪ generated`.
#[derive(Clone, Debug, Default)]
pub struct KillGen {
    /// The textbook's `kill`.
    pub killed: BitSet,
    /// The textbook's `gen`.
    pub generated: BitSet,
}

impl SetAnalysis {
    fn new(
        program: &Program,
        (direction, paths): (Direction, Paths),
        members: Vec<String>,
        boundary: BitSet,
        kill_and_gen: impl Fn(BlockId, Effect) -> KillGen,
    ) -> Self {
        let transfer = |block| {
            let parts = effects(program, block).into_iter();
            KillGen::compose(direction, parts.map(|effect| kill_and_gen(block, effect)))
        };
        let bottom = match paths {
            Paths::Some => BitSet::default(),
            Paths::All => (0..members.len()).collect(),
        };
        let transfers = program.blocks().map(transfer).collect();
        SetAnalysis { direction, paths, members, bottom, boundary, transfers }
    }

    /// Whether it is a "may" or a "must" analysis.
    pub fn paths(&self) -> Paths {
        self.paths
    }

    /// What each bit stands for, such as `(x,5)` or `a + b`.
    pub fn members(&self) -> &[String] {
        &self.members
    }

    /// What `blocks` kill and generate when they run one after the other.
    pub fn kill_and_gen(&self, blocks: &[BlockId]) -> KillGen {
        let parts = blocks.iter().map(|block| self.transfers[block.index()].clone());
        KillGen::compose(self.direction, parts)
    }
}

impl Analysis for SetAnalysis {
    type Fact = BitSet;

    fn direction(&self) -> Direction {
        self.direction
    }

    fn bottom(&self) -> BitSet {
        self.bottom.clone()
    }

    fn boundary(&self) -> BitSet {
        self.boundary.clone()
    }

    fn join(&self, fact: &mut BitSet, other: &BitSet) {
        match self.paths {
            Paths::Some => fact.unite(other),
            Paths::All => fact.intersect(other),
        }
    }

    fn transfer(&self, block: BlockId, fact: &mut BitSet) {
        self.transfers[block.index()].apply(fact);
    }
}

impl KillGen {
    fn killing(killed: BitSet) -> Self {
        KillGen { killed, generated: BitSet::default() }
    }

    fn generating(generated: BitSet) -> Self {
        KillGen { killed: BitSet::default(), generated }
    }

    pub(super) fn apply(&self, set: &mut BitSet) {
        set.subtract(&self.killed);
        set.unite(&self.generated);
    }

    /// One function for `parts`, which are given in the order in which they run.
    fn compose(direction: Direction, parts: impl DoubleEndedIterator<Item = KillGen>) -> Self {
        let then = |mut whole: KillGen, part: KillGen| {
            whole.killed.unite(&part.killed);
            part.apply(&mut whole.generated);
            whole
        };
        match direction {
            Direction::Forward => parts.fold(KillGen::default(), then),
            Direction::Backward => parts.rfold(KillGen::default(), then),
        }
    }
}
