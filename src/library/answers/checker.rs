//! Compares the cells with the solution.

use std::collections::{BTreeSet, HashMap};

use whilec_lang::ast::BlockId;
use whilec_passes::dataflow::effects::Name;
use whilec_passes::dataflow::values::{AbstractValue, State};
use whilec_passes::dataflow::{Given, Node, Oriented, Unit};

use super::cell::{Column, Typed, Unreadable, quoted};
use super::facts::{Claim, FactReader, links};
use super::tables;
use super::verdict::{Mistake, Standing, Verdict};
use super::witness::Witness;
use super::words::{RowName, Vocabulary, plain, row_name};
use crate::library::analyses::{Fact, Kind, Row, Side, Solved};

/// A path is looked for only for this many members, since each search may cross the whole graph.
const MOST_WITNESSES: usize = 50;

impl<'a> Verdict<'a> {
    /// Checks `text`, which is a table or a list of equations.
    pub fn new(solved: &'a Solved<'a>, text: &str) -> Result<Self, Unreadable> {
        let words = &Vocabulary::new(solved);
        let cells = tables::cells(words, text)?;
        if cells.is_empty() {
            let example =
                if solved.kind.is_chains() { "ud(x,3) = {1, 2}" } else { "entry(3) = {…}" };
            let help = format!(
                "name the columns as the table of `--blank` does, or write lines like `{example}`"
            );
            return Err(Unreadable {
                line: None,
                message: "no cell is filled in".to_owned(),
                help,
            });
        }
        let mut checker = Checker::new(solved, words);
        for cell in &cells {
            checker.check(cell)?;
        }
        Ok(checker.verdict())
    }
}

/// The first row that a cell is about, how many it is about, and its column.
type CellKey = (Option<Node>, usize, Column);

struct Checker<'a, 'w> {
    solved: &'a Solved<'a>,
    reader: FactReader<'w>,
    graph: Oriented<'a>,
    /// The rows of each block.
    groups: Vec<&'a [Row]>,
    by_label: HashMap<u32, &'a [Row]>,
    /// The line of each cell, and what is missing and extra in it.
    seen: HashMap<CellKey, (usize, [Vec<String>; 2])>,
    given: Given<Fact>,
    has_strangers: bool,
    mistakes: Vec<Mistake>,
    searches_left: usize,
}

