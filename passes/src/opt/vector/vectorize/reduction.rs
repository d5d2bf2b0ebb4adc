//! Variables that gather something of each iteration, in an order that does not matter.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;

use super::body::Body;
use crate::analysis::Carried;
use crate::ir::{Binary, Builder, Half, Op, Type, Value, Width};

pub(super) struct Reduction {
    pub carried: Carried,
    pub kind: Kind,
    /// What a sum adds or takes away in each iteration.
    pub terms: Vec<Value>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Sum,
    Least,
    Greatest,
}

impl Body<'_> {
    /// What these variables gather, if all do only that. `work` is all that the loop computes.
    pub fn reductions(&self, variables: Vec<Carried>, work: &[Value]) -> Option<Vec<Reduction>> {
        let mut uses = FxHashMap::<Value, u32>::default();
        let operands = work.iter().flat_map(|&inst| self.func[inst].op.operands());
        operands
            .chain(variables.iter().map(|carried| carried.next))
            .for_each(|used| *uses.entry(used).or_default() += 1);
        variables.into_iter().map(|carried| self.reduction(carried, &uses)).collect()
    }

    fn reduction(&self, carried: Carried, uses: &FxHashMap<Value, u32>) -> Option<Reduction> {
        let Carried { param, next, .. } = carried;
        let is_used = |value: Value, times| uses.get(&value) == Some(&times);
        if let (Some((kind, [a, b])), &Op::Select(test, ..)) =
            (self.extreme(next), &self.func[next].op)
        {
            let is_private = is_used(param, 2) && is_used(test, 1) && is_used(next, 1);
            let gathers = (a == param) != (b == param) && is_private;
            return gathers.then_some(Reduction { carried, kind, terms: Vec::new() });
        }
        let terms = self.terms(next, param, &|value| is_used(value, 1))?;
        Some(Reduction { carried, kind: Kind::Sum, terms })
    }

    /// Whether an instruction picks the lesser or the greater of two values, and which two.
    pub fn extreme(&self, inst: Value) -> Option<(Kind, [Value; 2])> {
        let (picks, operands) = self.func.extreme(inst)?;
        Some((if picks.is_lt() { Kind::Least } else { Kind::Greatest }, operands))
    }

    /// What `sum` adds to `total` or takes from it, if nothing else sees a subtotal.
    fn terms(
        &self,
        sum: Value,
        total: Value,
        is_private: &dyn Fn(Value) -> bool,
    ) -> Option<Vec<Value>> {
        let through =
            |part, term| Some([self.terms(part, total, is_private)?, vec![term]].concat());
        match self.func[sum].op {
            _ if !is_private(sum) || self.is_polynomial(sum) => None,
            Op::Binary(Binary::Add, a, b) => through(a, b).or_else(|| through(b, a)),
            Op::Binary(Binary::Sub, a, b) => through(a, b),
            _ => (sum == total).then(Vec::new),
        }
    }
}

impl Kind {
    /// Gathers two numbers, or two vectors lane by lane.
    pub fn combine(self, build: &mut Builder, a: Value, b: Value) -> Value {
        match self {
            Kind::Sum => build.add(a, b),
            Kind::Least => build.extreme(Ordering::Less, a, b),
            Kind::Greatest => build.extreme(Ordering::Greater, a, b),
        }
    }

    /// Gathers the lanes of a vector into two of 64 bits.
    pub fn widen(self, build: &mut Builder, mut vector: Value) -> Value {
        while build.func[vector].ty != Type::Vector(Width::I64) {
            let [low, high] =
                [Half::Low, Half::High].map(|half| build.emit(Op::Widen(vector, half)));
            vector = self.combine(build, low, high);
        }
        vector
    }
}
