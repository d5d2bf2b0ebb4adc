//! Reassociation: regroups a sum or product in a loop, so that what changes least is combined first.
//!
//! ```text
//! a + i + b   ⇒   (a + b) + i          A + (row + j + 1) * 8   ⇒   (A + row * 8) + j * 8 + 8
//! ```
//!
//! `licm` can then move the invariant part out, and the rest of an address fits in one machine
//! instruction. A running total comes last, so that each iteration waits for one addition only. The
//! ranking is that of Briggs and Cooper, "Effective Partial Redundancy Elimination", 1994. For minima and
//! maxima, see [`extremes`].
//!
//! Safety: wrapping addition and multiplication are associative, commutative and distributive.

mod extremes;

use cranelift_entity::EntitySet;
use rustc_hash::FxHashMap;
use whilec_lang::ast::ArrayId;

use self::extremes::Extreme;
use crate::analysis::{Inductions, Linear, Loop, Loops, linear, memory, use_counts};
use crate::ir::{Binary, Builder, Function, Interval, Op, Origin, Type, Value, Width};
use crate::opt::Context;

pub(crate) fn run(func: &mut Function, context: &mut Context) -> bool {
    let (loops, inductions, uses) = (func.loops(), func.inductions(), use_counts(func));
    let mut blocks = func.reverse_postorder();
    blocks.retain(|&block| loops.depth(block) > 0);
    let (mut addresses, mut inner_parts) = (EntitySet::new(), EntitySet::new());
    let mut checked = EntitySet::new();
    for inst in func.insts_of(&blocks) {
        addresses.extend(func[inst].op.access().map(|(_, address)| address));
        if let Op::Check(_, index, ..) = func[inst].op {
            checked.insert(index);
        }
        if is_sum(func, inst) {
            let is_part = |&part: &Value| {
                uses[part] == 1 && is_sum(func, part) && func[part].block == func[inst].block
            };
            inner_parts.extend(func[inst].op.operands().into_iter().filter(is_part));
        }
    }

    let ranks = Ranks { loops: &loops, inductions: &inductions, checked };
    // Every plan is made before the first edit, while the analyses are true of all values.
    let mut plans = FxHashMap::default();
    for inst in func.insts_of(&blocks) {
        let Some(id) = inductions.varies_in(inst).filter(|_| !inner_parts.contains(inst)) else {
            continue;
        };
        let plan = if addresses.contains(inst) {
            ranks.regroup_address(func, inst, id)
        } else if is_sum(func, inst) {
            let sum = Linear::expanding(func, inst, |v| v == inst || inner_parts.contains(v));
            gather_small_products(func, &sum).or_else(|| ranks.regroup_sum(func, sum, id))
        } else if let Some(extreme) = Extreme::regroup(func, inst, id, &uses) {
            Some(Plan::Extreme(extreme))
        } else {
            ranks.regroup_product(func, inst, id, |part| uses[part] == 1)
        };
        plans.extend(plan.map(|plan| (inst, plan)));
    }

    func.rewrite(&blocks, |build, inst| {
        let plan = plans.get(&inst)?;
        match plan {
            // A selection has the place of the test that it came from.
            Plan::Extreme(_) => context.remarks.applied(build.func[inst].site, |code| {
                format!("the comparisons up to {code} are regrouped, so that only the last waits for the iteration before")
            }),
            _ => context.remarks.applied(&build.func[inst], |code| {
                format!("{code} is regrouped, so that what changes least is worked out first")
            }),
        }
        Some(plan.build(build))
    })
}

fn is_sum(func: &Function, value: Value) -> bool {
    matches!(func[value].op, Op::Binary(Binary::Add | Binary::Sub, ..))
        && func[value].ty == Type::Int
}

