//! The `whilec` command.

mod commands;
mod diff;
mod document;
mod failure;
mod flags;
mod graph;
mod measure;
mod outcome;
mod report;
mod source;
mod streams;
mod terminal;
mod words;
mod working;

use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use clap::Parser;

use crate::commands::Command;
use crate::failure::Failure;

/// An optimizing compiler for the While language of program-analysis textbooks
#[derive(Parser)]
#[command(name = "whilec", version, propagate_version = true)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

fn main() -> ExitCode {
    let command = Cli::parse().command;
    let mut out = BufWriter::new(io::stdout());
    let result = command.run(&mut out);
    let flushed = out.flush().map_err(Failure::from);
    result.and(flushed).map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}
