//! Writes the vector loop for a [`Plan`].

use rustc_hash::{FxHashMap, FxHashSet};

use super::plan::{NEAR_BYTES, Plan, Reduction};
use crate::analysis::Carried;
use crate::ir::{Binary, Block, Builder, Cmp, Edge, Exit, Function, Op, Origin, Type, Value};
use crate::transform::counted::CountedLoop;
use crate::transform::recurrence::{Recurrence, Recurrences};

const LANES: i64 = 2;

pub(super) fn vector_loop(func: &mut Function, counted: &mut CountedLoop, plan: &Plan) {
    let header = counted.simple.header;
    let site = func[header].site;
    let per_round = LANES * i64::from(plan.copies);
    let build = &mut counted.recurrences.before(func);
    let passes = counted.sure_passes(build);
    let iterations = build.binary(Binary::And, passes, -per_round);
    let condition = may_run(build, counted, plan, iterations);

    let [setup, body, done] = [(); 3].map(|()| func.add_block_like(header));
    let end = func.at_end(setup, site).scale(iterations, plan.step);
    let mut emitter = Emitter {
        recurrences: &mut counted.recurrences,
        plan,
        setup,
        body,
        starts: Vec::new(),
        sequences: Vec::new(),
        copy: 0,
        next: FxHashMap::default(),
        splats: FxHashMap::default(),
        vectors: FxHashMap::default(),
        masks: FxHashSet::default(),
    };
    let zero = func.int(0);
    let offset = emitter.carry(func, zero);
    let mut subtotals = vec![Vec::new(); plan.reductions.len()];
    for copy in 0..plan.copies {
        emitter.copy = copy;
        emitter.vectors.clear();
        // Each copy has subtotals of its own, so that it need not wait for the one before.
        let totals: Vec<_> = plan
            .reductions
            .iter()
            .map(|&(carried, kind)| emitter.begin(func, carried, kind))
            .collect();
        plan.work.iter().for_each(|&inst| emitter.inst(func, inst, offset));
        for ((total, (carried, _)), subtotals) in
            totals.into_iter().zip(&plan.reductions).zip(&mut subtotals)
        {
            emitter.next.insert(total, emitter.vectors[&carried.next]);
            subtotals.push(emitter.vectors[&carried.next]);
        }
    }
    let Emitter { starts, mut next, sequences, .. } = emitter;

    let mut build = func.at_end(body, site);
    for pair in sequences.iter().flat_map(|sequence| sequence.windows(2)) {
        next.insert(pair[0], build.add(pair[0], pair[1]));
    }
    let next_offset = build.add(offset, plan.step * per_round);
    let more = build.compare(Cmp::Ne, next_offset, end);
    next.insert(offset, next_offset);
    let again =
        Edge { target: body, args: func[body].params.iter().map(|param| next[param]).collect() };
    func.set_exit(setup, Exit::Jump(Edge { target: body, args: starts }));
    func.set_exit(body, Exit::Branch(more, [again, Edge::to(done)]));

    let onward = hand_over(&mut func.at_end(done, site), counted, plan, &subtotals, iterations);
    func.set_exit(done, Exit::Jump(onward));
    counted.branch_off(func, condition, Edge::to(setup));
}

/// Whether there is work for the vector loop, no check fails in it, and its addresses are apart.
fn may_run(
    build: &mut Builder,
    counted: &mut CountedLoop,
    plan: &Plan,
    iterations: Value,
) -> Value {
    let mut condition = counted.precheck(build, &plan.checks, iterations);
    for &(a, b) in &plan.must_differ {
        let (a, b) = (counted.recurrences.first(build, a), counted.recurrences.first(build, b));
        let distance = build.sub(a, b);
        let raised = build.add(distance, NEAR_BYTES);
        let is_far = build.compare(Cmp::Below, 2 * NEAR_BYTES, raised);
        condition = build.both(condition, is_far);
    }
    condition
}

/// The edge into the original loop, with each variable as the vector loop leaves it.
fn hand_over(
    build: &mut Builder,
    counted: &mut CountedLoop,
    plan: &Plan,
    subtotals: &[Vec<Value>],
    iterations: Value,
) -> Edge {
    let carried: Vec<_> = counted.simple.carried(build.func).collect();
    let args = carried.into_iter().map(|Carried { param, start, .. }| {
        let Some(index) = plan.reductions.iter().position(|(carried, _)| carried.param == param)
        else {
            return counted.recurrences.after(build, param, iterations);
        };
        let kind = plan.reductions[index].1;
        let (first, rest) = (subtotals[index][0], &subtotals[index][1..]);
        let vector =
            rest.iter().fold(first, |total, &subtotal| combine(build, kind, total, subtotal));
        (0..2).fold(start, |total, lane| {
            let part = build.emit(Op::Lane(vector, lane));
            combine(build, kind, total, part)
        })
    });
    Edge { target: counted.simple.header, args: args.collect() }
}

