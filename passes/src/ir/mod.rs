//! The intermediate representation: a control-flow graph in static single assignment form.
//!
//! Other crates can read a [`Function`] but cannot build or change one. Every function therefore
//! comes from lowering and the passes, which is why native code may trust its addresses.

mod builder;
mod cache;
mod cfg;
mod edit;
mod effect;
mod fold;
mod interval;
mod module;
mod op;
mod operator;
mod team;
mod text;
mod width;
mod wording;

use std::cmp::Ordering;
use std::ops::Index;

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use rustc_hash::FxHashMap;
use whilec_lang::Site;
use whilec_lang::ast::{ArrayId, ProcId, Var};

use self::cache::Cache;

pub(crate) use builder::{Builder, Operand};
pub use cfg::Cfg;
pub use effect::Effect;
pub(crate) use fold::{Folded, fold};
pub(crate) use interval::Interval;
pub use module::Module;
pub use op::{
    Callee, Cell, ELEMENT_BYTES, Extent, Failure, Field, Half, Location, MAX_ELEMENTS, Op, Piece,
    Summary,
};
pub(crate) use operator::exponent;
pub use operator::{Binary, Cmp, reciprocal};
pub use team::{Reduction, Team};
pub use text::Line;
pub use width::Width;
pub(crate) use wording::{Assignment, Readers, Wording};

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

/// A call that was replaced with the body of its procedure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Inlined(u32);
entity_impl!(Inlined);

/// The main program or a procedure in the IR. Index it with a [`Value`] or a [`Block`].
#[derive(Clone, Debug)]
pub struct Function {
    /// What it is to its callers. The main function has none.
    pub(crate) signature: Option<Signature>,
    /// The place of each inlined call, and the inlined call around that.
    pub(crate) inlined: PrimaryMap<Inlined, (Site, Option<Inlined>)>,
    values: PrimaryMap<Value, ValueData>,
    blocks: PrimaryMap<Block, BlockData>,
    constants: FxHashMap<i64, Value>,
    element_widths: SecondaryMap<ArrayId, Width>,
    /// In the main function, the variables whose final values each [`Exit::Return`] lists.
    pub(crate) returned: Vec<Var>,
    pub(crate) presumption: Presumption,
    /// What has been proved of the numbers in each array. It stays true when later passes rewrite
    /// the arithmetic that proved it.
    pub(crate) contents: SecondaryMap<ArrayId, Interval>,
    /// It is kept only for remarks, and for writing the function as source.
    pub(crate) wording: Option<Box<Wording>>,
    pub(crate) cache: Cache,
}

/// Whether a function is only for runs whose inputs are small and not negative.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Presumption {
    /// It must take any inputs.
    Forbidden,
    /// It takes any so far.
    Allowed,
    /// These lie in [`SMALL_INPUT`], sorted.
    Made(Vec<Var>),
}

/// Twice such a number still fits in 32 bits, and the product of two in 64.
pub(crate) const SMALL_INPUT: Interval = Interval::new(0, (1 << 30) - 1);

/// How a procedure's function is called.
#[derive(Clone, Copy, Debug)]
pub struct Signature {
    /// The procedure.
    pub procedure: ProcId,
    /// How many values it is given.
    pub arguments: usize,
    /// Whether a call of it can lead to another.
    pub is_recursive: bool,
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
    /// The block that defines it. A constant has none.
    pub(crate) block: Option<Block>,
    /// The innermost inlined call that it came with.
    pub(crate) inlined: Option<Inlined>,
    pub(crate) origin: Origin,
    pub(crate) coverage: Coverage,
}

/// How a value relates to the source at its site, which decides how a remark speaks of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Origin {
    /// It is what the source says.
    Written,
    /// It helps to find the array element that the source names.
    Address,
    /// The compiler made it up.
    Derived,
}

/// How much of its source a value stands for, once passes have copied the code around it. What is
/// true of one copy need not be true of the source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Coverage {
    /// Each time that the source runs.
    #[default]
    All,
    /// The times when it was called from one place.
    OneCall,
    /// The times when the inputs are small and not negative.
    SmallInputs,
    /// The times when some test went one way.
    OneOutcome,
    /// Some iterations of a loop. No remark speaks of it.
    SomeIterations,
}

/// What a value holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// A 64-bit number, truth value or address.
    Int,
    /// As many numbers of one width as fit in 128 bits, each in its lane.
    Vector(Width),
}

impl Type {
    /// The width of a vector's lanes.
    pub fn lane_width(self) -> Option<Width> {
        if let Type::Vector(width) = self { Some(width) } else { None }
    }

    /// The vector with lanes twice as wide.
    pub(crate) fn widened(self) -> Option<Type> {
        self.lane_width()?.doubled().map(Type::Vector)
    }
}

/// The contents of a [`Block`].
#[derive(Clone, Debug)]
pub struct BlockData {
    /// The values that every edge into the block supplies, in the order of their indices.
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
    /// Returns to the caller, or ends the run with the final values of [`Function::returned`].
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

/// Names an [`Edge`] by the block that it leaves and its place among that block's edges.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct EdgeId {
    pub from: Block,
    pub index: usize,
}

impl Exit {
    /// The values that the exit uses, edge arguments included.
    pub fn operands(&self) -> impl Iterator<Item = Value> {
        let args = self.edges().iter().flat_map(|edge| &edge.args);
        self.own_operands().iter().chain(args).copied()
    }

