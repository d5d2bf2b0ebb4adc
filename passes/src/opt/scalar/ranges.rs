//! Removes the checks, tests and sign corrections that the ranges of values make needless.
//!
//! ```text
//! array A[n]; i := 0; while i < n do (A[i] := i / 2; …)   ⇒   no bounds check, and i >> 1
//! ```
//!
//! The facts come from [`crate::analysis::Ranges`].
//!
//! Safety: the analysis allows for wrap-around, so `i + 1` is larger than `i` only where `i` is
//! known to be below something.

use crate::analysis::DivisionRanges;
use crate::ir::{Binary, Builder, Cmp, Exit, Failure, Function, Heat, Op, Value, exponent};
use crate::opt::Context;

pub(crate) fn run(func: &mut Function, context: &mut Context) -> bool {
    let (cfg, loops, ranges) = (func.cfg(), func.loops(), func.ranges());
    func.contents = ranges.contents.clone();
    for &edge in &ranges.certain_edges {
        if let Exit::Branch(condition, _) = func[edge.from].exit {
            remark_on_outcome(func, condition, edge.outcome(), context);
            func.decide(edge);
        }
    }
    let rewritten = func.rewrite(cfg.order(), |build, inst| match build.func[inst].op {
        Op::Check(.., failure) => {
            let (danger, check) = describe(failure);
            let noun = if matches!(failure, Failure::Index { .. }) { "the index " } else { "" };
            if ranges.passing_checks.contains(&inst) {
                context.remarks.proved(&build.func[inst], |code| {
                    format!("{noun}{code} cannot {danger}, so {check} goes")
                });
                return Some(build.int(0));
            }
            if loops.depth(build.block()) > 0 && build.func[build.block()].heat == Heat::Normal {
                context.remarks.declined(&build.func[inst], |code| {
                    format!("{noun}{code} might {danger}, so this pass keeps {check}")
                });
            }
            None
        }
        Op::Binary(op, x, divisor) => {
            let known = ranges.divisions.get(&inst)?;
            let (simpler, why) = match divide_plainly(build, op, x, divisor, known) {
                Some(plain) => {
                    (plain, "never has to round a negative number, so one shift or mask does it")
                }
                None if known.is_below_twice_divisor => (
                    subtract_once(build, x, divisor),
                    "takes its divisor away at most once, so it needs no division",
                ),
                None => return None,
            };
            context.remarks.proved(&build.func[inst], |code| format!("{code} {why}"));
            Some(simpler)
        }
        _ => {
            let outcome = *ranges.outcomes.get(&inst)?;
            remark_on_outcome(build.func, inst, outcome, context);
            Some(build.int(outcome.into()))
        }
    });
    rewritten || !ranges.certain_edges.is_empty()
}

/// Divides by a power of two with no correction for the sign, where none is needed.
fn divide_plainly(
    build: &mut Builder,
    op: Binary,
    x: Value,
    divisor: Value,
    known: &DivisionRanges,
) -> Option<Value> {
    let divisor = build.func.constant(divisor).filter(|&divisor| divisor > 0)?;
    let k = exponent(divisor)?;
    let low_bits = divisor - 1;
    if known.dividend.low < 0 && known.known_zero_bits & low_bits != low_bits {
        return None;
    }
    Some(match op {
        Binary::Div | Binary::NarrowDiv => build.binary(Binary::Sar, x, k),
        _ => build.binary(Binary::And, x, low_bits),
    })
}

fn subtract_once(build: &mut Builder, x: Value, divisor: Value) -> Value {
    let (is_reduced, less) = (build.compare(Cmp::Lt, x, divisor), build.sub(x, divisor));
    build.select(is_reduced, x, less)
}

fn remark_on_outcome(func: &Function, test: Value, outcome: bool, context: &mut Context) {
    context.remarks.proved(&func[test], |code| {
        format!("{code} is always {outcome} here, given the values that can reach it")
    });
}

/// What a check guards against, and what to call it.
fn describe(failure: Failure) -> (&'static str, &'static str) {
    match failure {
        Failure::DivisionByZero => ("divide by zero", "the test for that"),
        Failure::Index { .. } => ("be out of bounds", "its bounds check"),
        Failure::Assertion => ("fail", "its test"),
        Failure::Overflow => ("overflow", "the test for that"),
        Failure::MissingResult(_) => ("end without a value", "the test for that"),
        Failure::CallDepth => ("be one call too many", "the test for that"),
    }
}
