//! Keeps Cranelift's optimizer from moving what the passes have placed.
//!
//! It takes every pure instruction out of its block, and computes it again just before each use
//! that needs it. That puts invariants back into loops, repeats a long chain on every branch, and
//! steps a counter while the old value is still needed, which costs a copy and a jump. So each value
//! that outlives its block is *pinned* by a dummy store, which is removed once the optimizer is done.
//!
//! An operation with a constant operand would still be repeated in every block that uses it, so
//! its result is also made opaque.

use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData};
use cranelift_entity::{EntitySet, SecondaryMap};
use whilec_passes::ir::{Binary, Effect, Function, Op, Value};

use super::Translator;

/// The dummy stores of one function.
#[derive(Default)]
pub struct Pins {
    wanted: EntitySet<Value>,
    stores: Vec<clif::Inst>,
}

impl Pins {
    /// Chooses the arithmetic that an edge uses, or another of Cranelift's blocks.
    pub fn for_optimizer(function: &Function) -> Self {
        // The stretch of code with no branch in it that computes each value.
        let mut homes = SecondaryMap::<Value, Option<u32>>::new();
        let mut stretch = 0;
        let mut wanted = EntitySet::new();
        for block in function.reverse_postorder() {
            let data = &function[block];
            stretch += 1;
            for &inst in &data.insts {
                let op = &function[inst].op;
                let is_foreign =
                    |&operand: &Value| homes[operand].is_some_and(|home| home != stretch);
                // The constant part of an address is best left to the instruction that uses it.
                let operands = op.operands().into_iter().map(|operand| match *op {
                    Op::Load(_, address) | Op::Store(_, address, _) if address == operand => {
                        without_offset(function, address)
                    }
                    _ => operand,
                });
                wanted.extend(operands.filter(is_foreign));
                stretch += u32::from(branches(op));
                if matches!(op, Op::Binary(..) | Op::Select(..) | Op::Pack(..) | Op::Widen(..)) {
                    homes[inst] = Some(stretch);
                }
            }
            let args = data.exit.edges().iter().flat_map(|edge| &edge.args);
            wanted.extend(args.copied().filter(|&arg| homes[arg].is_some()));
        }
        Pins { wanted, stores: Vec::new() }
    }

    pub fn remove_from(self, function: &mut clif::Function) {
        for store in self.stores {
            // The optimizer drops the blocks that it finds to be unreachable.
            if function.layout.inst_block(store).is_some() {
                function.layout.remove_inst(store);
            }
        }
    }
}

fn without_offset(function: &Function, address: Value) -> Value {
    match function[address].op {
        Op::Binary(Binary::Add, base, offset) if function.constant(offset).is_some() => base,
        _ => address,
    }
}

/// Whether an operation's translation may have a branch in it.
fn branches(op: &Op) -> bool {
    matches!(op.effect(), Effect::Fails | Effect::Host)
        || matches!(op, Op::Binary(op, ..) if op.divides())
}

impl Translator<'_> {
    /// What later instructions should use for `inst`, which was just translated to `value`.
    pub(super) fn pin(&mut self, inst: Value, mut value: clif::Value) -> clif::Value {
        use Binary::{Add, And, Or, Sub, Xor};
        if !self.pins.wanted.contains(inst) {
            return value;
        }
        if let Op::Binary(Add | Sub | And | Or | Xor, a, b) = self.function[inst].op
            && self.function.constant(a).is_some() != self.function.constant(b).is_some()
        {
            value = self.opaque(value);
        }
        // Each has an address of its own, in a region that nothing reads, so none affects another.
        let (flags, offset) = (self.region_flags(u32::MAX, "pins"), self.pins.stores.len() as i32);
        let store = self.builder.ins().store(flags, value, self.frame, offset);
        self.pins.stores.push(store);
        value
    }

    /// The same value behind a cast to its own type, which no rule looks through and costs nothing.
    pub(super) fn opaque(&mut self, value: clif::Value) -> clif::Value {
        let ty = self.builder.func.dfg.value_type(value);
        self.builder.ins().bitcast(ty, MemFlagsData::new(), value)
    }
}
