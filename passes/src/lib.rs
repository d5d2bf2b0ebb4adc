//! The intermediate representation, analyses and optimization passes of whilec.

pub mod ir;
