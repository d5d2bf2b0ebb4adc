//! The benchmark programs. Each file's header gives its inputs and the words that it prints.

use std::fs;
use std::path::PathBuf;

use crate::Result;

pub struct Program {
    pub name: String,
    pub path: PathBuf,
    /// `NAME=VALUE` arguments, so that no compiler knows them.
    pub inputs: Vec<String>,
    expected: Vec<String>,
}

impl Program {
    /// The programs whose names contain one of the words, or all if there are no words.
    pub fn matching(words: &[String]) -> Result<Vec<Program>> {
        let mut programs = Vec::new();
        for entry in fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/benches/programs"))? {
            programs.push(Program::load(entry?.path())?);
        }
        let unknown = |word: &&String| !programs.iter().any(|p| p.name.contains(word.as_str()));
        if let Some(word) = words.iter().find(unknown) {
            return Err(format!("no program in benches/programs has `{word}` in its name").into());
        }
        programs.retain(|p| words.is_empty() || words.iter().any(|word| p.name.contains(word)));
        programs.sort_by(|a, b| a.name.cmp(&b.name));
        Ok(programs)
    }

    fn load(path: PathBuf) -> Result<Program> {
        let text = fs::read_to_string(&path)?;
        let header = |key: &str| -> Result<Vec<String>> {
            let line = text.lines().find_map(|line| line.strip_prefix(key));
            let line = line.ok_or_else(|| format!("{} has no `{key}` line", path.display()))?;
            Ok(line.split_whitespace().map(str::to_owned).collect())
        };
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        Ok(Program { name, inputs: header("// inputs:")?, expected: header("// expect:")?, path })
    }

    pub fn check(&self, contestant: &str, output: &str) -> Result<()> {
        if output.split_whitespace().eq(&self.expected) {
            return Ok(());
        }
        let Program { name, expected, .. } = self;
        Err(format!("{name} printed {output:?} with {contestant}, not {expected:?}").into())
    }
}
