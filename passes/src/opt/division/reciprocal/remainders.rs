//! A remainder with no quotient, after Lemire, Kaser and Kurz, "Faster Remainder by Direct
//! Computation", 2019.
//!
//! ```text
//! (h * 31 + c) % d   ⇒   high half of (h * ⌈2⁶⁴ · 31 / d⌉ + c * ⌈2⁶⁴ / d⌉) * d
//! ```
//!
//! A sum that wraps around keeps just the fraction of `x / d`, and `d` times that is the remainder.
//! The factors of a hash or a random generator fold into the fractions, and so cost nothing.
//!
//! Safety: each unit of each term adds less than 2⁻⁶⁴ too much, and all that stays below 1 / d.

use crate::analysis::Linear;
use crate::ir::{Binary, Builder, Interval, Value};

/// Each term costs a product.
const MOST_TERMS: usize = 2;

/// A dividend as a sum whose terms are small enough for one divisor.
pub(super) struct SmallSum {
    sum: Linear,
    divisor: i64,
}

impl SmallSum {
    /// `sum` must not be negative, and `range` gives the interval of each of its terms.
    pub fn new(sum: Linear, divisor: i64, range: impl Fn(Value) -> Interval) -> Option<Self> {
        let (mut total, mut units) = (Interval::point(sum.constant), 1);
        for &(term, factor) in &sum.terms {
            let term = Some(range(term)).filter(|term| term.low >= 0)?;
            let multiple = Interval::exact(Binary::Mul, term, Interval::point(factor))?;
            total = Interval::exact(Binary::Add, total, multiple)?;
            units += term.high as u128;
        }
        let divisor = divisor.checked_abs()?;
        (sum.terms.len() <= MOST_TERMS && units * divisor as u128 <= 1 << 64)
            .then_some(SmallSum { sum, divisor })
    }

    pub fn remainder(&self, build: &mut Builder) -> Value {
        let fraction = |factor: i64| {
            let numerator = (factor.rem_euclid(self.divisor) as u128) << 64;
            numerator.div_ceil(self.divisor as u128) as i64
        };
        let mut total = build.int(fraction(self.sum.constant));
        for &(term, factor) in &self.sum.terms {
            let part = build.mul(term, fraction(factor));
            total = build.add(total, part);
        }
        build.binary(Binary::MulHighUnsigned, total, self.divisor)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::samples::{folded, number};

    #[test]
    fn a_sum_that_is_small_enough_gives_its_remainder() {
        let (rng, mut accepted) = (&mut fastrand::Rng::with_seed(9), 0);
        for _ in 0..200_000 {
            let [x, y, a, b, constant, divisor] = [(); 6].map(|()| number(rng));
            let whole = x.wrapping_mul(a).wrapping_add(y.wrapping_mul(b)).wrapping_add(constant);
            if whole < 0 || divisor == 0 {
                continue;
            }
            let result = folded([x, y], |build, [first, second]| {
                let sum = Linear { terms: [(first, a), (second, b)][..].into(), constant };
                let range = |term| Interval::point(if term == first { x } else { y });
                let small = SmallSum::new(sum, divisor, range);
                Some(small.map_or(build.int(-1), |small| small.remainder(build)))
            });
            accepted += usize::from(result >= 0);
            assert!(
                result < 0 || result == whole % divisor,
                "{x}·{a} + {y}·{b} + {constant}, by {divisor}"
            );
        }
        assert!(accepted > 1000, "only {accepted} sums were small enough");
    }
}
