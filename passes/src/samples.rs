//! Help for the tests of arithmetic rewrites.

use crate::ir::{Builder, Function, Value};

/// A small number, one beside a power of two or a limit, or any.
pub fn number(rng: &mut fastrand::Rng) -> i64 {
    let magnitude = match rng.u8(..4) {
        0 => rng.i64(0..12),
        1 => (1_i64 << rng.u32(..64)).wrapping_add(rng.i64(-2..=2)),
        2 => i64::MIN.wrapping_add(rng.i64(-2..=2)),
        _ => rng.i64(..) >> rng.u32(..64),
    };
    if rng.bool() { magnitude } else { magnitude.wrapping_neg() }
}

/// What a rewrite computes for these numbers. The builder folds all of it, as they are constants.
pub fn folded<const N: usize>(
    numbers: [i64; N],
    rewrite: impl FnOnce(&mut Builder, [Value; N]) -> Option<Value>,
) -> i64 {
    let mut func = Function::new();
    let operands = numbers.map(|number| func.int(number));
    let result = rewrite(&mut func.at_end(func.entry(), Default::default()), operands);
    func.constant(result.expect("the rewrite applies")).expect("constants fold")
}

/// A divisor that is not 0, and a dividend that is often at or beside one of its multiples.
pub fn dividend_and_divisor(rng: &mut fastrand::Rng) -> (i64, i64) {
    let (x, divisor) = (number(rng), number(rng));
    let divisor = if divisor == 0 { 7 } else { divisor };
    let near_multiple = (x - x.wrapping_rem(divisor)).wrapping_add(rng.i64(-1..=1));
    (if rng.bool() { x } else { near_multiple }, divisor)
}
