//! Writes one round of a vector loop: each instruction of the body, for each copy.

use rustc_hash::{FxHashMap, FxHashSet};

use super::arithmetic::{Lanes, as_shifts, power_of_divisor};
use super::plan::Plan;
use super::reduction::{Kind, Reduction};
use super::sequence;
use crate::ir::{Binary, Block, Builder, Cmp, Function, Half, Op, Origin, Type, Value, Width};
use crate::transform::recurrence::{Recurrence, Recurrences};

pub(super) struct Emitter<'a> {
    pub recurrences: &'a mut Recurrences,
    pub plan: &'a Plan,
    pub setup: Block,
    pub body: Block,
    /// The first value of each parameter of the body.
    pub starts: Vec<Value>,
    /// What each parameter of the body becomes for the next round.
    pub next: FxHashMap<Value, Value>,
    /// For each polynomial in each copy, its vector and that vector's differences between rounds.
    pub sequences: Vec<Recurrence>,
    /// The copy that is being written.
    pub copy: u32,
    /// The half of its iterations that is being written in wide lanes, once the narrow are done.
    pub half: Option<Half>,
    pub splats: FxHashMap<(Value, Width), Value>,
    /// The vector for each instruction in this copy, or in a half of it.
    pub vectors: FxHashMap<(Value, Option<Half>), Value>,
    /// The instructions whose vectors have -1 for true.
    pub masks: FxHashSet<Value>,
}

