//! The arithmetic of dividing by multiplying, after Granlund and Montgomery, "Division by Invariant
//! Integers using Multiplication", 1994.
//!
//! With `m` just above 2ᵖ / d, the quotient ⌊x / d⌋ is ⌊x · m / 2ᵖ⌋ as long as the excess of `m`,
//! times `x`, stays too small to reach the next whole number. A negative `x` comes out one too low.

use std::ops::Range;

use crate::analysis::DivisionRanges;
use crate::ir::{Binary, Builder, Interval, Op, Operand, Value, Width};

/// `x / divisor` or `x % divisor`, for a divisor that is neither 0 nor a power of two.
pub(super) fn by_constant(
    build: &mut Builder,
    op: Binary,
    x: Value,
    divisor: i64,
    range: Interval,
) -> Value {
    let magnitude = divisor.abs();
    let floor = if let Some(short) = ShortReciprocal::new(magnitude, range) {
        let product = build.mul(x, short.multiplier);
        build.binary(Binary::Sar, product, short.shift)
    } else {
        let (multiplier, shift) = multiplier(magnitude as u64, range.magnitude());
        let high = if range.low >= 0 {
            build.binary(Binary::MulHighUnsigned, x, multiplier)
        } else {
            let high = build.binary(Binary::MulHigh, x, multiplier);
            // A multiplier with its top bit set was taken for 2⁶⁴ less than it is.
            if multiplier < 0 { build.add(high, x) } else { high }
        };
        build.binary(Binary::Sar, high, shift)
    };
    let quotient = round_toward_zero(build, floor, x, range);
    if op == Binary::Div {
        build.mul(quotient, divisor.signum())
    } else {
        remainder(build, x, quotient, magnitude)
    }
}

/// The multiplier with the smallest shift beyond 64 that is exact for dividends up to `largest`.
fn multiplier(divisor: u64, largest: u64) -> (i64, i64) {
    let mut shifts = 0..=divisor.ilog2();
    let found = shifts.find_map(|shift| Some((exact(divisor, 64 + shift, largest)?, shift.into())));
    found.expect("the last shift is exact for every dividend")
}

/// The low 64 bits of the number just above 2ᵖ / `divisor`, if it is exact up to `largest`.
fn exact(divisor: u64, p: u32, largest: u64) -> Option<i64> {
    let power = 1_u128 << p;
    let multiplier = power / u128::from(divisor) + 1;
    let excess = multiplier * u128::from(divisor) - power;
    (excess * u128::from(largest) < power).then_some(multiplier as i64)
}

/// For a dividend so small that a vector's lanes can hold the whole product, or else both its factors
/// and its upper half.
pub(crate) struct ShortReciprocal {
    multiplier: i64,
    shift: i64,
    pub lanes: Width,
}

impl ShortReciprocal {
    pub fn new(divisor: i64, dividend: Interval) -> Option<Self> {
        if divisor < 1 {
            return None;
        }
        let first = |mut shifts: Range<u32>| {
            shifts.find_map(|p| Some((exact(divisor as u64, p, dividend.magnitude())?, p.into())))
        };
        let whole = first(0..32).and_then(|(multiplier, shift)| {
            let lanes =
                Interval::exact(Binary::Mul, dividend, Interval::point(multiplier))?.width();
            (lanes <= Width::I32).then_some(ShortReciprocal { multiplier, shift, lanes })
        });
        whole.or_else(|| {
            let (multiplier, shift) = first(32..63)?;
            let fits = dividend.join(Interval::point(multiplier)).width() <= Width::I32;
            fits.then_some(ShortReciprocal { multiplier, shift, lanes: Width::I32 })
        })
    }
}

/// What is computed of a divisor before its loop.
pub(super) struct Prepared {
    /// -1 for a negative divisor, or else 0.
    sign: Value,
    magnitude: Value,
    multiplier: Value,
    shift: Value,
    /// 2⁶⁴ / the divisor, too large by at most 2.
    fraction: Value,
}

