//! Loads and stores of array elements, in each width.

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData};
use cranelift_entity::EntityRef;
use whilec_lang::ast::ArrayId;
use whilec_passes::ir::{Type, Value, Width};

use super::{Translator, clif_type};
use crate::native::abi::Import;

/// Cranelift's alias analysis keeps a word for each region in each block, so the arrays of a
/// program that has more than this share regions.
const ARRAY_REGIONS: usize = 16;

impl Translator<'_> {
    pub(super) fn load(&mut self, array: ArrayId, address: Value, ty: Type) -> clif::Value {
        let (flags, address) = (self.array_flags(array), self.value(address));
        let ins = self.builder.ins();
        match (ty, self.function.element_width(array)) {
            (Type::Int, Width::I8) => ins.sload8(I64, flags, address, 0),
            (Type::Int, Width::I16) => ins.sload16(I64, flags, address, 0),
            (Type::Int, Width::I32) => ins.sload32(flags, address, 0),
            _ => ins.load(clif_type(ty), flags, address, 0),
        }
    }

    pub(super) fn store(&mut self, array: ArrayId, address: Value, value: Value) {
        let ty = self.function[value].ty;
        let (address, value) = (self.value(address), self.value(value));
        let flags = self.array_flags(array);
        let ins = self.builder.ins();
        match (ty, self.function.element_width(array)) {
            (Type::Int, Width::I8) => ins.istore8(flags, value, address, 0),
            (Type::Int, Width::I16) => ins.istore16(flags, value, address, 0),
            (Type::Int, Width::I32) => ins.istore32(flags, value, address, 0),
            _ => ins.store(flags, value, address, 0),
        };
    }

    pub(super) fn fill(&mut self, array: ArrayId, operands: [Value; 3]) {
        let [address, count, value] = operands.map(|operand| self.value(operand));
        let size = self.int(self.function.element_width(array).bytes());
        self.call(Import::Fill, &[address, count, value, size]);
    }

    /// The flags for an element. They do not say "aligned", since a vector may start at any.
    fn array_flags(&mut self, array: ArrayId) -> MemFlagsData {
        let program = self.program;
        self.region_flags(1 + (array.index() % ARRAY_REGIONS) as u32, &program[array].name)
    }
}
