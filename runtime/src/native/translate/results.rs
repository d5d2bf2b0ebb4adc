//! The final values, which the code leaves in the frame.
//!
//! The register allocator takes time for each value in each block that it lives through. A program
//! with thousands of variables, all shown at its end, would therefore take quadratic time. So when
//! there are many, each input is loaded where it is used, and each final value is stored where it
//! is computed. Its definition dominates the end, so the last store is the right one.

use std::collections::HashMap;

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData};
use cranelift_entity::EntityRef;
use whilec_lang::Site;
use whilec_passes::ir::{Exit, Function, Op, Value};

use super::Translator;
use super::host::frame_offset;
use crate::native::abi::{FINISHED, FIRST_INPUT};

/// Up to this many variables, it is better to keep loads and stores out of the loops.
const FEW_VARIABLES: usize = 64;

pub(super) struct Results {
    pub count: usize,
    /// The positions among the results of each value that is stored where it is computed.
    early: HashMap<Value, Vec<usize>>,
}

impl Results {
    pub fn of(function: &Function) -> Self {
        let ends: Vec<&Vec<Value>> = (function.reverse_postorder().into_iter())
            .filter_map(|block| match &function[block].exit {
                Exit::Return(shown) => Some(shown),
                _ => None,
            })
            .collect();
        let shown = ends.first().map_or(&[][..], |shown| shown);
        let mut early = HashMap::<_, Vec<_>>::new();
        for (position, &value) in shown.iter().enumerate() {
            if shown.len() > FEW_VARIABLES
                && !matches!(function[value].op, Op::Const(_) | Op::Input(_))
                && ends.iter().all(|end| end[position] == value)
            {
                early.entry(value).or_default().push(position);
            }
        }
        Results { count: shown.len(), early }
    }

    fn is_early(&self, value: Value, position: usize) -> bool {
        self.early.get(&value).is_some_and(|positions| positions.binary_search(&position).is_ok())
    }
}

impl Translator<'_> {
    /// Whether inputs are loaded at each use.
    pub(super) fn has_many_variables(&self) -> bool {
        self.program.variables().len() > FEW_VARIABLES
    }

    /// Stores a value that has just been defined, if it is one of many results.
    pub(super) fn store_early(&mut self, value: Value) {
        for position in self.results.early.get(&value).cloned().unwrap_or_default() {
            let number = self.value(value);
            self.store_result(position, number);
        }
    }

    /// Ends the run with these final values.
    pub(super) fn finish(&mut self, shown: &[Value]) {
        self.locate(Site::default());
        for (position, &value) in shown.iter().enumerate() {
            let number = match self.function[value].op {
                _ if self.results.is_early(value, position) => continue,
                // Cranelift would merge a load that is free to move with the earlier ones.
                Op::Input(var) if self.has_many_variables() => {
                    let offset = frame_offset(FIRST_INPUT + var.index());
                    self.builder.ins().load(I64, MemFlagsData::trusted(), self.frame, offset)
                }
                _ => self.value(value),
            };
            self.store_result(position, number);
        }
        let status = self.int(FINISHED);
        self.builder.ins().return_(&[status]);
    }

    fn store_result(&mut self, position: usize, number: clif::Value) {
        let (flags, offset) =
            (self.frame_flags(), frame_offset(self.tables.first_result + position));
        self.builder.ins().store(flags, number, self.frame, offset);
    }
}