impl<'a, 'w> Checker<'a, 'w> {
    fn new(solved: &'a Solved<'a>, words: &'w Vocabulary<'w>) -> Self {
        let groups: Vec<_> = solved.rows_by_block().collect();
        let labelled = |&rows: &&'a [Row]| {
            Some((solved.label(solved.graph.blocks_of(rows[0].first).next()?), rows))
        };
        Checker {
            solved,
            reader: FactReader::new(words),
            graph: Oriented::new(&solved.graph, solved.analysis.direction()),
            by_label: groups.iter().filter_map(labelled).collect(),
            groups,
            seen: HashMap::new(),
            given: Given::default(),
            has_strangers: false,
            mistakes: Vec::new(),
            searches_left: MOST_WITNESSES,
        }
    }

    fn rows(&self, cell: &Typed) -> Result<&'a [Row], Unreadable> {
        let (solved, shape) = (self.solved, self.solved.request.shape);
        let of_unit = |unit| {
            self.groups.iter().copied().find(|rows| *solved.graph.unit(rows[0].first) == unit)
        };
        let (rows, help) = match row_name(&cell.label) {
            Some(RowName::Initial) if solved.kind == Kind::Du => return Ok(&[]),
            Some(RowName::Entry) => (of_unit(Unit::Entry), "add `--entry-exit`"),
            Some(RowName::Exit) => (of_unit(Unit::Exit), "add `--entry-exit`"),
            Some(RowName::BasicBlock(number @ 1..)) if shape.by_basic_block => {
                let blocks = self
                    .groups
                    .iter()
                    .filter(|rows| !solved.graph.parts_of(rows[0].first).is_empty());
                (blocks.copied().nth(number - 1), "`whilec blocks` lists the basic blocks")
            }
            Some(RowName::Labels(labels)) if labels.len() == 1 || shape.by_basic_block => {
                (self.by_label.get(&labels[0]).copied(), "`--blank` prints the rows that there are")
            }
            Some(RowName::Labels(_) | RowName::BasicBlock(1..)) => (None, "add `--by block`"),
            _ => (None, "start each row with its label"),
        };
        let rows = rows.ok_or_else(|| {
            Unreadable::at(cell.line, format!("there is no row {}", quoted(&cell.label)), help)
        })?;
        let Some(context) = &cell.context else { return Ok(rows) };
        let calls = plain(context).replace(|c| "()[] Λε".contains(c), "");
        let row =
            rows.iter().position(|row| Vec::from_iter(solved.calls(row.first)).join(",") == calls);
        row.map(|index| &rows[index..=index]).ok_or_else(|| {
            let message = format!("row {} has no context {}", quoted(&cell.label), quoted(context));
            Unreadable::at(cell.line, message, "`--context` sets how many calls a context has")
        })
    }

    fn check(&mut self, cell: &Typed) -> Result<(), Unreadable> {
        let rows = self.rows(cell)?;
        let (line, column) = (cell.line, cell.column);
        let mut mistake = Mistake {
            line,
            rows: rows.to_vec(),
            column,
            missing: vec![],
            extra: vec![],
            witnesses: vec![],
        };
        match column {
            Column::Chain(name) => self.compare_chain(cell, name, &mut mistake)?,
            _ => self.compare_fact(cell, &mut mistake)?,
        }
        let (key, faults) = (
            (rows.first().map(|row| row.first), rows.len(), column),
            [mistake.missing.clone(), mistake.extra.clone()],
        );
        match self.seen.insert(key, (line, faults.clone())) {
            Some((first, earlier)) if earlier != faults => {
                let message = format!(
                    "this cell of row {} differs from the one on line {first}",
                    quoted(&cell.label)
                );
                return Err(Unreadable::at(
                    line,
                    message,
                    "give each cell once, as it is in the end",
                ));
            }
            None if faults.iter().any(|it| !it.is_empty()) => self.mistakes.push(mistake),
            _ => {}
        }
        Ok(())
    }

    fn compare_fact(&mut self, cell: &Typed, mistake: &mut Mistake) -> Result<(), Unreadable> {
        let (solved, row) = (self.solved, mistake.rows[0]);
        let right = match (cell.column, solved.kill_and_gen(row)) {
            (Column::Side(side), _) => solved.fixed_point(&mistake.rows)[side].clone(),
            (Column::Kill, Some([killed, _])) => killed,
            (_, sets) => sets.map_or(Fact::Unknown, |[_, generated]| generated),
        };
        let Claim { fact, strangers } = self.reader.read(cell, row.first, &right)?;
        (mistake.missing, mistake.extra) =
            (lacking(solved, &fact, &right), lacking(solved, &right, &fact));
        if let Column::Side(side) = cell.column {
            self.has_strangers |= !strangers.is_empty();
            if let (Fact::Set(claimed), Fact::Set(right)) = (&fact, &right) {
                let members = [(claimed, right), (right, claimed)]
                    .map(|(a, b)| a.members().into_iter().filter(|&it| !b.contains(it)));
                let rows = mistake.rows.clone();
                for member in members.into_iter().flatten() {
                    let found = self.witness(&rows, side, member);
                    mistake
                        .witnesses
                        .extend(found.map(|it| (solved.members[member].to_string(), it)));
                }
            }
            if mistake.rows.len() == 1 {
                self.given.entry(row.at(side)).or_default()[side as usize] = Some(fact);
            }
        }
        mistake.extra.extend(strangers);
        Ok(())
    }

    fn compare_chain(
        &mut self,
        cell: &Typed,
        name: Name,
        mistake: &mut Mistake,
    ) -> Result<(), Unreadable> {
        let solved = self.solved;
        let block = mistake.rows.first().and_then(|row| solved.graph.blocks_of(row.first).next());
        let chains = solved.chains.iter().flat_map(|chains| chains.starting_at(block));
        let label = |end: Option<BlockId>| end.map(|block| solved.label(block));
        let ends = chains.filter(|chain| chain.name == name).flat_map(|chain| &chain.links);
        let (right, claimed) =
            (BTreeSet::from_iter(ends.copied().map(label)), BTreeSet::from_iter(links(cell)?));
        let text = |end: &Option<u32>| end.map_or("?".to_owned(), |label| label.to_string());
        mistake.extra = claimed.difference(&right).map(text).collect();
        for &end in right.difference(&claimed) {
            mistake.missing.push(text(&end));
            let (defined, used) =
                if solved.kind == Kind::Ud { (end, label(block)) } else { (label(block), end) };
            let definition = format!("({},{})", name.text(solved.program), text(&defined));
            let member = solved.members.iter().position(|it| **it == definition);
            if let Some((member, rows)) = member.zip(used.map(|label| self.by_label[&label])) {
                mistake
                    .witnesses
                    .extend(self.witness(rows, Side::Entry, member).map(|it| (text(&end), it)));
            }
        }
        Ok(())
    }

    fn witness(&mut self, rows: &[Row], side: Side, member: usize) -> Option<Witness> {
        self.searches_left.checked_sub(1)?;
        let found = rows
            .iter()
            .find_map(|row| Witness::find(self.solved, &self.graph, row.at(side), side, member));
        self.searches_left -= usize::from(found.is_some());
        found
    }

    fn verdict(mut self) -> Verdict<'a> {
        let (solved, standing) = (
            self.solved,
            Standing::of(self.solved, &self.graph, &self.given, &self.mistakes, self.has_strangers),
        );
        let place: HashMap<_, _> = solved.rows.iter().map(|row| row.first).zip(1..).collect();
        self.mistakes.sort_by_key(|it| {
            (it.rows.first().map(|row| place[&row.first]), it.column == Column::Side(Side::Exit))
        });
        let filled = self.seen.keys().filter(|key| !matches!(key.2, Column::Kill | Column::Gen));
        let left_out = match &solved.chains {
            Some(chains) => {
                let starts = solved.program.blocks().map(Some).chain([None]);
                starts
                    .map(|at| chains.starting_at(at).len())
                    .sum::<usize>()
                    .saturating_sub(filled.count())
            }
            None => (2 * solved.rows.len()).saturating_sub(filled.map(|key| key.1).sum()),
        };
        Verdict { solved, checked: self.seen.len(), left_out, mistakes: self.mistakes, standing }
    }
}

/// What `other` has and `fact` has not: members, or the values of variables.
fn lacking(solved: &Solved, fact: &Fact, other: &Fact) -> Vec<String> {
    fn values<V: AbstractValue + std::fmt::Display>(
        solved: &Solved,
        state: &State<V>,
        other: &State<V>,
    ) -> Vec<String> {
        if state.is_reachable() != other.is_reachable() {
            return vec![if other.is_reachable() { "reachable" } else { "unreachable" }.to_owned()];
        }
        let own: HashMap<_, _> = solved.bindings(state).collect();
        let differing = solved.bindings(other).filter(|(name, value)| own.get(name) != Some(value));
        differing.map(|(name, value)| format!("{name} ↦ {value}")).collect()
    }
    match (fact, other) {
        (Fact::Constants(state), Fact::Constants(other)) => values(solved, state, other),
        (Fact::Signs(state), Fact::Signs(other)) => values(solved, state, other),
        (Fact::Intervals(state), Fact::Intervals(other)) => values(solved, state, other),
        (_, Fact::Set(other)) => {
            let members = other.members().into_iter().filter(|&member| !fact.contains(member));
            members.map(|member| solved.members[member].to_string()).collect()
        }
        _ => Vec::new(),
    }
}
