//! Runs a solver, and keeps what there is to show of it.

use std::hash::Hash;

use cranelift_entity::EntityRef;
use whilec_lang::ast::BlockId;
use whilec_lang::flow::FlowGraph;
use whilec_passes::dataflow::{
    Analysis, Direction, Obstacle, Phase, Progress, Solution, meet_over_paths,
};

use super::{Fact, Request};

/// How much of the worklist each step of a trace shows.
pub const WORKLIST_SHOWN: usize = 16;
/// The meet over all paths keeps about this many facts, and fewer when they are large.
const MOST_PATH_FACTS: usize = 400_000;
const MOST_PATH_VALUES: usize = 20_000_000;

pub struct Solved {
    pub direction: Direction,
    pub bottom: Fact,
    pub boundary: Fact,
    fixed_point: Vec<Around>,
    over_paths: Option<Vec<Around>>,
    /// What kept the meet over all paths from being exact.
    pub obstacles: Vec<Obstacle>,
    /// Whether some block has no path to take the meet over.
    pub has_pathless_blocks: bool,
    pub steps: usize,
    /// How many rounds, or worklist steps, the solver took. The trace may hold only the first.
    pub rounds: usize,
    pub trace: Vec<Snapshot>,
}

/// The facts on the two sides of a block.
#[derive(Clone, PartialEq, Eq)]
pub struct Around {
    pub entry: Fact,
    pub exit: Fact,
}

/// One round, or one worklist step.
pub struct Snapshot {
    pub phase: Phase,
    /// By rising label.
    pub visits: Vec<Visit>,
    /// The start of the worklist, with one block more than is shown if there is one.
    pub waiting: Vec<BlockId>,
}

pub struct Visit {
    pub block: BlockId,
    pub facts: Around,
    pub changed: bool,
}

impl Solved {
    pub fn new<A>(analysis: &A, graph: &FlowGraph, request: &Request) -> Self
    where
        A: Analysis<Fact: Hash + Into<Fact>>,
    {
        let program = graph.program();
        let (mut rounds, mut trace) = (0, Vec::new());
        let mut room = request.trace.unwrap_or(0);
        let solution = request.solver.trace(analysis, graph, |progress| {
            rounds += 1;
            if room > 0 {
                room = room.saturating_sub(progress.visited.len());
                trace.push(Snapshot::of(progress, graph));
            }
        });
        let mut solved = Solved {
            direction: analysis.direction(),
            bottom: analysis.bottom().into(),
            boundary: analysis.boundary().into(),
            fixed_point: program.blocks().map(|block| Around::of(&solution, block)).collect(),
            over_paths: None,
            obstacles: Vec::new(),
            has_pathless_blocks: false,
            steps: solution.steps(),
            rounds,
            trace,
        };
        if request.over_paths {
            solved.add_meet_over_paths(analysis, graph);
        }
        solved
    }

    fn add_meet_over_paths<A>(&mut self, analysis: &A, graph: &FlowGraph)
    where
        A: Analysis<Fact: Hash + Into<Fact>>,
    {
        let program = graph.program();
        let budget = MOST_PATH_FACTS.min(MOST_PATH_VALUES / program.variables().len().max(1));
        let solution = meet_over_paths(analysis, graph, budget);
        let around = |block| match solution.at(block).cloned() {
            Ok((entry, exit)) => Around { entry: entry.into(), exit: exit.into() },
            Err(Obstacle::NoPath) => {
                self.has_pathless_blocks = true;
                Around { entry: Fact::NoPath, exit: Fact::NoPath }
            }
            Err(obstacle) => {
                if let Obstacle::Loop(origin) | Obstacle::TooManyPaths(origin) = obstacle
                    && origin == block
                {
                    self.obstacles.push(obstacle);
                }
                Around { entry: Fact::Unknown, exit: Fact::Unknown }
            }
        };
        self.over_paths = Some(program.blocks().map(around).collect());
    }

    /// The answer that was asked for.
    pub fn at(&self, block: BlockId) -> &Around {
        &self.over_paths.as_ref().unwrap_or(&self.fixed_point)[block.index()]
    }

    pub fn fixed_point_at(&self, block: BlockId) -> &Around {
        &self.fixed_point[block.index()]
    }
}

impl Around {
    fn of<F: Clone + Into<Fact>>(solution: &Solution<F>, block: BlockId) -> Self {
        let (entry, exit) = (solution.entry(block).clone(), solution.exit(block).clone());
        Around { entry: entry.into(), exit: exit.into() }
    }
}

impl Snapshot {
    fn of<F: Clone + Into<Fact>>(progress: Progress<F>, graph: &FlowGraph) -> Self {
        // The changed blocks are some of the visited ones, in the same order.
        let mut changed = progress.changed.iter().peekable();
        let visit = |block: &BlockId| Visit {
            block: *block,
            facts: Around::of(progress.solution, *block),
            changed: changed.next_if_eq(&block).is_some(),
        };
        let mut visits: Vec<_> = progress.visited.iter().map(visit).collect();
        visits.sort_by_key(|visit| graph.program()[visit.block].label);
        let waiting = progress.waiting.take(WORKLIST_SHOWN + 1).collect();
        Snapshot { phase: progress.phase, visits, waiting }
    }
}
