//! Every way to change a [`Function`]. Each drops the cached analyses that it outdates.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use whilec_lang::Site;
use whilec_lang::ast::{ArrayId, Var};

use super::{
    Assignment, Block, BlockData, Coverage, Edge, EdgeId, Exit, Function, Heat, Op, Origin,
    Presumption, Type, Value, ValueData, Width, Wording,
};

impl Function {
    /// A function that returns at once.
    pub(crate) fn new() -> Self {
        let mut func = Function {
            signature: None,
            inlined: PrimaryMap::new(),
            values: PrimaryMap::new(),
            blocks: PrimaryMap::new(),
            constants: Default::default(),
            element_widths: Default::default(),
            returned: Vec::new(),
            presumption: Presumption::Forbidden,
            contents: Default::default(),
            wording: None,
            cache: Default::default(),
        };
        func.add_block(Site::default(), Heat::Normal);
        func
    }

    /// A function that returns at once, and takes arrays to be as wide as this one does.
    pub(crate) fn blank_with_same_arrays(&self) -> Self {
        Function { element_widths: self.element_widths.clone(), ..Function::new() }
    }

    /// A new block, which returns until it is given another exit.
    pub(crate) fn add_block(&mut self, site: Site, heat: Heat) -> Block {
        self.cache.graph_changed();
        let exit = Exit::Return(Vec::new());
        self.blocks.push(BlockData { params: Vec::new(), insts: Vec::new(), exit, site, heat })
    }

    /// A new empty block with the site and heat of another.
    pub(crate) fn add_block_like(&mut self, model: Block) -> Block {
        self.add_block(self[model].site, self[model].heat)
    }

    /// A new block that takes the same parameters as `target` and passes them on to it.
    pub(crate) fn add_forwarder(&mut self, target: Block) -> Block {
        let block = self.add_block_like(target);
        let params = self[target].params.clone();
        let args = params.iter().map(|&param| self.add_param_like(block, param)).collect();
        self.set_exit(block, Exit::Jump(Edge { target, args }));
        block
    }

    /// A new last parameter. The caller gives every incoming edge its argument.
    pub(crate) fn add_param(&mut self, block: Block, ty: Type, name: Option<Var>) -> Value {
        let site = self[block].site;
        let origin = Origin::Derived;
        let data =
            ValueData { name, block: Some(block), ..ValueData::new(Op::Param, ty, site, origin) };
        let param = self.values.push(data);
        self.block_mut(block).params.push(param);
        param
    }

    /// A new last parameter with the type and name of another value.
    pub(crate) fn add_param_like(&mut self, block: Block, model: Value) -> Value {
        self.add_param(block, self[model].ty, self[model].name)
    }

    /// The value of a constant.
    pub(crate) fn int(&mut self, number: i64) -> Value {
        *self.constants.entry(number).or_insert_with(|| {
            self.values.push(ValueData::new(
                Op::Const(number),
                Type::Int,
                Site::default(),
                Origin::Derived,
            ))
        })
    }

    /// Appends an instruction to a block, just as it is. A [`super::Builder`] also simplifies it.
    pub(crate) fn append(&mut self, block: Block, op: Op, site: Site, origin: Origin) -> Value {
        let ty = match op {
            Op::Pack(ref lanes) => Width::with_lanes(lanes.len()).map_or(Type::Int, Type::Vector),
            Op::Widen(vector, _) => self[vector].ty.widened().unwrap_or(Type::Int),
            Op::Binary(_, like, _) | Op::Compare(_, like, _) | Op::Select(_, like, _) => {
                self[like].ty
            }
            _ => Type::Int,
        };
        let inst = self.values.push(ValueData::new(op, ty, site, origin));
        self.attach(block, inst);
        inst
    }

    /// Appends an instruction that is in no block's list, or that its old block is giving up.
    pub(crate) fn attach(&mut self, block: Block, inst: Value) {
        self.value_mut(inst).block = Some(block);
        self.block_mut(block).insts.push(inst);
    }

    /// Empties a block's list of instructions, for the caller to attach them again.
    pub(crate) fn take_insts(&mut self, block: Block) -> Vec<Value> {
        let room = Vec::with_capacity(self[block].insts.len());
        std::mem::replace(&mut self.block_mut(block).insts, room)
    }

    /// Makes every use of `old` a use of `new`, once [`Self::resolve_aliases`] has run.
    pub(crate) fn replace(&mut self, old: Value, new: Value) {
        let new = self.resolve(new);
        debug_assert_ne!(old, new, "a value that stood for itself would never be resolved");
        let ValueData { site, name, origin, coverage, .. } = self[old];
        if self[new].block.is_some() && self[new].site == site {
            let heir = self.value_mut(new);
            heir.name = heir.name.or(name);
            (heir.origin, heir.coverage) = (origin, coverage);
        }
        self.value_mut(old).op = Op::Alias(new);
    }

