//! Induction variables: the values that are polynomials in the number of iterations so far.
//!
//! An invariant has degree 0. A variable that grows by something of degree `d` in each iteration has
//! degree `d + 1`, and sums and products follow the rules for polynomials. All of this is true in
//! wrapping arithmetic, so nothing here has to rule out overflow.

use std::sync::Arc;

use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::FxHashMap;
use whilec_lang::deeper;

use super::linear::{self, Linear};
use super::{Carried, Loop, Loops};
use crate::ir::{Binary, Block, Effect, Function, Op, Value};

/// The highest degree that is tracked.
pub(crate) const MAX_DEGREE: u8 = 3;

/// How a value changes from one iteration to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Evolution {
    pub degree: u8,
    /// The change, if it is the same known number every time.
    pub step: Option<i64>,
}

const INVARIANT: Evolution = Evolution { degree: 0, step: Some(0) };

/// A header parameter whose next value is itself plus something.
#[derive(Clone, Debug)]
pub(crate) struct BasicInduction {
    pub start: Value,
    pub increment: Linear,
}

#[derive(Debug)]
pub(crate) struct Inductions {
    loops: Arc<Loops>,
    /// The innermost loop in which each value can change.
    varies_in: SecondaryMap<Value, Option<Loop>>,
    /// How it changes there, if as a polynomial.
    evolutions: SecondaryMap<Value, Option<Evolution>>,
    classified: EntitySet<Value>,
    basics: FxHashMap<Value, BasicInduction>,
}

impl Inductions {
    pub fn new(func: &Function) -> Self {
        let loops = func.loops();
        let mut found = Inductions {
            loops: Arc::clone(&loops),
            varies_in: SecondaryMap::with_capacity(func.value_count()),
            evolutions: SecondaryMap::with_capacity(func.value_count()),
            classified: EntitySet::with_capacity(func.value_count()),
            basics: FxHashMap::default(),
        };
        let mut blocks = func.reverse_postorder();
        blocks.retain(|&block| loops.depth(block) > 0);
        for &block in &blocks {
            for &value in func[block].params.iter().chain(&func[block].insts) {
                found.varies_in[value] = found.find_variation(func, value, block);
            }
        }
        for simple in loops.iter().filter_map(|id| func.simple_loop(id)) {
            for carried in simple.carried(func) {
                found.find_basic(func, simple.id, carried);
            }
        }
        let params = blocks.iter().flat_map(|&block| func[block].params.iter().copied());
        for value in func.insts_of(&blocks).into_iter().chain(params) {
            if let Some(id) = found.varies_in[value] {
                found.classify(func, value, id);
            }
        }
        found
    }

    pub fn varies_in(&self, value: Value) -> Option<Loop> {
        self.varies_in[value]
    }

    /// Whether the value is the same in every iteration, though it may be computed in the loop.
    pub fn is_invariant(&self, value: Value, id: Loop) -> bool {
        self.varies_in[value].is_none_or(|inner| !self.loops.encloses(id, inner))
    }

    /// How a value changes in a loop, if it is a polynomial there.
    pub fn evolution(&self, value: Value, id: Loop) -> Option<Evolution> {
        if self.is_invariant(value, id) {
            return Some(INVARIANT);
        }
        self.evolutions[value].filter(|_| self.varies_in[value] == Some(id))
    }

    /// The number by which a value changes in each iteration, if it is known.
    pub fn step(&self, value: Value, id: Loop) -> Option<i64> {
        self.evolution(value, id)?.step
    }

    pub fn basic(&self, param: Value) -> Option<&BasicInduction> {
        self.basics.get(&param)
    }

    fn find_variation(&self, func: &Function, value: Value, block: Block) -> Option<Loop> {
        let op = &func[value].op;
        if *op == Op::Param || op.effect() != Effect::None {
            return self.loops.innermost(block);
        }
        let operands = op.operands();
        self.loops.around(block).find(|&id| !operands.iter().all(|&v| self.is_invariant(v, id)))
    }

    fn find_basic(&mut self, func: &Function, id: Loop, carried: Carried) {
        let mut increment = Linear::expanding(func, carried.next, |v| !self.is_invariant(v, id));
        if increment.terms.contains(&(carried.param, 1)) {
            increment.add_term(carried.param, -1);
            self.basics.insert(carried.param, BasicInduction { start: carried.start, increment });
        }
    }

    fn classify(&mut self, func: &Function, value: Value, id: Loop) -> Option<Evolution> {
        // A value that is met again on the way depends on itself, and so is no polynomial.
        if self.varies_in[value] == Some(id) && self.classified.insert(value) {
            let evolution = deeper(|| self.derive(func, value, id));
            self.evolutions[value] = evolution.filter(|found| found.degree <= MAX_DEGREE);
        }
        self.evolution(value, id)
    }

    fn derive(&mut self, func: &Function, value: Value, id: Loop) -> Option<Evolution> {
        if let Some(BasicInduction { increment, .. }) = self.basics.get(&value).cloned() {
            let degree = self.classify_sum(func, &increment.terms, id)?.degree + 1;
            Some(Evolution { degree, step: increment.as_constant() })
        } else if let Some(parts) = linear::parts(func, value) {
            self.classify_sum(func, &parts, id)
        } else if let Op::Binary(Binary::Mul, a, b) = func[value].op {
            let degree = self.classify(func, a, id)?.degree + self.classify(func, b, id)?.degree;
            Some(Evolution { degree, step: None })
        } else {
            None
        }
    }

    fn classify_sum(
        &mut self,
        func: &Function,
        terms: &[(Value, i64)],
        id: Loop,
    ) -> Option<Evolution> {
        terms.iter().try_fold(INVARIANT, |sum, &(value, factor)| {
            let term = self.classify(func, value, id)?;
            let steps = sum.step.zip(term.step);
            let step = steps.map(|(sum, term)| sum.wrapping_add(term.wrapping_mul(factor)));
            Some(Evolution { degree: sum.degree.max(term.degree), step })
        })
    }
}