/// `s + c * x * A[i] + c * y * B[i]` becomes `s + c * (x * A[i] + y * B[i])`, if the elements are
/// narrow and the bracket is too. Most of the work then fits in the narrow lanes of a vector.
fn gather_small_products(func: &Function, sum: &Linear) -> Option<Plan> {
    let is_narrow = |it: Value| matches!(func[it].op, Op::Load(array, _) if func.element_width(array) < Width::I64);
    let factors = |it: Value| {
        if let Op::Binary(Binary::Mul, a, b) = func[it].op { Some([a, b]) } else { None }
    };
    let (mut rest, mut pairs) = (sum.clone(), Vec::new());
    rest.terms.retain(|&mut (term, coefficient)| {
        let pair = factors(term)
            .into_iter()
            .flat_map(|[a, b]| [[a, b], [b, a]])
            .find(|it| is_narrow(it[1]));
        pair.filter(|_| coefficient == 1).map(|pair| pairs.push(pair)).is_none()
    });
    if pairs.len() < 2 || rest.terms.is_empty() {
        return None;
    }
    let ranges = func.ranges();
    let fits = |pairs: &Vec<[Value; 2]>| {
        let product = |&[a, b]: &[Value; 2]| {
            Interval::apply(Binary::Mul, ranges.of(func, a), ranges.of(func, b))
        };
        let total = pairs.iter().map(product).reduce(|a, b| Interval::apply(Binary::Add, a, b));
        total.is_some_and(|total| total.width() <= Width::I32)
    };
    let without = |common: Value| {
        let other = |&[scaled, element]: &[Value; 2]| match factors(scaled)? {
            [a, b] | [b, a] if a == common => Some([b, element]),
            _ => None,
        };
        Some((Some(common), pairs.iter().map(other).collect::<Option<Vec<_>>>()?))
    };
    let factored = factors(pairs[0][0]).into_iter().flatten().filter_map(without);
    let (factor, pairs) =
        [(None, pairs.clone())].into_iter().chain(factored).find(|it| fits(&it.1))?;
    Some(Plan::Products { rest, pairs, factor })
}

enum Plan {
    /// The sum of these sums, in order.
    Sum(Vec<Linear>),
    /// The product of two invariants, times the third value.
    Product([Value; 3]),
    /// The rest, plus a sum of products, times their common factor if they have one.
    Products {
        rest: Linear,
        pairs: Vec<[Value; 2]>,
        factor: Option<Value>,
    },
    Extreme(Extreme),
}

impl Plan {
    fn build(&self, build: &mut Builder) -> Value {
        match self {
            Plan::Sum(groups) => {
                groups.iter().fold(build.int(0), |sum, group| group.add_to(build, sum))
            }
            Plan::Products { rest, pairs, factor } => {
                let zero = build.int(0);
                let sum = pairs.iter().fold(zero, |sum, &[a, b]| {
                    let product = build.mul(a, b);
                    build.add(sum, product)
                });
                let (scaled, rest) =
                    (factor.map_or(sum, |it| build.mul(sum, it)), rest.add_to(build, zero));
                build.add(rest, scaled)
            }
            Plan::Extreme(extreme) => extreme.build(build),
            Plan::Product([a, b, varying]) => {
                let invariant = build.mul(*a, *b);
                build.mul(*varying, invariant)
            }
        }
    }
}

struct Ranks<'a> {
    loops: &'a Loops,
    inductions: &'a Inductions,
    /// The indices that have a bounds check.
    checked: EntitySet<Value>,
}

