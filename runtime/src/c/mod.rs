//! Writes a program as plain C with the same meaning, straight from its syntax tree.
//!
//! It is the opponent in the benchmarks, so it must be the C that a careful programmer would write:
//! local variables, C's own loops and operators, arrays known not to alias, and error paths marked
//! cold. C leaves the order of operands open, so the checks of a statement come before it, one
//! after the other, and what remains of its expressions cannot fail.

mod expr;
mod names;
mod stmt;

use std::collections::HashMap;
use std::fmt::{Display, Write};

use whilec_lang::arithmetic::Overflow;
use whilec_lang::ast::{ArrayId, Program, Var};
use whilec_lang::{LineIndex, Site};

use names::{Names, string_literal};

/// The helpers that a program may call, each from its comment to the next empty line.
const HELPERS: &str = include_str!("helpers.c");

/// Deeper code is indented no further, or a long chain of `else if` would take quadratic space.
const MAX_INDENT: usize = 24;

/// The C for a program that was parsed from `source`. It ends by printing the `shown` variables.
pub fn emit(program: &Program, source: &str, overflow: Overflow, shown: &[Var]) -> String {
    let mut writer = Writer {
        program,
        positions: LineIndex::new(source),
        overflow,
        names: Names::new(program),
        first_indices: HashMap::new(),
        lines: Vec::new(),
        indent: 1,
        temporaries: 0,
        loops: Vec::new(),
        halts: false,
    };
    writer.variables();
    writer.outermost_statements();
    writer.ending(shown);

    // Unless told, gcc takes `main` for code that runs once, and spends less on it.
    let mut main = String::from("__attribute__((hot))\nint main(int argc, char **argv) {\n");
    for (indent, line) in &writer.lines {
        let width = if line.is_empty() { 0 } else { 4 * indent.min(&MAX_INDENT) };
        writeln!(main, "{:width$}{line}", "").expect("a string takes any text");
    }
    main += "}\n";
    with_helpers(main)
}

struct Writer<'a> {
    program: &'a Program,
    positions: LineIndex<'a>,
    overflow: Overflow,
    names: Names,
    /// The constant that holds the first index of each dimension that is declared as a range.
    first_indices: HashMap<(ArrayId, usize), String>,
    /// The body of `main`, each line with its depth.
    lines: Vec<(usize, String)>,
    indent: usize,
    temporaries: u32,
    /// How `continue` is written in each enclosing loop.
    loops: Vec<stmt::Continue>,
    halts: bool,
}

impl Writer<'_> {
    fn variables(&mut self) {
        let program = self.program;
        let quoted = |var: Var| string_literal(&program[var]) + ", ";
        let names: String = program.variables().map(quoted).collect();
        self.line(format!("static const char *const input_names[] = {{{names}NULL}};"));
        self.line(format!("static int64_t input_values[{}];", program.variables().len().max(1)));
        self.line("parse_inputs(argc, argv, input_names, input_values);");
        for (index, var) in program.variables().enumerate() {
            self.line(format!("int64_t {} = input_values[{index}];", self.names[var]));
        }
        self.line("");
    }

    fn ending(&mut self, shown: &[Var]) {
        self.line("");
        if self.halts {
            self.label("the_end");
        }
        for &var in shown {
            let name = string_literal(&format!("{} = %", &self.program[var]));
            self.line(format!("printf({name} PRId64 \"\\n\", {});", self.names[var]));
        }
        self.line("return fflush(stdout) != 0;");
    }

    fn line(&mut self, text: impl Into<String>) {
        self.lines.push((self.indent, text.into()));
    }

    fn label(&mut self, name: impl Display) {
        self.lines.push((self.indent - 1, format!("{name}:;")));
    }

    fn indented<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        self.indent += 1;
        let result = write(self);
        self.indent -= 1;
        result
    }

    /// The line and column that an error message gives, as a string literal.
    fn place(&self, site: impl Into<Site>) -> String {
        let position = self.positions.position(site.into().focus);
        format!("\"{}:{}\"", position.line, position.column)
    }
}

/// Puts the heading, and the helpers that `main` needs, before it.
fn with_helpers(main: String) -> String {
    let mut needed: Vec<&str> = vec![&main];
    // A helper calls only those above it.
    for part in HELPERS.trim_end().rsplit("\n\n") {
        let name = part
            .lines()
            .find(|line| line.starts_with("static "))
            .and_then(|signature| signature.split_once('(')?.0.rsplit([' ', '*']).next());
        if name.is_none_or(|name| needed.iter().any(|text| text.contains(&format!("{name}(")))) {
            needed.push(part);
        }
    }
    needed.reverse();
    needed.join("\n\n")
}
