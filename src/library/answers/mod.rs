//! Checks a table that someone made by hand against a solved analysis.
//!
//! | module | job |
//! | --- | --- |
//! | `words`, `latex` | the spellings of symbols, column names and labels |
//! | `rows` | a line → its fields |
//! | `tables`, `transposed`, `lines` | text → cells, from rows or columns under a header, or from lines such as `in(3) = {x}` |
//! | `facts`, `values` | a cell → a set or a state |
//! | `checker` | which cells are wrong |
//! | `verdict` | which equation that breaks |
//! | `witness` | the path that shows why |

mod cell;
mod checker;
mod facts;
mod latex;
mod lines;
mod rows;
mod tables;
mod transposed;
mod values;
mod verdict;
mod witness;
mod words;

pub use cell::{Column, Unreadable};
pub use verdict::{BrokenEquation, Mistake, Standing, Verdict};
pub use witness::Witness;
