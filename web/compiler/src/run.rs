//! A run on the IR interpreter, or with unbounded integers on the reference engine.

use std::io::{self, Write};

use serde_json::{Value, json};
use whilec::library::unbounded::run_unbounded;
use whilec::view;

use crate::work::{Refusal, Session};

/// How much output the page gets. The run goes on without it.
const MOST_WRITES: usize = 5000;
const MOST_BYTES: usize = 200_000;

pub fn run(session: &Session, print: &dyn Fn(&str)) -> Result<Value, Refusal> {
    let (program, options) = (&session.source().program, &session.stages.options);
    let mut stdin = session.work.stdin.as_bytes();
    let mut output = Output { print, writes: 0, bytes: 0 };
    let (state, run) = session.with_inputs(|inputs| {
        if session.work.unbounded {
            let (run, state, _) = run_unbounded(program, options, inputs, &mut stdin, &mut output)?;
            return Ok((view::run::values(state), run));
        }
        let run =
            whilec::compile(program, options)?.run_with_streams(inputs, stdin, &mut output)?;
        Ok((view::run::state(&run), run))
    })?;
    let error = run.error.as_ref().map(|error| {
        json!({"line": session.source().position(error.site).line, "message": error.message})
    });
    Ok(json!({
        "state": state,
        "error": error,
        "operations": run.counts.map(|counts| counts.total()),
        "isCut": output.is_cut(),
    }))
}

struct Output<'a> {
    print: &'a dyn Fn(&str),
    writes: usize,
    bytes: usize,
}

impl Output<'_> {
    fn is_cut(&self) -> bool {
        self.writes > MOST_WRITES || self.bytes > MOST_BYTES
    }
}

impl Write for Output<'_> {
    /// Each write is one `print`, so it is whole UTF-8.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if !self.is_cut() {
            self.writes += 1;
            self.bytes += bytes.len();
        }
        if !self.is_cut() {
            (self.print)(&String::from_utf8_lossy(bytes));
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
