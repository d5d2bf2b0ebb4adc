//! The table of each analysis, with what it held after each of the solver's rounds.

use std::collections::HashMap;

use askama::Template;
use clap::ValueEnum;
use serde_json::{Value, json};
use whilec_lang::arithmetic::Overflow;
use whilec_lang::ast::BlockId;
use whilec_lang::flow::FlowGraph;
use whilec_passes::dataflow::{Solver, Strategy};

use super::{Drawing, Prose, shortened};
use crate::document::Cell;
use crate::failure::Failure;
use crate::words::count;
use crate::working::{Fact, Kind, Request, Working};

/// Limits on the number of labels, and of variables at labels.
const LARGEST_SOLVED: (usize, usize) = (3000, 1_000_000);
const MOST_ROWS: usize = 300;
/// The most rows, over all rounds, that are stepped through.
const MOST_TRACED: usize = 30_000;
/// The most members of a set that are written out.
const MOST_MEMBERS: usize = 40;

#[derive(Template)]
#[template(path = "report/analyses.html")]
pub struct View {
    tables: Vec<Table>,
    left_out: Option<Prose>,
    graph: Drawing,
}

struct Table {
    kind: Kind,
    columns: Vec<&'static str>,
    rows: Vec<Row>,
    /// A JSON list with a caption for each round, the start included. Chains have none.
    rounds: Option<Value>,
    equations: Vec<String>,
    notes: Vec<Prose>,
}

struct Row {
    cells: Vec<String>,
    /// A JSON list of `[round, entry, exit]`, for each round that changed the row.
    history: Value,
}

impl View {
    pub(super) fn new(graph: &FlowGraph, overflow: Overflow) -> Result<Self, Failure> {
        let (labels, variables) =
            (graph.program().blocks().len(), graph.program().variables().len());
        let mut view = View { tables: Vec::new(), left_out: None, graph: Drawing::of(graph) };
        if labels > LARGEST_SOLVED.0 || labels * variables > LARGEST_SOLVED.1 {
            view.left_out = Some(Prose(format!(
                "The tables are left out: the program has {} and {}. `whilec analyze` prints them.",
                count(labels, "label"),
                count(variables, "variable"),
            )));
            return Ok(view);
        }
        let solver = Solver { strategy: Strategy::RoundRobin, ..Solver::default() };
        let request = Request { solver, overflow, trace: Some(MOST_TRACED), ..Request::default() };
        for &kind in Kind::value_variants() {
            view.tables.push(Table::new(kind, &Working::new(kind, graph, request.clone())?, graph));
        }
        Ok(view)
    }
}

impl Table {
    fn new(kind: Kind, working: &Working, graph: &FlowGraph) -> Self {
        let (columns, rows) = working.table();
        let row = |cells: Vec<Cell>| Row {
            cells: cells.into_iter().map(text).collect(),
            history: json!([]),
        };
        let mut table = Table {
            kind,
            columns,
            rows: rows.iter().take(MOST_ROWS).map(row).collect(),
            rounds: None,
            equations: Vec::new(),
            notes: Vec::new(),
        };
        if rows.count() > MOST_ROWS {
            let (more, name) = (count(rows.count() - MOST_ROWS, "more row"), kind.name());
            table
                .notes
                .push(Prose(format!("Left out: {more}. `whilec analyze {name}` has them all.")));
        } else if !kind.is_chains() {
            let equation = |row: Vec<Cell>| shortened(&format!("{} = {}", row[0], row[1]));
            table.equations = working.equations().iter().map(equation).collect();
            table.equations.extend(working.notation_note());
        }
        if kind.is_chains() {
            return table;
        }
        match working.trace_cut_note() {
            None => table.add_rounds(working, &graph.blocks()),
            Some(_) => {
                table.notes.push(Prose("The rounds are left out: there are too many.".into()))
            }
        }
        table.notes.push(Prose(working.effort()));
        table
    }

    /// `blocks` are those of the rows.
    fn add_rounds(&mut self, working: &Working, blocks: &[BlockId]) {
        let shown = |fact: &Fact| text(working.notation.cell(fact));
        let bottom = shown(&working.solved.bottom);
        let mut histories: HashMap<_, _> = (blocks.iter().take(MOST_ROWS))
            .map(|&block| (block, vec![json!([0, bottom, bottom])]))
            .collect();
        let mut captions = vec!["every fact starts at the bottom of the lattice".to_owned()];
        for (round, snapshot) in (1..).zip(&working.solved.trace) {
            let changed = || snapshot.visits.iter().filter(|visit| visit.changed);
            for visit in changed() {
                if let Some(history) = histories.get_mut(&visit.block) {
                    history.push(json!([
                        round,
                        shown(&visit.facts.entry),
                        shown(&visit.facts.exit)
                    ]));
                }
            }
            let phase = snapshot.phase_name().map(|name| format!("{name}, ")).unwrap_or_default();
            captions.push(match changed().count() {
                0 => format!("{phase}nothing changed"),
                rows => format!("{phase}{} changed", count(rows, "row")),
            });
        }
        for (row, block) in self.rows.iter_mut().zip(blocks) {
            row.history = histories.remove(block).into();
        }
        self.rounds = Some(captions.into());
    }
}

fn text(cell: Cell) -> String {
    match cell {
        Cell::Set(mut members) if members.len() > MOST_MEMBERS => {
            let more = members.drain(MOST_MEMBERS..).count();
            members.push(format!("… {more} left out").into());
            Cell::Set(members).to_string()
        }
        Cell::Code(code) => shortened(&code),
        cell => cell.to_string(),
    }
}
