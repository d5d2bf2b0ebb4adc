//! The clean-up after each pass that changed something.
//!
//! It removes what an edit leaves behind: aliases, branches that have only one way to go, needless
//! parameters and blocks, and unused temporaries. What the source assigns to a variable stays even
//! when it is unused, so that only `dce` has the effect of `dce`.
//!
//! It also gives every loop a preheader and a single latch, which the loop passes rely on.

use cranelift_entity::EntitySet;

use super::sweep;
use crate::ir::{Block, Edge, EdgeId, Exit, Function, Heat, Op, Value};

pub(crate) fn tidy(func: &mut Function) {
    while !func.cache.is_tidy {
        replace_needless_params(func);
        func.resolve_aliases();
        if !fold_branches(func) {
            remove_temporaries(func);
            func.cache.is_tidy =
                !(fold_branches(func) || shorten_paths(func) || simplify_loops(func));
        }
    }
}

/// Runs `round` until it changes nothing, but at most `most` times, and tidies up in between.
pub(crate) fn until_unchanged(
    func: &mut Function,
    most: usize,
    mut round: impl FnMut(&mut Function) -> bool,
) -> bool {
    let most = if func.is_huge() { 1 } else { most };
    let mut rounds = 0;
    while rounds < most && round(func) {
        tidy(func);
        rounds += 1;
    }
    rounds > 0
}

/// The part of the clean-up that leaves the graph as it is.
pub(crate) fn tidy_values(func: &mut Function) {
    replace_needless_params(func);
    func.resolve_aliases();
    remove_temporaries(func);
}

fn remove_temporaries(func: &mut Function) {
    let is_assignment = |value: Value| {
        func[value].name.is_some()
            && !matches!(func[value].op, Op::Input(_) | Op::Argument(_) | Op::Param)
    };
    let dead_values = sweep::dead_values(func, is_assignment);
    if !dead_values.is_empty() {
        dead_values.into_iter().for_each(|value| func.remove(value));
        func.drop_replaced();
    }
}

/// Replaces each parameter that gets the same value on every edge, itself aside.
fn replace_needless_params(func: &mut Function) {
    let cfg = func.cfg();
    let mut blocks = cfg.order().to_vec();
    blocks.retain(|&block| !func[block].params.is_empty());
    let mut changed = true;
    while changed {
        changed = false;
        for &block in &blocks {
            for index in 0..func[block].params.len() {
                let param = func[block].params[index];
                if func[param].op != Op::Param {
                    continue;
                }
                let args = cfg.incoming(block).iter().map(|&edge| func[edge].args[index]);
                let mut args = args.map(|arg| func.resolve(arg)).filter(|&arg| arg != param);
                if let Some(first) = args.next()
                    && args.all(|arg| arg == first)
                {
                    func.value_mut(param).op = Op::Alias(first);
                    changed = true;
                }
            }
        }
        // One finding leads to the next forward along a sequence, and backward out of a nest.
        blocks.reverse();
    }
}

/// Leads all the entries of a loop through one block that jumps to it, and all its back edges
/// through one.
pub(crate) fn simplify_loops(func: &mut Function) -> bool {
    let cfg = func.cfg();
    let mut funnels = Vec::new();
    for &header in cfg.order().iter().filter(|&&block| cfg.starts_cycle(block)) {
        let incoming = cfg.incoming(header);
        let first_back = incoming.partition_point(|edge| !cfg.retreats(edge.from, header));
        let (entries, back_edges) = incoming.split_at(first_back);
        if !matches!(entries, [only] if matches!(func[only.from].exit, Exit::Jump(_))) {
            funnels.push((header, entries));
        }
        if back_edges.len() > 1 {
            funnels.push((header, back_edges));
        }
    }
    if funnels.is_empty() || !func.loops().is_reducible() {
        return false;
    }
    for (header, edges) in funnels {
        let funnel = func.add_forwarder(header);
        edges.iter().for_each(|&edge| func.edge_mut(edge).target = funnel);
    }
    true
}

fn fold_branches(func: &mut Function) -> bool {
    let mut changed = false;
    for &block in func.cfg().order() {
        if let Exit::Branch(condition, [yes, no]) = &func[block].exit
            && let Some(number) = func.constant(*condition).or((yes == no).then_some(1))
            && (func.constant(*condition).is_some() || func.release_arms(block))
        {
            func.always_take(EdgeId::when(block, number != 0));
            changed = true;
        }
    }
    changed
}

/// Merges each block into a lone predecessor that jumps to it, and bypasses empty blocks.
///
/// Says whether that may have left more to clean up.
fn shorten_paths(func: &mut Function) -> bool {
    let cfg = func.cfg();
    let mut merged = EntitySet::<Block>::new();
    for &block in cfg.order() {
        while !merged.contains(block)
            && let Exit::Jump(Edge { target, .. }) = func[block].exit
            && cfg.incoming(target).len() == 1
        {
            for inst in func.take_insts(target) {
                func.attach(block, inst);
            }
            func.inherit_assignments(EdgeId::jump(block), target);
            let exit = func.set_exit(target, Exit::Return(Vec::new()));
            func.set_exit(block, exit);
            merged.insert(target);
        }
    }

    let mut bypassed = false;
    for &block in cfg.order().iter().rev() {
        for index in 0..func[block].exit.edges().len() {
            let edge = EdgeId { from: block, index };
            let middle = &func[func[edge].target];
            // A loop keeps its preheader and its latch, and a rare way its mark.
            if let ([], [], Exit::Jump(onward)) = (&*middle.params, &*middle.insts, &middle.exit)
                && !cfg.starts_cycle(onward.target)
                && (middle.heat != Heat::Cold || func[block].heat == Heat::Cold)
            {
                let onward = onward.clone();
                let middle = std::mem::replace(func.edge_mut(edge), onward).target;
                func.inherit_assignments(edge, middle);
                bypassed = true;
            }
        }
    }
    bypassed
}
