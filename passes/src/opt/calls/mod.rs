//! Passes on procedures.

pub(crate) mod inline;
pub(super) mod ipcp;
