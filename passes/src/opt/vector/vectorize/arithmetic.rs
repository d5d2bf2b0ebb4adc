//! The operators that processors lack on vectors, or do slowly, in terms of those that they have.

use crate::ir::{Binary, Builder, Cmp, Function, Op, Value, Width, exponent};

/// Writes arithmetic on vectors of one width.
pub(super) struct Lanes<'f, 's> {
    pub build: Builder<'f>,
    pub width: Width,
    /// Gives a vector with one number in every lane, which is made before the loop.
    pub splat: &'s mut dyn FnMut(&mut Function, i64) -> Value,
}

impl Lanes<'_, '_> {
    fn with(&mut self, op: Binary, vector: Value, number: i64) -> Value {
        let number = (self.splat)(self.build.func, number);
        self.build.binary(op, vector, number)
    }

    /// `x / 2ᵏ` or `x % 2ᵏ`, for `k` from 1.
    pub fn divide(&mut self, op: Binary, x: Value, k: i64) -> Value {
        let bits = self.width.bits();
        let signs = match k {
            1 => x,
            _ => {
                let zero = (self.splat)(self.build.func, 0);
                self.build.compare(Cmp::Lt, x, zero)
            }
        };
        let bias = self.build.binary(Binary::Shr, signs, bits - k);
        let raised = self.build.add(x, bias);
        if op == Binary::Div {
            return self.build.binary(Binary::Sar, raised, k);
        }
        let multiple = self.with(Binary::And, raised, -1 << k);
        self.build.sub(x, multiple)
    }

    /// A product by a constant, in the parts that [`as_shifts`] gives.
    pub fn multiply(&mut self, x: Value, (high, low): (i64, Option<(Binary, i64)>)) -> Value {
        let mut shifted =
            |count| if count == 0 { x } else { self.build.binary(Binary::Shl, x, count) };
        let (high, low) = (shifted(high), low.map(|(op, count)| (op, shifted(count))));
        low.map_or(high, |(op, low)| self.build.binary(op, high, low))
    }
}

/// A factor as a power of two, perhaps with a smaller one added or taken away.
pub(super) fn as_shifts(factor: i64) -> Option<(i64, Option<(Binary, i64)>)> {
    let low = Some(factor & factor.wrapping_neg()).filter(|_| (1..1 << 62).contains(&factor))?;
    let with = |op, high| Some((exponent(high)?, Some((op, exponent(low)?))));
    match factor == low {
        true => Some((exponent(factor)?, None)),
        false => with(Binary::Add, factor - low).or_else(|| with(Binary::Sub, factor + low)),
    }
}

/// The `k` of a division by 2ᵏ.
pub(super) fn power_of_divisor(func: &Function, op: &Op) -> Option<i64> {
    let Op::Binary(operator, _, divisor) = *op else { return None };
    exponent(func.constant(divisor).filter(|&divisor| divisor > 1 && operator.divides())?)
}
