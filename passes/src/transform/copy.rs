//! Copies blocks, and mends SSA form afterward.
//!
//! Once a block has a copy, each of its values has two definitions. That is a variable that is
//! assigned twice, so the construction that first made SSA form can make it again.

use rustc_hash::FxHashMap;
use whilec_lang::Site;

use super::ssa::{self, SlotData, Slots};
use crate::analysis::SimpleLoop;
use crate::ir::{Block, Coverage, Edge, EdgeId, Exit, Function, Op, Origin, Slot, Value};

/// Makes any number of copies. The function is not in SSA form again until [`Self::finish`].
#[derive(Default)]
pub(crate) struct Copier {
    twins: Vec<Twin>,
}

/// From the end of `block` on, `copy` stands for `original`.
struct Twin {
    original: Value,
    copy: Value,
    block: Block,
}

/// One copy of some blocks.
pub(crate) struct Copied {
    blocks: FxHashMap<Block, Block>,
    values: FxHashMap<Value, Value>,
}

impl Copied {
    /// The copy of an edge.
    pub fn edge(&self, edge: EdgeId) -> EdgeId {
        EdgeId { from: self.blocks[&edge.from], ..edge }
    }

    /// The copy of a value.
    pub fn value(&self, value: Value) -> Value {
        self.values[&value]
    }

    /// Notes that the copy stands for only a part of its source.
    pub fn limit_coverage(&self, func: &mut Function, coverage: Coverage) {
        func.limit_coverage(&self.blocks.values().copied().collect::<Vec<_>>(), coverage);
    }
}

impl Copier {
    /// Sends `edge` to a copy of `blocks`, without the instructions in `omitted`.
    ///
    /// The blocks are in reverse postorder, and the first is the edge's target, which must not
    /// dominate the edge unless it is the only one. Edges back to it still lead to the original, so
    /// copying a loop's blocks peels off one iteration.
    pub fn copy_along(
        &mut self,
        func: &mut Function,
        edge: EdgeId,
        blocks: &[Block],
        omitted: impl Fn(Value) -> bool,
    ) -> Copied {
        let first = blocks[0];
        let copies: FxHashMap<_, _> = blocks.iter().map(|&b| (b, func.add_block_like(b))).collect();
        let args = std::mem::replace(func.edge_mut(edge), Edge::to(copies[&first])).args;
        let mut values: FxHashMap<_, _> = func[first].params.iter().copied().zip(args).collect();
        for &original in blocks {
            let (data, block) = (func[original].clone(), copies[&original]);
            for &param in &data.params {
                let copy =
                    *values.entry(param).or_insert_with(|| func.add_param_like(block, param));
                self.twins.push(Twin { original: param, copy, block });
            }
            for &inst in data.insts.iter().filter(|&&inst| !omitted(inst)) {
                let copy =
                    func.copy_inst(inst, block, |value| *values.get(&value).unwrap_or(&value));
                values.insert(inst, copy);
                self.twins.push(Twin { original: inst, copy, block });
            }
            let mut exit = data.exit;
            exit.map_operands(|value| *values.get(&value).unwrap_or(&value));
            for edge in exit.edges_mut().iter_mut().filter(|edge| edge.target != first) {
                edge.target = *copies.get(&edge.target).unwrap_or(&edge.target);
            }
            func.set_exit(block, exit);
        }
        Copied { blocks: copies, values }
    }

    /// Makes a loop's preheader enter a copy of the loop if `condition` holds, or else the loop.
    pub fn fork_loop(
        &mut self,
        func: &mut Function,
        simple: SimpleLoop,
        blocks: &[Block],
        condition: Value,
    ) -> Copied {
        let head = func.add_forwarder(simple.header);
        let copy = self.copy_along(func, EdgeId::jump(head), blocks, |_| false);
        func.edge_mut(copy.edge(simple.back)).target = head;
        let original = func[simple.entry].clone();
        let copied = Edge { target: head, ..original.clone() };
        func.set_exit(simple.preheader(), Exit::Branch(condition, [copied, original]));
        copy
    }

    /// Makes each use of a copied value see whichever definition ran last.
    pub fn finish(self, func: &mut Function) {
        let mut slots = Slots::new();
        let mut slot_of = FxHashMap::<Value, Slot>::default();
        for &Twin { original, copy, block } in &self.twins {
            let (data, site) = (&func[original], Site::default());
            let (Some(home), true) = (data.block, data.op.has_result()) else { continue };
            let slot_data = SlotData { ty: data.ty, name: data.name };
            let slot = *slot_of.entry(original).or_insert_with(|| {
                let slot = slots.push(slot_data);
                func.append(home, Op::Set(slot, original), site, Origin::Derived);
                slot
            });
            func.append(block, Op::Set(slot, copy), site, Origin::Derived);
        }
        if !slots.is_empty() {
            func.cfg().order().iter().for_each(|&block| read_from_slots(func, block, &slot_of));
            ssa::promote(func, &slots);
        }
    }
}

/// Makes a block read from their slots the copied values that it uses and other blocks define.
fn read_from_slots(func: &mut Function, block: Block, slot_of: &FxHashMap<Value, Slot>) {
    let mut reads = FxHashMap::default();
    let mut read = |func: &mut Function, value: Value| match slot_of.get(&value) {
        Some(&slot) if func[value].block != Some(block) => {
            let get = func.append(block, Op::Get(slot), Site::default(), Origin::Derived);
            func.value_mut(get).ty = func[value].ty;
            reads.extend(func.wording.is_some().then_some((value, get)));
            get
        }
        _ => value,
    };
    // Every read comes first, where the slots still hold what came into the block.
    let insts = func.take_insts(block);
    insts.iter().for_each(|&inst| func.map_operands(inst, &mut read));
    func.map_exit_operands(block, read);
    insts.into_iter().for_each(|inst| func.attach(block, inst));
    // The wording may add no read of its own, so it loses the values that a copy may have replaced.
    func.map_assigned(block, |func, value| {
        let is_sure = !slot_of.contains_key(&value)
            || func[value].block.is_some_and(|home| func.dominators().dominates(home, block));
        reads.get(&value).copied().or(is_sure.then_some(value))
    });
}
