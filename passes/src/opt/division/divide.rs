//! Makes the divisions that are left in loops and procedures cheaper.
//!
//! ```text
//! q := a / b; r := a % b   ⇒   q := a / b; r := a - q * b
//! ```
//!
//! A division also gets a fast path for operands that fit in 31 bits, which many processors divide
//! several times sooner. Its one test also rules out the divisors 0 and -1, which need care.
//!
//! Safety: `a - (a / b) * b` is `a % b` for `MIN` and -1 too. The check for 0 stays.

use rustc_hash::FxHashMap;

use crate::ir::{Binary, Function, Op};
use crate::opt::Context;

pub(crate) fn run(func: &mut Function, context: &mut Context) -> bool {
    let mut changed = false;
    let mut blocks = func.reverse_postorder();
    blocks.retain(|&block| func.may_repeat(block));
    for block in blocks {
        // The quotient of each pair of operands in this block, once it has been computed.
        let mut quotients: FxHashMap<_, _> = (func[block].insts.iter())
            .filter_map(|&inst| match func.resolved_op(inst) {
                Op::Binary(Binary::Div, a, b) => Some(((a, b), None)),
                _ => None,
            })
            .collect();
        changed |= func.rewrite(&[block], |build, inst| {
            let Op::Binary(op @ (Binary::Div | Binary::Rem), a, b) = build.func[inst].op else {
                return None;
            };
            if build.func.constant(b).is_some() {
                return None;
            }
            let quotient = quotients.get_mut(&(a, b));
            let is_shared = op == Binary::Rem && quotient.is_some();
            context.remarks.applied(&build.func[inst], |code| match is_shared {
                true => {
                    format!("{code} is worked out from the quotient, so one division gives both")
                }
                false => {
                    format!("{code} takes a faster 32-bit division whenever its operands are small")
                }
            });
            let Some(quotient) = quotient else {
                let narrow = if op == Binary::Div { Binary::NarrowDiv } else { Binary::NarrowRem };
                return Some(build.binary(narrow, a, b));
            };
            let quotient = *quotient.get_or_insert_with(|| build.binary(Binary::NarrowDiv, a, b));
            if !is_shared {
                return Some(quotient);
            }
            let multiple = build.mul(quotient, b);
            Some(build.sub(a, multiple))
        });
    }
    changed
}
