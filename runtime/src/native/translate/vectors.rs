//! What only vectors have.

use cranelift_codegen::ir::types::{I8X16, I32X4, I64, I64X2};
use cranelift_codegen::ir::{self as clif, Endianness, InstBuilder, MemFlagsData};
use cranelift_codegen::isa::TargetIsa;
use whilec_passes::ir::{Binary, Half, Value, Width};

use super::Translator;

/// Whether one instruction shifts 64-bit lanes right and keeps their signs.
pub fn shifts_wide_lanes(isa: &dyn TargetIsa) -> bool {
    let has = |name| isa.isa_flags().iter().any(|it| it.name == name && it.as_bool() == Some(true));
    isa.name() != "x64" || has("has_avx512vl")
}

impl Translator<'_> {
    pub(super) fn vector_binary(
        &mut self,
        operator: Binary,
        width: Width,
        a: Value,
        b: Value,
    ) -> clif::Value {
        let is_short = self.function.constant(b).is_some_and(|count| (0..32).contains(&count));
        let (a, b) = (self.value(a), self.value(b));
        if (operator, width) == (Binary::Sar, Width::I64) && is_short && !self.shifts_wide_lanes {
            return self.shift_by_halves(a, b);
        }
        if width != Width::I64 || !matches!(operator, Binary::NarrowMin | Binary::NarrowMax) {
            return self.apply(operator, a, b);
        }
        let flags = MemFlagsData::new().with_endianness(Endianness::Little);
        let [a, b] = [a, b].map(|vector| self.builder.ins().bitcast(I32X4, flags, vector));
        let halves = self.apply(operator, a, b);
        self.builder.ins().bitcast(I64X2, flags, halves)
    }

    /// Shifts 64-bit lanes right by less than 32, in three instructions where Cranelift takes five.
    /// Only the upper half of a lane gets copies of the sign.
    fn shift_by_halves(&mut self, vector: clif::Value, count: clif::Value) -> clif::Value {
        let flags = MemFlagsData::new().with_endianness(Endianness::Little);
        let halves = self.builder.ins().bitcast(I32X4, flags, vector);
        let shifted =
            [self.builder.ins().ushr(vector, count), self.builder.ins().sshr(halves, count)];
        let [lower, upper] = shifted.map(|it| self.builder.ins().bitcast(I8X16, flags, it));
        let bytes = Vec::from_iter((0..16).map(|byte| if byte % 8 < 4 { byte } else { 16 + byte }));
        let mask = self.builder.func.dfg.immediates.push(bytes.into());
        let lanes = self.builder.ins().shuffle(lower, upper, mask);
        self.builder.ins().bitcast(I64X2, flags, lanes)
    }

    /// The upper halves of the products of 32-bit lanes.
    pub(super) fn high_halves(&mut self, a: clif::Value, b: clif::Value) -> clif::Value {
        let flags = MemFlagsData::new().with_endianness(Endianness::Little);
        let [low, high] = [Half::Low, Half::High].map(|half| {
            let [a, b] = [a, b].map(|vector| self.widen(vector, half));
            let products = self.builder.ins().imul(a, b);
            self.builder.ins().bitcast(I8X16, flags, products)
        });
        let bytes = Vec::from_iter((0..32).filter(|byte| byte % 8 >= 4));
        let mask = self.builder.func.dfg.immediates.push(bytes.into());
        let halves = self.builder.ins().shuffle(low, high, mask);
        self.builder.ins().bitcast(I32X4, flags, halves)
    }

    pub(super) fn pack(&mut self, ty: clif::Type, lanes: &[Value]) -> clif::Value {
        let first = self.cut_to(ty.lane_type(), lanes[0]);
        let mut vector = self.builder.ins().splat(ty, first);
        for (index, &lane) in lanes.iter().enumerate().filter(|&(_, &lane)| lane != lanes[0]) {
            let lane = self.cut_to(ty.lane_type(), lane);
            vector = self.builder.ins().insertlane(vector, lane, index as u8);
        }
        vector
    }

    pub(super) fn widen(&mut self, vector: clif::Value, half: Half) -> clif::Value {
        match half {
            Half::Low => self.builder.ins().swiden_low(vector),
            Half::High => self.builder.ins().swiden_high(vector),
        }
    }

    pub(super) fn cut_to(&mut self, ty: clif::Type, number: Value) -> clif::Value {
        let number = self.value(number);
        if ty == I64 { number } else { self.builder.ins().ireduce(ty, number) }
    }
}
