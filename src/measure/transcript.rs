//! All that an optimization must keep of a run.

use std::hash::{DefaultHasher, Hasher};
use std::io::{self, BufRead, Write};

use whilec_lang::ast::Var;
use whilec_runtime::{ErrorKind, Executable, Outcome, RunError};

/// What a run did, as far as anyone can observe it.
pub struct Transcript {
    /// A hash stands for the output, which may be far too long to keep.
    output: u64,
    numbers_read: u64,
    result: Result<Vec<i64>, RunError>,
}

impl Transcript {
    pub(super) fn record(
        executable: &Executable,
        inputs: &[(Var, i64)],
        stdin: &mut dyn BufRead,
    ) -> (Outcome, Self) {
        let mut output = Digest::default();
        let outcome =
            executable.run(inputs, stdin, &mut output).expect("a digest takes any output");
        let transcript = Transcript {
            output: output.0.finish(),
            numbers_read: outcome.numbers_read,
            result: outcome.result.clone(),
        };
        (outcome, transcript)
    }

    pub fn error(&self) -> Option<&RunError> {
        self.result.as_ref().err()
    }

    /// Whether the run was cut short, so that it says nothing of the program's result.
    pub fn timed_out(&self) -> bool {
        self.error().is_some_and(|error| error.kind == ErrorKind::Timeout)
    }

    /// The first respect in which two runs differ, in words.
    pub fn difference(&self, other: &Transcript) -> Option<&'static str> {
        let respects = [
            (self.output != other.output, "its output"),
            (self.error() != other.error(), "its run-time error"),
            (self.result != other.result, "its final values"),
            (self.numbers_read != other.numbers_read, "how much it reads"),
        ];
        respects.into_iter().find_map(|(differs, respect)| differs.then_some(respect))
    }
}

#[derive(Default)]
struct Digest(DefaultHasher);

impl Write for Digest {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
