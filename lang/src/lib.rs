//! The While language for whilec: from text to a labelled syntax tree.

pub mod arithmetic;
pub mod ast;
mod decode;
mod diagnostic;
pub mod flow;
mod format;
mod layout;
mod lines;
mod parse;
pub mod print;
mod span;

pub use decode::{DecodeError, MAX_SOURCE_BYTES, decode, encoding_is_doubtful};
pub use diagnostic::{Diagnostic, Severity};
pub use format::format;
pub use lines::{LineIndex, Position};
pub use parse::{MAX_NESTING, Parsed, Syntax, parse};
pub use span::{Site, Span};

/// Runs one step of a recursion over the syntax tree, on a fresh piece of stack if need be.
///
/// Nesting is limited, but a long sum or a long chain of `else if` is still a deep tree.
pub fn deeper<T>(step: impl FnOnce() -> T) -> T {
    const RED_ZONE: usize = 128 * 1024;
    const NEW_STACK: usize = 4 * 1024 * 1024;
    stacker::maybe_grow(RED_ZONE, NEW_STACK, step)
}
