//! Division by multiplication, where the divisor is a constant or does not change in a loop.
//!
//! ```text
//! while … do r := x % m   ⇒   k := reciprocal of m; while … do r := x - (high half of x * k, shifted) * m
//! ```
//!
//! C compilers do this for constants. A loop can afford it for any divisor, by paying for one long
//! division before it starts. A quotient and a remainder of the same operands share their work once
//! `cse` has run. A remainder alone needs less, and a test such as `x % 7 = 0` less still: see
//! [`remainders`] and [`divisibility`].
//!
//! Safety: the formulas are exact for every dividend in its range. The check for a zero divisor stays.

mod divisibility;
mod formulas;
mod remainders;

use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};

use self::formulas::Prepared;
pub(crate) use self::formulas::ShortReciprocal;
use self::remainders::SmallSum;
use crate::analysis::{Counter, Linear, Loop, Loops, Ranges, SimpleLoop};
use crate::ir::{Binary, Block, Function, Op, Value, exponent};
use crate::opt::Context;
use crate::opt::loop_choice::all_loops;
use crate::transform::tidy::tidy;

pub(crate) fn run(func: &mut Function, context: &mut Context) -> bool {
    let tests_changed = divisibility::run(func, context);
    if tests_changed {
        tidy(func);
    }
    divide_in_loops(func, context) || tests_changed
}

fn divide_in_loops(func: &mut Function, context: &mut Context) -> bool {
    let (cfg, loops) = (func.cfg(), func.loops());
    let is_division =
        |inst: Value| matches!(func[inst].op, Op::Binary(Binary::Div | Binary::Rem, ..));
    let mut blocks = cfg.order().to_vec();
    blocks.retain(|&block| {
        func.may_repeat(block) && func[block].insts.iter().any(|&inst| is_division(inst))
    });
    if blocks.is_empty() {
        return false;
    }
    let ranges = func.ranges();
    let nests = Nests::new(func, context);
    let lone = lone_remainders(func, &blocks);
    let small_sums: FxHashMap<_, _> =
        lone.iter().filter_map(|&inst| Some((inst, small_sum(func, &ranges, inst)?))).collect();
    let mut prepared = FxHashMap::default();
    func.rewrite(&blocks, |build, inst| {
        let Op::Binary(op @ (Binary::Div | Binary::Rem), x, divisor) = build.func[inst].op else { return None };
        let known = *ranges.divisions.get(&inst)?;
        if let Some(divisor) = build.func.constant(divisor) {
            // A shift does better for a power of two, and 0 fails anyway.
            if divisor == 0 || exponent(divisor).is_some() {
                return None;
            }
            context.remarks.applied(&build.func[inst], |code| {
                format!("{code} divides by a constant, so it multiplies by the reciprocal, which is faster")
            });
            return Some(match small_sums.get(&inst) {
                Some(sum) => sum.remainder(build),
                None => formulas::by_constant(build, op, x, divisor, known.dividend),
            });
        }
        let Some(before) = nests.place_to_prepare(build.func, &loops, build.block(), divisor) else {
            context.remarks.declined(&build.func[inst], |code| {
                format!("{code} stays a division: its divisor changes too often to pay for a reciprocal")
            });
            return None;
        };
        context.remarks.applied(&build.func[inst], |code| {
            format!("the divisor of {code} does not change in this loop, so its reciprocal is computed once and multiplied by")
        });
        let site = build.func[inst].site;
        let prepared = prepared.entry((before, divisor)).or_insert_with(|| Prepared::new(&mut build.func.at_end(before, site), divisor));
        Some(match lone.contains(&inst) && known.is_small() {
            true => prepared.small_remainder(build, x),
            false => prepared.divide(build, op, x, known),
        })
    })
}

/// Each `%` of these blocks whose quotient is not wanted too.
fn lone_remainders(func: &Function, blocks: &[Block]) -> FxHashSet<Value> {
    let insts = func.insts_of(blocks);
    let operands = |inst: Value, wanted| match func[inst].op {
        Op::Binary(op, x, divisor) if op == wanted => Some((x, divisor)),
        _ => None,
    };
    let quotients: FxHashSet<_> =
        insts.iter().filter_map(|&it| operands(it, Binary::Div)).collect();
    let is_lone =
        |&inst: &Value| operands(inst, Binary::Rem).is_some_and(|it| !quotients.contains(&it));
    insts.into_iter().filter(is_lone).collect()
}

/// The dividend of a `%` by a constant, unless a short reciprocal will do, which vectors can use.
fn small_sum(func: &Function, ranges: &Ranges, inst: Value) -> Option<SmallSum> {
    let Op::Binary(_, x, divisor) = func[inst].op else { return None };
    let (divisor, dividend) = (func.constant(divisor)?, ranges.divisions.get(&inst)?.dividend);
    if dividend.low < 0 || ShortReciprocal::new(divisor, dividend).is_some() {
        return None;
    }
    let range = |term| if term == x { dividend } else { ranges.of(func, term) };
    let sums = [Linear::of(func, x), Linear::expanding(func, x, |_| false)];
    sums.into_iter().find_map(|sum| SmallSum::new(sum, divisor, range))
}

/// Each loop, and whether it is likely to run long.
struct Nests(SecondaryMap<Loop, Option<(SimpleLoop, bool)>>);

/// A reciprocal pays for itself after about this many divisions.
const BREAK_EVEN: u32 = 16;

impl Nests {
    fn new(func: &Function, context: &mut Context) -> Self {
        let loops = func.loops();
        let mut nests = SecondaryMap::new();
        for simple in all_loops(func, context) {
            let data = &loops[simple.id];
            let counter = Counter::find(func, simple, &data.own_blocks);
            let runs_long = counter.is_some_and(|counter| {
                counter.known_backedges_taken(func, simple, BREAK_EVEN).is_none()
            });
            nests[simple.id] =
                Some((simple, runs_long || data.parent.is_none() || !data.children.is_empty()));
        }
        Nests(nests)
    }

    /// The preheader of the outermost loop around `block` that does not compute the divisor.
    fn place_to_prepare(
        &self,
        func: &Function,
        loops: &Loops,
        block: Block,
        divisor: Value,
    ) -> Option<Block> {
        let home = func[divisor].block?;
        let outermost = loops.around(block).take_while(|&id| !loops.contains(id, home)).last()?;
        let (simple, runs_long) = self.0[outermost]?;
        runs_long.then_some(simple.preheader())
    }
}
