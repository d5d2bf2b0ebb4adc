//! The benchmarks and examples with a few random edits, on inputs so small that they end soon.
//!
//! They have the shapes of real algorithms, and the edits put these just beside what a pass expects.

use std::fs;
use std::ops::Range;
use std::path::Path;
use std::sync::LazyLock;

use fastrand::Rng;
use whilec_lang::Syntax;
use whilec_lang::ast::{Action, Program};

use super::Generated;
use super::inputs::{Inputs, notable, small};

const FOLDERS: [&str; 4] =
    ["benches/programs", "benches/everyday", "benches/procedures", "examples"];
const MOST_EDITS: usize = 4;
const MOST_STEPS: u32 = 10_000;
/// How large the inputs of each run are. Only long loops get as far as their vectorized form.
const SCALES: [i64; 4] = [3, 6, 12, 40];

/// Words that may take each other's place.
const KIN: [&[&str]; 5] = [
    &["+", "-", "*"],
    &["/", "%"],
    &["<", "<=", ">", ">=", "=", "!="],
    &["and", "or"],
    &["to", "downto"],
];

static ORIGINALS: LazyLock<Vec<Original>> = LazyLock::new(|| {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let entries = FOLDERS.iter().flat_map(|name| fs::read_dir(root.join(name)).unwrap());
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.iter().filter_map(|path| Original::load(path)).collect()
});

/// Draws mutants until one parses, and ends soon on some inputs.
pub fn program(mut rng: Rng) -> Generated {
    loop {
        let original = &ORIGINALS[rng.usize(..ORIGINALS.len())];
        let (source, syntax) = (original.mutant(&mut rng), original.syntax);
        let Some(program) = whilec_lang::parse(&source, syntax).program else { continue };
        let runs = SCALES.into_iter().map(|scale| inputs(&program, scale, &mut rng));
        let runs: Vec<_> = runs.take_while(|run| run.end_within(&program, MOST_STEPS)).collect();
        if !runs.is_empty() {
            return Generated { source, syntax, runs };
        }
    }
}

fn inputs(program: &Program, scale: i64, rng: &mut Rng) -> Inputs {
    let mut number = || rng.i64(scale / 2..=scale);
    let inputs = program.nameable().filter(|&var| program.is_input(var));
    let values = inputs.map(|var| (program[var].to_owned(), number())).collect();
    let reads = program.blocks().any(|block| matches!(program[block].action, Action::Read(_)));
    let count = if reads { 2 * scale } else { 0 };
    let stdin: Vec<String> = (0..count).map(|_| number().to_string()).collect();
    Inputs { values, stdin: stdin.join(" ") }
}

struct Original {
    source: String,
    syntax: Syntax,
    variables: Vec<String>,
    /// The blocks after the last declaration. An edit before it could ask for a huge array.
    blocks: Vec<Block>,
}

struct Block {
    span: Range<usize>,
    is_assignment: bool,
}

impl Original {
    fn load(path: &Path) -> Option<Original> {
        let syntax = match path.extension()?.to_str()? {
            "while" => Syntax::While,
            "tac" => Syntax::ThreeAddress,
            _ => return None,
        };
        let text = fs::read_to_string(path).expect("a program is text");
        let code = text.lines().map(|line| line.split_once("//").map_or(line, |(code, _)| code));
        let source: String = code.filter(|line| !line.is_empty()).map(scaled_down).collect();
        let program = whilec_lang::parse(&source, syntax).program;
        let program = program.unwrap_or_else(|| panic!("{} does not parse", path.display()));

        let mut blocks = Vec::new();
        for block in program.blocks().map(|block| &program[block]) {
            let is_assignment = matches!(block.action, Action::Assign(..));
            match block.action {
                Action::Declare(..) => blocks.clear(),
                Action::Entry(_) | Action::Exit(_) | Action::Resume(_) => {}
                _ => blocks.push(Block { span: block.span.range(), is_assignment }),
            }
        }
        blocks.sort_by_key(|block| block.span.start);
        // One piece of text, such as a declaration, may stand for several blocks.
        blocks.dedup_by(|next, block| next.span.start < block.span.end);
        let variables: Vec<_> = program.variables().map(|var| program[var].to_owned()).collect();
        let can_be_edited = !blocks.is_empty() && !variables.is_empty();
        can_be_edited.then_some(Original { source, syntax, variables, blocks })
    }

