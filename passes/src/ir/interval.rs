//! Intervals, and what each operator does to them.

use super::{Binary, Cmp, Width};

/// The numbers from `low` to `high`, both included. Never empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Interval {
    pub low: i64,
    pub high: i64,
}

/// Where widening stops on its way to the limits. A number up to 127 fits in a byte, and one
/// below 2³¹ can be squared safely.
const THRESHOLDS: [i64; 5] = [0, i8::MAX as i64, i32::MAX as i64, 1 << 41, i64::MAX];

impl Default for Interval {
    fn default() -> Self {
        Interval::ANY
    }
}

impl Interval {
    pub const ANY: Interval = Interval::new(i64::MIN, i64::MAX);
    pub const NATURAL: Interval = Interval::new(0, i64::MAX);
    pub const TRUTH: Interval = Interval::new(0, 1);

    pub const fn new(low: i64, high: i64) -> Self {
        Interval { low, high }
    }

    pub const fn point(number: i64) -> Self {
        Interval::new(number, number)
    }

    pub fn contains(self, number: i64) -> bool {
        self.low <= number && number <= self.high
    }

    /// The largest distance from 0.
    pub fn magnitude(self) -> u64 {
        self.low.unsigned_abs().max(self.high.unsigned_abs())
    }

    /// The narrowest width that holds all its numbers.
    pub fn width(self) -> Width {
        let holds =
            |width: &Width| width.wrap(self.low) == self.low && width.wrap(self.high) == self.high;
        Width::ALL.into_iter().find(holds).unwrap_or(Width::I64)
    }

    pub fn join(self, other: Self) -> Self {
        Interval::new(self.low.min(other.low), self.high.max(other.high))
    }

    /// The common part. Where there is none the code cannot run, and any answer will do.
    pub fn meet(self, other: Self) -> Self {
        let within = |number: i64| number.clamp(other.low, other.high);
        Interval::new(within(self.low), within(self.high))
    }

    /// Covers `new` too, moving each end that must move to the next threshold.
    pub fn widen(self, new: Self) -> Self {
        let above = |number| THRESHOLDS.into_iter().find(|&at| at >= number).unwrap_or(i64::MAX);
        let low = match new.low {
            low if low >= self.low => self.low,
            1.. => 1,
            0 => 0,
            low => !above(!low),
        };
        Interval::new(low, if new.high > self.high { above(new.high) } else { self.high })
    }

    /// The results of `+`, `-` or `*`, if none of them overflows.
    pub fn exact(op: Binary, a: Self, b: Self) -> Option<Self> {
        match op {
            Binary::Add => Self::corners(a, b, i64::checked_add),
            Binary::Sub => Self::corners(a, b, i64::checked_sub),
            Binary::Mul => Self::corners(a, b, i64::checked_mul),
            Binary::Shl if b.low == b.high && (0..63).contains(&b.low) => {
                Self::exact(Binary::Mul, a, Self::point(1 << b.low))
            }
            _ => None,
        }
    }

    /// An interval that holds every result of an operator.
    pub fn apply(op: Binary, a: Self, b: Self) -> Self {
        use Binary::*;
        let monotone = || Self::corners(a, b, |x, y| Some(op.apply(x, y)));
        let is_shift_count = b.low >= 0 && b.high < 64;
        let result = match op {
            Add | Sub | Mul | Shl => Self::exact(op, a, b),
            Div | NarrowDiv if b.low > 0 => monotone(),
            Div | NarrowDiv if b.low == 0 => Some(a.join(Self::point(0))),
            Div | NarrowDiv => i64::try_from(a.magnitude()).ok().map(|most| Self::new(-most, most)),
            Rem | NarrowRem => {
                let most = b.magnitude().saturating_sub(1) as i64;
                Some(Self::new(a.low.clamp(-most, 0), a.high.clamp(0, most)))
            }
            And => {
                [a, b].iter().filter(|x| x.low >= 0).map(|x| x.high).min().map(|x| Self::new(0, x))
            }
            Or | Xor if a.low >= 0 && b.low >= 0 => {
                Some(Self::new(0, i64::MAX >> ((a.high | b.high).leading_zeros() - 1)))
            }
            MulHighUnsigned if b.low >= 0 => Some(Self::new(0, (b.high - 1).max(0))),
            Sar if is_shift_count => monotone(),
            Shr if is_shift_count && a.low >= 0 => monotone(),
            Shr if is_shift_count && b.low > 0 => Some(Self::new(0, Shr.apply(-1, b.low))),
            _ => None,
        };
        result.unwrap_or(Self::ANY)
    }

