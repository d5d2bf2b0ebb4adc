//! Sets aside what an `if` seldom runs, so that the usual way takes no jump. The guesses are those of
//! Ball and Larus, "Branch Prediction for Free", 1993.

use cranelift_entity::EntitySet;

use crate::analysis::Pattern;
use crate::ir::{Block, Cmp, Edge, EdgeId, Exit, Function, Heat, Op};

/// Marks as cold the `then` of each `if` in a loop that has no `else`, and waits for a counter to
/// have one value or to be due for a fresh start.
pub(super) fn set_aside(func: &mut Function) -> bool {
    let (cfg, loops) = (func.cfg(), func.loops());
    let is_rare = |block: Block| {
        let (Exit::Branch(condition, [yes, no]), Some(id)) =
            (&func[block].exit, loops.innermost(block))
        else {
            return false;
        };
        let Op::Compare(cmp, tested, _) = func[*condition].op else { return false };
        let is_flag = func.block_of_param(tested).is_some_and(|home| home != loops[id].header);
        let is_inside =
            |edge: &Edge| loops.contains(id, edge.target) && !cfg.starts_cycle(edge.target);
        let restarts = |edge: &Edge| {
            edge.target == no.target && edge.args.iter().any(|&it| func.constant(it).is_some())
        };
        (is_inside(yes)
            && is_inside(no)
            && cfg.incoming(yes.target).len() == 1
            && cfg.incoming(no.target).len() > 1)
            && (cmp == Cmp::Eq && !is_flag
                || matches!(&func[yes.target].exit, Exit::Jump(edge) if restarts(edge)))
            && Pattern::of(func, &func.inductions(), *condition, Some(id)) != Pattern::Erratic
    };
    let mut rare = EntitySet::new();
    for &block in cfg.order() {
        // A back edge is never rare yet, so a loop under such a test stays hot.
        let is_only_after_rare =
            |edge: &EdgeId| rare.contains(edge.from) || edge.outcome() && is_rare(edge.from);
        let incoming = cfg.incoming(block);
        if !incoming.is_empty() && incoming.iter().all(is_only_after_rare) {
            rare.insert(block);
        }
    }
    let newly_cold: Vec<_> = rare.iter().filter(|&block| func[block].heat != Heat::Cold).collect();
    newly_cold.iter().for_each(|&block| func.set_heat(block, Heat::Cold));
    !newly_cold.is_empty()
}
