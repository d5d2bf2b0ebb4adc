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
        let mut tests = vec![build.compare(Cmp::Below, steps, MAX_ELEMENTS)];
        for &check in checks {
            let Op::Check(cmp, a, b, _) = build.func[check].op else { continue };
            let (index, bound) = (self.recurrences.of(build, a), self.recurrences.first(build, b));
            tests.push(build.compare(cmp, index[0], bound));
            if let [first, step] = index[..] {
                if build.func.constant(step).is_none_or(|step| step.unsigned_abs() > SMALL_STEP) {
                    let overflows = build.emit(Op::Overflows(Arithmetic::Mul, step, steps));
                    tests.push(build.compare(Cmp::Eq, overflows, 0));
                }
                let distance = build.mul(steps, step);
                let last = build.add(first, distance);
                tests.push(build.compare(cmp, last, bound));
            }
        }
        let yes = build.int(1);
        tests.into_iter().fold(yes, |all, test| build.both(all, test))
    }
}

impl Builder<'_> {
    /// Whether two values, each 1 or 0, are both 1.
    pub fn both(&mut self, a: Value, b: Value) -> Value {
        match (self.func.constant(a), self.func.constant(b)) {
            (Some(1), _) => b,
            (_, Some(1)) => a,
            _ => self.binary(Binary::And, a, b),
        }
    }
}
