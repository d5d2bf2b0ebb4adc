//! Decides whether a loop can be vectorized, and whether that pays.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::{Carried, Inductions, Interval, Loop, memory};
use crate::ir::{Binary, Cmp, ELEMENT_BYTES, Effect, Function, Op, Type, Value};
use crate::transform::counted::CountedLoop;

/// The most instructions that a loop may have.
const LARGEST_LOOP: usize = 80;
/// The most instructions that the vector loop's body is unrolled to.
const LARGEST_BODY: usize = 48;
/// In a shorter loop, getting ready costs more than it saves.
const FEWEST_ITERATIONS: u32 = 16;
/// A load this close to a store that it follows would have to wait for it, even where it is right.
pub(super) const NEAR_BYTES: i64 = 16 * ELEMENT_BYTES;

/// Why a loop is not vectorized, in words that end a sentence.
type Refusal = &'static str;

pub(super) struct Plan {
    /// The instructions to do on vectors, in order. Polynomials and invariants are not among them.
    pub work: Vec<Value>,
    pub checks: Vec<Value>,
    /// The tests `a < b` that are added up, and for which `a - b` cannot overflow.
    pub told_by_sign: Vec<Value>,
    /// The minima and maxima of numbers that fit in 32 bits.
    pub narrow_extremes: FxHashMap<Value, Binary>,
    pub reductions: Vec<(Carried, Reduction)>,
    /// Pairs of addresses that must turn out to be far apart.
    pub must_differ: Vec<(Value, Value)>,
    /// By how many bytes every address moves in an iteration.
    pub step: i64,
    /// How many pairs of iterations the vector loop does each time round.
    pub copies: u32,
}

/// A variable that gathers something of each iteration, in an order that does not matter.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reduction {
    Sum,
    Least,
    Greatest,
}

impl Plan {
    pub fn new(func: &Function, counted: &CountedLoop) -> Result<Plan, Refusal> {
        let insts = func.insts_of(&counted.blocks);
        if !counted.is_straight(func) {
            return Err("it has a branch in it");
        }
        if insts.len() > LARGEST_LOOP {
            return Err("its body is too long");
        }
        if counted.is_shorter_than(func, FEWEST_ITERATIONS) {
            return Err("it runs only a few times");
        }
        let body =
            Body { func, inductions: &counted.recurrences.inductions, id: counted.simple.id };
        let (checks, insts): (Vec<_>, Vec<_>) =
            insts.into_iter().partition(|&inst| counted.can_precheck(func, inst));
        let mut carried: Vec<_> = counted.simple.carried(func).collect();
        carried.retain(|carried| !body.is_polynomial(carried.param));

        let work = body.needed(&insts, &carried);
        work.iter().try_for_each(|&inst| body.has_vector_form(inst))?;
        let mut uses = FxHashMap::<Value, u32>::default();
        let operands = work.iter().flat_map(|&inst| func[inst].op.operands());
        operands
            .chain(carried.iter().map(|carried| carried.next))
            .for_each(|used| *uses.entry(used).or_default() += 1);
        let reductions =
            carried.into_iter().map(|carried| Some((carried, body.reduction(carried, &uses)?)));
        let reductions = reductions
            .collect::<Option<Vec<_>>>()
            .ok_or("each iteration needs a result of the one before")?;

        if work.is_empty() {
            return Err("it has no work that vectors could do");
        }
        let (step, must_differ) = (body.common_step(&work)?, body.dependences(&work)?);
        let copies =
            [4, 2].into_iter().find(|&copies| work.len() * copies as usize <= LARGEST_BODY);
        let told_by_sign = body.told_by_sign(&work);
        let narrow_extremes =
            work.iter().filter_map(|&inst| Some((inst, body.narrow_extreme(inst)?))).collect();
        Ok(Plan {
            told_by_sign,
            narrow_extremes,
            work,
            checks,
            reductions,
            must_differ,
            step,
            copies: copies.unwrap_or(1),
        })
    }

    /// About how many instructions it adds.
    pub fn size(&self) -> usize {
        2 * self.work.len() * self.copies as usize + 4 * self.checks.len()
    }
}

struct Body<'a> {
    func: &'a Function,
    inductions: &'a Inductions,
    id: Loop,
}

