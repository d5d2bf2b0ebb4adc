//! Regroups a minimum or maximum of several numbers, so that the one which the iteration before
//! computed comes last.
//!
//! ```text
//! D[j] := min(min(D[j - 1], up), diagonal)   ⇒   D[j] := min(min(up, diagonal), D[j - 1])
//! ```
//!
//! Each iteration then waits for one comparison only.

use std::cmp::Ordering;

use cranelift_entity::SecondaryMap;

use crate::analysis::Loop;
use crate::ir::{Builder, Function, Op, Value};

/// How many operations deep the operands are searched.
const DEEPEST: u32 = 4;

pub(super) struct Extreme {
    picks: Ordering,
    /// In the order in which they are to be compared.
    numbers: Vec<Value>,
}

impl Extreme {
    pub fn regroup(
        func: &Function,
        inst: Value,
        id: Loop,
        uses: &SecondaryMap<Value, u32>,
    ) -> Option<Self> {
        let (picks, outermost) = func.extreme(inst)?;
        // Only one comparison and one selection use a part.
        let parts_of = |part: Value| {
            let (kind, parts) = func.extreme(part)?;
            let Op::Select(test, ..) = func[part].op else { return None };
            (kind == picks && uses[part] == 2 && uses[test] == 1).then_some(parts)
        };
        let mut numbers = outermost.to_vec();
        for _ in 0..DEEPEST {
            numbers =
                numbers.iter().flat_map(|&it| parts_of(it).map_or(vec![it], Vec::from)).collect();
        }
        let simple = func.simple_loop(id).filter(|_| numbers.len() > 2)?;
        let fed = simple.carried(func).filter(|it| depends(func, it.next, inst, DEEPEST));
        let fed: Vec<_> = fed.map(|it| it.param).collect();
        let is_late = |number: &Value| fed.iter().any(|&it| depends(func, *number, it, DEEPEST));
        let (late, mut numbers): (Vec<_>, Vec<_>) = numbers.into_iter().partition(is_late);
        let gains = matches!(late[..], [only] if !outermost.contains(&only));
        numbers.extend(late);
        gains.then_some(Extreme { picks, numbers })
    }

    pub fn build(&self, build: &mut Builder) -> Value {
        self.numbers[1..].iter().fold(self.numbers[0], |a, &b| build.extreme(self.picks, a, b))
    }
}

/// Whether a value is computed from another in the same iteration.
fn depends(func: &Function, value: Value, source: Value, depth: u32) -> bool {
    let operands = || func[value].op.operands().into_iter();
    value == source || depth > 0 && operands().any(|it| depends(func, it, source, depth - 1))
}
