//! The program as written: what the grammar gives, before names and labels are resolved.

use cranelift_entity::{PrimaryMap, entity_impl};

use super::token::{Group, Token};
use crate::Span;
use crate::ast::Direction;

pub struct Tree {
    pub body: Vec<Stmt>,
    /// In a table, because a long sum is too deep a tree to drop by recursion.
    pub exprs: PrimaryMap<Node, Expr>,
}

pub struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
}

pub enum StmtKind {
    Simple(Labelled<Simple>),
    Group(Group, Vec<Stmt>),
    /// `if … else if …`, with the last `else` and its body.
    If(Vec<Arm>, Option<(Span, Body)>),
    While(Labelled<Node>, Body),
    Repeat(Vec<Stmt>, Span, Labelled<Node>),
    For(Labelled<Count>, Body),
    CFor(Box<CHeader>, Body),
    /// `int x, y = 1` or `array A[n], B[n]`, with its keyword.
    Declare(Token, Vec<Declarator>),
    /// `input a, b`
    Inputs(Vec<Place>),
    /// `program name`
    Header(Option<Span>),
    /// A line of three-address code: its number, its marks and its statement.
    Line(Option<Span>, Vec<Span>, Option<Labelled<Simple>>),
    /// What is left of a statement with a syntax error.
    Broken,
}

pub struct Arm {
    /// `if` or `else if`
    pub keyword: Span,
    pub test: Labelled<Node>,
    pub body: Body,
}

pub enum Body {
    /// One statement, which may be a group.
    Single(Box<Stmt>),
    /// Everything up to a closer.
    Closed(Vec<Stmt>),
}

/// An elementary block.
pub struct Labelled<T> {
    pub item: T,
    /// Without the brackets.
    pub span: Span,
    /// The label's digits.
    pub label: Option<Span>,
}

pub enum Simple {
    /// `skip`, `break`, `continue` or `halt`
    Word(Token),
    /// The token is `:=`, `+=` or the like.
    Assign(Place, Token, Node),
    /// `x++` or `x--`
    Step(Place, Token),
    Read(Vec<Place>),
    Print(Vec<Item>),
    Assert(Node),
    Array(Declarator),
    Goto(Option<Node>, Span),
}

pub enum Item {
    Text(Span),
    Number(Node),
}

pub struct Count {
    pub counter: Span,
    pub from: Node,
    pub direction: Direction,
    pub to: Node,
}

/// `for (start; test; step)`
pub struct CHeader {
    pub start: Option<Stmt>,
    pub test: Labelled<Node>,
    pub step: Option<Labelled<Simple>>,
}

pub struct Declarator {
    pub name: Span,
    /// Each is a length, or two bounds.
    pub dimensions: Vec<(Node, Option<Node>)>,
    /// `:=` and the first value.
    pub value: Option<(Token, Node)>,
    pub span: Span,
}

/// A name with its indices, if any.
pub struct Place {
    pub name: Span,
    pub indices: Vec<Node>,
    pub span: Span,
}

/// Names an [`Expr`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Node(u32);
entity_impl!(Node);

pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

pub enum ExprKind {
    Number,
    Truth(bool),
    /// `read`, which may only be the whole value of an assignment.
    Read,
    Place(Place),
    Parens(Node),
    Unary(Token, Node),
    Binary(Token, Node, Node),
}
