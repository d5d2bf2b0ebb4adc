//! Loads and stores of array elements, in each width.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData};
use whilec_lang::ast::ArrayId;
use whilec_passes::ir::{ELEMENT_BYTES, Field, Heat, Type, Value, Width};

use super::{Translator, clif_type};
use crate::native::abi::Import;

/// An element is in bounds where it is used. It is not said to be aligned, as a vector may start at any.
const ELEMENT: MemFlagsData = MemFlagsData::new().with_notrap();

impl Translator<'_> {
    pub(super) fn load(&mut self, array: ArrayId, address: Value, ty: Type) -> clif::Value {
        let address = self.value(address);
        let ins = self.builder.ins();
        match (ty, self.function.element_width(array)) {
            (Type::Int, Width::I8) => ins.sload8(I64, ELEMENT, address, 0),
            (Type::Int, Width::I16) => ins.sload16(I64, ELEMENT, address, 0),
            (Type::Int, Width::I32) => ins.sload32(ELEMENT, address, 0),
            _ => ins.load(clif_type(ty), ELEMENT, address, 0),
        }
    }

    pub(super) fn store(&mut self, array: ArrayId, address: Value, value: Value) {
        let ty = self.function[value].ty;
        let narrow = clif_type(Type::Vector(self.function.element_width(array))).lane_type();
        let value = match self.function.constant(value) {
            Some(number) => self
                .builder
                .ins()
                .iconst(narrow, number & (u64::MAX >> (64 - narrow.bits())) as i64),
            None if ty == Type::Int => self.cut_to(narrow, value),
            None => self.value(value),
        };
        let address = self.value(address);
        self.builder.ins().store(ELEMENT, value, address, 0);
    }

    pub(super) fn lookup(&mut self, inst: Value, array: ArrayId, indices: &[Value]) -> clif::Value {
        let (address, outside) = self.in_window(array, indices);
        let element = self.builder.ins().load(I64, ELEMENT, address, 0);
        self.or_request(inst, outside, Some(element)).expect("a lookup gives a number")
    }

    pub(super) fn insert(&mut self, inst: Value, array: ArrayId, indices: &[Value], value: Value) {
        let ((address, outside), value) = (self.in_window(array, indices), self.value(value));
        self.builder.ins().store(ELEMENT, value, address, 0);
        self.or_request(inst, outside, None);
    }

    /// Goes on with the address of an element in the window of an array that has no declaration.
    /// If the window lacks it, it goes to the block that comes with the address.
    fn in_window(&mut self, array: ArrayId, indices: &[Value]) -> (clif::Value, clif::Block) {
        let outside = self.cold_block();
        let field =
            |this: &mut Self, field| this.load_word(this.tables.word_of_field(array, field));
        let mut position = None;
        for (dimension, &index) in (0..).zip(indices) {
            let (index, first) = (self.value(index), field(self, Field::First(dimension)));
            let mut offset = self.builder.ins().isub(index, first);
            let (length, inside) = (field(self, Field::Length(dimension)), self.new_block());
            let fits = self.builder.ins().icmp(IntCC::UnsignedLessThan, offset, length);
            self.builder.ins().brif(fits, inside, &[], outside, &[]);
            self.builder.switch_to_block(inside);
            if let Some(rows) = position {
                let row_start = self.builder.ins().imul(rows, length);
                offset = self.builder.ins().iadd(row_start, offset);
            }
            position = Some(offset);
        }
        let position = position.expect("an element has at least one index");
        let bytes = self.builder.ins().ishl_imm_u(position, i64::from(ELEMENT_BYTES.ilog2()));
        let base = field(self, Field::Base);
        (self.builder.ins().iadd(base, bytes), outside)
    }

    /// Joins the current block, which has done the instruction, with one that asks the host to.
    fn or_request(
        &mut self,
        inst: Value,
        other: clif::Block,
        result: Option<clif::Value>,
    ) -> Option<clif::Value> {
        let join = self.new_block();
        self.builder.ins().jump(join, result.map(Into::into).as_slice());
        self.builder.switch_to_block(other);
        let heat = std::mem::replace(&mut self.heat, Heat::Cold);
        let answer = self.request(Import::Request, inst);
        self.heat = heat;
        let joined = result.map(|_| self.builder.append_block_param(join, I64));
        self.builder.ins().jump(join, answer.map(Into::into).as_slice());
        self.builder.switch_to_block(join);
        joined
    }
}
