//! The warning for a variable that may be read before it is assigned.

use std::collections::HashSet;

use whilec_lang::Diagnostic;
use whilec_lang::ast::{Program, Var};
use whilec_passes::dataflow::uninitialized_reads;

use super::shell_word;

pub fn warnings(file: &str, program: &Program, given: HashSet<Var>) -> Vec<Diagnostic> {
    let file = shell_word(if file == "<stdin>" { "-" } else { file });
    let reads = uninitialized_reads(program).into_iter().filter(|(var, _)| !given.contains(var));
    let warnings = reads.take(super::MAX_SHOWN + 1).map(|(var, span)| {
        let name = &program[var];
        let input = shell_word(&format!("{name}=5"));
        let supply = format!("assign it first, or give it a value: `whilec run {file} {input}`");
        let help = match program.variables().find(|&other| is_slip(name, &program[other])) {
            Some(other) => format!("did you mean `{}`? If not, {supply}", &program[other]),
            None => supply,
        };
        Diagnostic::warning(span, format!("`{name}` may be read before it is assigned"))
            .with_label("it starts at 0")
            .with_help(help)
    });
    warnings.collect()
}

/// Short names and numbered ones such as `x1` and `x2` are alike on purpose.
fn is_slip(name: &str, other: &str) -> bool {
    let is_word = |name: &str| (4..=40).contains(&name.len()) && !name.ends_with(char::is_numeric);
    name != other && is_word(name) && is_word(other) && strsim::osa_distance(name, other) == 1
}
