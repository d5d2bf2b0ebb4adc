//! Edits that several passes share. None of them is an optimization in itself.

pub(crate) mod allocations;
pub(crate) mod copy;
pub(crate) mod counted;
pub(crate) mod fork;
pub(crate) mod precheck;
pub(crate) mod recurrence;
pub(crate) mod slice;
pub(crate) mod ssa;
pub(crate) mod sweep;
pub(crate) mod tidy;
pub(crate) mod wording;
