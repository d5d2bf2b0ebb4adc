//! Loop rotation: moves a loop's test to its end, so that an iteration takes one jump and not two.
//!
//! ```text
//! while b do S   ⇒   if b then repeat S until not b
//! ```
//!
//! The body is then sure to run once the loop is entered, which lets `licm` and `promote` move
//! checks and loads out of it.
//!
//! Safety: the first test is a copy of the header, so the same operations run in the same order.

use crate::analysis::{Loops, SimpleLoop};
use crate::ir::{Binary, Block, Cfg, Cmp, Coverage, Edge, Exit, Function, Op};
use crate::opt::Context;
use crate::opt::loop_choice::all_loops;
use crate::transform::copy::Copier;

/// The most instructions that a test may have and be copied.
const LONGEST_TEST: usize = 24;

pub(crate) fn run(func: &mut Function, context: &mut Context) -> bool {
    let (cfg, loops) = (func.cfg(), func.loops());
    let mut candidates = all_loops(func, context);
    let leaves = |simple: &SimpleLoop, block| loops.is_exiting(simple.id, func, block);
    candidates.retain(|simple| !leaves(simple, simple.latch()));
    let candidates: Vec<_> =
        candidates.into_iter().map(|simple| (simple, leaves(&simple, simple.header))).collect();

    let mut copier = Copier::default();
    let mut changed = false;
    for (simple, tests_first) in candidates {
        let (site, size) = (func[simple.header].site, func.size_of(&[simple.header]));
        if step_before_test(func, simple, &cfg, &loops).is_some() {
            context.remarks.applied(site, |_| {
                "this loop steps its counter before its test, which saves a jump in each iteration".into()
            });
            changed = true;
        } else if tests_first && ends_in_many_places(func, simple, &cfg) {
            context.remarks.declined(site, |_| {
                "this loop's test stays at its start: the body ends in several places, and each would have to jump to it anyway".into()
            });
        } else if tests_first && size <= LONGEST_TEST && context.may_grow(size) {
            context.remarks.applied(site, |_| {
                "this loop is tested once before it and then at its end, which saves a jump in each iteration".into()
            });
            copier
                .copy_along(func, simple.entry, &[simple.header], |_| false)
                .limit_coverage(func, Coverage::SomeIterations);
            changed = true;
        } else if tests_first {
            context.remarks.declined(site, |_| {
                "this loop's test stays at its start: it is too long to copy".into()
            });
        }
    }
    copier.finish(func);
    changed
}

/// Whether the body ends in a choice among three or more ways, as in a search or a state machine.
fn ends_in_many_places(func: &Function, simple: SimpleLoop, cfg: &Cfg) -> bool {
    const MANY: usize = 3;
    let mut ends = vec![simple.latch()];
    let is_bare_join = |&block: &Block| {
        func[block].insts.is_empty()
            && matches!(func[block].exit, Exit::Jump(_))
            && cfg.incoming(block).len() > 1
    };
    while let Some(join) = ends.iter().position(is_bare_join).filter(|_| ends.len() < MANY) {
        let join = ends.swap_remove(join);
        ends.extend(cfg.predecessors(join));
    }
    ends.len() >= MANY
}

/// A `for` loop ends in `if i < last then (i := i + 1; go round)`, which also takes two jumps.
/// This makes it `i := i + 1; if i != stop then go round`.
fn step_before_test(
    func: &mut Function,
    simple: SimpleLoop,
    cfg: &Cfg,
    loops: &Loops,
) -> Option<()> {
    let (&[stay], &[next]) = (cfg.incoming(simple.latch()), &*func[simple.latch()].insts) else {
        return None;
    };
    let Exit::Branch(condition, [_, Edge { target: after, .. }]) = func[stay.from].exit else {
        return None;
    };
    let (Op::Binary(Binary::Add, counter, step), Op::Compare(Cmp::Lt, low, high)) =
        (&func[next].op, &func[condition].op)
    else {
        return None;
    };
    let (step, last) = match func.constant(*step)? {
        1 if low == counter => (1, *high),
        -1 if high == counter => (-1, *low),
        _ => return None,
    };
    let first = simple.carried(func).find(|c| c.param == *counter && c.next == next)?.start;
    if !stay.outcome()
        || func[simple.latch()].exit.edges().len() > 1
        || loops.contains(simple.id, after)
        || loops.defines(simple.id, func, last)
    {
        return None;
    }

    let site = func[condition].site;
    let (low, high) = if step > 0 { (first, last) } else { (last, first) };
    // Lowering puts this test before the loop, unless it can tell.
    let is_in_order = matches!(cfg.incoming(simple.preheader()), &[edge] if edge.outcome()
        && matches!(func[edge.from].exit, Exit::Branch(test, _) if func[test].op == Op::Compare(Cmp::Le, low, high)));
    let mut build = func.at_end(simple.preheader(), site);
    let moves = if is_in_order { build.int(1) } else { build.compare(Cmp::Lt, low, high) };
    let last = build.select(moves, last, first);
    let stop = build.add(last, step);
    func.take_insts(simple.latch());
    func.attach(stay.from, next);
    let more = func.at_end(stay.from, site).compare(Cmp::Ne, next, stop);
    func.set_condition(stay.from, more);
    *func.edge_mut(stay) = func[simple.back].clone();
    Some(())
}
