//! `whilec man`

use std::fs;
use std::io::Write;
use std::path::PathBuf;

use clap::CommandFactory;

use crate::Cli;
use crate::failure::Failure;

/// Print the manual page, or write a page for every command
#[derive(clap::Args)]
#[command(after_help = "Examples:
  whilec man | man -l -
  whilec man -o ~/.local/share/man/man1")]
pub struct Args {
    /// Write whilec.1, whilec-run.1 and the others into this folder
    #[arg(short, long, value_name = "FOLDER")]
    output: Option<PathBuf>,
}

pub fn run(args: Args, out: &mut dyn Write) -> Result<(), Failure> {
    let Some(folder) = args.output else {
        return Ok(clap_mangen::Man::new(Cli::command()).render(out)?);
    };
    if folder.is_file() {
        return Err(Failure::rejected(format!("`{}` is a file, not a folder", folder.display())));
    }
    fs::create_dir_all(&folder)
        .and_then(|()| clap_mangen::generate_to(Cli::command(), &folder))
        .map_err(|error| {
            Failure::failed(format!("cannot write to `{}`: {error}", folder.display()))
        })
}
