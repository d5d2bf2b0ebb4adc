//! Readies the IR for the machine, in three steps that would only hinder earlier passes.

mod between;
mod rare;
mod sink;

use crate::ir::Function;
use crate::opt::Context;
use crate::transform::tidy::tidy;

pub(crate) fn run(func: &mut Function, context: &mut Context) -> bool {
    let merged = between::run(func, context);
    if merged {
        tidy(func);
    }
    merged | sink::run(func, context) | (!func.is_huge() && rare::set_aside(func))
}
