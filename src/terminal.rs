//! Messages on standard error, and when they may have colour.

use std::env;
use std::fmt::Display;
use std::io::{self, IsTerminal, Write};

/// Whether to use colour on this stream.
pub fn has_colour(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

/// Writes `error: ` and the message on standard error.
pub fn error(message: impl Display) {
    if has_colour(&io::stderr()) {
        note(format_args!("\x1b[1;31merror:\x1b[0m {message}"));
    } else {
        note(format_args!("error: {message}"));
    }
}

/// Writes a line on standard error. Unlike `eprintln!`, it does not panic on a closed pipe.
pub fn note(message: impl Display) {
    // There is nowhere left to report a failure to report.
    let _ = io::stderr().write_all(format!("{message}\n").as_bytes());
}