    /// What is left of two intervals once a comparison of them is known to hold.
    pub fn assuming(cmp: Cmp, a: Self, b: Self) -> (Self, Self) {
        let ordered = |a: Self, b: Self, gap: i64| {
            let below = Self::new(i64::MIN, b.high.saturating_sub(gap));
            (a.meet(below), b.meet(Self::new(a.low.saturating_add(gap), i64::MAX)))
        };
        match cmp {
            Cmp::Eq => (a.meet(b), b.meet(a)),
            Cmp::Ne => (a.without(b), b.without(a)),
            Cmp::Lt => ordered(a, b, 1),
            Cmp::Le => ordered(a, b, 0),
            Cmp::Below if b.low >= 0 => ordered(a.meet(Self::NATURAL), b, 1),
            Cmp::BelowEq if b.low >= 0 => ordered(a.meet(Self::NATURAL), b, 0),
            Cmp::Below | Cmp::BelowEq => (a, b),
        }
    }

    /// Drops `other` if that is a single number at one end.
    fn without(self, other: Self) -> Self {
        match other {
            _ if other.low != other.high => self,
            // The code cannot run yet. A count that is not 0 will next be seen to be 1.
            _ if self == other => Self::point(self.low.saturating_add(1)),
            _ if other.low == self.low => Self::new(self.low + 1, self.high),
            _ if other.low == self.high => Self::new(self.low, self.high - 1),
            _ => self,
        }
    }

    /// The hull of the four results at the ends, for an operator that is extreme there.
    fn corners(a: Self, b: Self, op: impl Fn(i64, i64) -> Option<i64>) -> Option<Self> {
        let row = |x| Some(Self::point(op(x, b.low)?).join(Self::point(op(x, b.high)?)));
        Some(row(a.low)?.join(row(a.high)?))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::samples::number;

    /// An interval, and a number in it.
    fn sample(rng: &mut fastrand::Rng) -> (Interval, i64) {
        let mut numbers = [(); 3].map(|()| number(rng));
        numbers.sort_unstable();
        let [low, middle, high] = if rng.u8(..4) == 0 { [numbers[1]; 3] } else { numbers };
        (Interval::new(low, high), [low, middle, high][rng.usize(..3)])
    }

    #[test]
    fn every_result_lies_in_its_interval() {
        use Binary::*;
        let rng = &mut fastrand::Rng::with_seed(1);
        for _ in 0..50_000 {
            let ((a, x), (b, y)) = (sample(rng), sample(rng));
            for op in [Add, Sub, Mul, MulHighUnsigned, Div, Rem, And, Or, Xor, Shl, Shr, Sar] {
                let result = Interval::apply(op, a, b);
                assert!(result.contains(op.apply(x, y)), "{op:?} of {x} in {a:?}, {y} in {b:?}");
            }
            assert!(a.widen(b).contains(x) && a.widen(b).contains(y), "{a:?} widened by {b:?}");
        }
    }

    #[test]
    fn assuming_a_comparison_keeps_the_numbers_that_satisfy_it() {
        use Cmp::*;
        let rng = &mut fastrand::Rng::with_seed(2);
        for _ in 0..50_000 {
            let ((a, x), (b, y)) = (sample(rng), sample(rng));
            for cmp in [Eq, Ne, Lt, Le, Below, BelowEq].into_iter().filter(|cmp| cmp.holds(x, y)) {
                let (left, right) = Interval::assuming(cmp, a, b);
                assert!(left.contains(x) && right.contains(y), "{cmp:?} of {a:?} and {b:?}");
            }
        }
    }
}
