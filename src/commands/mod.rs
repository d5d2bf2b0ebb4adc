//! The commands, one module each: its `Args`, and a `run` that writes its results to `out`.

mod analyze;
mod blocks;
mod check;
mod compare;
mod completions;
mod emit;
mod explain;
mod flow;
mod fmt;
mod man;
mod passes;
mod report;
mod run;

use std::io::Write;

use crate::failure::Failure;

#[derive(clap::Subcommand)]
pub enum Command {
    Run(run::Args),
    Compare(compare::Args),
    Explain(explain::Args),
    Emit(emit::Args),
    Report(report::Args),
    Passes(passes::Args),
    Flow(flow::Args),
    Blocks(blocks::Args),
    Analyze(analyze::Args),
    Check(check::Args),
    Fmt(fmt::Args),
    Completions(completions::Args),
    Man(man::Args),
}

impl Command {
    /// Does the job. `out` is standard output, buffered.
    pub fn run(self, out: &mut dyn Write) -> Result<(), Failure> {
        match self {
            Command::Run(args) => run::run(args),
            Command::Compare(args) => compare::run(args, out),
            Command::Explain(args) => explain::run(args, out),
            Command::Emit(args) => emit::run(args, out),
            Command::Report(args) => report::run(args, out),
            Command::Passes(args) => passes::run(args, out),
            Command::Flow(args) => flow::run(args, out),
            Command::Blocks(args) => blocks::run(args, out),
            Command::Analyze(args) => analyze::run(args, out),
            Command::Check(args) => check::run(args),
            Command::Fmt(args) => fmt::run(args, out),
            Command::Completions(args) => completions::run(args, out),
            Command::Man(args) => man::run(args, out),
        }
    }
}
