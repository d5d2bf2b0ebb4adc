//! The page's text and settings, and what the library makes of them.

use std::collections::HashMap;
use std::fmt::Display;

use serde::Deserialize;
use whilec::library::analyses::Kind;
use whilec::library::{Assignment, Source, Stages, variable};
use whilec::view::diagnostic::hints;
use whilec::view::editor::Buffer;
use whilec::{Engine, Level, Options, Pass};

/// As in `web/src/work.ts`.
#[derive(Deserialize)]
pub struct Work {
    pub program: String,
    inputs: String,
    pub stdin: String,
    #[serde(with = "LevelFlag")]
    pub level: Level,
    enable: Vec<String>,
    disable: Vec<String>,
    checked: bool,
    pub unbounded: bool,
    pub view: View,
    pub form: Form,
    analysis: String,
    pub cells: HashMap<String, String>,
}

#[derive(Deserialize)]
#[serde(remote = "Level")]
enum LevelFlag {
    #[serde(rename = "-O0")]
    O0,
    #[serde(rename = "-O1")]
    O1,
    #[serde(rename = "-O2")]
    O2,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum View {
    Optimized,
    Passes,
    Counts,
    Graph,
    Analyses,
    Steps,
    Exercise,
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Form {
    While,
    Tac,
    Ir,
}

/// Why a question has no answer, as a sentence in which backticks enclose code.
pub struct Refusal(pub String);

impl<E: Display> From<E> for Refusal {
    fn from(error: E) -> Self {
        Refusal(error.to_string())
    }
}

impl Work {
    pub fn assignments(&self) -> impl Iterator<Item = Result<Assignment, String>> {
        let words = self.inputs.split(|c: char| c.is_whitespace() || c == ',' || c == ';');
        let words = words.filter(|word| !word.is_empty());
        words.map(|word| word.parse().map_err(|why| format!("Inputs: `{word}`: {why}")))
    }

    pub fn analysis(&self) -> Result<Kind, Refusal> {
        let named = Kind::ALL.iter().find(|kind| kind.names().name == self.analysis);
        Ok(*named.ok_or("Choose an analysis.")?)
    }

    /// Whether the passes are not simply those of the level.
    pub fn is_custom(&self) -> bool {
        !(self.enable.is_empty() && self.disable.is_empty())
    }

    /// A link may name a pass that no longer exists, which is left out.
    fn options(&self) -> Options {
        let pass = |name: &String| Pass::named(name).map(Pass::current);
        let options = Options::new().engine(Engine::Ir).level(self.level);
        let options = self.enable.iter().filter_map(pass).fold(options, Options::enable);
        let options = self.disable.iter().filter_map(pass).fold(options, Options::disable);
        if self.checked { options.checked() } else { options }
    }
}

/// Work whose text is a program.
pub struct Session<'a> {
    pub work: &'a Work,
    pub buffer: &'a Buffer,
    pub stages: Stages<'a>,
}

impl<'a> Session<'a> {
    pub fn new(work: &'a Work, buffer: &'a Buffer) -> Result<Self, Refusal> {
        let source = buffer.source().ok_or("The program has an error.")?;
        Ok(Session { work, buffer, stages: Stages::new(source, work.options())? })
    }

    pub fn source(&self) -> &'a Source {
        self.stages.source
    }

    /// Does something with the initial values.
    pub fn with_inputs<T>(
        &self,
        work: impl FnOnce(&[(&str, i64)]) -> Result<T, Refusal>,
    ) -> Result<T, Refusal> {
        let program = &self.source().program;
        let assignments = self.work.assignments().collect::<Result<Vec<_>, _>>()?;
        for Assignment { name, .. } in &assignments {
            let help = || hints::unknown_variable(program, name);
            variable(program, name).map_err(|error| format!("Inputs: {error}; {}", help()))?;
        }
        work(&Vec::from_iter(assignments.iter().map(|it| (&it.name[..], it.value))))
    }
}
