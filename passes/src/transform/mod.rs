//! Edits that several passes share. None of them is an optimization in itself.

pub(crate) mod ssa;
pub(crate) mod sweep;
pub(crate) mod tidy;
