//! Writes new instructions, folding each as it goes.

use std::cmp::Ordering;

use cranelift_entity::EntityRef;
use whilec_lang::Site;

use super::{
    Binary, Block, Cmp, Extent, Folded, Function, Op, Origin, Value, ValueData, Width, fold,
};

/// Appends instructions to one block, all with one site.
pub(crate) struct Builder<'f> {
    pub func: &'f mut Function,
    block: Block,
    site: Site,
}

/// A value, or a number that stands for its constant.
pub(crate) trait Operand: Copy {
    fn value(self, func: &mut Function) -> Value;
}

impl Operand for Value {
    fn value(self, func: &mut Function) -> Value {
        func.resolve(self)
    }
}

impl Operand for i64 {
    fn value(self, func: &mut Function) -> Value {
        func.int(self)
    }
}

impl Function {
    /// A builder at the end of a block.
    pub(crate) fn at_end(&mut self, block: Block, site: Site) -> Builder<'_> {
        Builder { func: self, block, site }
    }

    /// Appends a copy of an instruction with other operands, or finds what that folds to.
    pub(crate) fn copy_inst(
        &mut self,
        inst: Value,
        block: Block,
        map: impl FnMut(Value) -> Value,
    ) -> Value {
        let ValueData { mut op, ty, site, name, inlined, origin, coverage, .. } =
            self[inst].clone();
        op.map_operands(map);
        let existing = self.value_count();
        let copy = self.at_end(block, site).emit(op);
        if copy.index() >= existing && self.constant(copy).is_none() {
            let data = self.value_mut(copy);
            (data.ty, data.name, data.origin, data.coverage) = (ty, name, origin, coverage);
            data.inlined = inlined;
        }
        copy
    }

    /// Offers each instruction of these blocks to `rule`, with a builder just before it, and
    /// replaces it with the value that the rule gives. Says whether any was replaced.
    pub(crate) fn rewrite(
        &mut self,
        blocks: &[Block],
        mut rule: impl FnMut(&mut Builder, Value) -> Option<Value>,
    ) -> bool {
        let mut changed = false;
        for &block in blocks {
            for inst in self.take_insts(block) {
                self.map_operands(inst, |func, operand| func.resolve(operand));
                let site = self[inst].site;
                match rule(&mut self.at_end(block, site), inst) {
                    Some(better) => {
                        self.replace(inst, better);
                        changed = true;
                    }
                    None => self.attach(block, inst),
                }
            }
        }
        changed
    }
}

impl Extent {
    /// Computes how many indices the dimension has.
    pub(crate) fn length(self, build: &mut Builder) -> Value {
        match self {
            Extent::Length(length) => length,
            Extent::Range(first, last) => {
                let distance = build.sub(last, first);
                build.add(distance, 1)
            }
        }
    }
}

impl Builder<'_> {
    /// The block that is being written.
    pub fn block(&self) -> Block {
        self.block
    }

    pub fn emit(&mut self, mut op: Op) -> Value {
        op.map_operands(|operand| self.func.resolve(operand));
        match fold(self.func, op) {
            Folded::Number(number) => self.func.int(number),
            Folded::Value(value) => value,
            Folded::Op(op) => self.func.append(self.block, op, self.site, Origin::Derived),
        }
    }

    pub fn int(&mut self, number: i64) -> Value {
        self.func.int(number)
    }

    pub fn binary(&mut self, op: Binary, a: impl Operand, b: impl Operand) -> Value {
        let (a, b) = (a.value(self.func), b.value(self.func));
        self.emit(Op::Binary(op, a, b))
    }

    pub fn add(&mut self, a: impl Operand, b: impl Operand) -> Value {
        self.binary(Binary::Add, a, b)
    }

    pub fn sub(&mut self, a: impl Operand, b: impl Operand) -> Value {
        self.binary(Binary::Sub, a, b)
    }

    pub fn mul(&mut self, a: impl Operand, b: impl Operand) -> Value {
        self.binary(Binary::Mul, a, b)
    }

    /// `value * factor`, by a shift where that will do.
    pub fn scale(&mut self, value: Value, factor: i64) -> Value {
        match (factor as u64).is_power_of_two() {
            true => self.binary(Binary::Shl, value, i64::from(factor.trailing_zeros())),
            false => self.mul(value, factor),
        }
    }

    pub fn compare(&mut self, cmp: Cmp, a: impl Operand, b: impl Operand) -> Value {
        let (a, b) = (a.value(self.func), b.value(self.func));
        self.emit(Op::Compare(cmp, a, b))
    }

    /// A vector with one number in every lane.
    pub fn splat(&mut self, width: Width, number: impl Operand) -> Value {
        let number = number.value(self.func);
        self.emit(Op::Pack(vec![number; width.lanes()].into()))
    }

    /// The lesser or the greater of two numbers, or of two vectors lane by lane.
    pub fn extreme(&mut self, picks: Ordering, a: Value, b: Value) -> Value {
        let is_less = self.compare(Cmp::Lt, a, b);
        if picks.is_lt() { self.select(is_less, a, b) } else { self.select(is_less, b, a) }
    }

    pub fn select(&mut self, condition: Value, a: impl Operand, b: impl Operand) -> Value {
        let (a, b) = (a.value(self.func), b.value(self.func));
        self.emit(Op::Select(condition, a, b))
    }
}
