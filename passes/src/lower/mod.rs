//! Lowers the syntax tree to the IR, one operation at a time and with no optimization.
//!
//! Each variable is first a slot that is read and written; [`ssa::promote`] then makes SSA of it.

mod expr;
mod stmt;

use cranelift_entity::{EntityRef, SecondaryMap};
use whilec_lang::Site;
use whilec_lang::arithmetic::Overflow;
use whilec_lang::ast::{ArrayId, BlockId, Program, Var};

use crate::ir::{Block, Edge, Exit, Function, Heat, Op, Origin, Slot, Type, Value};
use crate::transform::ssa::{self, SlotData, Slots};
use crate::transform::tidy::{simplify_loops, tidy_values};

/// What lowering needs to know besides the program.
#[derive(Clone, Debug, Default)]
pub struct Lowering {
    /// What overflow does.
    pub overflow: Overflow,
    /// The variables whose final values the function returns, in order.
    pub shown: Vec<Var>,
    /// Initial values to treat as constants. Every other is unknown until run time.
    pub known: Vec<(Var, i64)>,
}

/// Lowers a program.
pub fn lower(program: &Program, options: &Lowering) -> Function {
    let func = Function::new();
    let mut lowerer = Lowerer {
        program,
        options,
        current: func.entry(),
        func,
        slots: Slots::new(),
        arrays: SecondaryMap::new(),
        jump_targets: SecondaryMap::new(),
        loops: Vec::new(),
    };
    lowerer.inputs();
    lowerer.program();
    let Lowerer { mut func, slots, .. } = lowerer;
    simplify_loops(&mut func);
    ssa::promote(&mut func, &slots);
    tidy_values(&mut func);
    func.renumbered()
}

struct Lowerer<'a> {
    program: &'a Program,
    options: &'a Lowering,
    func: Function,
    /// The block that is being written.
    current: Block,
    /// The program's variables come first, under their own numbers.
    slots: Slots,
    arrays: SecondaryMap<ArrayId, Option<Layout>>,
    /// Where each statement that a `goto` names begins.
    jump_targets: SecondaryMap<BlockId, Option<Block>>,
    loops: Vec<LoopTargets>,
}

/// Where an array is, and the indices of each dimension. Elements are stored row by row.
#[derive(Clone)]
struct Layout {
    base: Value,
    axes: Vec<Axis>,
}

#[derive(Clone, Copy)]
struct Axis {
    /// The first index, unless the declaration gave only a length.
    first: Option<Value>,
    length: Value,
}

/// Where `continue` and `break` go.
#[derive(Clone, Copy)]
struct LoopTargets {
    next: Block,
    after: Block,
}

impl Lowerer<'_> {
    fn inputs(&mut self) {
        let mut known = SecondaryMap::new();
        for &(var, number) in &self.options.known {
            known[var] = Some(number);
        }
        for var in self.program.variables() {
            self.slots.push(SlotData { ty: Type::Int, name: Some(var) });
            let value = match known[var] {
                Some(number) => self.func.int(number),
                None => self.derived(Op::Input(var), Site::default()),
            };
            self.assign(var, value);
        }
    }

    fn written(&mut self, op: Op, site: Site) -> Value {
        self.func.append(self.current, op, site, Origin::Written)
    }

    fn derived(&mut self, op: Op, site: Site) -> Value {
        self.func.append(self.current, op, site, Origin::Derived)
    }

    fn variable(&mut self, var: Var) -> Value {
        self.derived(Op::Get(Slot::new(var.index())), Site::default())
    }

    fn assign(&mut self, var: Var, value: Value) {
        if self.func.constant(value).is_none() {
            self.func.value_mut(value).name.get_or_insert(var);
        }
        self.derived(Op::Set(Slot::new(var.index()), value), Site::default());
    }

    fn new_block(&mut self, site: Site) -> Block {
        self.func.add_block(site, Heat::Normal)
    }

    fn jump(&mut self, target: Block) {
        self.func.set_exit(self.current, Exit::Jump(Edge::to(target)));
    }

    /// Ends the current block with a jump, and goes on in its target.
    fn enter(&mut self, target: Block) {
        self.jump(target);
        self.current = target;
    }

    fn branch(&mut self, condition: Value, yes: Block, no: Block) {
        self.func.set_exit(self.current, Exit::Branch(condition, [yes, no].map(Edge::to)));
    }
}
