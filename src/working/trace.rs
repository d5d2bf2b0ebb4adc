//! How the solver reached the fixed point: a table after each round, or a row for each step.

use std::io;

use serde_json::{Value as Json, json};
use whilec_passes::dataflow::{Order, Phase, Strategy};

use super::solve::{Visit, WORKLIST_SHOWN};
use super::{Snapshot, Working, statements};
use crate::document::{Cell, Rows, Section, json};
use crate::words::count;

impl Working<'_> {
    pub(super) fn trace_sections(&self) -> Vec<Section<'_>> {
        let trace = &self.solved.trace;
        if trace.is_empty() {
            return Vec::new();
        }
        let mut sections = Vec::new();
        if self.uses_worklist() {
            sections.push(Section::Heading("Worklist steps".to_owned()));
            let columns = vec!["step", "label", "block", "entry", "exit", "changed", "worklist"];
            let rows = Rows::of((1..).zip(trace), |&(number, snapshot)| {
                let mut cells = vec![Cell::words(numbered(number, snapshot))];
                cells.extend(snapshot.visits.iter().flat_map(|visit| self.visit_cells(visit)));
                cells.push(self.worklist(snapshot));
                cells
            });
            sections.push(Section::Table(columns, rows));
        } else {
            for (number, snapshot) in (1..).zip(trace) {
                sections.push(Section::Heading(format!("Round {}", numbered(number, snapshot))));
                let rows = Rows::of(&snapshot.visits, |visit| self.visit_cells(visit));
                sections
                    .push(Section::Table(vec!["label", "block", "entry", "exit", "changed"], rows));
            }
        }
        sections.extend(self.trace_cut_note().map(Section::Note));
        sections
    }

    /// Says so if the trace is too long to show whole.
    pub fn trace_cut_note(&self) -> Option<String> {
        let unit = if self.uses_worklist() { "steps" } else { "rounds" };
        let (shown, all) = (self.solved.trace.len(), self.solved.rounds);
        (shown < all).then(|| format!("The trace shows only the first {shown} of {all} {unit}."))
    }

    /// How much work the solver did.
    pub fn effort(&self) -> String {
        let order = match self.request.solver.order {
            Order::Text => "in the order of the text",
            Order::Reverse => "against the order of the text",
            _ => "in reverse postorder",
        };
        let (steps, rounds) =
            (count(self.solved.steps, "step"), count(self.solved.rounds, "round"));
        match self.request.solver.strategy {
            Strategy::RoundRobin => {
                format!("The round-robin solver took {steps} in {rounds}, {order}.")
            }
            Strategy::Jacobi => format!("The Jacobi solver took {steps} in {rounds}."),
            _ => format!("The worklist solver took {steps}, {order}."),
        }
    }

    pub(super) fn trace_json(&self, object: &mut json::Object) -> io::Result<()> {
        object.field("steps", self.solved.steps)?;
        if !self.uses_worklist() {
            object.field("rounds", self.solved.rounds)?;
        }
        if self.request.trace.is_some() {
            object.list("trace", self.solved.trace.iter().map(|step| self.snapshot_json(step)))?;
            object.field("trace_complete", self.trace_cut_note().is_none())?;
        }
        Ok(())
    }

    fn snapshot_json(&self, snapshot: &Snapshot) -> Json {
        let row = |visit: &Visit| {
            let mut row = json!({"label": self.label(visit.block).0, "changed": visit.changed});
            self.add_facts(&mut row, &visit.facts);
            row
        };
        let mut json = json!({"rows": snapshot.visits.iter().map(row).collect::<Json>()});
        if let Some(phase) = snapshot.phase_name() {
            json["phase"] = phase.into();
        }
        if self.uses_worklist() {
            let waiting = snapshot.waiting.iter().take(WORKLIST_SHOWN);
            json["worklist"] = waiting.map(|&block| self.label(block).0).collect();
        }
        json
    }

    fn visit_cells(&self, visit: &Visit) -> Vec<Cell> {
        vec![
            Cell::words(self.label(visit.block)),
            Cell::code(statements(self.program, &[visit.block])),
            self.notation.cell(&visit.facts.entry),
            self.notation.cell(&visit.facts.exit),
            Cell::words(if visit.changed { "yes" } else { "" }),
        ]
    }

    fn worklist(&self, snapshot: &Snapshot) -> Cell {
        let shown = snapshot.waiting.iter().take(WORKLIST_SHOWN);
        let more = (snapshot.waiting.len() > WORKLIST_SHOWN).then(|| "…".to_owned());
        Cell::list(shown.map(|&block| self.label(block).to_string()).chain(more))
    }

    fn uses_worklist(&self) -> bool {
        self.request.solver.strategy == Strategy::Worklist
    }
}

impl Snapshot {
    /// What the solver did at the heads of loops, unless it just joined.
    pub fn phase_name(&self) -> Option<&'static str> {
        match self.phase {
            Phase::Joining => None,
            Phase::Widening => Some("widening"),
            Phase::Narrowing => Some("narrowing"),
        }
    }
}

fn numbered(number: usize, snapshot: &Snapshot) -> String {
    snapshot.phase_name().map_or(number.to_string(), |phase| format!("{number} ({phase})"))
}