impl Prepared {
    pub fn new(build: &mut Builder, divisor: Value) -> Self {
        let sign = build.binary(Binary::Sar, divisor, 63);
        let magnitude = with_sign(build, divisor, sign);
        let below = build.sub(magnitude, 1);
        let log = build.binary(Binary::BitLength, below, 1);
        let (multiplier, shift) = (build.emit(Op::Reciprocal(divisor)), build.sub(log, 1));
        let fraction = build.binary(Binary::Shr, multiplier, shift);
        Prepared { sign, magnitude, multiplier, shift, fraction: build.add(fraction, 1) }
    }

    /// `x % divisor` as in [`super::remainders`], for operands that [are small](DivisionRanges::is_small).
    pub fn small_remainder(&self, build: &mut Builder, x: Value) -> Value {
        let fraction = build.mul(x, self.fraction);
        build.binary(Binary::MulHighUnsigned, fraction, self.magnitude)
    }

    /// `x / divisor` or `x % divisor`. For a divisor of 0 the result means nothing.
    pub fn divide(
        &self,
        build: &mut Builder,
        op: Binary,
        x: Value,
        known: DivisionRanges,
    ) -> Value {
        let high = if known.dividend.low >= 0 && known.divisor.low >= 2 {
            build.binary(Binary::MulHighUnsigned, x, self.multiplier)
        } else {
            let high = build.binary(Binary::MulHigh, x, self.multiplier);
            build.add(high, x)
        };
        let floor = build.binary(Binary::Sar, high, self.shift);
        let quotient = round_toward_zero(build, floor, x, known.dividend);
        match op {
            Binary::Div if known.divisor.low >= 0 => quotient,
            Binary::Div => with_sign(build, quotient, self.sign),
            _ => remainder(build, x, quotient, self.magnitude),
        }
    }
}

fn round_toward_zero(build: &mut Builder, floor: Value, x: Value, range: Interval) -> Value {
    if range.low >= 0 {
        return floor;
    }
    let sign_bit = build.binary(Binary::Shr, x, 63);
    build.add(floor, sign_bit)
}

fn remainder(build: &mut Builder, x: Value, quotient: Value, magnitude: impl Operand) -> Value {
    let multiple = build.mul(quotient, magnitude);
    build.sub(x, multiple)
}

/// The value negated if `sign` is -1, or as it is if `sign` is 0.
fn with_sign(build: &mut Builder, value: Value, sign: Value) -> Value {
    let flipped = build.binary(Binary::Xor, value, sign);
    build.sub(flipped, sign)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ir::exponent;
    use crate::samples::{dividend_and_divisor, folded};

    #[test]
    fn a_short_reciprocal_is_exact_for_its_whole_range() {
        for (d, largest) in (3..200).flat_map(|d| [255, 2295, 32_767].map(|largest| (d, largest))) {
            let short = ShortReciprocal::new(d, Interval::new(-largest, largest)).unwrap();
            let quotient = |x: i64| ((x * short.multiplier) >> short.shift) + i64::from(x < 0);
            let wrong = (-largest..=largest).find(|&x| quotient(x) != x / d);
            assert_eq!(wrong, None, "dividing by {d}, up to {largest}");
        }
    }

    #[test]
    fn multiplying_agrees_with_dividing() {
        let rng = &mut fastrand::Rng::with_seed(4);
        for _ in 0..20_000 {
            let (x, d) = dividend_and_divisor(rng);
            let [dividend, divisor] =
                [x, d].map(|n| if rng.bool() { Interval::point(n) } else { Interval::ANY });
            for op in [Binary::Div, Binary::Rem] {
                let known = DivisionRanges { dividend, divisor, ..Default::default() };
                let by_invariant =
                    folded([x, d], |b, [x, d]| Some(Prepared::new(b, d).divide(b, op, x, known)));
                assert_eq!(by_invariant, op.apply(x, d), "{op:?} of {x} by the invariant {d}");
                if op == Binary::Rem && known.is_small() {
                    let direct =
                        folded([x, d], |b, [x, d]| Some(Prepared::new(b, d).small_remainder(b, x)));
                    assert_eq!(direct, op.apply(x, d), "the direct remainder of {x} by {d}");
                }
                if exponent(d).is_none() {
                    let by_constant =
                        folded([x], |b, [x]| Some(by_constant(b, op, x, d, dividend)));
                    assert_eq!(by_constant, op.apply(x, d), "{op:?} of {x} by the constant {d}");
                }
            }
        }
    }
}
