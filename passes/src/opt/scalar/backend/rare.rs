//! Sets aside what an `if` seldom runs, so that the usual way takes no jump. The guesses are those of
//! Ball and Larus, "Branch Prediction for Free", 1993.

use cranelift_entity::EntitySet;

use crate::analysis::Pattern;
use crate::ir::{Block, Cmp, Edge, EdgeId, Exit, Function, Heat, Op, Value};

/// Marks as cold all that only a rare `then` leads to.
pub(super) fn set_aside(func: &mut Function) -> bool {
    let mut tests = EntitySet::new();
    tests.extend(func.cfg().order().iter().copied().filter(|&block| is_seldom_true(func, block)));
    // A `then` that only sets a variable has no block yet.
    for block in tests.iter() {
        let then = EdgeId::when(block, true);
        if func[then].target == func[then.sibling()].target {
            func.split_edge(then);
        }
    }
    let (cfg, mut rare) = (func.cfg(), EntitySet::new());
    for &block in cfg.order() {
        // A back edge is never rare yet, so a loop under such a test stays hot.
        let is_only_after_rare =
            |edge: &EdgeId| rare.contains(edge.from) || edge.outcome() && tests.contains(edge.from);
        let incoming = cfg.incoming(block);
        if !incoming.is_empty() && incoming.iter().all(is_only_after_rare) {
            rare.insert(block);
        }
    }
    let newly_cold: Vec<_> = rare.iter().filter(|&block| func[block].heat != Heat::Cold).collect();
    newly_cold.iter().for_each(|&block| func.set_heat(block, Heat::Cold));
    !newly_cold.is_empty()
}

/// Whether a block ends in an `if` in a loop that has no `else`, and waits for a counter to have one
/// value or to be due for a fresh start.
fn is_seldom_true(func: &Function, block: Block) -> bool {
    let (cfg, loops) = (func.cfg(), func.loops());
    let (Exit::Branch(condition, [yes, no]), Some(id)) =
        (&func[block].exit, loops.innermost(block))
    else {
        return false;
    };
    let Op::Compare(cmp, a, b) = func[*condition].op else { return false };
    let is_flag = func.block_of_param(a).is_some_and(|home| home != loops[id].header);
    let is_inside = |edge: &Edge| loops.contains(id, edge.target) && !cfg.starts_cycle(edge.target);
    let is_restarted = |(place, &value): (usize, &Value)| {
        let mut others =
            cfg.incoming(no.target).iter().filter(|it| it.from != block || it.outcome());
        (value == a || value == b)
            && others.all(|&it| func.constant(func[it].args[place]).is_some())
    };
    is_inside(yes)
        && is_inside(no)
        && func[block].heat != Heat::Cold
        && cfg.incoming(no.target).len() > 1
        && (cmp == Cmp::Eq && !is_flag && cfg.incoming(yes.target).len() == 1
            || no.args.iter().enumerate().any(is_restarted))
        && Pattern::of(func, &func.inductions(), *condition, Some(id)) != Pattern::Erratic
}
