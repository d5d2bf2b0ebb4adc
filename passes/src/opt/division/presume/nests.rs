//! Gives a loop nest a second copy for the usual case, where nothing was known at the start.
//!
//! If small numbers would spare a division its sign correction, the nest's own inputs are tested.
//!
//! Safety: the two copies are the same code, so it does not matter which runs.

use rustc_hash::FxHashSet;

use crate::analysis::{Inputs, Loops, Ranges, SimpleLoop};
use crate::ir::{Block, Cmp, Coverage, Function, Heat, Op, Value};
use crate::opt::Context;
use crate::opt::loop_choice::all_loops;
use crate::transform::copy::Copier;

/// The most instructions that a nest may have and be copied.
const LARGEST_NEST: usize = 100;

pub(super) fn run(func: &mut Function, context: &mut Context) -> bool {
    let (cfg, loops) = (func.cfg(), func.loops());
    if !func.insts_of(cfg.order()).into_iter().any(|inst| Inputs::is_unknown(func, inst)) {
        return false;
    }
    let mut nests = Vec::new();
    for simple in
        all_loops(func, context).into_iter().filter(|simple| loops[simple.id].parent.is_none())
    {
        let blocks = loops.blocks(simple.id, &cfg);
        let divisions = signed_divisions(func, &loops, &blocks);
        if !divisions.is_empty()
            && func[simple.header].heat == Heat::Normal
            && func.size_of(&blocks) <= LARGEST_NEST
        {
            nests.push((simple, blocks, divisions));
        }
    }
    if nests.is_empty() {
        return false;
    }

    let (known, hoped) = (func.ranges(), Ranges::new(func, Inputs::Small));
    let mut copier = Copier::default();
    let mut changed = false;
    for (simple, blocks, mut divisions) in nests {
        divisions.retain(|division| hoped.divisions[division].dividend.low >= 0);
        let mut inputs = inputs_of(func, &loops, simple, &blocks);
        inputs.retain(|&input| {
            hoped.intervals[input].low >= 0 && hoped.intervals[input] != known.intervals[input]
        });
        if divisions.is_empty() || inputs.is_empty() || !context.may_grow(func.size_of(&blocks)) {
            continue;
        }
        for division in divisions {
            context.remarks.applied(&func[division], |code| {
                format!("{code} is simpler when the inputs are small and not negative, so its loop gets a copy for that case")
            });
        }
        let mut build = func.at_end(simple.preheader(), func[simple.header].site);
        let usual = inputs.into_iter().fold(build.int(1), |all, input| {
            let fits = build.compare(Cmp::BelowEq, input, hoped.intervals[input].high);
            build.both(all, fits)
        });
        copier.fork_loop(func, simple, &blocks, usual).limit_coverage(func, Coverage::SmallInputs);
        blocks.iter().for_each(|&block| func.set_heat(block, Heat::Cold));
        changed = true;
    }
    copier.finish(func);
    changed
}

/// The divisions in a nest's deepest loops that will need no divider, but a correction for the sign.
fn signed_divisions(func: &Function, loops: &Loops, blocks: &[Block]) -> Vec<Value> {
    let deepest = blocks.iter().map(|&block| loops.depth(block)).max();
    let mut divisions = Vec::new();
    for &block in blocks.iter().filter(|&&block| Some(loops.depth(block)) == deepest) {
        let is_fixed =
            |divisor: Value| func[divisor].block.is_none_or(|home| loops.depth(home) == 0);
        divisions.extend(func[block].insts.iter().filter(|&inst| {
            matches!(func[*inst].op, Op::Binary(op, _, divisor) if op.divides() && is_fixed(divisor))
                && func.ranges().divisions[inst].dividend.low < 0
        }));
    }
    divisions
}

/// The values from outside that a nest uses, in the order of their first use.
fn inputs_of(func: &Function, loops: &Loops, simple: SimpleLoop, blocks: &[Block]) -> Vec<Value> {
    let in_insts = func.insts_of(blocks).into_iter().flat_map(|inst| func[inst].op.operands());
    let in_exits = blocks.iter().flat_map(|&block| func[block].exit.operands());
    let used = func[simple.entry].args.iter().copied().chain(in_insts).chain(in_exits);
    let mut seen = FxHashSet::default();
    used.filter(|&value| {
        func[value].block.is_some_and(|home| !loops.contains(simple.id, home)) && seen.insert(value)
    })
    .collect()
}