impl Emitter<'_> {
    fn in_setup<'f>(&self, func: &'f mut Function) -> Builder<'f> {
        func.at_end(self.setup, func[self.setup].site)
    }

    pub fn carry(&mut self, func: &mut Function, start: Value) -> Value {
        self.starts.push(start);
        func.add_param(self.body, func[start].ty, None)
    }

    fn width(&self) -> Width {
        if self.half.is_some() { Width::I64 } else { self.plan.width }
    }

    /// Writes every copy of the body, and gives the subtotals of each reduction after them.
    pub fn round(&mut self, func: &mut Function, offset: Value) -> Vec<Vec<Value>> {
        let plan = self.plan;
        // A sum would overflow a narrow lane in time, so it starts afresh in each round.
        let restarts = |it: &Reduction| {
            it.kind == Kind::Sum && plan.width < Width::I64 && plan.wide.is_empty()
        };
        let halves: &[_] = match plan.step > 0 {
            _ if plan.wide.is_empty() => &[None],
            true => &[Some(Half::Low), Some(Half::High)],
            false => &[Some(Half::High), Some(Half::Low)],
        };
        let mut subtotals = vec![Vec::new(); plan.reductions.len()];
        for copy in 0..plan.copies {
            (self.copy, self.half) = (copy, None);
            self.vectors.clear();
            let (wide, narrow): (Vec<_>, Vec<_>) =
                plan.work.iter().partition(|inst| plan.wide.contains(inst));
            let (first, last) = if plan.wide.is_empty() { (wide, narrow) } else { (narrow, wide) };
            first.into_iter().for_each(|inst| self.inst(func, inst, offset));

            self.half = halves[0];
            let mut totals = Vec::new();
            for (reduction, earlier) in plan.reductions.iter().zip(&mut subtotals) {
                let neutral =
                    if reduction.kind == Kind::Sum { func.int(0) } else { reduction.carried.start };
                let neutral = self.splat(func, neutral);
                // Subtotals of its own spare each copy from waiting for the one before.
                totals.push(match restarts(reduction) {
                    true => earlier.pop().unwrap_or(neutral),
                    false => self.carry(func, neutral),
                });
            }
            let before = totals.clone();
            for &half in halves {
                self.half = half;
                let params = plan.reductions.iter().map(|it| (it.carried.param, half));
                self.vectors.extend(params.zip(totals));
                last.iter().for_each(|&inst| self.inst(func, inst, offset));
                totals = plan
                    .reductions
                    .iter()
                    .map(|it| self.vectors[&(it.carried.next, half)])
                    .collect();
            }
            self.next.extend(before.into_iter().zip(totals.iter().copied()));
            subtotals.iter_mut().zip(totals).for_each(|(subtotals, total)| subtotals.push(total));
        }
        for (_, sums) in plan.reductions.iter().zip(&mut subtotals).filter(|(it, _)| restarts(it)) {
            sums[0] = self.add_to_wide_total(func, sums[0]);
        }
        subtotals
    }

    fn add_to_wide_total(&mut self, func: &mut Function, narrow_sum: Value) -> Value {
        let zero = self.in_setup(func).splat(Width::I64, 0);
        let total = self.carry(func, zero);
        let build = &mut func.at_end(self.body, func[narrow_sum].site);
        let wide_sum = Kind::Sum.widen(build, narrow_sum);
        let next = build.add(total, wide_sum);
        self.next.insert(total, next);
        next
    }

    fn inst(&mut self, func: &mut Function, inst: Value, offset: Value) {
        let vector = self.in_steps(func, inst).unwrap_or_else(|| {
            let op = self.in_one_step(func, inst, offset);
            let ty = if op.has_result() { Type::Vector(self.width()) } else { Type::Int };
            let vector = func.append(self.body, op, func[inst].site, Origin::Derived);
            func.value_mut(vector).ty = ty;
            if matches!(func[inst].op, Op::Compare(..)) || self.joins_masks(func, inst) {
                self.masks.insert(inst);
            }
            vector
        });
        self.vectors.insert((inst, self.half), vector);
    }

    /// The result of an instruction that is not simply done on vectors.
    fn in_steps(&mut self, func: &mut Function, inst: Value) -> Option<Value> {
        let (op, site, width) = (func[inst].op.clone(), func[inst].site, self.width());
        match op {
            // Processors subtract 64-bit lanes several times faster than they compare them.
            Op::Compare(_, a, b) if self.plan.sign_bit_comparisons.contains(&inst) => {
                let (a, b) = (self.number(func, a), self.number(func, b));
                let mut build = func.at_end(self.body, site);
                let difference = build.sub(a, b);
                Some(build.binary(Binary::Shr, difference, 63))
            }
            Op::Load(array, address) if self.is_invariant(address) => {
                // The loop does not write this array, and the test before it has checked the index.
                let build = &mut self.in_setup(func);
                let address = self.recurrences.first(build, address);
                let element = build.emit(Op::Load(array, address));
                Some(build.splat(width, element))
            }
            Op::Binary(_, _, count) if let Some(factors) = self.plan.narrow_factors.get(&inst) => {
                let half = self.half.take();
                let [a, b] = factors.map(|factor| self.number(func, factor));
                self.half = half;
                let build = &mut func.at_end(self.body, site);
                let Some(half) = half else {
                    let high = build.binary(Binary::NarrowMulHigh, a, b);
                    return Some(build.binary(Binary::Sar, high, build.func.constant(count)? - 32));
                };
                // The code generator makes one multiplication of these three.
                let [a, b] = [a, b].map(|factor| build.emit(Op::Widen(factor, half)));
                Some(build.mul(a, b))
            }
            Op::Binary(Binary::Mul, a, b) if width == Width::I64 => {
                let by_constant = |(x, factor)| Some((x, as_shifts(func.constant(factor)?)?));
                let (x, shifts) = [(a, b), (b, a)].into_iter().find_map(by_constant)?;
                Some(self.on_lanes(func, inst, x, |lanes, x| lanes.multiply(x, shifts)))
            }
            Op::Binary(operator, a, _) => {
                let k = power_of_divisor(func, &op)?;
                let is_quotient = matches!(operator, Binary::Div | Binary::NarrowDiv);
                let operator = if is_quotient { Binary::Div } else { Binary::Rem };
                Some(self.on_lanes(func, inst, a, |lanes, a| lanes.divide(operator, a, k)))
            }
            _ => None,
        }
    }

    fn on_lanes(
        &mut self,
        func: &mut Function,
        inst: Value,
        operand: Value,
        write: impl FnOnce(&mut Lanes, Value) -> Value,
    ) -> Value {
        let (operand, width) = (self.number(func, operand), self.width());
        let build = func.at_end(self.body, func[inst].site);
        let splat = &mut |func: &mut Function, number| {
            let number = func.int(number);
            self.splat(func, number)
        };
        write(&mut Lanes { build, width, splat }, operand)
    }

    fn in_one_step(&mut self, func: &mut Function, inst: Value, offset: Value) -> Op {
        match func[inst].op {
            // The sign is the highest bit of a lane of any width.
            Op::Binary(Binary::Shr, a, count) if func.constant(count) == Some(63) => {
                Op::Binary(Binary::Shr, self.number(func, a), func.int(self.width().bits() - 1))
            }
            Op::Binary(op @ (Binary::Shl | Binary::Shr | Binary::Sar), a, count) => {
                Op::Binary(op, self.number(func, a), count)
            }
            Op::Binary(op, a, b) if self.joins_masks(func, inst) => {
                Op::Binary(op, self.mask(func, a), self.mask(func, b))
            }
            // A true lane of a mask is -1, so taking the mask away counts it.
            Op::Binary(Binary::Add, a, b) if self.masks.contains(&b) => {
                Op::Binary(Binary::Sub, self.number(func, a), self.mask(func, b))
            }
            Op::Binary(Binary::Add, a, b) if self.masks.contains(&a) => {
                Op::Binary(Binary::Sub, self.number(func, b), self.mask(func, a))
            }
            Op::Binary(op, a, b) => Op::Binary(op, self.number(func, a), self.number(func, b)),
            Op::Compare(cmp, a, b) => Op::Compare(cmp, self.number(func, a), self.number(func, b)),
            Op::Select(_, a, b) if let Some(&op) = self.plan.narrow_extremes.get(&inst) => {
                Op::Binary(op, self.number(func, a), self.number(func, b))
            }
            Op::Select(test, a, b) => {
                Op::Select(self.mask(func, test), self.number(func, a), self.number(func, b))
            }
            Op::Load(array, address) => Op::Load(array, self.address(func, address, offset)),
            Op::Store(array, address, value) => {
                Op::Store(array, self.address(func, address, offset), self.number(func, value))
            }
            _ => unreachable!("the plan holds only operations that have a vector form"),
        }
    }

    fn is_invariant(&self, value: Value) -> bool {
        self.recurrences.inductions.step(value, self.recurrences.simple.id) == Some(0)
    }

    fn joins_masks(&self, func: &Function, inst: Value) -> bool {
        matches!(func[inst].op, Op::Binary(Binary::And | Binary::Or, a, b) if self.masks.contains(&a) && self.masks.contains(&b))
    }

    /// The lowest of the elements that this copy, or this half of it, works on.
    fn address(&mut self, func: &mut Function, address: Value, offset: Value) -> Value {
        let first = self.recurrences.first(&mut self.in_setup(func), address);
        let mut build = func.at_end(self.body, func[address].site);
        let scale = self.width().bytes() / self.plan.width.bytes();
        let offset = build.scale(offset, scale);
        let in_round = build.add(first, offset);
        let (lanes, step) = (self.width().lanes() as i64, self.plan.step * scale);
        build.add(in_round, i64::from(self.turn().0) * lanes * step + (lanes - 1) * step.min(0))
    }

    /// How many vectors of iterations come before this one in a round, and how many it has.
    fn turn(&self) -> (u32, u32) {
        let Some(half) = self.half else { return (self.copy, self.plan.copies) };
        let is_later = (half == Half::High) == (self.plan.step > 0);
        (2 * self.copy + u32::from(is_later), 2 * self.plan.copies)
    }

    /// The vector of an instruction that has been written, in lanes of the current width.
    fn vector(&mut self, func: &mut Function, value: Value) -> Option<Value> {
        if let Some(&vector) = self.vectors.get(&(value, self.half)) {
            return Some(vector);
        }
        // A polynomial that narrow lanes have used need not fit in them.
        let narrow = self.vectors.get(&(value, None)).filter(|_| self.plan.work.contains(&value));
        let wide = Op::Widen(*narrow?, self.half?);
        let wide = func.at_end(self.body, func[value].site).emit(wide);
        self.vectors.insert((value, self.half), wide);
        Some(wide)
    }

    fn mask(&mut self, func: &mut Function, value: Value) -> Value {
        if self.masks.contains(&value) {
            return self.vector(func, value).expect("a mask is written before its use");
        }
        let (number, zero) = (self.number(func, value), func.int(0));
        let zero = self.splat(func, zero);
        func.at_end(self.body, func[value].site).compare(Cmp::Ne, number, zero)
    }

    /// The value in each iteration of this copy.
    fn number(&mut self, func: &mut Function, value: Value) -> Value {
        if self.masks.contains(&value) {
            let (zero, mask) = (func.int(0), self.mask(func, value));
            let zero = self.splat(func, zero);
            return func.at_end(self.body, func[value].site).sub(zero, mask);
        }
        if let Some(vector) = self.vector(func, value) {
            return vector;
        }
        if self.is_invariant(value) {
            return self.splat(func, value);
        }
        let mut sequence = self.first_differences(func, value);
        let changing = sequence.len() - 1;
        sequence[..changing].iter_mut().for_each(|part| *part = self.carry(func, *part));
        self.vectors.insert((value, self.half), sequence[0]);
        self.sequences.push(sequence);
        self.vectors[&(value, self.half)]
    }

    fn splat(&mut self, func: &mut Function, value: Value) -> Value {
        let (width, build) = (self.width(), &mut self.in_setup(func));
        *self.splats.entry((value, width)).or_insert_with(|| {
            let number = self.recurrences.first(build, value);
            build.splat(width, number)
        })
    }

    /// A polynomial's recurrence over the rounds, for the iterations of this copy.
    fn first_differences(&mut self, func: &mut Function, value: Value) -> Recurrence {
        let (turn, turns) = self.turn();
        let build = &mut self.in_setup(func);
        let scalar = self.recurrences.of(build, value);
        let first_copy = sequence::in_lanes(build, scalar, self.width().lanes(), self.plan.step);
        let this_copy = (0..turn).fold(first_copy, |earlier, _| sequence::stepped(build, &earlier));
        sequence::at_pace(build, this_copy, turns)
    }
}
