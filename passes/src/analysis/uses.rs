//! How often each value is used.

use cranelift_entity::SecondaryMap;

use crate::ir::{Function, Value};

pub(crate) fn use_counts(func: &Function) -> SecondaryMap<Value, u32> {
    let mut counts = SecondaryMap::with_capacity(func.value_count());
    for &block in func.cfg().order() {
        let in_insts = func[block].insts.iter().flat_map(|&inst| func[inst].op.operands());
        for operand in in_insts.chain(func[block].exit.operands()) {
            counts[operand] += 1;
        }
    }
    counts
}
