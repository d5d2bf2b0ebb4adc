//! Intervals of 64-bit integers, with the widening and narrowing of Cousot and Cousot.
//!
//! Each operation finds its true range in 128 bits, and then wraps or cuts that range as a run
//! would. So `[0,MAX] + 1` is every integer, and not the `[1,+∞]` of unbounded arithmetic.

use std::fmt;

use smallvec::{SmallVec, smallvec};
use whilec_lang::arithmetic::{Arithmetic, Comparison, Overflow};

use super::Value;

/// The integers from `low` to `high`, of which there is at least one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Interval {
    /// The least.
    pub low: i64,
    /// The greatest.
    pub high: i64,
}

/// The ends of a range that may not fit in 64 bits.
type Wide = (i128, i128);

impl Interval {
    pub(super) const NEGATIVE: Self = Interval { low: i64::MIN, high: -1 };
    pub(super) const POSITIVE: Self = Interval { low: 1, high: i64::MAX };

    pub(super) fn new(low: i64, high: i64) -> Option<Self> {
        (low <= high).then_some(Interval { low, high })
    }

    pub(super) fn single(self) -> Option<i64> {
        (self.low == self.high).then_some(self.low)
    }

    pub(super) fn meet(self, other: Self) -> Option<Self> {
        Self::new(self.low.max(other.low), self.high.min(other.high))
    }

    /// Intervals that together hold every result. Wrapping can tear one range into two.
    pub(super) fn results(
        self,
        operator: Arithmetic,
        right: Self,
        overflow: Overflow,
    ) -> impl Iterator<Item = Interval> {
        let divisors = [Self::NEGATIVE, Self::POSITIVE].into_iter().filter_map(|s| s.meet(right));
        let ranges: SmallVec<[Wide; 2]> = match operator {
            Arithmetic::Add => smallvec![self.corners(right, |a, b| a + b)],
            Arithmetic::Sub => smallvec![self.corners(right, |a, b| a - b)],
            Arithmetic::Mul => smallvec![self.corners(right, |a, b| a * b)],
            Arithmetic::Div => {
                divisors.map(|divisor| self.corners(divisor, |a, b| a / b)).collect()
            }
            Arithmetic::Rem => divisors.map(|divisor| self.remainders(divisor)).collect(),
        };
        ranges.into_iter().flat_map(move |range| fit(range, overflow)).flatten()
    }

    fn wide(self) -> Wide {
        (self.low.into(), self.high.into())
    }

    /// The range of an operation that takes its extremes at the ends of its operands.
    fn corners(self, right: Self, operation: fn(i128, i128) -> i128) -> Wide {
        let ((a, b), (c, d)) = (self.wide(), right.wide());
        let mut corners = [operation(a, c), operation(a, d), operation(b, c), operation(b, d)];
        corners.sort_unstable();
        (corners[0], corners[3])
    }

    /// The range of `self % divisor`, for a divisor of one sign.
    fn remainders(self, divisor: Self) -> Wide {
        let ((low, high), (a, b)) = (self.wide(), divisor.wide());
        let (least, greatest) = (a.abs().min(b.abs()), a.abs().max(b.abs()));
        if least == greatest && low / least == high / least {
            (low % least, high % least)
        } else if -least < low && high < least {
            (low, high)
        } else {
            (low.clamp(1 - greatest, 0), high.clamp(0, greatest - 1))
        }
    }

    /// This interval less `other`, where that is one number at one of its ends.
    fn without(self, other: Self) -> Option<Self> {
        match other.single() {
            Some(number) if number == self.low => Self::new(number.checked_add(1)?, self.high),
            Some(number) if number == self.high => Self::new(self.low, number - 1),
            _ => Some(self),
        }
    }

    /// What is left of both when `self + gap <= right`.
    fn below(self, right: Self, gap: i64) -> Option<(Self, Self)> {
        let left = Self::new(self.low, self.high.min(right.high.checked_sub(gap)?))?;
        Some((left, Self::new(right.low.max(self.low + gap), right.high)?))
    }
}

/// What a run makes of a range of true results.
fn fit((low, high): Wide, overflow: Overflow) -> [Option<Interval>; 2] {
    if overflow == Overflow::Fail {
        let low = i64::try_from(low.max(i64::MIN.into())).ok();
        let high = i64::try_from(high.min(i64::MAX.into())).ok();
        return [low.zip(high).and_then(|(low, high)| Interval::new(low, high)), None];
    }
    if high - low >= u64::MAX.into() {
        return [Some(Interval::ANY), None];
    }
    let (low, high) = (low as i64, high as i64);
    match Interval::new(low, high) {
        Some(whole) => [Some(whole), None],
        None => [Interval::new(low, i64::MAX), Interval::new(i64::MIN, high)],
    }
}

impl Value for Interval {
    const ANY: Self = Interval { low: i64::MIN, high: i64::MAX };
    const NEEDS_WIDENING: bool = true;

    fn covering(interval: Interval) -> Self {
        interval
    }

    fn hull(self) -> Interval {
        self
    }

    fn join(self, other: Self) -> Self {
        Interval { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    fn apply(self, operator: Arithmetic, right: Self, overflow: Overflow) -> Option<Self> {
        self.results(operator, right, overflow).reduce(Self::join)
    }

    fn assume(self, comparison: Comparison, right: Self) -> Option<(Self, Self)> {
        let swap = |(a, b)| (b, a);
        match comparison {
            Comparison::Eq => self.meet(right).map(|both| (both, both)),
            Comparison::Ne => self.without(right).zip(right.without(self)),
            Comparison::Lt => self.below(right, 1),
            Comparison::Le => self.below(right, 0),
            Comparison::Gt => right.below(self, 1).map(swap),
            Comparison::Ge => right.below(self, 0).map(swap),
        }
    }

    fn widen(self, other: Self) -> Self {
        Interval {
            low: if other.low < self.low { i64::MIN } else { self.low },
            high: if other.high > self.high { i64::MAX } else { self.high },
        }
    }

    fn narrow(self, other: Self) -> Self {
        Interval {
            low: if self.low == i64::MIN { other.low } else { self.low },
            high: if self.high == i64::MAX { other.high } else { self.high },
        }
    }
}

/// The extremes are written as the textbook's infinities, and their neighbours as `MAX-1`.
impl fmt::Display for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const NEAR: u64 = 1000;
        let end = |number: i64| match (number.abs_diff(i64::MIN), number.abs_diff(i64::MAX)) {
            (0, _) => "MIN".to_owned(),
            (_, 0) => "MAX".to_owned(),
            (distance @ ..NEAR, _) => format!("MIN+{distance}"),
            (_, distance @ ..NEAR) => format!("MAX-{distance}"),
            _ => number.to_string(),
        };
        let low = if self.low == i64::MIN { "-∞".to_owned() } else { end(self.low) };
        let high = if self.high == i64::MAX { "+∞".to_owned() } else { end(self.high) };
        write!(f, "[{low},{high}]")
    }
}
