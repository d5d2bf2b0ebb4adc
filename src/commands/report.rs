//! `whilec report`

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::failure::Failure;
use crate::flags::{self, CompileFlags};
use crate::report::Page;
use crate::source::SourceArgs;
use crate::terminal;

/// Write one self-contained web page on what the optimizer and the analyses make of a program
#[derive(clap::Args)]
#[command(after_help = "Examples:
  whilec report primes.while n=100000 -o primes.html
  echo 3 4 | whilec report sum.while -O1 -o sum.html")]
pub struct Args {
    #[command(flatten)]
    source: SourceArgs,
    /// The file to write, or `-` for standard output
    #[arg(short, long, value_name = "PAGE.html")]
    output: PathBuf,
    /// Stop a run that takes longer than this; the page then says so
    #[arg(long, value_name = "SECONDS", default_value = "3")]
    #[arg(value_parser = flags::seconds, allow_negative_numbers = true)]
    timeout: Duration,
    #[command(flatten)]
    compile: CompileFlags,
}

pub fn run(args: Args, out: &mut dyn Write) -> Result<(), Failure> {
    let source = args.source.load()?;
    let job = args.compile.job(&source.program)?;
    let path = &args.output;
    let to_stdout = path == Path::new("-");
    if !to_stdout {
        check_destination(path, &args.source.file)?;
    }
    let page = Page::new(&source, &job, args.compile.describe(), args.timeout)?;
    if to_stdout {
        return Ok(writeln!(out, "{page}")?);
    }
    fs::write(path, format!("{page}\n")).map_err(|error| {
        Failure::failed(format_args!("cannot write {}: {error}", path.display()))
    })?;
    terminal::note(format_args!("wrote {}", path.display()));
    Ok(())
}

/// Refuses early, as timing the program can take a while.
fn check_destination(page: &Path, program: &Path) -> Result<(), Failure> {
    let folder = page.parent().filter(|folder| !folder.as_os_str().is_empty());
    let problem = if page.is_dir() {
        "it is a folder"
    } else if folder.is_some_and(|folder| !folder.is_dir()) {
        "its folder does not exist"
    } else if page.canonicalize().is_ok_and(|page| program.canonicalize().is_ok_and(|p| p == page))
    {
        "it is the program itself"
    } else {
        return Ok(());
    };
    Err(Failure::rejected(format_args!(
        "cannot write {}: {problem}\nhelp: name the page with `-o`, as in `-o report.html`",
        page.display()
    )))
}
