//! The optimization passes, and the one table that names them.
//!
//! A pass is a function `run(&mut Function, &mut Context) -> bool` that says whether it changed
//! anything. If it did, the pipeline tidies up after it. An early pass needs calls and loops as the
//! source has them, so it is `run(&mut Plan, &mut Remarks) -> bool`, and comes before lowering. One
//! that looks across calls takes the whole `Module`.

mod branches;
pub(crate) mod calls;
mod classic;
mod context;
mod division;
mod loop_choice;
mod loops;
mod memory;
pub(crate) mod nests;
mod scalar;
mod vector;

use std::fmt;

pub(crate) use context::Context;

use crate::ir::{Function, Module};
use crate::lower::Plan;
use crate::remarks::Remarks;

/// Lets an entry of the table override a default.
macro_rules! first {
    ($first:expr $(, $default:expr)?) => {
        $first
    };
}

/// Declares [`Group`] and [`Pass`] from the table below.
macro_rules! passes {
    (
        $($group:ident, $folder:ident, $stage:ident: $title:literal {
            $($pass:ident, $module:ident $(as $own_stage:ident)?: $technique:literal, $summary:literal $(, $form:ident)?;)*
        })*
        ; $($former:ident, $former_name:literal => $heir:ident;)*
    ) => {
        /// The passes on one subject.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Group {
            $(#[doc = $title] $group,)*
        }

        impl Group {
            /// Its name in JSON, which is that of its folder in the source.
            pub fn name(self) -> &'static str {
                match self { $(Group::$group => stringify!($folder),)* }
            }

            /// Its heading in a list.
            pub fn title(self) -> &'static str {
                match self { $(Group::$group => $title,)* }
            }
        }

        /// An optimization pass.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Pass {
            $($(#[doc = $summary] $pass,)*)*
            $(#[doc = concat!("Stands for [`Pass::", stringify!($heir), "`], which does its work.")] $former,)*
        }

        impl Pass {
            const FORMER: [Pass; [$($former_name),*].len()] = [$(Pass::$former),*];

            /// Every pass, group by group.
            pub fn all() -> impl ExactSizeIterator<Item = Pass> + Clone {
                [$($(Pass::$pass,)*)*].into_iter()
            }

            /// The names of former passes that stand for this one.
            pub fn aliases(self) -> impl Iterator<Item = &'static str> {
                let former = Pass::FORMER.into_iter();
                former.filter(move |former| former.current() == self).map(Pass::name)
            }

            /// The name that the command line uses.
            pub fn name(self) -> &'static str {
                match self {
                    $($(Pass::$pass => stringify!($module),)*)*
                    $(Pass::$former => $former_name,)*
                }
            }

            /// The pass itself, or the one that does the work of a former pass.
            pub fn current(self) -> Pass {
                match self { $(Pass::$former => Pass::$heir,)* _ => self }
            }

            fn row(self) -> Row {
                match self {
                    $($(Pass::$pass => Row {
                        group: Group::$group,
                        technique: $technique,
                        summary: $summary,
                        form: first!($(Form::$form,)? Form::Source),
                        run: first!($(Run::$own_stage,)? Run::$stage)($folder::$module::run),
                    },)*)*
                    $(Pass::$former => Pass::$heir.row(),)*
                }
            }
        }
    };
}

