//! What SSA form forgets of the way that a program was written.
//!
//! `x := 1` and `y := x` need no instruction: their readers just use the value. To speak of them or
//! show them, a function may carry them beside its instructions, as a debugger's records are. No
//! pass decides anything by them, so IR that is to run is the same with them or without.

use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::{FxHashMap, FxHashSet};
use whilec_lang::Site;
use whilec_lang::ast::Var;

use super::{Block, EdgeId, Function, Op, Origin, Value};

#[derive(Clone, Debug, Default)]
pub(crate) struct Wording {
    /// The assignments to variables, in order.
    pub assignments: SecondaryMap<Block, Vec<Assignment>>,
    /// The variable by which the source names an instruction's operand, by the operand's place.
    pub reads: FxHashMap<(Value, usize), Var>,
    /// The same for what the function returns.
    pub results: Vec<Option<Var>>,
    /// The headers of the `for` loops. In every copy of one, the counter is never past its last value.
    pub counts: FxHashSet<Site>,
    /// The comparisons that were written with `>` or `>=`.
    pub greater: FxHashSet<Site>,
    /// The values that were deleted, as opposed to replaced with 0.
    pub removed: EntitySet<Value>,
    /// Whether the running pass has dropped an assignment or a read.
    pub is_changed: bool,
    /// Whether the function is to become source, and never to run.
    pub is_for_source: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Assignment {
    pub var: Var,
    /// What is assigned, unless that was deleted. Ask [`Function::assigned`].
    pub value: Option<Value>,
    /// The `x` of `y := x`.
    pub copied: Option<Var>,
    pub site: Site,
    pub origin: Origin,
    /// The edge of the block's branch that it stands on, if its own block was bypassed.
    pub edge: Option<usize>,
    pub readers: Readers,
}

/// What reads the value of an [`Assignment`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Readers {
    /// Nothing in the source.
    None,
    /// Only what is of no use itself.
    Faint,
    /// Something that mattered before any pass ran.
    Needed,
    /// They were given the constant in place of the variable.
    Propagated,
}

impl Function {
    /// The value that an assignment now assigns.
    pub(crate) fn assigned(&self, assignment: &Assignment) -> Option<Value> {
        let (removed, mut value) = (&self.wording.as_ref()?.removed, assignment.value?);
        while let (Op::Alias(next), false) = (&self[value].op, removed.contains(value)) {
            value = *next;
        }
        (!removed.contains(value)).then_some(value)
    }

    /// Whether the wording has changed since the last time that this was asked.
    pub(crate) fn take_rewording(&mut self) -> bool {
        self.wording.as_mut().is_some_and(|wording| std::mem::take(&mut wording.is_changed))
    }

    /// Whether a branch with two equal edges may go. Source keeps it for the assignments on them, which
    /// are for `dce` to remove. Otherwise they move to its block, so that `dce` still speaks of them.
    pub(crate) fn release_arms(&mut self, block: Block) -> bool {
        let Some(wording) = &mut self.wording else { return true };
        let assignments = &mut wording.assignments[block];
        if !wording.is_for_source {
            assignments.iter_mut().for_each(|it| it.edge = None);
        }
        assignments.iter().all(|it| it.edge.is_none())
    }

    /// Gives each assignment of a block the value that `map` has for its own, or else forgets it.
    pub(crate) fn map_assigned(
        &mut self,
        block: Block,
        map: impl Fn(&Function, Value) -> Option<Value>,
    ) {
        let Some(wording) = &mut self.wording else { return };
        let mut assignments = std::mem::take(&mut wording.assignments[block]);
        assignments.retain_mut(|it| {
            let Some(value) = self.assigned(it) else { return true };
            it.value = map(self, value);
            it.value.is_some()
        });
        self.wording.get_or_insert_default().assignments[block] = assignments;
    }

    /// Notes that an edge now does what `block` did.
    pub(crate) fn inherit_assignments(&mut self, edge: EdgeId, block: Block) {
        let is_branch = self[edge.from].exit.edges().len() > 1;
        let Some(wording) = &mut self.wording else { return };
        let mut inherited = wording.assignments[block].clone();
        if is_branch {
            inherited.iter_mut().for_each(|it| it.edge = Some(edge.index));
        }
        wording.assignments[edge.from].extend(inherited);
    }
}

impl Wording {
    /// Notes that a branch has become a jump along this edge.
    pub(super) fn always_take(&mut self, edge: EdgeId) {
        let assignments = &mut self.assignments[edge.from];
        assignments.retain_mut(|it| it.edge.take().is_none_or(|index| index == edge.index));
    }
}
