//! How a program was written: what has no bearing on a run, but the formatter keeps.

use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::FxHashMap;

use crate::Span;
use crate::ast::{BlockId, StmtId, Var};

#[derive(Clone, Debug, Default)]
pub(crate) struct Layout {
    /// With their markers, in the order of the text.
    pub comments: Vec<Span>,
    /// In the order of the text.
    pub declarations: Vec<Declaration>,
    /// The blocks whose label stands in the text.
    pub labelled: EntitySet<BlockId>,
    pub extents: SecondaryMap<StmtId, Extent>,
    /// In three-address code, the marks that stand before a statement.
    pub marks: FxHashMap<BlockId, Vec<String>>,
}

/// A line that names things and does nothing.
#[derive(Clone, Debug)]
pub(crate) struct Declaration {
    pub kind: DeclarationKind,
    pub start: u32,
    /// How many of the outermost statements come wholly before it.
    pub position: usize,
}

#[derive(Clone, Debug)]
pub(crate) enum DeclarationKind {
    /// `program name`
    Program(String),
    /// `input a, b`
    Inputs(Vec<Var>),
    /// `var x, y`
    Variables(Vec<Var>),
}

/// The offsets of a statement's parts, by which comments find their places.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Extent {
    pub start: u32,
    /// Its `else`.
    pub otherwise: Option<u32>,
    /// The bracket or word that ends its last body.
    pub closer: Option<u32>,
}
