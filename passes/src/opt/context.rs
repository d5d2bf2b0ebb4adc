//! What a pass is given besides the function.

use crate::ir::Function;
use crate::remarks::Remarks;

/// How many instructions one pass may add to the smallest function, and to the largest. The time
/// goes where a program's deepest loops are, and those are served first.
const LEAST_BUDGET: usize = 1200;
const MOST_BUDGET: usize = 4000;

pub(crate) struct Context<'s> {
    pub remarks: Remarks<'s>,
    /// How many copies of a loop's body the user asked for.
    pub unroll_factor: Option<u32>,
    /// How many instructions each pass may add. It follows the size before optimization, so the
    /// code grows at most linearly however many passes copy it.
    allowance: usize,
    budget: usize,
}

impl<'s> Context<'s> {
    pub fn new(func: &Function, remarks: Remarks<'s>, unroll_factor: Option<u32>) -> Self {
        let allowance = (func.size_of(func.cfg().order()) / 2).clamp(LEAST_BUDGET, MOST_BUDGET);
        Context { remarks, unroll_factor, allowance, budget: allowance }
    }

    pub fn renew_budget(&mut self) {
        self.budget = self.allowance;
    }

    /// Whether the running pass may add this many more instructions. If so, they are counted.
    pub fn may_grow(&mut self, instructions: usize) -> bool {
        self.budget.checked_sub(instructions).map(|rest| self.budget = rest).is_some()
    }
}
