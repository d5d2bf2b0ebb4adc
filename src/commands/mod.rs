//! The commands, one module each: its `Args`, and a `run` that writes its results to `out`.

mod completions;
mod man;

use std::io::Write;

use crate::failure::Failure;

#[derive(clap::Subcommand)]
pub enum Command {
    Completions(completions::Args),
    Man(man::Args),
}

impl Command {
    /// Does the job. `out` is standard output, buffered.
    pub fn run(self, out: &mut dyn Write) -> Result<(), Failure> {
        match self {
            Command::Completions(args) => completions::run(args, out),
            Command::Man(args) => man::run(args, out),
        }
    }
}
