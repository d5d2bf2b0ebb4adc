//! Range analysis: which numbers each value can be, and so which tests have only one outcome.
//!
//! It walks the dominator tree several times. Each walk guesses an interval for what comes round a
//! loop or out of an array, and widens the guess if it proves too small. Once every guess holds,
//! one walk tightens them, and the last adds inequalities between values and gives the verdicts.

mod facts;
mod inequality;
mod walk;

use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};
use whilec_lang::ast::ArrayId;

use crate::ir::{EdgeId, Function, Interval, Op, Value};

/// After this many walks a guess that fails is given up, and after twice as many all are.
const WIDENINGS: u32 = 12;
const WIDENINGS_IF_HUGE: u32 = 2;

/// What to take for granted of the numbers that a program is given or reads.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Inputs {
    Any,
    /// That those given at the start are small. The results are then hopes, not facts.
    SmallAtStart,
    /// That all lie between 0 and 2³¹, which is a hope too.
    Small,
}

impl Inputs {
    /// Whether an instruction gives a number from outside of which nothing is presumed.
    pub fn is_unknown(func: &Function, inst: Value) -> bool {
        match func[inst].op {
            Op::Input(var) => !func.presumes(var),
            ref op => matches!(op, Op::Argument(_) | Op::LoadVariable(_) | Op::Read),
        }
    }
}

/// What the analysis found. Each verdict holds where its instruction or branch now stands.
#[derive(Debug, Default)]
pub(crate) struct Ranges {
    /// The interval of each value, where it is defined.
    pub intervals: SecondaryMap<Value, Interval>,
    /// The interval of the numbers in each array.
    pub contents: SecondaryMap<ArrayId, Interval>,
    /// The checks that cannot fail.
    pub passing_checks: FxHashSet<Value>,
    /// The comparisons and overflow tests that have one outcome.
    pub outcomes: FxHashMap<Value, bool>,
    /// The edges that their branches always take.
    pub certain_edges: Vec<EdgeId>,
    pub divisions: FxHashMap<Value, DivisionRanges>,
}

/// What is known of the operands of a `/` or `%`.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct DivisionRanges {
    pub dividend: Interval,
    pub divisor: Interval,
    /// Bits of the dividend that are 0.
    pub known_zero_bits: i64,
    /// Whether this is a `%` with `0 <= dividend < 2 * divisor`.
    pub is_below_twice_divisor: bool,
}

impl DivisionRanges {
    /// Whether the dividend is not negative, and its product with the divisor is below 2⁶³.
    pub fn is_small(&self) -> bool {
        let product = u128::from(self.dividend.magnitude()) * u128::from(self.divisor.magnitude());
        self.dividend.low >= 0 && product < 1 << 63
    }
}

impl Ranges {
    /// The interval of a value or a constant.
    pub fn of(&self, func: &Function, value: Value) -> Interval {
        func.constant(value).map_or(self.intervals[value], Interval::point)
    }

    /// What later passes can use of all that is known of an instruction.
    pub fn verdict(&self, inst: Value) -> impl PartialEq {
        let division = self.divisions.get(&inst);
        let division =
            division.map(|it| (it.dividend.low >= 0, it.is_small(), it.is_below_twice_divisor));
        (self.passing_checks.contains(&inst), self.outcomes.get(&inst).copied(), division)
    }

    pub fn new(func: &Function, inputs: Inputs) -> Self {
        let mut walker = walk::Walker::new(func, inputs);
        let widenings = if func.is_huge() { WIDENINGS_IF_HUGE } else { WIDENINGS };
        for round in 1.. {
            walker.walk();
            let may_widen = round < widenings;
            let held = walker.revise_guesses(round < widenings * 2 / 3, |old, new| {
                if may_widen { old.widen(new) } else { Interval::ANY }
            });
            if held {
                walker.tighten_guesses();
                walker.walk();
                walker.tighten_guesses();
                break;
            }
            if round == 2 * widenings {
                walker.give_up_guesses();
                break;
            }
        }
        walker.judge()
    }
}
