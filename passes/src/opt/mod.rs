//! The optimization passes, and the one table that names them.
//!
//! A pass is a function `run(&mut Function, &mut Context) -> bool` that says whether it changed
//! anything. If it did, the pipeline tidies up after it.

mod carry;
mod closedform;
mod constprop;
mod context;
mod cse;
mod dce;
mod divide;
mod divisible;
mod fill;
mod hoist;
mod ifconvert;
mod licm;
mod loads;
mod loop_choice;
mod presume;
mod promote;
mod ranges;
mod reassociate;
mod reciprocal;
mod rotate;
mod shrink;
mod simplify;
mod strength;
mod thread;
mod unroll;
mod unswitch;
mod vectorize;
mod version;

use std::fmt;

pub(crate) use context::Context;

use crate::ir::Function;
use crate::transform::tidy::tidy;

/// Declares [`Pass`] from a list of variants, modules and summaries.
macro_rules! passes {
    ($($variant:ident, $module:ident: $summary:literal;)*) => {
        /// An optimization pass.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Pass {
            $(#[doc = $summary] $variant,)*
        }

        impl Pass {
            /// Every pass.
            pub fn all() -> impl ExactSizeIterator<Item = Pass> + Clone {
                [$(Pass::$variant),*].into_iter()
            }

            /// The name that the command line uses.
            pub fn name(self) -> &'static str {
                match self {
                    $(Pass::$variant => stringify!($module),)*
                }
            }

            /// What it does, in a line.
            pub fn summary(self) -> &'static str {
                match self {
                    $(Pass::$variant => $summary,)*
                }
            }

            pub(crate) fn run(self, func: &mut Function, context: &mut Context) -> bool {
                match self {
                    $(Pass::$variant => $module::run(func, context),)*
                }
            }
        }
    };
}

passes! {
    Constprop, constprop: "propagates and folds constants, and drops branches that cannot be taken";
    Dce, dce: "removes computations whose results are never used";
    Cse, cse: "reuses a result that was computed on every path to it";
    Licm, licm: "computes before a loop what does not change in it";
    Strength, strength: "turns multiples of a counter into running sums, and powers of two into shifts";
    Unroll, unroll: "writes out short loops, and does several iterations for each test in others";
    Simplify, simplify: "applies the rules of algebra";
    Thread, thread: "lets a path that settles a test go straight to its outcome";
    Hoist, hoist: "computes a very busy expression once, above the branch";
    Loads, loads: "does not read an array element whose value is at hand";
    Presume, presume: "copies a loop for the usual case of small inputs that are not negative";
    Ranges, ranges: "removes the checks, tests and sign corrections that ranges make needless";
    Shrink, shrink: "stores an array of small numbers in fewer bytes an element";
    Divisible, divisible: "tests divisibility by a constant with a multiplication";
    Reciprocal, reciprocal: "divides by a constant or invariant by multiplying with its reciprocal";
    Divide, divide: "gets quotient and remainder from one division, in 32 bits where they fit";
    Unswitch, unswitch: "makes an invariant test once, to choose between two copies of a loop";
    Ifconvert, ifconvert: "computes both sides of a short branch and picks one";
    Rotate, rotate: "moves a loop's test to its end";
    Closedform, closedform: "replaces a loop that adds up polynomials with a formula";
    Reassociate, reassociate: "regroups sums, products and addresses so that more is invariant";
    Fill, fill: "fills consecutive elements with one call";
    Vectorize, vectorize: "does several iterations of a simple loop with each instruction";
    Version, version: "replaces the checks in a loop with one test before it";
    Promote, promote: "keeps an element that a loop updates in a register";
    Carry, carry: "hands an element that one iteration writes to the next in a register";
    Backend, backend: "turns on Cranelift's own optimizer";
}

use Pass::*;

/// The order of the passes at `-O1`.
pub(crate) const O1: &[Pass] = &[Constprop, Dce, Cse, Licm, Strength, Unroll, Constprop, Cse, Dce];

/// The order of the passes at `-O2`.
#[rustfmt::skip]
pub(crate) const O2: &[Pass] = &[
    // Remove what is plainly needless.
    Constprop, Simplify, Dce, Unroll, Thread, Cse, Hoist, Loads, Licm,
    // Use ranges while loops still have the tests that the source gave them.
    Presume, Shrink, Ranges, Divisible, Reciprocal, Divide, Dce,
    // Make loop bodies straight.
    Rotate, Licm, Unswitch, Ifconvert, Loads, Simplify, Closedform, Reassociate, Licm, Cse, Dce,
    // Put faster loops ahead of the counted ones.
    Fill, Vectorize, Version, Ifconvert, Licm, Promote, Carry, Strength, Unroll,
    // Clean up after the copying.
    Constprop, Simplify, Reassociate, Licm, Cse, Dce, Backend,
];

impl Pass {
    /// Cranelift's own optimizer.
    pub const BACKEND: Pass = Backend;

    /// The pass with this name.
    pub fn named(name: &str) -> Option<Pass> {
        Pass::all().find(|pass| pass.name() == name)
    }
}

impl fmt::Display for Pass {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Runs `round` until it changes nothing, but at most `most` times, and tidies up in between.
fn repeat_while_changing(
    func: &mut Function,
    most: usize,
    mut round: impl FnMut(&mut Function) -> bool,
) -> bool {
    let most = if func.is_huge() { 1 } else { most };
    let mut rounds = 0;
    while rounds < most && round(func) {
        tidy(func);
        rounds += 1;
    }
    rounds > 0
}

mod backend {
    use super::{Context, Function};

    /// Leaves the IR alone: the code generator asks whether the pipeline holds this pass.
    pub(super) fn run(_: &mut Function, _: &mut Context) -> bool {
        false
    }
}
