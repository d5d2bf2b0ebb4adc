//! The While language for whilec: from text to a labelled syntax tree.
//!
//! The stages run once, in this order, and each imports only those above it. [`parse`] drives them.
//!
//! | module | job |
//! | --- | --- |
//! | `syntax` | what all stages share: spans, diagnostics, the [`ast`] and its [`arithmetic`] |
//! | `lex` | bytes → tokens, by tables of spellings |
//! | `dialect` | decides how this file is spelt, and hands on canonical tokens |
//! | `grammar` | tokens → parse tree |
//! | `resolve` | parse tree → AST: scopes, names, labels |
//! | `lint` | warnings, read off the finished trees and the tokens' positions |
//! | `hints` | puts syntax errors into words, and runs only if there is one |
//! | [`flow`], [`print`](mod@print) | the AST as a flow graph, and as text |
//! | `highlight` | what an editor colours |

mod dialect;
pub mod flow;
mod grammar;
mod highlight;
mod hints;
mod lex;
mod lint;
mod parse;
pub mod print;
mod resolve;
mod syntax;

pub use highlight::{Highlight, highlights};
pub use lex::decode::{DecodeError, MAX_SOURCE_BYTES, decode, decode_str, encoding_is_doubtful};
pub use parse::{Parsed, parse};
pub use print::format::format;
pub use syntax::{
    Diagnostic, LineIndex, MAX_NESTING, Position, Severity, Site, Span, Syntax, arithmetic, ast,
    deeper,
};
