//! The facts of all the built-in analyses under one type, and how they are written.

use std::fmt::Display;
use std::rc::Rc;

use serde_json::{Value as Json, json};
use whilec_lang::ast::{Program, Var};
use whilec_passes::dataflow::BitSet;
use whilec_passes::dataflow::values::{Constant, Interval, Signs, State, Value};

use crate::document::Cell;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fact {
    Set(BitSet),
    Constants(State<Constant>),
    Signs(State<Signs>),
    Intervals(State<Interval>),
    /// The meet over all paths could not be found exactly.
    Unknown,
    /// There is no path to take the meet over.
    NoPath,
}

impl Fact {
    /// The members, of which a fact that is no set has none.
    pub fn as_set(&self) -> BitSet {
        match self {
            Fact::Set(set) => set.clone(),
            _ => BitSet::default(),
        }
    }
}

impl From<BitSet> for Fact {
    fn from(set: BitSet) -> Self {
        Fact::Set(set)
    }
}

impl From<State<Constant>> for Fact {
    fn from(state: State<Constant>) -> Self {
        Fact::Constants(state)
    }
}

impl From<State<Signs>> for Fact {
    fn from(state: State<Signs>) -> Self {
        Fact::Signs(state)
    }
}

impl From<State<Interval>> for Fact {
    fn from(state: State<Interval>) -> Self {
        Fact::Intervals(state)
    }
}

/// The names behind the numbers in a [`Fact`].
pub struct Notation {
    members: Vec<Rc<str>>,
    /// In alphabetical order.
    variables: Vec<(String, Var)>,
}

impl Notation {
    pub fn new(program: &Program, members: &[String]) -> Self {
        let mut variables: Vec<_> =
            program.variables().map(|var| (program[var].to_owned(), var)).collect();
        variables.sort();
        Notation { members: members.iter().map(|member| member[..].into()).collect(), variables }
    }

    pub fn cell(&self, fact: &Fact) -> Cell {
        match fact {
            Fact::Set(set) => Cell::Set(self.members(set).cloned().collect()),
            Fact::Constants(state) => self.state_cell(state),
            Fact::Signs(state) => self.state_cell(state),
            Fact::Intervals(state) => self.state_cell(state),
            Fact::Unknown => Cell::words("unknown"),
            Fact::NoPath => Cell::words("no path"),
        }
    }

    pub fn json(&self, fact: &Fact) -> Json {
        match fact {
            Fact::Set(set) => self.members(set).map(|member| &member[..]).collect(),
            Fact::Constants(state) => self.state_json(state, |value| match value {
                Constant::Number(number) => json!(number),
                Constant::NotAConstant => json!(value.to_string()),
            }),
            Fact::Signs(state) => self.state_json(state, |signs| signs.symbols().collect()),
            Fact::Intervals(state) => {
                self.state_json(state, |range| json!([range.low, range.high]))
            }
            Fact::Unknown => json!("unknown"),
            Fact::NoPath => Json::Null,
        }
    }

    fn members(&self, set: &BitSet) -> impl Iterator<Item = &Rc<str>> {
        set.members().into_iter().map(|index| &self.members[index])
    }

    fn values<V: Value>(&self, state: &State<V>) -> impl Iterator<Item = (&str, V)> {
        self.variables.iter().filter_map(|(name, var)| Some((&name[..], state.get(*var)?)))
    }

    fn state_cell<V: Value + Display>(&self, state: &State<V>) -> Cell {
        if !state.is_reachable() {
            return Cell::words("unreachable");
        }
        // The `∅` of a state with no variables would read as bottom.
        if self.variables.is_empty() {
            return Cell::words("reachable");
        }
        Cell::set(self.values(state).map(|(name, value)| format!("{name} ↦ {value}")))
    }

    fn state_json<V: Value>(&self, state: &State<V>, json: impl Fn(V) -> Json) -> Json {
        if !state.is_reachable() {
            return Json::Null;
        }
        self.values(state).map(|(name, value)| (name, json(value))).collect()
    }
}
