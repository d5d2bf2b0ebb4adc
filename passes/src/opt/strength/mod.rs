//! Strength reduction: does with additions and shifts what was written with `*`, `/` and `%`.

mod powers;
mod running_sums;

use super::Context;
use crate::ir::Function;

pub(super) fn run(func: &mut Function, context: &mut Context) -> bool {
    running_sums::run(func, context) | powers::run(func, context)
}