    /// Deletes an instruction or parameter that nothing uses.
    pub(crate) fn remove(&mut self, value: Value) {
        let nothing = self.int(0);
        self.replace(value, nothing);
        self.wording.iter_mut().for_each(|wording| _ = wording.removed.insert(value));
    }

    /// What a value has been replaced with, or the value itself.
    pub(crate) fn resolve(&self, mut value: Value) -> Value {
        while let Op::Alias(next) = self[value].op {
            value = next;
        }
        value
    }

    /// An instruction's operation, with its operands resolved.
    pub(crate) fn resolved_op(&self, inst: Value) -> Op {
        let mut op = self[inst].op.clone();
        op.map_operands(|operand| self.resolve(operand));
        op
    }

    /// Carries out the replacements.
    pub(crate) fn resolve_aliases(&mut self) {
        self.drop_replaced();
        for &block in self.cfg().order() {
            for index in 0..self[block].insts.len() {
                let inst = self[block].insts[index];
                let mut is_stale = false;
                self[inst].op.for_each_operand(|operand| {
                    is_stale |= matches!(self[operand].op, Op::Alias(_))
                });
                if is_stale {
                    self.map_operands(inst, Self::shorten_chain);
                }
            }
            self.map_exit_operands(block, Self::shorten_chain);
        }
    }

    /// Takes the replaced and removed values out of their blocks, and their arguments off the edges.
    pub(crate) fn drop_replaced(&mut self) {
        let cfg = self.cfg();
        self.cache.values_changed();
        let is_gone = |value: &Value| matches!(self.values[*value].op, Op::Alias(_));
        for &block in cfg.order() {
            self.blocks[block].insts.retain(|inst| !is_gone(inst));
            if self.blocks[block].params.iter().any(is_gone) {
                let gone: Vec<_> = self.blocks[block].params.iter().map(is_gone).collect();
                let drop_from = |values: &mut Vec<Value>| {
                    let mut gone = gone.iter();
                    values.retain(|_| gone.next() == Some(&false));
                };
                drop_from(&mut self.blocks[block].params);
                for edge in cfg.incoming(block) {
                    drop_from(&mut self.blocks[edge.from].exit.edges_mut()[edge.index].args);
                }
            }
        }
    }

    /// Resolves a value, and points each alias on the way at the end, which keeps the work linear.
    fn shorten_chain(&mut self, mut value: Value) -> Value {
        let end = self.resolve(value);
        while let Op::Alias(next) = &mut self.values[value].op {
            value = std::mem::replace(next, end);
        }
        end
    }

    /// Replaces each operand of an instruction.
    pub(crate) fn map_operands(
        &mut self,
        inst: Value,
        mut map: impl FnMut(&mut Self, Value) -> Value,
    ) {
        let mut op = std::mem::replace(&mut self.value_mut(inst).op, Op::Param);
        op.map_operands(|operand| map(self, operand));
        self.values[inst].op = op;
    }

    /// Replaces each operand of a block's exit.
    pub(crate) fn map_exit_operands(
        &mut self,
        block: Block,
        mut map: impl FnMut(&mut Self, Value) -> Value,
    ) {
        let mut exit = std::mem::replace(&mut self.block_mut(block).exit, Exit::Return(Vec::new()));
        exit.map_operands(|operand| map(self, operand));
        self.blocks[block].exit = exit;
    }

    pub(crate) fn value_mut(&mut self, value: Value) -> &mut ValueData {
        self.cache.values_changed();
        &mut self.values[value]
    }

    fn block_mut(&mut self, block: Block) -> &mut BlockData {
        self.cache.values_changed();
        &mut self.blocks[block]
    }

    /// Makes an array's elements narrower. The caller changes their addresses to match.
    pub(crate) fn set_element_width(&mut self, array: ArrayId, width: Width) {
        self.element_widths[array] = width;
    }

    /// Notes that these blocks, and their later copies, stand for only a part of their source.
    pub(crate) fn limit_coverage(&mut self, blocks: &[Block], coverage: Coverage) {
        for inst in self.insts_of(blocks) {
            self.values[inst].coverage = self[inst].coverage.max(coverage);
        }
    }

    pub(crate) fn presume_small(&mut self, inputs: Vec<Var>) {
        self.cache.values_changed();
        self.presumption = Presumption::Made(inputs);
    }

    pub(crate) fn set_heat(&mut self, block: Block, heat: Heat) {
        self.blocks[block].heat = heat;
    }

    pub(crate) fn args_mut(&mut self, edge: EdgeId) -> &mut Vec<Value> {
        &mut self.block_mut(edge.from).exit.edges_mut()[edge.index].args
    }

    /// Gives a block a new exit, and returns the old one.
    pub(crate) fn set_exit(&mut self, block: Block, exit: Exit) -> Exit {
        self.cache.graph_changed();
        std::mem::replace(&mut self.blocks[block].exit, exit)
    }

