//! Specializes code for the usual case, in which the inputs are small and not negative.
//!
//! ```text
//! while … do x := (x * 5 + 1) % 1024   ⇒   if 0 <= x < 2³⁰ then the same loop, where % is now a mask
//!                                          else the loop as it was
//! ```
//!
//! A program seldom says that its inputs are natural numbers. So each `/` and `%` has to allow for a
//! negative dividend, `i + 1` may wrap around, and an array of indices needs 64 bits for each. This
//! pass asks the range analysis what would follow if they were small, and leaves the rest to
//! `shrink`, `ranges` and `reciprocal`.
//!
//! The inputs of the command line are known before the run, so a JIT need not compile the `else`
//! until a run needs it. For numbers that are read or passed later, see [`nests`].
//!
//! Safety: whoever runs a function first asks whether it [accepts](Function::accepts) the inputs.

mod nests;

use crate::analysis::{Inputs, Ranges};
use crate::ir::{Coverage, Function, Op, Presumption, Value};
use crate::opt::Context;

/// In a larger function, the second analysis costs more time than it is likely to win.
const LARGEST_FUNCTION: usize = 4000;

pub(crate) fn run(func: &mut Function, context: &mut Context) -> bool {
    func.size() <= LARGEST_FUNCTION && (presume_at_start(func, context) | nests::run(func, context))
}

fn presume_at_start(func: &mut Function, context: &mut Context) -> bool {
    let input = |&inst: &Value| if let Op::Input(var) = func[inst].op { Some(var) } else { None };
    let mut inputs: Vec<_> = func[func.entry()].insts.iter().filter_map(input).collect();
    let loops = func.loops();
    if func.presumption != Presumption::Allowed || inputs.is_empty() || loops.iter().count() == 0 {
        return false;
    }
    let (known, hoped) = (func.ranges(), Ranges::new(func, Inputs::SmallAtStart));
    let gains = |&inst: &Value| match func[inst].op {
        Op::Allocate(array, _) => hoped.contents[array].width() < known.contents[array].width(),
        _ => hoped.verdict(inst) != known.verdict(inst),
    };
    let gainers: Vec<_> = func.insts_of(func.cfg().order()).into_iter().filter(gains).collect();
    let pays = |&inst: &Value| {
        matches!(func[inst].op, Op::Allocate(..))
            || func[inst].block.is_some_and(|it| loops.depth(it) > 0)
    };
    let paying: Vec<_> = gainers.iter().copied().filter(pays).collect();
    if paying.is_empty() {
        return false;
    }
    for inst in paying {
        context.remarks.applied(&func[inst], |code| {
            format!("{code} is simpler when the inputs are small and not negative, so other inputs get code of their own")
        });
    }
    for inst in gainers {
        func.value_mut(inst).coverage = func[inst].coverage.max(Coverage::SmallInputs);
    }
    inputs.sort_unstable();
    func.presume_small(inputs);
    // What was hoped is now known, and need not be worked out again.
    func.cache.of_values.get(|| hoped);
    true
}
