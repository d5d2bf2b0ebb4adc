//! Variables that may be read before they are assigned: a forward "may" analysis.
//!
//! It is reaching definitions with only the `(x,?)` kept. Every run asks for it, and it is cheap
//! because most assignments change nothing and so share their set with the block before.

use cranelift_entity::EntityRef;
use whilec_lang::Span;
use whilec_lang::ast::{BlockId, ExprKind, Program, Var};
use whilec_lang::flow::{Branch, Edge, FlowGraph};

use super::effects::{Effect, Name, condition, effects, reads};
use super::{Analysis, BitSet, Direction, Solver};

/// For each variable that may be read before it is assigned, the first such read in the text.
pub fn uninitialized_reads(program: &Program) -> Vec<(Var, Span)> {
    let solution = Solver::default().solve(&Unassigned { program }, &FlowGraph::new(program));
    let mut reported = vec![false; program.variables().len()];
    let mut found = Vec::new();
    for block in program.blocks() {
        let mut unassigned = solution.entry(block).clone();
        for effect in effects(program, block) {
            match effect {
                Effect::Evaluate(expr) if !unassigned.is_empty() => {
                    for (name, read) in reads(program, expr) {
                        if let Name::Var(var) = name
                            && unassigned.contains(var.index())
                            && !std::mem::replace(&mut reported[var.index()], true)
                        {
                            found.push((var, program[read].site.span));
                        }
                    }
                }
                Effect::Assign(Name::Var(var)) => unassigned.remove(var.index()),
                _ => {}
            }
        }
    }
    found
}

/// The variables that some path has not assigned yet.
struct Unassigned<'p> {
    program: &'p Program,
}

impl Analysis for Unassigned<'_> {
    type Fact = BitSet;

    fn direction(&self) -> Direction {
        Direction::Forward
    }

    fn bottom(&self) -> BitSet {
        BitSet::default()
    }

    fn boundary(&self) -> BitSet {
        self.program.variables().map(Var::index).collect()
    }

    fn join(&self, fact: &mut BitSet, other: &BitSet) {
        fact.unite(other);
    }

    fn transfer(&self, block: BlockId, fact: &mut BitSet) {
        for effect in effects(self.program, block) {
            if let Effect::Assign(Name::Var(var)) = effect {
                fact.remove(var.index());
            }
        }
    }

    /// `while true` is left only by a `break`, so its false edge must not cause a warning.
    fn follow(&self, edge: Edge, fact: &mut BitSet) {
        let outcome = match condition(self.program, edge.from).map(|test| &self.program[test].kind)
        {
            Some(ExprKind::Truth(truth)) => *truth,
            Some(ExprKind::Number(number)) => *number != 0,
            _ => return,
        };
        if outcome != (edge.branch == Branch::True) {
            *fact = self.bottom();
        }
    }
}