// A group is a variant, a folder, a kind of `Run` and a heading. A pass is a variant, a module whose
// name it bears on the command line, a kind of `Run` if not its group's, its name in the literature, a
// summary, and `Machine` if its work has no form in source. After the `;` come former passes.
passes! {
    Classic, classic, OnIr: "the classic six" {
        Constprop, constprop: "sparse conditional constant propagation", "propagates and folds constants, and drops branches that cannot be taken";
        Dce, dce: "dead-code elimination", "removes computations whose results are never used";
        Cse, cse: "global common-subexpression elimination", "reuses a result that was computed on every path to it";
        Licm, licm: "loop-invariant code motion", "computes before a loop what does not change in it";
        Strength, strength: "strength reduction", "turns multiples of a counter into running sums, and powers of two into shifts";
        Unroll, unroll: "loop unrolling", "writes out short loops, and does several iterations for each test in others";
    }
    Calls, calls, Early: "procedures" {
        Inline, inline: "inlining", "replaces a call with the body of its procedure";
        Ipcp, ipcp as OnModule: "interprocedural constant propagation", "tells a procedure what is the same in each of its calls";
    }
    Nests, nests, Early: "loop nests" {
        Distribute, distribute: "loop distribution", "splits a loop so that one part is a perfect nest";
        Interchange, interchange: "loop interchange", "makes the loop that walks along rows the innermost";
        Fuse, fuse: "loop fusion", "makes one loop of two that go over the same elements";
        Tile, tile: "loop tiling", "goes through a nest in blocks that fit in the cache";
        Jam, jam: "unroll-and-jam", "takes several iterations of an outer loop through its inner loops together";
        Parallel, parallel: "automatic parallelization", "shares independent iterations and reductions among threads", Machine;
    }
    Scalar, scalar, OnIr: "arithmetic" {
        Simplify, simplify: "algebraic simplification", "applies the rules of algebra";
        Hoist, hoist: "code hoisting", "computes a very busy expression once, above the branch";
        Ranges, ranges: "value range propagation", "removes the checks, tests and sign corrections that ranges make needless";
        Reassociate, reassociate: "reassociation", "regroups sums, products and addresses so that more is invariant";
        Backend, backend: "code sinking", "computes a value only on the path that needs it, and steps a counter last", Machine;
    }
    Division, division, OnIr: "division" {
        Presume, presume: "speculative specialization", "compiles for the usual case of small inputs that are not negative", Machine;
        Reciprocal, reciprocal: "division by invariant integers", "divides by a constant or invariant by multiplying with its reciprocal", Machine;
        Divide, divide: "division bypassing", "gets quotient and remainder from one division, in 32 bits where they fit", Machine;
    }
    Branches, branches, OnIr: "branches" {
        Thread, thread: "jump threading", "lets a path that settles a test go straight to its outcome";
        Unswitch, unswitch: "loop unswitching", "makes an invariant test once, to choose between two copies of a loop";
        Ifconvert, ifconvert: "if-conversion", "computes both sides of a short branch and picks one", Machine;
    }
    Loops, loops, OnIr: "loops" {
        Rotate, rotate: "loop inversion", "moves a loop's test to its end";
        Closedform, closedform: "final value replacement", "replaces a loop that adds up polynomials with a formula";
        Version, version: "loop versioning", "replaces the checks in a loop with one test before it", Machine;
    }
    Memory, memory, OnIr: "array elements" {
        Loads, loads: "redundant load and store elimination", "does not read an array element whose value is at hand";
        Promote, promote: "register promotion", "keeps an element that a loop updates in a register";
        Carry, carry: "scalar replacement", "hands an element that one iteration writes to the next in a register", Machine;
    }
    Vector, vector, OnIr: "vectors" {
        Shrink, shrink: "bitwidth reduction", "stores an array of small numbers in fewer bytes an element", Machine;
        Vectorize, vectorize: "loop vectorization", "does several iterations of a simple loop with each instruction", Machine;
    }
    ;
    Divisible, "divisible" => Reciprocal;
    Fill, "fill" => Vectorize;
}

use Pass::*;

/// The order of the passes at `-O1`.
pub(crate) const O1: &[Pass] = &[Constprop, Dce, Cse, Licm, Strength, Unroll, Constprop, Cse, Dce];

/// The order of the passes at `-O2`.
#[rustfmt::skip]
pub(crate) const O2: &[Pass] = &[
    // Work on calls and loops as the source has them.
    Inline, Distribute, Interchange, Fuse, Tile, Jam, Parallel,
    // Remove what is plainly needless.
    Ipcp, Constprop, Simplify, Dce, Unroll, Thread, Cse, Hoist, Loads, Licm,
    // Use ranges while loops still have the tests that the source gave them.
    Presume, Shrink, Ranges, Reciprocal, Divide, Dce,
    // Make loop bodies straight.
    Rotate, Thread, Licm, Unswitch, Ifconvert, Loads, Simplify, Closedform, Reassociate, Licm, Cse, Dce,
    // Put faster loops ahead of the counted ones.
    Vectorize, Version, Ifconvert, Licm, Promote, Carry, Strength, Unroll,
    // Clean up after the copying.
    Constprop, Simplify, Reassociate, Licm, Cse, Dce, Backend,
];

struct Row {
    group: Group,
    technique: &'static str,
    summary: &'static str,
    form: Form,
    run: Run,
}

/// The notation that can show what a pass did.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    Source,
    /// It works on what source leaves unsaid: addresses, checks, jumps, bits and registers.
    Machine,
}

/// What a pass works on.
pub(crate) enum Run {
    Early(fn(&mut Plan, &mut Remarks) -> bool),
    OnModule(fn(&mut Module, &mut Context) -> bool),
    OnIr(fn(&mut Function, &mut Context) -> bool),
}

impl Pass {
    /// The last pass, which readies the IR for the register allocator.
    pub const BACKEND: Pass = Backend;

    /// The pass with this name or alias.
    pub fn named(name: &str) -> Option<Pass> {
        Pass::all().chain(Pass::FORMER).find(|pass| pass.name() == name)
    }

    /// Its subject.
    pub fn group(self) -> Group {
        self.row().group
    }

    /// What the literature calls it.
    pub fn technique(self) -> &'static str {
        self.row().technique
    }

    /// What it does, in a line.
    pub fn summary(self) -> &'static str {
        self.row().summary
    }

    /// Whether `emit while` and `emit tac` can show its work.
    pub fn has_source_form(self) -> bool {
        self.row().form == Form::Source
    }

    pub(crate) fn run(self) -> Run {
        self.row().run
    }
}

impl fmt::Display for Pass {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
