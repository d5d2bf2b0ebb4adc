//! Moves the source's assignments between a function's instructions and its [`Wording`].
//!
//! ```text
//! p.0 = copy 1;  q.1 = add p.0, 2      ⇄      q.1 = add 1, 2
//! ```

use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::FxHashMap;
use whilec_lang::ast::Var;

use super::sweep::dead_values;
use crate::analysis::use_counts;
use crate::ir::{Assignment, Block, Cell, EdgeId, Exit, Function, Op, Readers, Value, Wording};

/// Replaces each [`Op::Copy`] with its operand, and keeps a record of it.
pub(crate) fn dissolve(func: &mut Function, mut wording: Wording) {
    let uses = use_counts(func);
    let mut dead = EntitySet::new();
    dead.extend(dead_values(func, |_| false));
    let variable = |value: Value| {
        let op = &func[value].op;
        func[value]
            .name
            .filter(|_| matches!(op, Op::Copy(_) | Op::Input(_) | Op::Argument(_) | Op::Param))
    };
    let mut copies = Vec::new();
    for &block in func.cfg().order() {
        for &inst in &func[block].insts {
            let data = &func[inst];
            let (&Op::Copy(value), Some(var)) = (&data.op, data.name) else {
                let operands = data.op.operands().into_iter().enumerate();
                let reads = operands.filter_map(|(place, it)| Some(((inst, place), variable(it)?)));
                wording.reads.extend(reads);
                continue;
            };
            let readers = match uses[inst] {
                0 => Readers::None,
                _ if dead.contains(inst) => Readers::Faint,
                _ => Readers::Needed,
            };
            copies.push((inst, value));
            let (copied, site, origin) = (variable(value), data.site, data.origin);
            let value = Some(value);
            let assignment = Assignment { var, value, copied, site, origin, edge: None, readers };
            wording.assignments[block].push(assignment);
        }
        if let (Exit::Return(values), Some(_)) = (&func[block].exit, func.signature) {
            wording.results = values.iter().map(|&it| variable(it)).collect();
        }
    }
    copies.into_iter().for_each(|(copy, value)| func.value_mut(copy).op = Op::Alias(value));
    func.wording = Some(Box::new(wording));
}

/// The [`Op::Copy`] that stands for each assignment, by the assignment's block and its place there.
pub(crate) type Copies = FxHashMap<(Block, usize), Value>;

/// The function with its assignments as instructions again, which their readers use.
///
/// A copy is its operand's equal and is used only where it dominates. So the meaning stays the same
/// even where a pass has made the records stale.
pub(crate) fn restore(func: &Function) -> (Function, Copies) {
    let mut restored = func.clone();
    let Some(wording) = restored.wording.take() else { return (restored, Copies::default()) };
    let mut restorer = Restorer {
        plain: func,
        func: restored,
        wording: &wording,
        latest: SecondaryMap::new(),
        defined: EntitySet::new(),
        copies: Copies::default(),
    };
    func.dominators().preorder().iter().for_each(|&block| restorer.block(block));
    (restorer.func, restorer.copies)
}

/// Where each instruction of a block starts in the text. The store of a variable has no place there,
/// and goes with what follows it.
fn starts(func: &Function, block: Block) -> Vec<u32> {
    let backward = func[block].insts.iter().rev().scan(u32::MAX, |start, &inst| {
        if !matches!(func[inst].op, Op::StoreVariable(..)) {
            *start = func.calls_around(inst).last().unwrap_or(func[inst].site).span.start;
        }
        Some(*start)
    });
    Vec::from_iter(backward).into_iter().rev().collect()
}

struct Restorer<'a> {
    plain: &'a Function,
    func: Function,
    wording: &'a Wording,
    /// For each variable, the assignments on the way down the dominator tree.
    latest: SecondaryMap<Var, Vec<Restored>>,
    defined: EntitySet<Value>,
    copies: Copies,
}

#[derive(Clone, Copy)]
struct Restored {
    block: Block,
    value: Value,
    copy: Value,
}

