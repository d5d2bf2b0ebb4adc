//! The commands, one module each: its `Args`, and a `run` that writes its results to `out`.

mod check;
mod completions;
mod fmt;
mod man;

use std::io::Write;

use crate::failure::Failure;

#[derive(clap::Subcommand)]
pub enum Command {
    Check(check::Args),
    Fmt(fmt::Args),
    Completions(completions::Args),
    Man(man::Args),
}

impl Command {
    /// Does the job. `out` is standard output, buffered.
    pub fn run(self, out: &mut dyn Write) -> Result<(), Failure> {
        match self {
            Command::Check(args) => check::run(args),
            Command::Fmt(args) => fmt::run(args, out),
            Command::Completions(args) => completions::run(args, out),
            Command::Man(args) => man::run(args, out),
        }
    }
}
