//! How people spell symbols, the names of columns, and lists.

use whilec_passes::dataflow::effects::{Name, Names};

use super::cell::{Column, Unreadable, quoted};
use super::latex::unmarked;
use crate::library::analyses::{Kind, Side, Solved};

/// Markup and look-alikes, each with what it stands for.
#[rustfmt::skip]
const SPELLINGS: &[(&str, &str)] = &[
    ("Ø", "∅"), ("⌀", "∅"), ("|->", "↦"), ("->", "↦"), ("→", "↦"), ("=>", "↦"),
    ("○", "∘"), ("◦", "∘"), ("●", "•"),
    ("`", ""), ("**", ""), ("&lt;", "<"), ("&gt;", ">"), ("<sub>", "_"), ("</sub>", ""), ("<br>", " "),
    ("−", "-"), ("–", "-"), ("—", "-"), ("×", "*"), ("·", "*"), ("∗", "*"),
    ("⟨", "("), ("⟩", ")"), ("，", ","), ("｛", "{"), ("｝", "}"), ("\u{feff}", ""), ("\u{200b}", ""),
];

/// The cells that are whole without brackets.
pub(super) const EMPTY_SETS: &[&str] = &["∅", "ø", "φ", "ϕ", "-", "empty", "none", "nothing"];
pub(super) const UNREACHABLE: &[&str] = &["unreachable", "⊥", "bottom", "bot"];
pub(super) const REACHABLE: &[&str] = &["reachable", "⊤", "top"];

pub(super) fn is_one_of(words: &[&str], text: &str) -> bool {
    words.contains(&&text.to_lowercase()[..])
}

/// `text` in one spelling, without the quotes of a spreadsheet or punctuation at its end.
pub(super) fn plain(text: &str) -> String {
    let text = SPELLINGS.iter().fold(unmarked(text), |text, (from, to)| {
        if text.contains(from) { text.replace(from, to) } else { text }
    });
    let text: String = text.chars().map(|c| if c.is_whitespace() { ' ' } else { c }).collect();
    text.trim_matches([' ', '\'', '"', '“', '”']).trim_end_matches([' ', ',', ';']).to_owned()
}

/// How much deeper in brackets the text ends than it starts.
pub(super) fn depth(text: &str) -> isize {
    text.chars().map(|c| isize::from("{([".contains(c)) - isize::from("})]".contains(c))).sum()
}

/// The pieces between those separators that no bracket encloses.
pub(super) fn split_outside_brackets(text: &str, is_separator: impl Fn(char) -> bool) -> Vec<&str> {
    let mut level = 0;
    let pieces = text.split(|c: char| {
        level += depth(c.encode_utf8(&mut [0; 4]));
        level == 0 && is_separator(c)
    });
    pieces.map(str::trim).filter(|piece| !piece.is_empty()).collect()
}

/// What is inside a pair of brackets that encloses all of `text`.
pub(super) fn enclosed(text: &str, open: char, close: char) -> Option<&str> {
    let inside = text.strip_prefix(open)?.strip_suffix(close)?;
    let mut level = 0;
    let stays_inside = inside.chars().all(|c| {
        level += isize::from(c == open) - isize::from(c == close);
        level >= 0
    });
    stays_inside.then_some(inside.trim())
}

/// What a column holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Heading {
    Label,
    Context,
    /// The name whose chain is in [`Heading::Links`].
    Variable,
    Links,
    Facts(Column),
    /// It marks a table of a solver's steps, which is not the answer.
    Changed,
    Other,
}

impl Heading {
    pub fn is_answer(self) -> bool {
        matches!(self, Heading::Facts(_) | Heading::Links)
    }
}

/// The words that mean something in the table of one analysis.
pub(super) struct Vocabulary<'a> {
    pub solved: &'a Solved<'a>,
    names: Names,
}

impl<'a> Vocabulary<'a> {
    pub fn new(solved: &'a Solved<'a>) -> Self {
        Vocabulary { solved, names: Names::new(solved.program) }
    }

    /// The variable or array that tables call so, or else the only one that is written so.
    pub fn name(&self, text: &str) -> Option<Name> {
        let (program, all) = (self.solved.program, self.names.all());
        let exact = all.binary_search_by_key(&text, |name| name.text(program)).ok();
        exact.map(|index| all[index]).or_else(|| {
            let mut alike =
                all.iter().filter(|it| matches!(it, Name::Var(var) if program[*var] == *text));
            alike.next().copied().filter(|_| alike.next().is_none())
        })
    }

