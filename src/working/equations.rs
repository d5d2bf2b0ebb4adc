//! The equation system of an analysis, as a textbook writes it.

use std::collections::HashMap;

use whilec_lang::ast::{Action, BlockId};
use whilec_lang::flow::{Branch, Edge};
use whilec_lang::print;
use whilec_passes::dataflow::effects::condition;
use whilec_passes::dataflow::sets::{Paths, SetAnalysis};
use whilec_passes::dataflow::{BitSet, Direction};

use super::{Fact, Kind, Working, statements};
use crate::document::{Cell, Rows};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Entry,
    Exit,
}

impl Working<'_> {
    /// The equations of all entries, and then those of all exits.
    pub fn equations(&self) -> Rows<'_> {
        let leaders: HashMap<_, _> =
            self.rows.iter().flat_map(|row| row.iter().map(|&block| (block, row[0]))).collect();
        let (inflow, outflow) = self.solved.direction.orient(Side::Entry, Side::Exit);
        let sides = [Side::Entry, Side::Exit].into_iter();
        let unknowns = sides.flat_map(|side| self.rows.iter().map(move |row| (side, row)));
        Rows::of(unknowns, move |&(side, row)| {
            let right = match side == inflow {
                true => self.meeting(row, |source| self.unknown(outflow, leaders[&source])),
                false => self.transfer(row, self.unknown(inflow, row[0])),
            };
            vec![self.unknown(side, row[0]), Cell::Formula(right)]
        })
    }

    /// What a reader of the equations of an analysis of values needs to know.
    pub fn notation_note(&self) -> Option<String> {
        let effect = "⟦S⟧ is the effect of S on an abstract state, and ⊔ joins two states.";
        let widening = "At the head of a loop the solver first widens, and then narrows.";
        match self.kind {
            Kind::Interval => Some(format!("{effect} {widening}")),
            _ => self.sets.is_none().then(|| effect.to_owned()),
        }
    }

    fn unknown(&self, side: Side, leader: BlockId) -> Cell {
        let side = if side == Side::Entry { "entry" } else { "exit" };
        let label = Cell::code(format_args!("({})", self.label(leader)));
        Cell::Formula(vec![Cell::Subscripted(self.kind.symbol(), side), label])
    }

    /// The join of all that flows into `row`.
    fn meeting(&self, row: &[BlockId], outflow_of: impl Fn(BlockId) -> Cell) -> Vec<Cell> {
        let (first, last, direction) = (row[0], row[row.len() - 1], self.solved.direction);
        let (is_extremal, edges) = match direction {
            Direction::Forward => (self.graph.init() == Some(first), self.graph.incoming(first)),
            Direction::Backward => (self.graph.is_final(last), self.graph.outgoing(last)),
        };
        let sent = |&edge: &Edge| {
            let fact = outflow_of(direction.orient(edge.from, edge.to).0);
            match self.assumption(edge) {
                Some(assumption) => Cell::Formula(effect_of(&assumption, fact)),
                None => fact,
            }
        };
        let boundary = is_extremal.then(|| self.notation.cell(&self.solved.boundary));
        let mut terms: Vec<_> = boundary.into_iter().chain(edges.iter().map(sent)).collect();
        terms.dedup();
        if terms.is_empty() {
            return vec![self.notation.cell(&self.solved.bottom)];
        }
        let join = Cell::words(match self.sets.as_ref().map(SetAnalysis::paths) {
            Some(Paths::Some) => " ∪ ",
            Some(Paths::All) => " ∩ ",
            None => " ⊔ ",
        });
        terms.into_iter().flat_map(|term| [join.clone(), term]).skip(1).collect()
    }

    /// What an analysis of values learns by following `edge`.
    fn assumption(&self, edge: Edge) -> Option<String> {
        if self.sets.is_some() || edge.branch == Branch::Always {
            return None;
        }
        let text = |test| print::expr(self.program, test);
        Some(match (condition(self.program, edge.from).map(text), edge.branch) {
            (Some(test), Branch::True) => format!("assume {test}"),
            (Some(test), _) => format!("assume not ({test})"),
            (None, Branch::True) => "enter the loop".to_owned(),
            (None, _) => "leave the loop".to_owned(),
        })
    }

    /// The transfer function of `row`, applied to `inflow`.
    fn transfer(&self, row: &[BlockId], inflow: Cell) -> Vec<Cell> {
        let Some([killed, generated]) = self.kill_and_gen(row) else {
            let mut acting = row.to_vec();
            acting.retain(|&block| {
                use Action::{Assert, Assign, Count, Read};
                matches!(self.program[block].action, Assign(..) | Read(_) | Assert(_) | Count(_))
            });
            return match acting.is_empty() {
                true => vec![inflow],
                false => effect_of(&statements(self.program, &acting), inflow),
            };
        };
        let shown =
            |set: Fact| (set != Fact::Set(BitSet::default())).then(|| self.notation.cell(&set));
        match (shown(killed), shown(generated)) {
            (None, None) => vec![inflow],
            (Some(killed), None) => vec![inflow, Cell::Without, killed],
            (None, Some(generated)) => vec![inflow, Cell::words(" ∪ "), generated],
            (Some(killed), Some(generated)) => {
                vec![
                    Cell::words("("),
                    inflow,
                    Cell::Without,
                    killed,
                    Cell::words(") ∪ "),
                    generated,
                ]
            }
        }
    }
}

fn effect_of(statement: &str, fact: Cell) -> Vec<Cell> {
    vec![Cell::code(format_args!("⟦{statement}⟧(")), fact, Cell::code(")")]
}
