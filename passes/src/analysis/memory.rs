//! What loops do to arrays. Arrays never alias, so each can be thought about alone.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;
use whilec_lang::ast::ArrayId;

use super::{Linear, Loop, SimpleLoop};
use crate::ir::{Effect, Function, Op, Type, Value};

/// The arrays that each loop writes, its inner loops included.
pub(crate) fn written_arrays(func: &Function) -> SecondaryMap<Loop, FxHashSet<ArrayId>> {
    let loops = func.loops();
    let mut written = SecondaryMap::<Loop, FxHashSet<ArrayId>>::new();
    for &block in func.cfg().order() {
        for &inst in &func[block].insts {
            if let Op::Store(array, ..) | Op::Fill(array, ..) = func[inst].op {
                // Once a loop has the array, the loops around it have too.
                loops.around(block).all(|id| written[id].insert(array));
            }
        }
    }
    written
}

/// The instructions that run as soon as the loop is entered, before anything can fail.
///
/// An address that one of them uses is valid in the preheader already.
pub(crate) fn certain_to_run(func: &Function, simple: SimpleLoop) -> impl Iterator<Item = Value> {
    let insts = func[simple.header].insts.iter().copied();
    insts.take_while(|&inst| !matches!(func[inst].op.effect(), Effect::Fails | Effect::Host))
}

/// How many bytes lie between two addresses, if that is always the same.
pub(crate) fn distance(func: &Function, a: Value, b: Value) -> Option<i64> {
    Linear::of(func, a).distance_from(&Linear::of(func, b))
}

/// Whether two instructions are sure to load or store the same element.
pub(crate) fn same_element(func: &Function, a: Value, b: Value) -> bool {
    let accesses = func.number_access(a).zip(func.number_access(b));
    accesses.is_some_and(|(a, b)| a.0 == b.0 && distance(func, a.1, b.1) == Some(0))
}

impl Op {
    /// The array and the address of a load or a store.
    pub(crate) fn access(&self) -> Option<(ArrayId, Value)> {
        match *self {
            Op::Load(array, address) | Op::Store(array, address, _) => Some((array, address)),
            _ => None,
        }
    }
}

impl Function {
    /// The array and the address of a load or a store of one number, as opposed to a vector.
    pub(crate) fn number_access(&self, inst: Value) -> Option<(ArrayId, Value)> {
        let moved = if let Op::Store(_, _, value) = self[inst].op { value } else { inst };
        self[inst].op.access().filter(|_| self[moved].ty == Type::Int)
    }
}