    /// The values that the exit uses, edge arguments aside.
    pub(crate) fn own_operands(&self) -> &[Value] {
        match self {
            Exit::Jump(_) => &[],
            Exit::Branch(condition, _) => std::slice::from_ref(condition),
            Exit::Return(values) => values,
        }
    }

    pub(crate) fn map_operands(&mut self, mut map: impl FnMut(Value) -> Value) {
        let mut replace = |value: &mut Value| *value = map(*value);
        match self {
            Exit::Jump(_) => {}
            Exit::Branch(condition, _) => replace(condition),
            Exit::Return(values) => values.iter_mut().for_each(&mut replace),
        }
        self.edges_mut().iter_mut().flat_map(|edge| &mut edge.args).for_each(replace);
    }

    pub(crate) fn edges_mut(&mut self) -> &mut [Edge] {
        match self {
            Exit::Jump(edge) => std::slice::from_mut(edge),
            Exit::Branch(_, edges) => edges,
            Exit::Return(_) => &mut [],
        }
    }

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

    /// How it is called, unless it is the main function.
    pub fn signature(&self) -> Option<Signature> {
        self.signature
    }

    /// Whether it may be run with this input. If not, the run needs code that presumes nothing.
    pub fn accepts(&self, var: Var, input: i64) -> bool {
        !self.presumes(var) || SMALL_INPUT.contains(input)
    }

    pub(crate) fn presumes(&self, var: Var) -> bool {
        matches!(&self.presumption, Presumption::Made(vars) if vars.binary_search(&var).is_ok())
    }

    /// The inlined calls that are in progress while an instruction runs, the innermost first.
    pub fn calls_around(&self, inst: Value) -> impl Iterator<Item = Site> {
        let calls = std::iter::successors(self[inst].inlined, |&call| self.inlined[call].1);
        calls.map(|call| self.inlined[call].0)
    }

    /// One more than the highest index of any value.
    pub fn value_count(&self) -> usize {
        self.values.len()
    }

    /// One more than the highest index of any block.
    pub fn block_count(&self) -> usize {
        self.blocks.len()
    }

    /// The variables that are shown, less those that are kept in memory.
    pub fn returned(&self) -> &[Var] {
        &self.returned
    }

    /// The width of an array's elements: 64 bits, unless less is known to hold them all.
    pub fn element_width(&self, array: ArrayId) -> Width {
        self.element_widths[array]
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
        self.cfg().order().to_vec()
    }

    /// The number that a small expression over constants comes to.
    pub(crate) fn evaluate(&self, value: Value) -> Option<i64> {
        fn within(func: &Function, value: Value, depth: u32) -> Option<i64> {
            match func[value].op {
                Op::Const(number) => Some(number),
                Op::Binary(op, left, right) if depth > 0 => {
                    Some(op.apply(within(func, left, depth - 1)?, within(func, right, depth - 1)?))
                }
                _ => None,
            }
        }
        within(self, value, 3)
    }

    /// Whether an instruction picks the lesser or the greater of two numbers, and which two.
    pub(crate) fn extreme(&self, inst: Value) -> Option<(Ordering, [Value; 2])> {
        let (&Op::Select(test, yes, no), Type::Int) = (&self[inst].op, self[inst].ty) else {
            return None;
        };
        let Op::Compare(Cmp::Lt | Cmp::Le, low, high) = self[test].op else { return None };
        match (yes, no) {
            picked if picked == (low, high) => Some((Ordering::Less, [yes, no])),
            picked if picked == (high, low) => Some((Ordering::Greater, [yes, no])),
            _ => None,
        }
    }

    /// The block that has this value among its parameters.
    pub(crate) fn block_of_param(&self, value: Value) -> Option<Block> {
        self[value].block.filter(|_| self[value].op == Op::Param)
    }

    /// Whether an instruction is a step of an address that its load or store does at no cost, so
    /// that keeping its result would only take a register.
    pub(crate) fn is_addressing(&self, inst: Value) -> bool {
        self[inst].origin == Origin::Address
            && matches!(self[inst].op, Op::Binary(Binary::Add | Binary::Shl, ..))
    }

    /// Whether each walk over the function takes so long that those which only refine a result are
    /// better left out. That starts at about 50,000 statements.
    pub(crate) fn is_huge(&self) -> bool {
        self.value_count() > 150_000
    }

    /// What an edge passes to a parameter of its target. Any other value stays what it is.
    pub(crate) fn argument(&self, edge: EdgeId, value: Value) -> Value {
        let Edge { target, args } = &self[edge];
        self[*target].params.binary_search(&value).map_or(value, |index| args[index])
    }

    /// How many instructions and exits it has.
    pub fn size(&self) -> usize {
        self.size_of(self.cfg().order())
    }

    /// How many instructions and exits these blocks hold.
    pub(crate) fn size_of(&self, blocks: &[Block]) -> usize {
        blocks.iter().map(|&block| self[block].insts.len() + 1).sum()
    }

    /// The instructions of these blocks, in order.
    pub(crate) fn insts_of(&self, blocks: &[Block]) -> Vec<Value> {
        blocks.iter().flat_map(|&block| &self[block].insts).copied().collect()
    }
}

impl Index<EdgeId> for Function {
    type Output = Edge;

    fn index(&self, edge: EdgeId) -> &Edge {
        &self[edge.from].exit.edges()[edge.index]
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
