//! Loop unrolling: does several iterations for each test.
//!
//! ```text
//! i := 0; while i < 2 do (S; i := i + 1)   ⇒   S[0]; S[1]
//! while i < n do (S; i := i + 1)           ⇒   while 4 more are sure do (S[i]; … S[i + 3]; i := i + 4);
//!                                              while i < n do (S; i := i + 1)
//! ```
//!
//! Safety: a test is dropped only where it is sure to pass. A known trip count comes from stepping
//! the counter as the program would, wrap-around and all. For an unknown one, see
//! [`crate::transform::counted`].

use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::SimpleLoop;
use crate::ir::{Binary, Block, Cmp, Coverage, Function, Op, Type, Value};
use crate::opt::Context;
use crate::opt::loop_choice::{LoopNames, counted_loops, inner_loops};
use crate::transform::copy::Copier;
use crate::transform::counted::{CountedLoop, FastLoop};
use crate::transform::tidy::until_unchanged;

/// The longest loop that is unrolled wholly, in iterations and in instructions afterward.
const MOST_ITERATIONS: u32 = 16;
const LARGEST_WHOLE: usize = 256;
/// How many it may have before what depends only on its counter is folded.
const LARGEST_COPIED: usize = 800;
/// The most instructions that a body may have after unrolling by a factor that this pass chose.
const LARGEST_BODY: usize = 96;
/// A division or a call is a long chain of steps, beside which a test is free.
const SLOW_WEIGHT: usize = LARGEST_BODY / 2;
/// A body with several products waits for the multiplier, and copies would only take registers.
const PRODUCT_WEIGHT: usize = 8;
/// How many levels of a nest can disappear.
const MOST_LEVELS: usize = 4;

pub(crate) fn run(func: &mut Function, context: &mut Context) -> bool {
    let changed = until_unchanged(func, MOST_LEVELS, |func| unroll_wholly(func, context));
    // A loop that is unrolled by a factor is of no use to other passes, so that waits to the last.
    (!context.runs_again && unroll_by_factors(func, context)) || changed
}

fn unroll_wholly(func: &mut Function, context: &mut Context) -> bool {
    let mut copier = Copier::default();
    let (names, mut changed) = (LoopNames::new(func), false);
    for counted in counted_loops(func, context) {
        let CountedLoop { simple, blocks, counter, .. } = counted;
        let Some(backedges) = counter.known_backedges_taken(func, simple, MOST_ITERATIONS) else {
            continue;
        };
        let size = func.size_of(&blocks) * backedges as usize;
        let is_short = size <= LARGEST_WHOLE
            || size <= LARGEST_COPIED
                && size_once_folded(func, simple, &blocks, backedges) <= LARGEST_WHOLE;
        if !is_short || !context.may_grow(size) {
            continue;
        }
        let site = func[simple.header].site;
        context.remarks.applied(site, |_| {
            let outcome = match names.is_whole(site) {
                true => "it is written out in full",
                false => {
                    "that copy is written out; the loop itself stays wherever it is still needed"
                }
            };
            format!("{} runs a small, known number of times, so {outcome}", names.of(site))
        });
        func.limit_coverage(&blocks, Coverage::SomeIterations);
        let mut edge = simple.entry;
        for _ in 0..backedges {
            let copy = copier.copy_along(func, edge, &blocks, |_| false);
            func.decide(copy.edge(counter.stay));
            edge = copy.edge(simple.back);
        }
        func.decide(counter.stay.sibling());
        changed = true;
    }
    copier.finish(func);
    changed
}

