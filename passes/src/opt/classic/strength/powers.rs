//! Multiplication, division and remainder by powers of two become shifts and masks.
//!
//! ```text
//! x * 8   ⇒   x << 3          x / 8   ⇒   (x + (7 if x < 0)) >> 3
//! ```
//!
//! Safety: a shift rounds down and `/` rounds toward zero, so a negative dividend is first raised by
//! one less than the divisor (Warren, "Hacker's Delight", chapter 10).

use crate::ir::{Binary, Builder, Cmp, Function, Op, Value, exponent};
use crate::opt::Context;

pub(super) fn run(func: &mut Function, context: &mut Context) -> bool {
    let inductions = context.remarks.is_listening().then(|| func.inductions());
    func.rewrite(func.cfg().order(), |build, inst| {
        let Op::Binary(op, a, b) = build.func[inst].op else { return None };
        let constant = |value| build.func.evaluate(value);
        let (result, x, number) = match (op, constant(a), constant(b)) {
            (Binary::Mul, _, Some(factor)) => (multiply(build, a, factor)?, a, factor),
            (Binary::Mul, Some(factor), _) => (multiply(build, b, factor)?, b, factor),
            (Binary::Div, _, Some(divisor)) => (divide(build, a, divisor)?, a, divisor),
            (Binary::Rem, _, Some(divisor)) => (remainder(build, a, divisor)?, a, divisor),
            _ => return None,
        };
        let func = &*build.func;
        let grows_evenly = || {
            let evolution =
                inductions.as_ref().and_then(|it| it.evolution(inst, it.varies_in(inst)?));
            evolution.is_some_and(|it| it.degree == 1)
        };
        match func.constant(result) {
            Some(known) => {
                context.remarks.proved(&func[inst], |code| format!("{code} is always {known}"))
            }
            None => context.remarks.applied(&func[inst], |code| match means(op, number) {
                _ if result == x => format!("{code} is just its other operand"),
                means if grows_evenly() && exponent(number).is_some() => {
                    format!("{code} becomes {means}, which costs no more than a running sum would")
                }
                means => format!("{code} becomes {means}"),
            }),
        }
        Some(result)
    })
}

/// What stands for an operation with this number, in words.
fn means(op: Binary, number: i64) -> String {
    let negation = if number < 0 { " and a negation" } else { "" };
    let raise = |k: i64| {
        format!("a negative dividend is first raised by {}, to round toward zero", !(-1_i64 << k))
    };
    match (op, exponent(number)) {
        (_, Some(0)) => "a negation".to_owned(),
        (Binary::Mul, Some(k)) => format!("a shift left by {k}{negation}"),
        (Binary::Div, Some(k)) => format!("a shift right by {k}{negation}; {}", raise(k)),
        (_, Some(k)) => format!(
            "a subtraction of the multiple of {} that clearing the low bits gives; {}",
            number.unsigned_abs(),
            raise(k)
        ),
        (_, None) if exponent(number - 1).is_some() => "a shift and an addition".to_owned(),
        (_, None) => "a shift and a subtraction".to_owned(),
    }
}

fn multiply(build: &mut Builder, x: Value, factor: i64) -> Option<Value> {
    if let Some(k) = exponent(factor) {
        let shifted = build.binary(Binary::Shl, x, k);
        return Some(build.mul(shifted, factor.signum()));
    }
    // A shift and an addition take two cycles at most, and a multiplication three.
    let (op, power) =
        [(Binary::Add, factor.checked_sub(1)?), (Binary::Sub, factor.checked_add(1)?)]
            .into_iter()
            .find(|&(_, power)| power > 0 && exponent(power).is_some())?;
    let shifted = build.scale(x, power);
    Some(build.binary(op, shifted, x))
}

fn divide(build: &mut Builder, x: Value, divisor: i64) -> Option<Value> {
    let k = exponent(divisor)?;
    let raised = raise_if_negative(build, x, k);
    let quotient = build.binary(Binary::Sar, raised, k);
    Some(build.mul(quotient, divisor.signum()))
}

fn remainder(build: &mut Builder, x: Value, divisor: i64) -> Option<Value> {
    let k = exponent(divisor)?;
    let raised = raise_if_negative(build, x, k);
    let multiple = build.binary(Binary::And, raised, -1 << k);
    Some(build.sub(x, multiple))
}

/// `x + 2ᵏ - 1` if `x` is negative, or else `x`.
fn raise_if_negative(build: &mut Builder, x: Value, k: i64) -> Value {
    match k {
        0 => x,
        1 => {
            let sign_bit = build.binary(Binary::Shr, x, 63);
            build.add(x, sign_bit)
        }
        _ => {
            let raised = build.add(x, !(-1 << k));
            let is_negative = build.compare(Cmp::Lt, x, 0);
            build.select(is_negative, raised, x)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::samples::{folded, number};

    #[test]
    fn shifts_and_masks_agree_with_plain_arithmetic() {
        let rng = &mut fastrand::Rng::with_seed(3);
        let powers = (0..64).flat_map(|k| [1_i64 << k, -1 << k]);
        for (c, x) in powers.flat_map(|c| [c; 200]).map(|c| (c, number(rng))) {
            assert_eq!(folded([x], |b, [x]| multiply(b, x, c)), x.wrapping_mul(c), "{x} * {c}");
            assert_eq!(folded([x], |b, [x]| divide(b, x, c)), x.wrapping_div(c), "{x} / {c}");
            assert_eq!(folded([x], |b, [x]| remainder(b, x, c)), x.wrapping_rem(c), "{x} % {c}");
        }
    }
}
