//! The public library's own items. The rest of `src/` belongs to the binary.

pub mod dataflow;
mod options;

use std::collections::BTreeMap;
use std::fmt;
use std::io::{self, BufRead, Write};

use whilec_lang::ast::{Program, Var};
use whilec_lang::{Diagnostic, LineIndex, Position, Syntax};
use whilec_runtime::{Counts, Executable, RunError};

pub use options::Options;

/// Parses a While program, in any of its spellings. [`decode`](crate::decode) makes the text of
/// a file, whatever its encoding and line ends.
///
/// ```
/// let error = whilec::parse("x := 1;\ny := * 2").unwrap_err();
/// assert!(error.to_string().starts_with("line 2, column "));
/// ```
pub fn parse(text: &str) -> Result<Program, Error> {
    parse_as(text, Syntax::While)
}

/// Parses a program in the given syntax.
///
/// ```
/// let text = "L: x = x + 1\nif x < 5 goto L";
/// assert_eq!(whilec::parse_as(text, whilec::Syntax::ThreeAddress)?.blocks().len(), 2);
/// # Ok::<(), whilec::Error>(())
/// ```
pub fn parse_as(text: &str, syntax: Syntax) -> Result<Program, Error> {
    let whilec_lang::Parsed { program, mut diagnostics } = whilec_lang::parse(text, syntax);
    program.ok_or_else(|| {
        diagnostics.retain(Diagnostic::is_error);
        let position = LineIndex::new(text).position(diagnostics[0].site.focus);
        Error::Rejected { position, diagnostics }
    })
}

/// Optimizes a program, and makes it ready for the engine that the options name.
pub fn compile<'p>(program: &'p Program, options: &Options) -> Result<Compiled<'p>, Error> {
    let settings = options.settings(program)?;
    let executable = Executable::new(program, &settings)
        .map_err(|error| Error::Backend { message: error.to_string() })?;
    Ok(Compiled { program, shown: settings.shown, executable })
}

/// A program that is ready to run. Dropping it frees its native code.
pub struct Compiled<'p> {
    program: &'p Program,
    shown: Vec<Var>,
    executable: Executable<'p>,
}

/// What a run did.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Run {
    /// What it printed, unless that went to a stream.
    pub output: String,
    /// The final values that are [shown](Options::show). A run that failed has none.
    pub state: BTreeMap<String, i64>,
    /// The run-time error that ended it, if one did.
    pub error: Option<RunError>,
    /// The operations that it executed, if the engine is [`Engine::Ir`](crate::Engine::Ir).
    pub counts: Option<Counts>,
}

impl Compiled<'_> {
    /// Runs the program with these initial values, and with `stdin` as what `read` reads.
    pub fn run(&self, inputs: &[(&str, i64)], stdin: &str) -> Result<Run, Error> {
        let mut output = Vec::new();
        let run = self.run_with_streams(inputs, stdin.as_bytes(), &mut output)?;
        Ok(Run { output: String::from_utf8_lossy(&output).into_owned(), ..run })
    }

    /// Runs the program on streams. `stdout` gets one write for each `print`, so give it a buffer;
    /// it is flushed before a `read` may wait, and at the end.
    ///
    /// ```
    /// let program = whilec::parse("read a, b; print a + b")?;
    /// let mut stdout = Vec::new();
    /// whilec::compile(&program, &whilec::Options::new())?
    ///     .run_with_streams(&[], &b"3 4"[..], &mut stdout)?;
    /// assert_eq!(stdout, b"7\n");
    /// # Ok::<(), whilec::Error>(())
    /// ```
    pub fn run_with_streams(
        &self,
        inputs: &[(&str, i64)],
        mut stdin: impl BufRead,
        mut stdout: impl Write,
    ) -> Result<Run, Error> {
        let inputs = initial_values(self.program, inputs)?;
        let outcome =
            self.executable.run(&inputs, &mut stdin, &mut stdout).map_err(Error::Output)?;
        let names = self.shown.iter().map(|&var| self.program[var].to_owned());
        let state = names.zip(outcome.result.iter().flatten().copied()).collect();
        Ok(Run {
            output: String::new(),
            state,
            error: outcome.result.err(),
            counts: outcome.counts,
        })
    }
}

impl fmt::Debug for Compiled<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Compiled").finish_non_exhaustive()
    }
}

/// Why a program could not be parsed, compiled or run. Its own failures are in [`Run::error`].
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The text is not a program.
    #[error("line {}, column {}: {}", .position.line, .position.column, .diagnostics[0].message)]
    #[non_exhaustive]
    Rejected {
        /// Where the first error is.
        position: Position,
        /// The errors, at least one, in the order of the text.
        diagnostics: Vec<Diagnostic>,
    },
    /// An input or a result has a name that the program lacks.
    #[error("the program has no variable `{0}`")]
    UnknownVariable(String),
    /// No native code could be made, as on a processor that is not supported.
    #[error("{message}")]
    #[non_exhaustive]
    Backend {
        /// The cause.
        message: String,
    },
    /// The output stream failed.
    #[error("cannot write the output")]
    Output(#[source] io::Error),
}

fn initial_values(
    program: &Program,
    inputs: &[(impl AsRef<str>, i64)],
) -> Result<Vec<(Var, i64)>, Error> {
    inputs.iter().map(|(name, value)| Ok((variable(program, name.as_ref())?, *value))).collect()
}

fn variable(program: &Program, name: &str) -> Result<Var, Error> {
    program.variable(name).ok_or_else(|| Error::UnknownVariable(name.to_owned()))
}