    pub(crate) fn edge_mut(&mut self, edge: EdgeId) -> &mut Edge {
        self.cache.graph_changed();
        &mut self.blocks[edge.from].exit.edges_mut()[edge.index]
    }

    /// Turns a branch into a jump along one of its edges.
    pub(crate) fn always_take(&mut self, edge: EdgeId) {
        self.set_exit(edge.from, Exit::Jump(self[edge].clone()));
        self.wording.iter_mut().for_each(|wording| wording.always_take(edge));
    }

    /// Makes a branch's condition the constant that takes this edge. Its edges keep their names.
    pub(crate) fn decide(&mut self, edge: EdgeId) {
        let outcome = self.int(edge.outcome().into());
        self.set_condition(edge.from, outcome);
    }

    pub(crate) fn set_condition(&mut self, block: Block, new: Value) {
        if let Exit::Branch(condition, _) = &mut self.block_mut(block).exit {
            *condition = new;
        }
    }

    /// Puts a new block in the middle of an edge.
    pub(crate) fn split_edge(&mut self, edge: EdgeId) -> Block {
        let middle = self.add_block_like(edge.from);
        let onward = std::mem::replace(self.edge_mut(edge), Edge::to(middle));
        self.set_exit(middle, Exit::Jump(onward));
        middle
    }

    /// The same function with its blocks and values numbered in order, and no dead ones.
    pub(crate) fn renumbered(&self) -> Function {
        let order = self.reverse_postorder();
        let mut new = Function {
            signature: self.signature,
            inlined: self.inlined.clone(),
            element_widths: self.element_widths.clone(),
            returned: self.returned.clone(),
            presumption: self.presumption.clone(),
            contents: self.contents.clone(),
            ..Function::new()
        };
        let mut blocks = SecondaryMap::with_default(new.entry());
        for &block in &order[1..] {
            blocks[block] = new.add_block(self[block].site, self[block].heat);
        }
        let mut values = SecondaryMap::new();
        for &block in &order {
            for &value in self[block].params.iter().chain(&self[block].insts) {
                let data = ValueData { block: Some(blocks[block]), ..self[value].clone() };
                values[value] = Some(new.values.push(data));
            }
        }
        let renumber = |new: &mut Function, value: Value| match self[value].op {
            Op::Const(number) => new.int(number),
            _ => values[value].expect("a value in use is defined in a reachable block"),
        };
        for &block in &order {
            let mut data = self[block].clone();
            for value in data.params.iter_mut().chain(&mut data.insts) {
                *value = renumber(&mut new, *value);
                new.map_operands(*value, renumber);
            }
            data.exit.map_operands(|operand| renumber(&mut new, operand));
            data.exit.edges_mut().iter_mut().for_each(|edge| edge.target = blocks[edge.target]);
            new.blocks[blocks[block]] = data;
        }
        if let Some(old) = &self.wording {
            let reads = old.reads.iter();
            let reads =
                reads.filter_map(|(&(inst, place), &var)| Some(((values[inst]?, place), var)));
            let mut wording = Wording {
                reads: reads.collect(),
                results: old.results.clone(),
                counts: old.counts.clone(),
                greater: old.greater.clone(),
                is_for_source: old.is_for_source,
                is_changed: old.is_changed,
                ..Wording::default()
            };
            for &block in &order {
                for assignment in &old.assignments[block] {
                    let value = self.assigned(assignment);
                    let value = value.and_then(|it| {
                        self.constant(it).map(|number| new.int(number)).or(values[it])
                    });
                    wording.assignments[blocks[block]]
                        .push(Assignment { value, ..assignment.clone() });
                }
            }
            new.wording = Some(Box::new(wording));
        }
        new
    }
}

impl ValueData {
    fn new(op: Op, ty: Type, site: Site, origin: Origin) -> Self {
        let coverage = Coverage::All;
        ValueData { op, ty, site, name: None, block: None, inlined: None, origin, coverage }
    }
}

impl Edge {
    /// An edge with no arguments.
    pub(crate) fn to(target: Block) -> Self {
        Edge { target, args: Vec::new() }
    }
}

impl EdgeId {
    /// The only edge of a block that ends in a jump.
    pub(crate) fn jump(from: Block) -> Self {
        EdgeId { from, index: 0 }
    }

    /// The edge that a branch takes when its condition is as given.
    pub(crate) fn when(from: Block, condition: bool) -> Self {
        EdgeId { from, index: usize::from(!condition) }
    }

    /// The condition under which a branch takes this edge.
    pub(crate) fn outcome(self) -> bool {
        self.index == 0
    }

    /// The other edge of the same branch.
    pub(crate) fn sibling(self) -> Self {
        EdgeId { from: self.from, index: 1 - self.index }
    }
}