fn combine(build: &mut Builder, kind: Reduction, a: Value, b: Value) -> Value {
    if kind == Reduction::Sum {
        return build.add(a, b);
    }
    let is_less = build.compare(Cmp::Lt, a, b);
    if kind == Reduction::Least { build.select(is_less, a, b) } else { build.select(is_less, b, a) }
}

struct Emitter<'a> {
    recurrences: &'a mut Recurrences,
    plan: &'a Plan,
    setup: Block,
    body: Block,
    /// The first value of each parameter of the body.
    starts: Vec<Value>,
    /// What each parameter of the body becomes for the next round.
    next: FxHashMap<Value, Value>,
    /// For each polynomial in each copy, its vector and that vector's differences between rounds.
    sequences: Vec<Recurrence>,
    /// The copy that is being written.
    copy: u32,
    splats: FxHashMap<Value, Value>,
    /// The vector for each instruction in this copy.
    vectors: FxHashMap<Value, Value>,
    /// The instructions whose vectors have -1 for true.
    masks: FxHashSet<Value>,
}

impl Emitter<'_> {
    fn in_setup<'f>(&self, func: &'f mut Function) -> Builder<'f> {
        func.at_end(self.setup, func[self.setup].site)
    }

    fn carry(&mut self, func: &mut Function, start: Value) -> Value {
        self.starts.push(start);
        func.add_param(self.body, func[start].ty, None)
    }

    /// Starts a subtotal at a value that changes no result.
    fn begin(&mut self, func: &mut Function, carried: Carried, kind: Reduction) -> Value {
        let neutral = if kind == Reduction::Sum { func.int(0) } else { carried.start };
        let start = self.splat(func, neutral);
        let total = self.carry(func, start);
        self.vectors.insert(carried.param, total);
        total
    }

    fn inst(&mut self, func: &mut Function, inst: Value, offset: Value) {
        let op = match func[inst].op {
            Op::Binary(op @ (Binary::Shl | Binary::Shr | Binary::Sar), a, count) => {
                Op::Binary(op, self.number(func, a), count)
            }
            // Processors subtract 64-bit lanes several times faster than they compare them.
            Op::Compare(_, a, b) if self.plan.told_by_sign.contains(&inst) => {
                let (a, b) = (self.number(func, a), self.number(func, b));
                let mut build = func.at_end(self.body, func[inst].site);
                let difference = build.sub(a, b);
                self.vectors.insert(inst, build.binary(Binary::Shr, difference, 63));
                return;
            }
            Op::Binary(op, a, b) if self.joins_masks(func, inst) => {
                Op::Binary(op, self.vectors[&a], self.vectors[&b])
            }
            // A true lane of a mask is -1, so taking the mask away counts it.
            Op::Binary(Binary::Add, a, b) if self.masks.contains(&b) => {
                Op::Binary(Binary::Sub, self.number(func, a), self.vectors[&b])
            }
            Op::Binary(Binary::Add, a, b) if self.masks.contains(&a) => {
                Op::Binary(Binary::Sub, self.number(func, b), self.vectors[&a])
            }
            Op::Binary(op, a, b) => Op::Binary(op, self.number(func, a), self.number(func, b)),
            Op::Compare(cmp, a, b) => Op::Compare(cmp, self.number(func, a), self.number(func, b)),
            Op::Select(_, a, b) if let Some(&op) = self.plan.narrow_extremes.get(&inst) => {
                Op::Binary(op, self.number(func, a), self.number(func, b))
            }
            Op::Select(test, a, b) => {
                Op::Select(self.mask(func, test), self.number(func, a), self.number(func, b))
            }
            Op::Load(array, address) if self.is_invariant(address) => {
                // The loop does not write this array, and the test before it has checked the index.
                let build = &mut self.in_setup(func);
                let address = self.recurrences.first(build, address);
                let element = build.emit(Op::Load(array, address));
                self.vectors.insert(inst, build.emit(Op::Pack(element, element)));
                return;
            }
            Op::Load(array, address) => Op::Load(array, self.address(func, address, offset)),
            Op::Store(array, address, value) => {
                Op::Store(array, self.address(func, address, offset), self.number(func, value))
            }
            _ => unreachable!("the plan holds only operations that have a vector form"),
        };
        let ty = if op.has_result() { Type::Vector } else { Type::Int };
        let vector = func.append(self.body, op, func[inst].site, Origin::Derived);
        func.value_mut(vector).ty = ty;
        if matches!(func[inst].op, Op::Compare(..)) || self.joins_masks(func, inst) {
            self.masks.insert(inst);
        }
        self.vectors.insert(inst, vector);
    }

    fn is_invariant(&self, value: Value) -> bool {
        self.recurrences.inductions.step(value, self.recurrences.simple.id) == Some(0)
    }

    fn joins_masks(&self, func: &Function, inst: Value) -> bool {
        matches!(func[inst].op, Op::Binary(Binary::And | Binary::Or, a, b) if self.masks.contains(&a) && self.masks.contains(&b))
    }

    /// The lower of the two elements that this copy works on.
    fn address(&mut self, func: &mut Function, address: Value, offset: Value) -> Value {
        let first = self.recurrences.first(&mut self.in_setup(func), address);
        let mut build = func.at_end(self.body, func[address].site);
        let in_round = build.add(first, offset);
        build.add(in_round, i64::from(self.copy) * LANES * self.plan.step + self.plan.step.min(0))
    }

    fn mask(&mut self, func: &mut Function, value: Value) -> Value {
        if self.masks.contains(&value) {
            return self.vectors[&value];
        }
        let (number, zero) = (self.number(func, value), func.int(0));
        let zero = self.splat(func, zero);
        func.at_end(self.body, func[value].site).compare(Cmp::Ne, number, zero)
    }

    /// The value in both iterations of this copy.
    fn number(&mut self, func: &mut Function, value: Value) -> Value {
        if self.masks.contains(&value) {
            return func.at_end(self.body, func[value].site).binary(
                Binary::Shr,
                self.vectors[&value],
                63,
            );
        }
        if let Some(&vector) = self.vectors.get(&value) {
            return vector;
        }
        if self.is_invariant(value) {
            return self.splat(func, value);
        }
        let mut sequence = self.first_differences(func, value);
        let changing = sequence.len() - 1;
        sequence[..changing].iter_mut().for_each(|part| *part = self.carry(func, *part));
        self.vectors.insert(value, sequence[0]);
        self.sequences.push(sequence);
        self.vectors[&value]
    }

    fn splat(&mut self, func: &mut Function, value: Value) -> Value {
        let build = &mut self.in_setup(func);
        *self.splats.entry(value).or_insert_with(|| {
            let number = self.recurrences.first(build, value);
            build.emit(Op::Pack(number, number))
        })
    }

    /// A polynomial's recurrence over the rounds, for the two iterations of this copy.
    fn first_differences(&mut self, func: &mut Function, value: Value) -> Recurrence {
        let build = &mut self.in_setup(func);
        let even = self.recurrences.of(build, value);
        let odd = stepped(build, &even);
        let mut lanes = [even, odd].map(|lane| at_double_pace(build, lane));
        // The first lane is at the lower address, which a falling loop reaches second.
        if self.plan.step < 0 {
            lanes.reverse();
        }
        let pairs = lanes[0].iter().zip(&lanes[1]);
        let first_copy: Recurrence =
            pairs.map(|(&low, &high)| build.emit(Op::Pack(low, high))).collect();
        let this_copy = (0..self.copy).fold(first_copy, |earlier, _| stepped(build, &earlier));
        (0..self.plan.copies.ilog2()).fold(this_copy, |slower, _| at_double_pace(build, slower))
    }
}

/// A recurrence as it stands one iteration later.
fn stepped(build: &mut Builder, recurrence: &[Value]) -> Recurrence {
    let mut later: Recurrence =
        recurrence.windows(2).map(|pair| build.add(pair[0], pair[1])).collect();
    later.extend(recurrence.last().copied());
    later
}

/// The recurrence of every second value.
fn at_double_pace(build: &mut Builder, mut recurrence: Recurrence) -> Recurrence {
    let mut result = Recurrence::new();
    while let [first, differences @ ..] = &recurrence[..] {
        result.push(*first);
        // Over two iterations, a value grows by its difference in the first and in the second.
        let later = stepped(build, differences);
        recurrence =
            differences.iter().zip(later).map(|(&now, later)| build.add(now, later)).collect();
    }
    result
}
