//! The intermediate representation: a control-flow graph in static single assignment form.
//!
//! Other crates can read a [`Function`] but cannot build or change one. Every function therefore
//! comes from lowering and the passes, which is why native code may trust its addresses.

mod op;
mod operator;

use std::ops::Index;

use cranelift_entity::{PrimaryMap, entity_impl};
use whilec_lang::Site;
use whilec_lang::ast::Var;

pub use op::{ELEMENT_BYTES, Effect, Extent, Failure, MAX_ELEMENTS, Op, Piece};
pub use operator::{Binary, Cmp, reciprocal};

/// An instruction, a block parameter or a constant, and the value that it gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Value(u32);
entity_impl!(Value);

/// A basic block.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Block(u32);
entity_impl!(Block);

/// A variable that is assigned many times, on its way into SSA form.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Slot(u32);
entity_impl!(Slot);

/// A whole program in the IR. Index it with a [`Value`] or a [`Block`].
#[derive(Clone, Debug)]
pub struct Function {
    values: PrimaryMap<Value, ValueData>,
    blocks: PrimaryMap<Block, BlockData>,
}

/// The definition of a [`Value`].
#[derive(Clone, Debug)]
pub struct ValueData {
    /// How it is computed.
    pub op: Op,
    /// What it holds.
    pub ty: Type,
    /// The source that it came from.
    pub site: Site,
    /// The variable that the source assigned it to, if any.
    pub name: Option<Var>,
}

/// What a value holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// A 64-bit number, truth value or address.
    Int,
    /// Two 64-bit lanes.
    Vector,
}

/// The contents of a [`Block`].
#[derive(Clone, Debug)]
pub struct BlockData {
    /// The values that every edge into the block supplies.
    pub params: Vec<Value>,
    /// Its instructions, in order.
    pub insts: Vec<Value>,
    /// Where control goes next.
    pub exit: Exit,
    /// The source of the statement or test that the block begins with.
    pub site: Site,
    /// How often it is expected to run.
    pub heat: Heat,
}

/// How often a block is expected to run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Heat {
    /// As often as the source suggests.
    Normal,
    /// For the few iterations that a faster copy of its loop leaves over.
    Leftover,
    /// Hardly ever, so it is laid out away from the rest.
    Cold,
}

/// How a block ends.
#[derive(Clone, Debug)]
pub enum Exit {
    /// Goes on to another block.
    Jump(Edge),
    /// Takes the first edge if the value is not 0, or else the second.
    Branch(Value, [Edge; 2]),
    /// Ends the run, with the final values of the variables that are shown.
    Return(Vec<Value>),
}

/// A way into a block.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edge {
    /// The block that it enters.
    pub target: Block,
    /// A value for each parameter of the target. All are assigned at once.
    pub args: Vec<Value>,
}

impl Exit {
    /// The edges that leave the block.
    pub fn edges(&self) -> &[Edge] {
        match self {
            Exit::Jump(edge) => std::slice::from_ref(edge),
            Exit::Branch(_, edges) => edges,
            Exit::Return(_) => &[],
        }
    }
}

impl Function {
    /// The block where the run starts. It has no parameters, and no edge enters it.
    pub fn entry(&self) -> Block {
        Block(0)
    }

    /// One more than the highest index of any value.
    pub fn value_count(&self) -> usize {
        self.values.len()
    }

    /// One more than the highest index of any block.
    pub fn block_count(&self) -> usize {
        self.blocks.len()
    }

    /// The number that a value stands for, if it is a constant.
    pub fn constant(&self, value: Value) -> Option<i64> {
        match self[value].op {
            Op::Const(number) => Some(number),
            _ => None,
        }
    }

    /// The blocks that the entry reaches, each before its successors except along back edges.
    pub fn reverse_postorder(&self) -> Vec<Block> {
        let mut seen = vec![false; self.block_count()];
        let mut order = Vec::new();
        let mut path = vec![(self.entry(), self[self.entry()].exit.edges().iter())];
        while let Some((block, edges)) = path.last_mut() {
            // Taking the last edge first puts a `then` before its `else`, as in the source.
            match edges.next_back() {
                Some(edge) if !std::mem::replace(&mut seen[edge.target.0 as usize], true) => {
                    path.push((edge.target, self[edge.target].exit.edges().iter()));
                }
                Some(_) => {}
                None => {
                    order.push(*block);
                    path.pop();
                }
            }
        }
        order.reverse();
        order
    }
}

impl Index<Value> for Function {
    type Output = ValueData;

    fn index(&self, value: Value) -> &ValueData {
        &self.values[value]
    }
}

impl Index<Block> for Function {
    type Output = BlockData;

    fn index(&self, block: Block) -> &BlockData {
        &self.blocks[block]
    }
}
