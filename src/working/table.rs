//! The table of an analysis, with whatever else was asked for around it.

use std::io;

use serde_json::{Value as Json, json};
use whilec_lang::ast::BlockId;

use super::solve::Around;
use super::{Fact, Grouping, Working, statements};
use crate::document::{Cell, Document, Rows, Section, json};

impl Document for Working<'_> {
    fn sections(&self) -> Vec<Section<'_>> {
        let mut sections = Vec::new();
        if self.request.equations {
            sections.push(Section::Heading("Equations".to_owned()));
            sections.push(Section::Equations(self.equations()));
            sections.extend(self.notation_note().map(Section::Note));
        }
        sections.extend(self.trace_sections());
        let method = if self.request.over_paths { ": the meet over all paths" } else { "" };
        sections.push(Section::Heading(self.kind.title() + method));
        let (columns, rows) = self.table();
        sections.push(Section::Table(columns, rows));
        if self.request.over_paths {
            sections.extend(self.comparison());
        } else if self.request.count_steps {
            sections.push(Section::Note(self.effort()));
        }
        sections
    }

    fn json(&self, object: &mut json::Object) -> io::Result<()> {
        object.field("analysis", self.kind.name())?;
        match &self.chains {
            Some(chains) => self.chains_json(chains, object)?,
            None => object.list("rows", self.rows.iter().map(|blocks| self.row_json(blocks)))?,
        }
        if self.request.equations {
            let equations = self.equations();
            object.list(
                "equations",
                equations.iter().map(|row| format!("{} = {}", row[0], row[1])),
            )?;
        }
        if self.request.over_paths {
            object.field("exact", self.solved.obstacles.is_empty())?;
            object.list("notes", self.path_notes())
        } else {
            self.trace_json(object)
        }
    }
}

impl Working<'_> {
    /// The names of the columns, and the rows.
    pub fn table(&self) -> (Vec<&'static str>, Rows<'_>) {
        if let Some(chains) = &self.chains {
            return self.chains_table(chains);
        }
        let mut columns = vec![self.row_name(), "block"];
        columns.extend(self.sets.iter().flat_map(|_| ["kill", "gen"]));
        columns.extend(["entry", "exit"]);
        columns.extend(self.request.over_paths.then_some("more precise"));
        let row = |blocks: &&Vec<BlockId>| {
            let mut cells = vec![self.labels(blocks), Cell::code(statements(self.program, blocks))];
            let Around { entry, exit } = self.answer(blocks);
            let facts = self.kill_and_gen(blocks).into_iter().flatten().chain([entry, exit]);
            cells.extend(facts.map(|fact| self.notation.cell(&fact)));
            if self.request.over_paths {
                cells.push(Cell::list(self.gains(blocks)));
            }
            cells
        };
        (columns, Rows::of(&self.rows, row))
    }

    /// What a picture shows above and below the text of `block`.
    pub fn captions(&self, block: BlockId) -> (Option<String>, Option<String>) {
        if let Some(chains) = &self.chains {
            return self.chain_captions(chains, block);
        }
        let Around { entry, exit } = self.solved.at(block);
        let caption = |side, fact| Some(format!("{side:5} {}", self.notation.cell(fact)));
        (caption("entry", entry), caption("exit", exit))
    }

    fn row_json(&self, blocks: &[BlockId]) -> Json {
        let mut row =
            json!({"label": self.label(blocks[0]).0, "block": statements(self.program, blocks)});
        if self.request.grouping == Grouping::Block {
            row["labels"] = blocks.iter().map(|&block| self.label(block).0).collect();
        }
        if let Some([killed, generated]) = self.kill_and_gen(blocks) {
            row["kill"] = self.notation.json(&killed);
            row["gen"] = self.notation.json(&generated);
        }
        self.add_facts(&mut row, &self.answer(blocks));
        if self.request.over_paths {
            row["more_precise"] = json!(self.gains(blocks).next().is_some());
            self.add_facts(&mut row["fixed_point"], &self.fixed_point(blocks));
        }
        row
    }

    pub(super) fn add_facts(&self, row: &mut Json, facts: &Around) {
        row["entry"] = self.notation.json(&facts.entry);
        row["exit"] = self.notation.json(&facts.exit);
    }

    pub(super) fn row_name(&self) -> &'static str {
        match self.request.grouping {
            Grouping::Label => "label",
            Grouping::Block => "labels",
        }
    }

    pub(super) fn labels(&self, blocks: &[BlockId]) -> Cell {
        Cell::list(blocks.iter().map(|&block| self.label(block)))
    }

    pub(super) fn kill_and_gen(&self, blocks: &[BlockId]) -> Option<[Fact; 2]> {
        let transfer = self.sets.as_ref()?.kill_and_gen(blocks);
        Some([transfer.killed.into(), transfer.generated.into()])
    }

    pub(super) fn answer(&self, blocks: &[BlockId]) -> Around {
        spanning(blocks, |block| self.solved.at(block))
    }

    pub(super) fn fixed_point(&self, blocks: &[BlockId]) -> Around {
        spanning(blocks, |block| self.solved.fixed_point_at(block))
    }
}

/// The facts before the first of `blocks` and after the last.
fn spanning<'a>(blocks: &[BlockId], at: impl Fn(BlockId) -> &'a Around) -> Around {
    Around { entry: at(blocks[0]).entry.clone(), exit: at(blocks[blocks.len() - 1]).exit.clone() }
}
