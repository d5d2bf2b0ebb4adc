//! Operators and comparisons. Most are the same for numbers and for vectors.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, InstBuilder};
use whilec_lang::arithmetic::Arithmetic;
use whilec_passes::ir::{Binary, Cmp, Op, Type, Value};

use super::Translator;

impl Translator<'_> {
    pub(super) fn binary(&mut self, operator: Binary, a: Value, b: Value) -> clif::Value {
        if let (Binary::And | Binary::Or, Some(a), Some(b)) = (operator, self.flag(a), self.flag(b))
        {
            return self.apply(operator, a, b);
        }
        // x86-64 writes over the first operand, so an invariant there would have to be copied.
        let is_invariant = |value| {
            self.innermost
                .is_some_and(|id| !self.function.loops().defines(id, self.function, value))
        };
        let swaps = operator.commutes() && is_invariant(a) && !is_invariant(b);
        let (a, b) = if swaps { (b, a) } else { (a, b) };
        let a = self.value(a);
        if let Some(divisor) = self.function.constant(b)
            && operator.divides()
        {
            return self.divide_by_constant(operator, a, divisor);
        }
        let b = self.value(b);
        self.apply(operator, a, b)
    }

    pub(super) fn apply(
        &mut self,
        operator: Binary,
        a: clif::Value,
        b: clif::Value,
    ) -> clif::Value {
        let ins = self.builder.ins();
        match operator {
            Binary::Add => ins.iadd(a, b),
            Binary::Sub => ins.isub(a, b),
            Binary::Mul => ins.imul(a, b),
            Binary::MulHigh => ins.smulhi(a, b),
            Binary::MulHighUnsigned => ins.umulhi(a, b),
            Binary::And => ins.band(a, b),
            Binary::Or => ins.bor(a, b),
            Binary::Xor => ins.bxor(a, b),
            Binary::Shl => ins.ishl(a, b),
            Binary::Shr => ins.ushr(a, b),
            Binary::Sar => ins.sshr(a, b),
            Binary::Rotate => ins.rotr(a, b),
            Binary::Div | Binary::Rem => self.divide(operator, a, b),
            Binary::NarrowDiv | Binary::NarrowRem => self.divide_narrow(operator, a, b),
            Binary::NarrowMulHigh => self.high_halves(a, b),
            Binary::NarrowMin => ins.smin(a, b),
            Binary::NarrowMax => ins.smax(a, b),
            Binary::BitLength => {
                let (zeros, bits) = (ins.clz(a), self.int(64));
                let width = self.builder.ins().isub(bits, zeros);
                self.builder.ins().smax(width, b)
            }
        }
    }

    /// A flag for numbers, and a mask for vectors.
    pub(super) fn compare(&mut self, cmp: Cmp, a: Value, b: Value) -> clif::Value {
        let code = match cmp {
            Cmp::Eq => IntCC::Equal,
            Cmp::Ne => IntCC::NotEqual,
            Cmp::Lt => IntCC::SignedLessThan,
            Cmp::Le => IntCC::SignedLessThanOrEqual,
            Cmp::Below => IntCC::UnsignedLessThan,
            Cmp::BelowEq => IntCC::UnsignedLessThanOrEqual,
        };
        let (a, b) = (self.value(a), self.value(b));
        self.builder.ins().icmp(code, a, b)
    }

    /// Something to branch or select on, which is 0 just when the value is.
    pub(super) fn condition(&mut self, value: Value) -> clif::Value {
        match self.function[value].op {
            Op::Compare(cmp, a, b) if !self.spilled.contains(value) => self.compare(cmp, a, b),
            _ => self.flag(value).unwrap_or_else(|| self.value(value)),
        }
    }

    pub(super) fn select(&mut self, condition: Value, a: Value, b: Value) -> clif::Value {
        let (a, b) = (self.value(a), self.value(b));
        if self.function[condition].ty != Type::Int {
            let mask = self.value(condition);
            return self.builder.ins().bitselect(mask, a, b);
        }
        let condition = self.condition(condition);
        self.builder.ins().select(condition, a, b)
    }

    pub(super) fn overflows(&mut self, operator: Arithmetic, a: Value, b: Value) -> clif::Value {
        let (a, b) = (self.value(a), self.value(b));
        match operator {
            Arithmetic::Add => self.builder.ins().sadd_overflow(a, b).1,
            Arithmetic::Sub => self.builder.ins().ssub_overflow(a, b).1,
            Arithmetic::Mul => self.builder.ins().smul_overflow(a, b).1,
            Arithmetic::Div => {
                let smallest = self.builder.ins().icmp_imm_s(IntCC::Equal, a, i64::MIN);
                let minus_one = self.builder.ins().icmp_imm_s(IntCC::Equal, b, -1);
                self.builder.ins().band(smallest, minus_one)
            }
            Arithmetic::Rem => self.int(0),
        }
    }
}
