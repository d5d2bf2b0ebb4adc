//! Finds the values that nothing needs.

use cranelift_entity::{EntitySet, SecondaryMap};

use crate::ir::{Effect, Function, Value};

/// The instructions and parameters that no effect, exit or `root` depends on.
///
/// Marking from what is needed, and not counting uses, also finds cycles that feed only themselves.
pub(crate) fn unneeded(func: &Function, is_root: impl Fn(Value) -> bool) -> Vec<Value> {
    let cfg = func.cfg();
    let mut param_index = SecondaryMap::<Value, u32>::with_capacity(func.value_count());
    let mut pending = Vec::new();
    for &block in cfg.order() {
        for (index, &param) in (0..).zip(&func[block].params) {
            param_index[param] = index;
        }
        let has_effect =
            |inst: Value| !matches!(func[inst].op.effect(), Effect::None | Effect::Reads);
        pending.extend(func[block].insts.iter().filter(|&&inst| has_effect(inst) || is_root(inst)));
        pending.extend(func[block].exit.own_operands());
    }

    let mut needed = EntitySet::with_capacity(func.value_count());
    while let Some(value) = pending.pop() {
        if !needed.insert(value) {
            continue;
        }
        match func.block_of_param(value) {
            Some(block) => {
                let index = param_index[value] as usize;
                pending.extend(cfg.incoming(block).iter().map(|&edge| func[edge].args[index]));
            }
            None => pending.extend(func[value].op.operands()),
        }
    }

    let defined = cfg.order().iter().flat_map(|&b| func[b].params.iter().chain(&func[b].insts));
    defined.copied().filter(|&value| !needed.contains(value)).collect()
}