    fn mutant(&self, rng: &mut Rng) -> String {
        let edits = rng.usize(1..=MOST_EDITS);
        let mut chosen = rng.choose_multiple(0..self.blocks.len(), edits);
        chosen.sort_unstable();
        let mut source = self.source.clone();
        // From the back, so that the spans before stay true.
        for block in chosen.into_iter().rev().map(|index| &self.blocks[index]) {
            let text = &self.source[block.span.clone()];
            let edited = match block.is_assignment && rng.bool() {
                true => self.with_other_statements(text, rng),
                false => self.with_another_word(text, rng),
            };
            source.replace_range(block.span.clone(), &edited);
        }
        source
    }

    fn with_other_statements(&self, statement: &str, rng: &mut Rng) -> String {
        let assignments: Vec<_> = self.blocks.iter().filter(|block| block.is_assignment).collect();
        let other = &self.source[assignments[rng.usize(..assignments.len())].span.clone()];
        let variable = self.variable(rng);
        let test = format!("{variable} % {} = {}", rng.i64(2..8), rng.i64(0..2));
        let jump = ["break", "continue", "halt"][rng.usize(..3)];
        match rng.u8(..7) {
            0 => "skip".to_owned(),
            1 => format!("{{ {other}; {statement} }}"),
            2 => format!("{{ {statement}; {other} }}"),
            3 => format!("{{ {statement}; print {variable} }}"),
            4 => format!("{{ if {test} then {statement} }}"),
            5 => format!("{{ if {test} then {other} else {statement} }}"),
            _ => format!("{{ {statement}; if {test} then {jump} }}"),
        }
    }

    fn with_another_word(&self, text: &str, rng: &mut Rng) -> String {
        let words = pieces(text);
        let mut edits: Vec<(usize, String)> = (words.iter().enumerate())
            .filter_map(|(at, word)| Some((at, self.replacement(word, rng)?)))
            .collect();
        rng.shuffle(&mut edits);
        let Some((at, word)) = edits.pop() else { return text.to_owned() };
        words[..at].concat() + &word + &words[at + 1..].concat()
    }

    fn replacement(&self, word: &str, rng: &mut Rng) -> Option<String> {
        if let Ok(number) = word.parse::<i64>() {
            let near = [number.wrapping_add(1), number - 1, small(rng), notable(rng)];
            return Some(near[rng.usize(..near.len())].to_string());
        }
        if self.variables.iter().any(|name| name == word) {
            return Some(match rng.u8(..3) {
                0 => format!("({word} {} 1)", ["+", "-"][rng.usize(..2)]),
                _ => self.variable(rng).to_owned(),
            });
        }
        let kin = KIN.iter().find(|kin| kin.contains(&word))?;
        let others: Vec<_> = kin.iter().filter(|&&other| other != word).collect();
        rng.choice(others).map(|other| (*other).to_owned())
    }

    fn variable(&self, rng: &mut Rng) -> &str {
        &self.variables[rng.usize(..self.variables.len())]
    }
}

/// A line with its end, and with a small number for each large one if it opens a loop.
fn scaled_down(line: &str) -> String {
    let words = pieces(line);
    let opens_loop = words.last() == Some(&"do") || line.trim_end().ends_with(" do {");
    let is_large = |word: &str| opens_loop && word.parse().is_ok_and(|number: i64| number > 1000);
    words.into_iter().map(|word| if is_large(word) { "20" } else { word }).chain(["\n"]).collect()
}

/// Cuts a text into names, numbers, operators and single other characters.
fn pieces(text: &str) -> Vec<&str> {
    let is_name = |c: char| c.is_alphanumeric() || c == '_';
    let is_operator = |c: char| ":<>=!".contains(c);
    let mut pieces = Vec::new();
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let goes_on = |c| is_name(first) && is_name(c) || is_operator(first) && is_operator(c);
        let length = rest.find(|c| !goes_on(c)).unwrap_or(rest.len()).max(first.len_utf8());
        pieces.push(&rest[..length]);
        rest = &rest[length..];
    }
    pieces
}