impl Body<'_> {
    fn is_polynomial(&self, value: Value) -> bool {
        self.func[value].ty == Type::Int && self.inductions.evolution(value, self.id).is_some()
    }

    /// The instructions that an effect or the next iteration depends on, polynomials aside.
    fn needed(&self, insts: &[Value], carried: &[Carried]) -> Vec<Value> {
        let mut needed: FxHashSet<_> = carried.iter().map(|carried| carried.next).collect();
        let mut work = Vec::new();
        for &inst in insts.iter().rev().filter(|&&inst| !self.is_polynomial(inst)) {
            let op = &self.func[inst].op;
            if needed.contains(&inst) || !matches!(op.effect(), Effect::None | Effect::Reads) {
                needed.extend(op.operands());
                work.push(inst);
            }
        }
        work.reverse();
        work
    }

    fn has_vector_form(&self, inst: Value) -> Result<(), Refusal> {
        use Binary::*;
        let op = &self.func[inst].op;
        if op.operands().into_iter().chain([inst]).any(|value| self.func[value].ty != Type::Int) {
            return Err("it works on vectors already");
        }
        match *op {
            Op::Binary(Add | Sub | And | Or | Xor, ..) => Ok(()),
            Op::Binary(Shl | Shr | Sar, _, count) if self.func.constant(count).is_some() => Ok(()),
            Op::Binary(Mul, ..) => Ok(()),
            Op::Load(array, _) | Op::Store(array, ..)
                if self.func.element_bytes(array) != ELEMENT_BYTES =>
            {
                Err("one of its arrays is stored as bytes")
            }
            Op::Compare(Cmp::Eq | Cmp::Ne | Cmp::Lt | Cmp::Le, ..)
            | Op::Select(..)
            | Op::Load(..)
            | Op::Store(..) => Ok(()),
            Op::Check(..) => Err("it has a check that one test before it cannot cover"),
            Op::Read | Op::Print(_) => Err("it reads or prints"),
            _ => Err("one of its operations, such as a division, has no vector form"),
        }
    }

    fn reduction(
        &self,
        Carried { param, next, .. }: Carried,
        uses: &FxHashMap<Value, u32>,
    ) -> Option<Reduction> {
        let is_used = |value: Value, times| uses.get(&value) == Some(&times);
        if let (Some((kind, [a, b])), &Op::Select(test, ..)) =
            (self.extreme(next), &self.func[next].op)
        {
            let is_private = is_used(param, 2) && is_used(test, 1) && is_used(next, 1);
            return ((a == param) != (b == param) && is_private).then_some(kind);
        }
        self.adds_to(next, param, &|value| is_used(value, 1)).then_some(Reduction::Sum)
    }

    /// Whether an instruction picks the lesser or the greater of two values, and which two.
    fn extreme(&self, inst: Value) -> Option<(Reduction, [Value; 2])> {
        let Op::Select(test, yes, no) = self.func[inst].op else { return None };
        let Op::Compare(Cmp::Lt | Cmp::Le, low, high) = self.func[test].op else { return None };
        match (yes, no) {
            picked if picked == (low, high) => Some((Reduction::Least, [yes, no])),
            picked if picked == (high, low) => Some((Reduction::Greatest, [yes, no])),
            _ => None,
        }
    }

    /// Whether `sum` is `total` plus other things, and nothing else sees a subtotal.
    fn adds_to(&self, sum: Value, total: Value, is_private: &dyn Fn(Value) -> bool) -> bool {
        let leads_on = |part| self.adds_to(part, total, is_private);
        is_private(sum)
            && match self.func[sum].op {
                _ if self.is_polynomial(sum) => false,
                Op::Binary(Binary::Add, a, b) => leads_on(a) || leads_on(b),
                Op::Binary(Binary::Sub, a, _) => leads_on(a),
                _ => sum == total,
            }
    }

    fn interval(&self, value: Value) -> Interval {
        self.func
            .constant(value)
            .map_or_else(|| self.func.ranges().intervals[value], Interval::point)
    }

    fn narrow_extreme(&self, inst: Value) -> Option<Binary> {
        let (kind, operands) = self.extreme(inst)?;
        let fits =
            |Interval { low, high }| i32::try_from(low).is_ok() && i32::try_from(high).is_ok();
        let op = if kind == Reduction::Least { Binary::NarrowMin } else { Binary::NarrowMax };
        operands.into_iter().all(|operand| fits(self.interval(operand))).then_some(op)
    }

    fn told_by_sign(&self, work: &[Value]) -> Vec<Value> {
        let func = self.func;
        let sums =
            work.iter().filter(|&&inst| matches!(func[inst].op, Op::Binary(Binary::Add, ..)));
        let has_true_sign = |term: &Value| {
            matches!(func[*term].op, Op::Compare(Cmp::Lt, a, b) if work.contains(term)
                && Interval::exact(Binary::Sub, self.interval(a), self.interval(b)).is_some())
        };
        sums.flat_map(|&sum| func[sum].op.operands()).filter(has_true_sign).collect()
    }

    /// Every address must walk the same way, element by element. Only a load's may stand still.
    fn common_step(&self, work: &[Value]) -> Result<i64, Refusal> {
        let mut common = None;
        for &inst in work {
            let Some((_, address)) = self.func[inst].op.access() else { continue };
            match self.inductions.step(address, self.id) {
                Some(0) if self.func[inst].op.effect() == Effect::Reads => {}
                Some(step)
                    if step.unsigned_abs() == ELEMENT_BYTES as u64
                        && *common.get_or_insert(step) == step => {}
                _ => {
                    return Err(
                        "it does not walk its arrays element by element, all in one direction",
                    );
                }
            }
        }
        Ok(common.unwrap_or(ELEMENT_BYTES))
    }

    /// The pairs of addresses in one array, one of them written, whose distance is not known yet.
    fn dependences(&self, work: &[Value]) -> Result<Vec<(Value, Value)>, Refusal> {
        let accesses: Vec<_> =
            work.iter().filter_map(|&inst| Some((inst, self.func[inst].op.access()?))).collect();
        let writes = |inst: Value| self.func[inst].op.effect() == Effect::Writes;
        let mut unknown = Vec::new();
        for (index, &(first, (array, a))) in accesses.iter().enumerate() {
            for &(second, (other_array, b)) in &accesses[index + 1..] {
                if array != other_array || !(writes(first) || writes(second)) {
                    continue;
                }
                let step = self
                    .inductions
                    .step(a, self.id)
                    .filter(|&step| Some(step) == self.inductions.step(b, self.id));
                match (step, memory::distance(self.func, a, b)) {
                    (Some(_), None) if !unknown.contains(&(a, b)) => unknown.push((a, b)),
                    (Some(_), None | Some(0)) => {}
                    (Some(_), Some(bytes)) if bytes.unsigned_abs() >= NEAR_BYTES as u64 => {}
                    // Reading ahead of a later store gets the old value in either order.
                    (Some(step), Some(bytes))
                        if !writes(first) && bytes.signum() == step.signum() => {}
                    _ => return Err("one iteration may write an element that the next one uses"),
                }
            }
        }
        Ok(unknown)
    }
}