impl Restorer<'_> {
    fn block(&mut self, block: Block) {
        let (plain, wording) = (self.plain, self.wording);
        let on = |edge| {
            let all = wording.assignments[block].iter().enumerate();
            all.filter(move |(_, assignment)| assignment.edge == edge)
        };
        self.defined.extend(plain[block].params.iter().copied());
        let mut waiting = on(None).peekable();
        for (inst, start) in self.func.take_insts(block).into_iter().zip(starts(plain, block)) {
            // An assignment goes before the first instruction that follows it in the text.
            while let Some((place, assignment)) = waiting.next_if(|(_, it)| {
                let is_due = |value: Value| {
                    plain[value].block == Some(block) && !self.defined.contains(value)
                };
                it.site.span.end <= start && !plain.assigned(it).is_some_and(is_due)
            }) {
                self.assign(block, block, place, assignment);
            }
            self.read_by_name(block, inst);
            self.func.attach(block, inst);
            self.defined.insert(inst);
        }
        waiting.for_each(|(place, assignment)| self.assign(block, block, place, assignment));

        if let Exit::Return(values) = &plain[block].exit {
            let names = |place: usize, value: Value| {
                let written = wording.results.get(place).copied().flatten();
                plain.returned.get(place).copied().or(written).or(plain[value].name)
            };
            let values = values.iter().enumerate();
            let values =
                values.map(|(place, &it)| self.read(block, names(place, it), it)).collect();
            self.func.set_exit(block, Exit::Return(values));
        }
        for index in 0..plain[block].exit.edges().len() {
            let mut edge = EdgeId { from: block, index };
            let (target, args) = (plain[edge].target, &plain[edge].args);
            if on(Some(index)).next().is_some() {
                edge = EdgeId::jump(self.func.split_edge(edge));
            }
            on(Some(index)).for_each(|(place, it)| self.assign(block, edge.from, place, it));
            let passed = plain[target].params.iter().zip(args);
            let args =
                passed.map(|(&param, &arg)| self.read(block, plain[param].name, arg)).collect();
            *self.func.args_mut(edge) = args;
            for (place, assignment) in on(Some(index)).collect::<Vec<_>>().into_iter().rev() {
                let copy = self.copies.get(&(block, place));
                self.latest[assignment.var].pop_if(|it| Some(&it.copy) == copy);
            }
        }
    }

    /// Appends an assignment of `block` to `home`, which is that block or one on an edge out of it.
    fn assign(&mut self, block: Block, home: Block, place: usize, assignment: &Assignment) {
        let (plain, dominators) = (self.plain, self.plain.dominators());
        let &Assignment { var, copied, site, origin, .. } = assignment;
        let exists = |&value: &Value| {
            let home = plain[value].block;
            home.is_none_or(|home| {
                self.defined.contains(value) && dominators.dominates(home, block)
            })
        };
        let value = plain.assigned(assignment).filter(exists);
        let op = match (value, copied) {
            (Some(value), _) => Op::Copy(self.read(block, copied, value)),
            // Nothing else reads the variable that it copies.
            (None, Some(input)) if self.latest[input].is_empty() => Op::Input(input),
            (None, _) => return,
        };
        let copy = self.func.append(home, op, site, origin);
        self.func.value_mut(copy).name = Some(var);
        self.copies.insert((block, place), copy);
        self.latest[var].push(Restored { block, value: value.unwrap_or(copy), copy });
    }

    fn read_by_name(&mut self, block: Block, inst: Value) {
        let (mut op, mut places) = (self.plain[inst].op.clone(), 0..);
        let stored =
            if let Op::StoreVariable(Cell::Static(var), _) = op { Some(var) } else { None };
        op.map_operands(|operand| {
            let read = places.next().and_then(|place| self.wording.reads.get(&(inst, place)));
            self.read(block, stored.or(read.copied()), operand)
        });
        self.func.value_mut(inst).op = op;
    }

    /// The last assignment to `var`, if that gave it this value, or else the value.
    fn read(&mut self, block: Block, var: Option<Var>, value: Value) -> Value {
        let Some(var) = var else { return value };
        let (history, dominators) = (&mut self.latest[var], self.plain.dominators());
        while history.pop_if(|it| !dominators.dominates(it.block, block)).is_some() {}
        history.last().filter(|it| it.value == value).map_or(value, |it| it.copy)
    }
}

/// Makes those who read a constant from a variable use the constant. Gives the assignments that had
/// such readers, with their numbers.
pub(crate) fn propagate_constants(func: &mut Function) -> Vec<(Assignment, i64)> {
    if func.wording.is_none() {
        return Vec::new();
    }
    func.resolve_aliases();
    let (restored, copies) = restore(func);
    let mut is_read = EntitySet::new();
    for inst in restored.insts_of(restored.cfg().order()) {
        if !matches!(restored[inst].op, Op::StoreVariable(..)) {
            is_read.extend(restored[inst].op.operands());
        }
    }
    let mut wording = func.wording.clone().unwrap_or_default();
    let constant = |value: Option<Value>| func.constant(value?);
    wording.reads.retain(|&(inst, place), _| {
        constant(func[inst].op.operands().get(place).copied()).is_none()
    });
    let mut propagated = Vec::new();
    for &block in func.cfg().order() {
        for (place, assignment) in wording.assignments[block].iter_mut().enumerate() {
            let Some(number) = constant(func.assigned(assignment)) else { continue };
            assignment.copied = None;
            if copies.get(&(block, place)).is_some_and(|&copy| is_read.contains(copy)) {
                if assignment.readers == Readers::Needed {
                    assignment.readers = Readers::Propagated;
                }
                propagated.push((assignment.clone(), number));
            }
        }
    }
    wording.is_changed |= !propagated.is_empty();
    func.wording = Some(wording);
    propagated
}

/// Drops the assignments that nothing needs, and gives them.
pub(crate) fn drop_dead_assignments(func: &mut Function) -> Vec<Assignment> {
    if func.wording.is_none() {
        return Vec::new();
    }
    let ((restored, copies), cfg) = (restore(func), func.cfg());
    let mut dead = EntitySet::new();
    dead.extend(dead_values(&restored, |_| false));
    let (wording, mut dropped) = (func.wording.get_or_insert_default(), Vec::new());
    for &block in cfg.order() {
        for (place, assignment) in
            std::mem::take(&mut wording.assignments[block]).into_iter().enumerate()
        {
            match copies.get(&(block, place)) {
                Some(&copy) if !dead.contains(copy) => wording.assignments[block].push(assignment),
                _ => dropped.push(assignment),
            }
        }
    }
    wording.is_changed |= !dropped.is_empty();
    dropped
}
