//! The `whilec` command.

fn main() {}