impl Ranks<'_> {
    /// How deep the innermost loop is in which a value changes.
    fn of(&self, value: Value) -> u32 {
        self.inductions.varies_in(value).map_or(0, |id| self.loops[id].depth)
    }

    /// Whether an iteration has to wait for the one before to get a value, as it need not for a counter.
    fn is_state(&self, func: &Function, value: Value, id: Loop) -> bool {
        func.block_of_param(value) == Some(self.loops[id].header)
            && self.inductions.step(value, id).is_none()
    }

    /// The constant comes last, so that neighbouring elements share all the rest.
    fn regroup_address(&self, func: &Function, address: Value, id: Loop) -> Option<Plan> {
        let may_expand = |value: Value| {
            let is_offset = linear::parts(func, value).is_some_and(|parts| {
                parts.len() == 1 || parts.iter().any(|&(v, _)| func.constant(v).is_some())
            });
            // Only the check of a counter may yet go. Any other needs the whole index anyway.
            let is_at_hand =
                self.checked.contains(value) && self.inductions.step(value, id).is_none();
            func[value].origin == Origin::Address
                || is_offset
                || self.has_invariant_part(func, value, id) && !is_at_hand
        };
        let mut sum = Linear::expanding(func, address, may_expand);
        sum.terms
            .sort_by_key(|&(value, _)| (self.of(value), self.is_state(func, value, id), value));
        let has_offset = matches!(func[address].op, Op::Binary(Binary::Add, _, by) if func.constant(by).is_some());
        (sum.terms.len() > 2 || sum.constant != 0 || has_offset).then(|| Plan::Sum(vec![sum]))
    }

    fn has_invariant_part(&self, func: &Function, value: Value, id: Loop) -> bool {
        is_sum(func, value)
            && !self.inductions.is_invariant(value, id)
            && func[value].op.operands().iter().any(|&part| self.inductions.is_invariant(part, id))
    }

    fn regroup_sum(&self, func: &Function, mut sum: Linear, id: Loop) -> Option<Plan> {
        let is_total = |value: Value| match func[value].op {
            Op::Load(array, address) => self.was_just_stored(func, array, address, id),
            _ => self.is_state(func, value, id),
        };
        let totals: Vec<_> =
            sum.terms.iter().map(|term| term.0).filter(|&it| is_total(it)).collect();
        let is_total = |value: Value| totals.contains(&value);
        let mut from_first_total = sum.terms.iter().skip_while(|term| !is_total(term.0));
        let total_comes_early =
            sum.terms.len() > 2 && from_first_total.any(|term| !is_total(term.0));
        sum.terms.sort_by_key(|&(value, _)| (is_total(value), self.of(value)));
        let count = sum
            .terms
            .iter()
            .take_while(|&&(value, _)| self.inductions.is_invariant(value, id))
            .count();
        let invariants =
            Linear { terms: sum.terms.drain(..count).collect(), constant: sum.constant };
        let saves_work = count + usize::from(invariants.constant != 0) > 1;
        let rest = Linear { constant: 0, ..sum };
        (saves_work || total_comes_early).then(|| Plan::Sum(vec![invariants, rest]))
    }

    /// Whether the iteration before has written an element, which is then as late as a running total.
    fn was_just_stored(&self, func: &Function, array: ArrayId, address: Value, id: Loop) -> bool {
        const NEAR_THE_END: usize = 16;
        let Some(step) = self.inductions.step(address, id).filter(|&step| step != 0) else {
            return false;
        };
        let insts = self.loops[id]
            .own_blocks
            .iter()
            .rev()
            .flat_map(|&block| func[block].insts.iter().rev());
        insts.take(NEAR_THE_END).any(|&inst| match func[inst].op {
            Op::Store(same, at, _) if same == array => {
                memory::distance(func, at, address) == Some(step)
            }
            _ => false,
        })
    }

    /// `(i * a) * b` becomes `i * (a * b)`.
    fn regroup_product(
        &self,
        func: &Function,
        product: Value,
        id: Loop,
        is_private: impl Fn(Value) -> bool,
    ) -> Option<Plan> {
        let split = |value: Value| match func[value].op {
            Op::Binary(Binary::Mul, a, b) if self.inductions.is_invariant(b, id) => Some((a, b)),
            Op::Binary(Binary::Mul, a, b) if self.inductions.is_invariant(a, id) => Some((b, a)),
            _ => None,
        };
        let (inner, outer_factor) = split(product).filter(|&(inner, _)| is_private(inner))?;
        let (varying, inner_factor) = split(inner)?;
        Some(Plan::Product([inner_factor, outer_factor, varying]))
    }
}
