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
        let [a, b] = [a, b].map(|vector| self.viewed_as(I32X4, vector));
        let halves = self.apply(operator, a, b);
        self.viewed_as(I64X2, halves)
    }

    /// Shifts 64-bit lanes right by less than 32, in three instructions where Cranelift takes five.
    /// Only the upper half of a lane gets copies of the sign.
    fn shift_by_halves(&mut self, vector: clif::Value, count: clif::Value) -> clif::Value {
        let halves = self.viewed_as(I32X4, vector);
        let shifted =
            [self.builder.ins().ushr(vector, count), self.builder.ins().sshr(halves, count)];
        self.shuffle(I64X2, shifted, [0, 5, 2, 7])
    }

    /// The upper halves of the products of 32-bit lanes.
    pub(super) fn high_halves(&mut self, a: clif::Value, b: clif::Value) -> clif::Value {
        let products = [Half::Low, Half::High].map(|half| {
            let [a, b] = [a, b].map(|vector| self.widen(vector, half));
            self.builder.ins().imul(a, b)
        });
        self.shuffle(I32X4, products, [1, 3, 5, 7])
    }

    /// Picks four of the eight 32-bit lanes of two vectors.
    fn shuffle(&mut self, ty: clif::Type, pair: [clif::Value; 2], lanes: [u8; 4]) -> clif::Value {
        let [a, b] = pair.map(|vector| self.viewed_as(I8X16, vector));
        let bytes = Vec::from_iter(lanes.into_iter().flat_map(|lane| 4 * lane..4 * lane + 4));
        let mask = self.builder.func.dfg.immediates.push(bytes.into());
        let picked = self.builder.ins().shuffle(a, b, mask);
        self.viewed_as(ty, picked)
    }

    fn viewed_as(&mut self, ty: clif::Type, vector: clif::Value) -> clif::Value {
        let flags = MemFlagsData::new().with_endianness(Endianness::Little);
        self.builder.ins().bitcast(ty, flags, vector)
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
