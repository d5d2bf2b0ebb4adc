//! What the passes know about a function.
//!
//! A [`Function`] computes each analysis when it is first asked for, and keeps it until an edit
//! outdates it. A pass holds on to what it was given, as a snapshot, while it edits.

mod cfg;
mod dominators;
mod forest;
mod loops;

use std::sync::{Arc, OnceLock};

pub use cfg::Cfg;
pub use dominators::Dominators;
pub use loops::{Loop, LoopData, Loops};

use crate::ir::Function;

/// The analyses of one function that are up to date.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cache {
    cfg: OnceLock<Arc<Cfg>>,
    dominators: OnceLock<Arc<Dominators>>,
    loops: OnceLock<Arc<Loops>>,
}

impl Cache {
    pub fn graph_changed(&mut self) {
        *self = Cache::default();
    }

    pub fn values_changed(&mut self) {}
}

fn cached<T>(cell: &OnceLock<Arc<T>>, compute: impl FnOnce() -> T) -> Arc<T> {
    Arc::clone(cell.get_or_init(|| Arc::new(compute())))
}

impl Function {
    /// The control-flow graph.
    pub fn cfg(&self) -> Arc<Cfg> {
        cached(&self.cache.cfg, || Cfg::of(self))
    }

    /// The dominator tree.
    pub fn dominators(&self) -> Arc<Dominators> {
        cached(&self.cache.dominators, || Dominators::new(&self.cfg()))
    }

    /// The natural loops.
    pub fn loops(&self) -> Arc<Loops> {
        cached(&self.cache.loops, || Loops::new(&self.cfg(), &self.dominators()))
    }
}
