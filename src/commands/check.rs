//! `whilec check`

use std::path::PathBuf;

use crate::failure::Failure;
use crate::source::{self, Source};

/// Report the errors and warnings of programs without running them
#[derive(clap::Args)]
#[command(after_help = "Examples:
  whilec check power.while
  whilec check homework/*.while")]
pub struct Args {
    /// The programs, or `-` for standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
}

pub fn run(args: Args) -> Result<(), Failure> {
    source::for_each_file(&args.files, |path| {
        let source = Source::parse(path, &source::read(path)?)?;
        source.warn_of_unassigned(source.program.declared_inputs());
        Ok(())
    })
}
