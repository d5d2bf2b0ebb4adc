//! The optimization passes, and the one table that names them.
//!
//! A pass is a function `run(&mut Function, &mut Context) -> bool` that says whether it changed
//! anything. If it did, the pipeline tidies up after it.

mod constprop;
mod context;
mod dce;

use std::fmt;

pub(crate) use context::Context;

use crate::ir::Function;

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
    Backend, backend: "turns on Cranelift's own optimizer";
}

use Pass::*;

/// The order of the passes at `-O1`.
pub(crate) const O1: &[Pass] = &[Constprop, Dce];

/// The order of the passes at `-O2`.
pub(crate) const O2: &[Pass] = &[Constprop, Dce, Backend];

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

mod backend {
    use super::{Context, Function};

    /// Leaves the IR alone: the code generator asks whether the pipeline holds this pass.
    pub(super) fn run(_: &mut Function, _: &mut Context) -> bool {
        false
    }
}