    /// The meaning of `entry`, `LV_in`, `OUT[B]` and the like. Another analysis's name is an error.
    pub fn heading(&self, text: &str, line: usize) -> Result<Heading, Unreadable> {
        let (text, kind) = (plain(text), self.solved.kind);
        let bare = text.split(['(', '[']).next().unwrap_or_default().to_lowercase();
        let word: String =
            bare.chars().filter(|&c| c.is_alphanumeric() || "∘•#".contains(c)).collect();
        if let Some(name) = self.name(&text).filter(|_| kind.is_chains()) {
            return Ok(Heading::Facts(Column::Chain(name)));
        }
        match &word[..] {
            "label" | "labels" | "l" | "ℓ" | "node" | "line" | "leader" | "point" | "#" => {
                return Ok(Heading::Label);
            }
            "context" | "δ" | "callstring" => return Ok(Heading::Context),
            "changed" => return Ok(Heading::Changed),
            "variable" | "var" | "name" if kind.is_chains() => return Ok(Heading::Variable),
            "definedat" | "ud" if kind == Kind::Ud => return Ok(Heading::Links),
            "usedat" | "du" if kind == Kind::Du => return Ok(Heading::Links),
            _ if kind.is_chains() => return Ok(Heading::Other),
            _ => {}
        }
        // The textbook's ∘ is where facts flow in, whichever way they go.
        let (inflow, outflow) = self.solved.analysis.direction().orient(Side::Entry, Side::Exit);
        let (entry, exit) = (Column::Side(Side::Entry), Column::Side(Side::Exit));
        #[rustfmt::skip]
        let columns = [
            ("entry", entry), ("in", entry), ("before", entry), ("pre", entry), ("∘", Column::Side(inflow)),
            ("exit", exit), ("out", exit), ("after", exit), ("post", exit), ("•", Column::Side(outflow)),
            ("kill", Column::Kill), ("gen", Column::Gen),
        ];
        for (name, column) in columns {
            let Some(rest) = word.strip_suffix(name).or_else(|| word.strip_prefix(name)) else {
                continue;
            };
            let is_named = |kind: &Kind| {
                let names = kind.names();
                [names.name, names.symbol, &names.short.replace(' ', "")]
                    .iter()
                    .any(|it| it.eq_ignore_ascii_case(rest))
            };
            if is_named(&kind) || ["", "a", "set", "state", "at", "on", "analysis"].contains(&rest)
            {
                let exists = matches!(column, Column::Side(_)) || self.solved.sets.is_some();
                return Ok(if exists { Heading::Facts(column) } else { Heading::Other });
            }
            if let Some(other) = Kind::ALL.iter().find(|it| is_named(it)) {
                let message = format!(
                    "{} belongs to another analysis than `{}`",
                    quoted(&text),
                    kind.names().name
                );
                return Err(Unreadable::at(
                    line,
                    message,
                    format!("use `analyze {}`", other.names().name),
                ));
            }
        }
        Ok(Heading::Other)
    }
}

/// What the first cell of a row says.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum RowName {
    /// Several stand for a basic block.
    Labels(Vec<u32>),
    /// `B2`: the second basic block.
    BasicBlock(usize),
    Entry,
    Exit,
    /// `?`: the initial values.
    Initial,
}

/// Reads `3`, `ℓ3`, `S3`, `(3)`, `3.0`, `[x := 1]^3`, `1, 2`, `B2`, `ENTRY` and the like.
pub(super) fn row_name(text: &str) -> Option<RowName> {
    let digit = |c| "₀₁₂₃₄₅₆₇₈₉".chars().zip('0'..).find(|it| it.0 == c).map_or(c, |it| it.1);
    let text: String = plain(text).to_lowercase().chars().map(digit).collect();
    let text = text.rsplit_once("]^").map_or(&text[..], |(_, label)| label);
    let text = text.trim_matches(|c| " ()[]{}:.".contains(c));
    let number = |text: &str| {
        let bare = ["label", "line", "node", "stmt"].iter().find_map(|it| text.strip_prefix(it));
        let digits = bare.unwrap_or(text).trim_start_matches(['l', 'ℓ', 'n', 's', '_', '{', ' ']);
        // A spreadsheet may save a label as `3.0` or `3.00E+00`.
        digits.parse::<f64>().ok()?.to_string().parse().ok()
    };
    match text {
        "entry" | "start" => Some(RowName::Entry),
        "exit" | "end" => Some(RowName::Exit),
        "?" => Some(RowName::Initial),
        _ if let Some(digits) = text.strip_prefix('b') => {
            digits.trim_start_matches('_').parse().ok().map(RowName::BasicBlock)
        }
        _ => text
            .split([',', '-'])
            .map(|it| number(it.trim()))
            .collect::<Option<_>>()
            .map(RowName::Labels),
    }
}