/// How many instructions of so many iterations are left once the counter's values are known.
fn size_once_folded(
    func: &Function,
    simple: SimpleLoop,
    blocks: &[Block],
    iterations: u32,
) -> usize {
    let mut carried: Vec<_> = simple.carried(func).map(|it| func.constant(it.start)).collect();
    let mut size = 0;
    for _ in 0..iterations {
        let params = func[simple.header].params.iter().copied();
        let mut known: FxHashMap<_, _> = params.zip(carried).collect();
        let number = |known: &FxHashMap<Value, Option<i64>>, value| {
            func.constant(value).or_else(|| *known.get(&value)?)
        };
        let mut reached = FxHashSet::from_iter([simple.header]);
        for &block in blocks {
            if !reached.contains(&block) {
                continue;
            }
            for &inst in &func[block].insts {
                let result = func[inst].op.evaluate(|operand| number(&known, operand));
                size += usize::from(result.is_none() && !func.is_addressing(inst));
                known.insert(inst, result);
            }
            let test = func[block].exit.own_operands().first().and_then(|&it| number(&known, it));
            let edges = func[block].exit.edges().iter().zip([true, false]);
            let taken = edges.filter(|&(_, outcome)| test.is_none_or(|it| (it != 0) == outcome));
            reached.extend(taken.map(|(edge, _)| edge.target));
        }
        carried = func[simple.back].args.iter().map(|&next| number(&known, next)).collect();
    }
    size
}

fn unroll_by_factors(func: &mut Function, context: &mut Context) -> bool {
    let (names, mut plans) = (LoopNames::new(func), Vec::new());
    for simple in inner_loops(func, context) {
        let site = func[simple.header].site;
        let counted = CountedLoop::new(func, simple)
            .ok_or("it has no counter that moves toward a fixed bound by a step that is known before the run");
        match counted.and_then(|counted| Ok((choose_factor(func, &counted, context)?, counted))) {
            Ok((1, _)) => {}
            Ok(plan) => plans.push(plan),
            Err(reason) => context
                .remarks
                .declined(site, |_| format!("{} is not unrolled: {reason}", names.of(site))),
        }
    }

    let mut copier = Copier::default();
    for (copies, counted) in &mut plans {
        let copies = *copies;
        let site = func[counted.simple.header].site;
        context.remarks.applied(site, |_| {
            format!("{} now does {copies} iterations for each test, and a second loop does any that are left over", names.of(site))
        });
        func.limit_coverage(&counted.blocks, Coverage::SomeIterations);
        let build = &mut counted.recurrences.before(func);
        let sure = counted.min_trip_count(build);
        let iterations = if copies.is_power_of_two() {
            build.binary(Binary::And, sure, -i64::from(copies))
        } else {
            let sure = build.binary(Binary::And, sure, i64::MAX);
            let rest = build.binary(Binary::Rem, sure, i64::from(copies));
            build.sub(sure, rest)
        };
        let condition = build.compare(Cmp::Ne, iterations, 0);
        counted.insert_fast_loop(
            func,
            &mut copier,
            FastLoop { condition, iterations, copies, omitted: &|_| false },
        );
    }
    copier.finish(func);
    !plans.is_empty()
}

fn choose_factor(
    func: &Function,
    counted: &CountedLoop,
    context: &mut Context,
) -> Result<u32, &'static str> {
    let size = func.size_of(&counted.blocks);
    if func
        .insts_of(&counted.blocks)
        .iter()
        .any(|&inst| func[func[inst].op.stored().unwrap_or(inst)].ty != Type::Int)
    {
        // `vectorize` has unrolled it already.
        return Ok(1);
    }
    if context.unroll_factor.is_none() && counted.is_brief_search(func) {
        return Err("it is a search that is likely to end after an iteration or two");
    }
    let extra = |inst: Value| match func[inst].op {
        Op::Binary(
            Binary::MulHigh | Binary::MulHighUnsigned | Binary::NarrowDiv | Binary::NarrowRem,
            ..,
        )
        | Op::Call(..) => SLOW_WEIGHT,
        Op::Binary(Binary::Sar, a, _) if matches!(func[a].op, Op::Binary(Binary::Mul, ..)) => {
            SLOW_WEIGHT
        }
        Op::Binary(Binary::Mul, _, factor) if func.constant(factor).is_none() => PRODUCT_WEIGHT,
        _ => 0,
    };
    let weight = size + func.insts_of(&counted.blocks).into_iter().map(extra).sum::<usize>();
    let fitting = [4, 2].into_iter().find(|&factor| weight * factor as usize <= LARGEST_BODY);
    let factor = (context.unroll_factor.or(fitting))
        .ok_or("its body is so long that the test costs next to nothing")?;
    let fits = context.may_grow(size * factor as usize);
    fits.then_some(factor).ok_or("the program has grown enough")
}
