//! How the meet over all paths compares with the fixed point, and where it has no answer.

use whilec_lang::ast::BlockId;
use whilec_passes::dataflow::{Direction, Obstacle};

use super::{Fact, Working};
use crate::document::{Cell, Rows, Section};

/// How many of the places where the meet over all paths gave up are named.
const OBSTACLES_SHOWN: usize = 3;

impl Working<'_> {
    /// The sides of a row where the meet over all paths beats the fixed point.
    pub(super) fn gains(&self, blocks: &[BlockId]) -> impl Iterator<Item = &'static str> {
        self.differences(blocks).filter(|_| !self.misses_runs()).map(|(side, ..)| side)
    }

    pub(super) fn comparison(&self) -> Vec<Section<'_>> {
        let differences: Vec<_> = (self.rows.iter())
            .flat_map(|blocks| self.differences(blocks).map(move |found| (blocks, found)))
            .collect();
        let mut sections: Vec<_> = self.path_notes().map(Section::Note).collect();
        if differences.is_empty() {
            if self.rows.is_empty() || self.rows.iter().any(|row| is_known(&self.answer(row).entry))
            {
                let place = if sections.is_empty() { "everywhere" } else { "in every other row" };
                let note = format!("The meet over all paths equals the fixed point {place}.");
                sections.push(Section::Note(note));
            }
            return sections;
        }
        let relation = if self.misses_runs() { "differs from" } else { "is more precise than" };
        sections.push(Section::Heading(format!("Where it {relation} the fixed point")));
        let rows = Rows::of(differences, |(blocks, (side, ideal, fixed))| {
            let [ideal, fixed] = [ideal, fixed].map(|fact| self.notation.cell(fact));
            vec![self.labels(blocks), Cell::words(side), ideal, fixed]
        });
        sections
            .push(Section::Table(vec![self.row_name(), "at", "all paths", "fixed point"], rows));
        sections
    }

    /// Why some rows have no answer.
    pub(super) fn path_notes(&self) -> impl Iterator<Item = String> {
        let pathless = self.solved.has_pathless_blocks.then_some(&Obstacle::NoPath);
        let obstacles = self.solved.obstacles.iter().take(OBSTACLES_SHOWN).chain(pathless);
        obstacles.map(|&obstacle| self.note_on(obstacle))
    }

    fn note_on(&self, obstacle: Obstacle) -> String {
        let inexact = |cause| {
            format!("No exact answer: {cause}, so every row that depends on it is unknown.")
        };
        match (obstacle, self.solved.direction) {
            (Obstacle::Loop(block), _) => inexact(format!(
                "the loop through label {} keeps giving new facts",
                self.label(block)
            )),
            (Obstacle::TooManyPaths(block), _) => {
                inexact(format!("too many paths reach label {}", self.label(block)))
            }
            (Obstacle::NoPath, Direction::Forward) => {
                "No path from the start reaches the rows marked \"no path\", so there is nothing to \
                 take the meet over."
                    .to_owned()
            }
            (Obstacle::NoPath, Direction::Backward) => {
                "No path from the rows marked \"no path\" reaches the end, so there is nothing to \
                 take the meet over. Only the fixed point accounts for runs that go through them."
                    .to_owned()
            }
        }
    }

    /// The sides of a row where the two answers are known and differ, with both facts.
    fn differences(
        &self,
        blocks: &[BlockId],
    ) -> impl Iterator<Item = (&'static str, Fact, Fact)> + use<> {
        let (ideal, fixed) = (self.answer(blocks), self.fixed_point(blocks));
        let sides = [("entry", ideal.entry, fixed.entry), ("exit", ideal.exit, fixed.exit)];
        sides.into_iter().filter(|(_, ideal, fixed)| is_known(ideal) && ideal != fixed)
    }

    /// Code that never reaches the end still runs, so to leave it out is no gain in precision.
    fn misses_runs(&self) -> bool {
        self.solved.direction == Direction::Backward && self.solved.has_pathless_blocks
    }
}

fn is_known(fact: &Fact) -> bool {
    !matches!(fact, Fact::Unknown | Fact::NoPath)
}
