//! Where each array starts and ends, for a test that an address lies in it.

use rustc_hash::FxHashMap;
use whilec_lang::ast::ArrayId;

use crate::ir::{Builder, Extent, Field, Function, Op, Value};

/// The instruction that makes each array, if this function has it.
pub(crate) struct Allocations(FxHashMap<ArrayId, Value>);

impl Allocations {
    pub fn new(func: &Function) -> Self {
        let allocation = |inst: Value| match func[inst].op {
            Op::Allocate(array, _) => Some((array, inst)),
            _ => None,
        };
        Allocations(func.insts_of(func.cfg().order()).into_iter().filter_map(allocation).collect())
    }

    /// Computes the address of an array and its size in bytes.
    pub fn extent(&self, build: &mut Builder, array: ArrayId) -> (Value, Value) {
        let element = build.int(build.func.element_width(array).bytes());
        match self.0.get(&array).map(|&it| (it, build.func[it].op.clone())) {
            Some((base, Op::Allocate(_, extents))) => {
                let times_length = |size, extent: &Extent| {
                    let length = extent.length(build);
                    build.mul(size, length)
                };
                (base, extents.iter().fold(element, times_length))
            }
            _ => {
                let [base, elements] =
                    [Field::Base, Field::Elements].map(|it| build.emit(Op::Descriptor(array, it)));
                (base, build.mul(elements, element))
            }
        }
    }
}
