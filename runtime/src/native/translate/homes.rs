//! Where each value is between its definition and its uses.

use cranelift_codegen::ir::types::{I8, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder, StackSlot, StackSlotData, StackSlotKind};
use cranelift_codegen::isa::TargetIsa;
use whilec_passes::analysis::{Loop, Registers};
use whilec_passes::ir::{Cell, Effect, Op, Slot, Value};

use super::{Translator, clif_type};

#[derive(Clone, Copy)]
pub struct Home {
    /// Wherever the register allocator puts it. A value that lives very long is kept from it.
    register: Option<clif::Value>,
    memory: Option<Memory>,
}

#[derive(Clone, Copy)]
enum Memory {
    Stack(StackSlot),
    /// A word of the frame that does not change while the function runs.
    Word(usize),
}

pub fn registers(isa: &dyn TargetIsa, is_frame_pinned: bool) -> Registers {
    let (all, preserved) = if isa.name() == "x64" { (14, 5) } else { (26, 10) };
    let pinned = usize::from(is_frame_pinned);
    Registers { all: all - pinned, preserved: preserved - pinned }
}

impl Translator<'_> {
    /// `result` may be a flag: a truth value in one byte.
    pub(super) fn define(&mut self, value: Value, result: clif::Value) {
        let is_spilled = self.spilled.contains(value);
        let memory = (is_spilled || self.residency.stored.contains(value)).then(|| {
            let (result, slot) =
                (self.widened(result), self.stack_slot(clif_type(self.function[value].ty)));
            self.builder.ins().stack_store(I64, result, slot, 0);
            Memory::Stack(slot)
        });
        self.homes[value] = Some(Home { register: (!is_spilled).then_some(result), memory });
    }

    pub(super) fn is_made_afresh(&self, value: Value) -> bool {
        self.only_tested.contains(value) && !self.spilled.contains(value)
    }

    /// Defines a value that the frame holds. A procedure reads it there, and need not save it.
    pub(super) fn define_by_word(&mut self, value: Value, word: usize) {
        if self.function.signature().is_some() {
            self.homes[value] = Some(Home { register: None, memory: Some(Memory::Word(word)) });
        } else {
            let result = self.load_word(word);
            self.define(value, result);
        }
    }

    pub(super) fn value(&mut self, value: Value) -> clif::Value {
        if let Some(number) = self.function.constant(value) {
            return self.int(number);
        }
        if let Some(&resident) = self.innermost.and_then(|id| self.residents.get(&(id, value))) {
            return resident;
        }
        if let Some(&fetched) = self.fetched.get(&value) {
            return fetched;
        }
        if self.is_made_afresh(value) {
            let flag = self.condition(value);
            return self.widened(flag);
        }
        let home = self.homes[value].expect("a value is defined before its uses");
        let has_chosen = |id| {
            self.residency.residents[id].is_some()
                && !self.function.loops().defines(id, self.function, value)
        };
        match (home.register, home.memory) {
            (Some(result), None) => self.widened(result),
            (Some(result), Some(_)) if !self.innermost.is_some_and(has_chosen) => {
                self.widened(result)
            }
            (_, Some(Memory::Word(word))) => self.load_word(word),
            (_, Some(Memory::Stack(slot))) => {
                self.builder.ins().stack_load(I64, clif_type(self.function[value].ty), slot, 0)
            }
            (None, None) => unreachable!("a value has a home"),
        }
    }

    /// Reads from the frame what an instruction needs of it, unless one before it in this block has.
    pub(super) fn fetch_operands(&mut self, inst: Value) {
        let op = &self.function[inst].op;
        for operand in op.operands() {
            if let Some(Home { memory: Some(Memory::Word(_)), .. }) = self.homes[operand] {
                let fetched = self.value(operand);
                self.fetched.insert(operand, fetched);
            }
        }
        if op.effect() == Effect::Host || matches!(op, Op::Call(..)) {
            self.fetched.clear();
        }
    }

    /// Fetches the invariants that a loop keeps in registers, at the end of its preheader. Each
    /// that comes from memory is a new value to the allocator, which lives only as long as the loop.
    pub(super) fn settle_residents(&mut self, id: Loop) {
        for value in self.residency.residents[id].clone().into_iter().flatten() {
            let resident = match self.homes[value].and_then(|home| home.memory) {
                Some(Memory::Stack(slot)) => self.builder.ins().stack_load(I64, I64, slot, 0),
                _ => self.value(value),
            };
            self.residents.insert((id, value), resident);
        }
    }

    pub(super) fn load_variable(&mut self, cell: Cell) -> clif::Value {
        match cell {
            Cell::Static(var) => self.load_word(self.tables.word_of_variable(var)),
            Cell::Local(slot) => {
                let slot = self.local(slot);
                self.builder.ins().stack_load(I64, I64, slot, 0)
            }
        }
    }

    pub(super) fn store_variable(&mut self, cell: Cell, value: Value) {
        let value = self.value(value);
        match cell {
            Cell::Static(var) => self.store_word(self.tables.word_of_variable(var), value),
            Cell::Local(slot) => {
                let slot = self.local(slot);
                self.builder.ins().stack_store(I64, value, slot, 0);
            }
        }
    }

    fn local(&mut self, slot: Slot) -> StackSlot {
        let place = self.locals.get(&slot).copied().unwrap_or_else(|| self.stack_slot(I64));
        *self.locals.entry(slot).or_insert(place)
    }

    fn stack_slot(&mut self, ty: clif::Type) -> StackSlot {
        let data =
            StackSlotData::new(StackSlotKind::ExplicitSlot, ty.bytes(), ty.bytes().ilog2() as u8);
        self.builder.create_sized_stack_slot(data)
    }

    /// The flag that stands for a value, if it is held as one. That spares an `and` or an `or` of
    /// comparisons from widening each.
    pub(super) fn flag(&self, value: Value) -> Option<clif::Value> {
        let Some(Home { register: Some(result), memory: None }) = self.homes[value] else {
            return None;
        };
        self.is_flag(result).then_some(result)
    }

    fn is_flag(&self, result: clif::Value) -> bool {
        self.builder.func.dfg.value_type(result) == I8
    }

    fn widened(&mut self, result: clif::Value) -> clif::Value {
        if self.is_flag(result) { self.builder.ins().uextend(I64, result) } else { result }
    }
}
