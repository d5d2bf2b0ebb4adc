//! Readies the IR for the machine, in four steps that would only hinder earlier passes.

mod between;
mod rare;
mod sink;
mod tails;

use crate::ir::Function;
use crate::opt::Context;
use crate::transform::tidy::tidy;

pub(crate) fn run(func: &mut Function, context: &mut Context) -> bool {
    let merged = between::run(func, context);
    if merged {
        tidy(func);
    }
    let sunk = sink::run(func, context);
    let laid_out = !func.is_huge() && (rare::set_aside(func) | tails::run(func, context));
    merged || sunk || laid_out
}
