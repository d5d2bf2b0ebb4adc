//! How the commands tell of a run: its error, its counts and its times.

use std::time::Duration;

use serde_json::{Value, json};
use whilec_lang::Diagnostic;
use whilec_runtime::{Counts, ErrorKind, Operation, RunError};

use crate::source::Source;

/// Shows a run-time error on the source, on standard error.
pub fn report_error(source: &Source, error: &RunError) {
    let (label, help) = match error.kind {
        ErrorKind::DivisionByZero => ("the right operand is 0", None),
        ErrorKind::IndexOutOfBounds => ("this index", None),
        ErrorKind::ArraySize => ("declared here", None),
        ErrorKind::Assertion => ("this is false", None),
        ErrorKind::Read => (
            "reads here",
            Some("give integers on standard input, as in `echo 3 4 | whilec run FILE`"),
        ),
        ErrorKind::Overflow => ("overflows here", Some("without `--checked` it wraps around")),
        ErrorKind::Timeout => {
            ("it was here", Some("the program may never end, or may need a longer `--timeout`"))
        }
        _ => ("here", Some("`whilec compare --engine ir` names the pass at fault")),
    };
    let mut diagnostic = Diagnostic::error(error.site, &error.message).with_label(label);
    diagnostic.help = help.map(str::to_owned);
    source.report(&diagnostic);
}

pub fn error_json(source: &Source, error: &RunError) -> Value {
    let position = source.position(error.site.focus);
    json!({
        "kind": error.kind.name(),
        "line": position.line,
        "column": position.column,
        "message": error.message,
    })
}

pub fn counts_json(counts: &Counts) -> Value {
    let by_kind = Operation::ALL.iter().map(|&operation| (operation.name(), counts[operation]));
    by_kind.chain([("total", counts.total())]).collect()
}

/// In milliseconds, to the nanosecond.
pub fn milliseconds(time: Duration) -> f64 {
    time.as_nanos() as f64 / 1e6
}

/// A time to three digits or more, such as `1.25 ms`.
pub fn readable(time: Duration) -> String {
    let (amount, unit) = match milliseconds(time) {
        amount @ ..0.1 => (amount * 1e3, "µs"),
        amount @ ..1e4 => (amount, "ms"),
        amount => (amount / 1e3, "s"),
    };
    let decimals = usize::from(amount < 100.0) + usize::from(amount < 10.0);
    format!("{amount:.decimals$} {unit}")
}
