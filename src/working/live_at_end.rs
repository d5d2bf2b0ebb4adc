//! `--live-at-end`, the boundary value of live variables in tables and in pictures.

use whilec_lang::ast::Program;
use whilec_passes::dataflow::effects::{Name, Names};

use crate::failure::Failure;
use crate::flags;

#[derive(clap::Args)]
pub struct LiveAtEnd {
    /// With `lv`: the variables that are live after the program, or `all` [default: none]
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    live_at_end: Vec<String>,
}

impl LiveAtEnd {
    pub fn is_given(&self) -> bool {
        !self.live_at_end.is_empty()
    }

    /// The variables and arrays that it names.
    pub fn names(&self, program: &Program) -> Result<Vec<Name>, Failure> {
        let given = self.live_at_end.iter().map(|name| name.trim());
        if given.clone().any(|name| name == "all") {
            return Ok(Names::new(program).all().to_vec());
        }
        let named = |name| match program.arrays().find(|&array| program[array].name == name) {
            Some(array) => Ok(Name::Array(array)),
            None => flags::variable(program, name).map(Name::Var),
        };
        given.map(named).collect()
    }
}
