//! The IR's operators and what they mean: the language's own, and those that passes introduce.

use whilec_lang::arithmetic::{Arithmetic, Comparison};

/// An operator from two numbers to a number.
///
/// None of them fails. A division by zero gives 0, and the language's error is a separate
/// [`super::Op::Check`] before it, so a pass can move or delete the division and keep the error.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    /// Wrapping addition.
    Add,
    /// Wrapping subtraction.
    Sub,
    /// Wrapping multiplication.
    Mul,
    /// The language's `/`.
    Div,
    /// The language's `%`.
    Rem,
    /// The same as `Div`, but with a fast path for operands that fit in 31 bits.
    NarrowDiv,
    /// The same as `Rem`, but with a fast path for operands that fit in 31 bits.
    NarrowRem,
    /// The upper half of the signed 128-bit product.
    MulHigh,
    /// The upper half of the unsigned 128-bit product.
    MulHighUnsigned,
    /// The upper half of the 64-bit product of two numbers that fit in 32 bits. Only vectors have it.
    NarrowMulHigh,
    /// The lesser of two numbers that fit in 32 bits. A wider lane is taken as two halves.
    NarrowMin,
    /// The greater, likewise.
    NarrowMax,
    /// Bitwise and.
    And,
    /// Bitwise or.
    Or,
    /// Bitwise exclusive or.
    Xor,
    /// A shift to the left. All shifts count modulo 64, and a vector is shifted by a number.
    Shl,
    /// A shift to the right that brings in zeros.
    Shr,
    /// A shift to the right that keeps the sign.
    Sar,
    /// A rotation to the right.
    Rotate,
    /// How many bits the left operand has after its leading zeros, at least the right operand.
    BitLength,
}

impl Binary {
    /// The result for these operands.
    pub fn apply(self, left: i64, right: i64) -> i64 {
        let language = |operator: Arithmetic| operator.apply(left, right).unwrap_or(0);
        let by_halves = |pick: fn(i32, i32) -> i32| {
            let high = pick((left >> 32) as i32, (right >> 32) as i32);
            i64::from(high) << 32 | i64::from(pick(left as i32, right as i32) as u32)
        };
        match self {
            Self::Add => language(Arithmetic::Add),
            Self::Sub => language(Arithmetic::Sub),
            Self::Mul => language(Arithmetic::Mul),
            Self::Div | Self::NarrowDiv => language(Arithmetic::Div),
            Self::Rem | Self::NarrowRem => language(Arithmetic::Rem),
            Self::MulHigh => ((i128::from(left) * i128::from(right)) >> 64) as i64,
            Self::MulHighUnsigned => {
                ((u128::from(left as u64) * u128::from(right as u64)) >> 64) as i64
            }
            Self::NarrowMulHigh => left.wrapping_mul(right) >> 32,
            Self::NarrowMin => by_halves(i32::min),
            Self::NarrowMax => by_halves(i32::max),
            Self::And => left & right,
            Self::Or => left | right,
            Self::Xor => left ^ right,
            Self::Shl => left.wrapping_shl(right as u32),
            Self::Shr => (left as u64).wrapping_shr(right as u32) as i64,
            Self::Sar => left.wrapping_shr(right as u32),
            Self::Rotate => left.rotate_right(right as u32),
            Self::BitLength => i64::from(64 - left.leading_zeros()).max(right),
        }
    }

    /// Whether the order of the operands makes no difference.
    pub fn commutes(self) -> bool {
        use Binary::*;
        matches!(self, Add | Mul | MulHigh | MulHighUnsigned | And | Or | Xor)
    }

    /// Whether it needs the processor's slow divider.
    pub fn divides(self) -> bool {
        matches!(self, Self::Div | Self::Rem | Self::NarrowDiv | Self::NarrowRem)
    }
}

impl From<Arithmetic> for Binary {
    fn from(operator: Arithmetic) -> Self {
        match operator {
            Arithmetic::Add => Self::Add,
            Arithmetic::Sub => Self::Sub,
            Arithmetic::Mul => Self::Mul,
            Arithmetic::Div => Self::Div,
            Arithmetic::Rem => Self::Rem,
        }
    }
}

/// A comparison. There is no "greater": it is "less" with the operands swapped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cmp {
    /// `=`
    Eq,
    /// `!=`
    Ne,
    /// `<`
    Lt,
    /// `<=`
    Le,
    /// `<` on unsigned numbers, which tests both ends of an index at once.
    Below,
    /// `<=` on unsigned numbers.
    BelowEq,
}

impl Cmp {
    /// Whether the comparison is true of these numbers.
    pub fn holds(self, left: i64, right: i64) -> bool {
        match self {
            Self::Eq => Comparison::Eq.holds(left, right),
            Self::Ne => Comparison::Ne.holds(left, right),
            Self::Lt => Comparison::Lt.holds(left, right),
            Self::Le => Comparison::Le.holds(left, right),
            Self::Below => (left as u64) < (right as u64),
            Self::BelowEq => (left as u64) <= (right as u64),
        }
    }

    /// The comparison that holds of `(right, left)` just when this one fails of `(left, right)`.
    pub fn opposite(self) -> Self {
        match self {
            Self::Eq => Self::Ne,
            Self::Ne => Self::Eq,
            Self::Lt => Self::Le,
            Self::Le => Self::Lt,
            Self::Below => Self::BelowEq,
            Self::BelowEq => Self::Below,
        }
    }
}

/// The low 64 bits of ⌊2^(63+l) / |divisor|⌋ + 1, where l is ⌈log₂ |divisor|⌉ but at least 1.
///
/// Multiplying by it and shifting divides by `|divisor|` (Granlund and Montgomery, "Division by
/// Invariant Integers using Multiplication", 1994). For a divisor of 0 it is 0.
pub fn reciprocal(divisor: i64) -> i64 {
    let magnitude = divisor.unsigned_abs();
    if magnitude == 0 {
        return 0;
    }
    let log = Binary::BitLength.apply((magnitude - 1) as i64, 1);
    ((1_u128 << (63 + log)) / u128::from(magnitude) + 1) as i64
}

/// `k`, if the number is 2ᵏ or -2ᵏ.
pub(crate) fn exponent(number: i64) -> Option<i64> {
    number.unsigned_abs().is_power_of_two().then(|| number.trailing_zeros().into())
}
