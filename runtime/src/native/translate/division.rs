//! Division that never traps.
//!
//! The processor traps on a divisor of 0, and on `MIN / -1`. In the IR the first gives 0 and the
//! second wraps, so both divisors are kept from the divider.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder};
use whilec_passes::ir::{Binary, Heat};

use super::Translator;

impl Translator<'_> {
    pub(super) fn divide_by_constant(
        &mut self,
        operator: Binary,
        a: clif::Value,
        divisor: i64,
    ) -> clif::Value {
        let b = self.int(divisor);
        match divisor {
            0 | -1 => self.divide_trivially(operator, a, b),
            _ => self.divide_unguarded(operator, a, b),
        }
    }

    pub(super) fn divide(
        &mut self,
        operator: Binary,
        a: clif::Value,
        b: clif::Value,
    ) -> clif::Value {
        let successor = self.builder.ins().iadd_imm_s(b, 1);
        let is_safe = self.builder.ins().icmp_imm_u(IntCC::UnsignedGreaterThan, successor, 1);
        self.usually(
            is_safe,
            |this| this.divide_unguarded(operator, a, b),
            |this| this.divide_trivially(operator, a, b),
        )
    }

    /// Takes the quicker 32-bit divider if both operands fit in 31 bits and the divisor is not 0.
    pub(super) fn divide_narrow(
        &mut self,
        operator: Binary,
        a: clif::Value,
        b: clif::Value,
    ) -> clif::Value {
        // A divisor of 0 has a predecessor with every bit set.
        let predecessor = self.builder.ins().iadd_imm_s(b, -1);
        let bits = self.builder.ins().bor(a, predecessor);
        let fits = self.builder.ins().icmp_imm_u(
            IntCC::UnsignedLessThanOrEqual,
            bits,
            i64::from(i32::MAX),
        );
        let narrow = |this: &mut Self| {
            let [a, b] = [a, b].map(|operand| this.builder.ins().ireduce(I32, operand));
            let ins = this.builder.ins();
            let result = if gives_quotient(operator) { ins.udiv(a, b) } else { ins.urem(a, b) };
            this.builder.ins().uextend(I64, result)
        };
        self.usually(fits, narrow, |this| this.divide(operator, a, b))
    }

    fn divide_unguarded(
        &mut self,
        operator: Binary,
        a: clif::Value,
        b: clif::Value,
    ) -> clif::Value {
        let ins = self.builder.ins();
        if gives_quotient(operator) { ins.sdiv(a, b) } else { ins.srem(a, b) }
    }

    /// The result for a divisor of 0 or -1. For both, the quotient is the product.
    fn divide_trivially(
        &mut self,
        operator: Binary,
        a: clif::Value,
        b: clif::Value,
    ) -> clif::Value {
        if gives_quotient(operator) { self.builder.ins().imul(a, b) } else { self.int(0) }
    }

    /// The result of `usual` if the condition holds, or else that of `rare`, out of the way.
    fn usually(
        &mut self,
        condition: clif::Value,
        usual: impl FnOnce(&mut Self) -> clif::Value,
        rare: impl FnOnce(&mut Self) -> clif::Value,
    ) -> clif::Value {
        let (usual_block, rare_block, join) =
            (self.new_block(), self.cold_block(), self.new_block());
        let result = self.builder.append_block_param(join, I64);
        self.builder.ins().brif(condition, usual_block, &[], rare_block, &[]);

        self.builder.switch_to_block(usual_block);
        let value = usual(self);
        self.builder.ins().jump(join, &[value.into()]);

        self.builder.switch_to_block(rare_block);
        let heat = std::mem::replace(&mut self.heat, Heat::Cold);
        let value = rare(self);
        self.heat = heat;
        self.builder.ins().jump(join, &[value.into()]);

        self.builder.switch_to_block(join);
        result
    }
}

fn gives_quotient(operator: Binary) -> bool {
    matches!(operator, Binary::Div | Binary::NarrowDiv)
}
