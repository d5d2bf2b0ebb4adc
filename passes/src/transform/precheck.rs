//! One test before a counted loop that stands for a check in all its iterations.
//!
//! An index that moves evenly is in bounds throughout if it is at both ends, provided that it does
//! not wrap around in between. A check of invariants has the same outcome every time.

use whilec_lang::arithmetic::Arithmetic;

use super::counted::CountedLoop;
use crate::ir::{Binary, Builder, Cmp, Failure, Function, MAX_ELEMENTS, Op, Value};

/// A step up to this size, taken at most `MAX_ELEMENTS` times, cannot overflow.
const SMALL_STEP: u64 = 1 << 20;

impl CountedLoop {
    /// Whether this is a check that [`Self::precheck`] can stand for.
    pub fn can_precheck(&self, func: &Function, inst: Value) -> bool {
        let Op::Check(_, a, b, failure) = func[inst].op else { return false };
        let degree =
            |value| self.recurrences.inductions.evolution(value, self.simple.id).map(|e| e.degree);
        matches!(
            (degree(a), degree(b), failure),
            (Some(0), Some(0), _) | (Some(1), Some(0), Failure::Index { .. })
        )
    }

    /// 1 if `iterations` is not 0 and none of the checks fails in that many iterations, or else 0.
    pub fn precheck(&mut self, build: &mut Builder, checks: &[Value], iterations: Value) -> Value {
        let steps = build.sub(iterations, 1);
        let mut all = build.compare(Cmp::Below, steps, MAX_ELEMENTS);
        for &check in checks {
            let Op::Check(cmp, a, b, _) = build.func[check].op else { continue };
            let (index, bound) = (self.recurrences.of(build, a), self.recurrences.first(build, b));
            let holds = build.holds_throughout(cmp, &index, bound, iterations);
            all = build.both(all, holds);
        }
        all
    }
}

impl Builder<'_> {
    /// Whether an invariant, or an index that moves evenly, compares with `bound` as it should in
    /// each of 1 to `MAX_ELEMENTS` iterations.
    pub fn holds_throughout(
        &mut self,
        cmp: Cmp,
        recurrence: &[Value],
        bound: Value,
        iterations: Value,
    ) -> Value {
        let mut holds = self.compare(cmp, recurrence[0], bound);
        let &[first, step] = recurrence else { return holds };
        let steps = self.sub(iterations, 1);
        if self.func.constant(step).is_none_or(|step| step.unsigned_abs() > SMALL_STEP) {
            let overflows = self.emit(Op::Overflows(Arithmetic::Mul, step, steps));
            let fits = self.compare(Cmp::Eq, overflows, 0);
            holds = self.both(holds, fits);
        }
        let distance = self.mul(steps, step);
        let last = self.add(first, distance);
        let holds_last = self.compare(cmp, last, bound);
        self.both(holds, holds_last)
    }

    /// Whether two values, each 1 or 0, are both 1.
    pub fn both(&mut self, a: Value, b: Value) -> Value {
        match (self.func.constant(a), self.func.constant(b)) {
            (Some(1), _) => b,
            (_, Some(1)) => a,
            _ => self.binary(Binary::And, a, b),
        }
    }
}
