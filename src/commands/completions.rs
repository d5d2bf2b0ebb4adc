//! `whilec completions`

use std::io::Write;

use clap::CommandFactory;
use clap_complete::Shell;

use crate::Cli;
use crate::failure::Failure;

/// Print a script that completes whilec's commands and flags in a shell
#[derive(clap::Args)]
#[command(after_help = "Example:
  whilec completions bash > ~/.local/share/bash-completion/completions/whilec")]
pub struct Args {
    /// The shell
    shell: Shell,
}

pub fn run(args: Args, out: &mut dyn Write) -> Result<(), Failure> {
    // The generator panics when a write fails, so it does not get to see `out`.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "whilec", &mut script);
    Ok(out.write_all(&script)?)
}
