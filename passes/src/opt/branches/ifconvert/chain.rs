//! Makes one test of the two that an `and` or an `or` was lowered to.

use super::diamond::Diamond;
use super::speculation;
use crate::ir::{Binary, Block, Cfg, Cmp, EdgeId, Effect, Exit, Function, Op, Value};

/// The most that the second test may cost, in simple operations.
const LONGEST_TEST: usize = 5;

/// Merges into `block` a test that only it leads to, and that shares its other target. This pays if
/// what follows can be converted too, or if both are equalities: the processor then has one guess to
/// make in place of two. An inequality is mostly a bound, which it foresees anyway.
pub(super) fn merge(func: &mut Function, cfg: &Cfg, block: Block, is_last_chance: bool) -> bool {
    let Exit::Branch(first, _) = func[block].exit else { return false };
    let found = [true, false].into_iter().find_map(|goes_on| {
        let edge = EdgeId::when(block, goes_on);
        let next = func[edge].target;
        let Exit::Branch(second, edges) = &func[next].exit else { return None };
        let shared = edges.iter().position(|other| *other == func[edge.sibling()])?;
        let is_private = cfg.incoming(next).len() == 1 && func[next].params.is_empty();
        (is_private && may_merge(func, cfg, block, next, is_last_chance))
            .then_some((goes_on, next, *second, shared))
    });
    let Some((goes_on, next, second, shared)) = found else { return false };

    for inst in func.take_insts(next) {
        func.attach(block, inst);
    }
    let exit = func.set_exit(next, Exit::Return(Vec::new()));
    func.set_exit(block, exit);
    // The shared edge is taken if either test says so.
    let (op, first_outcome) =
        if shared == 0 { (Binary::Or, !goes_on) } else { (Binary::And, goes_on) };
    let mut build = func.at_end(block, func[second].site);
    let mut truth =
        |value: Value, outcome| build.compare(if outcome { Cmp::Ne } else { Cmp::Eq }, value, 0);
    let (a, b) = (truth(first, first_outcome), truth(second, true));
    let both = build.binary(op, a, b);
    if func[both].block == Some(block) {
        func.value_mut(both).origin = func[second].origin;
    }
    func.set_condition(block, both);
    true
}

fn may_merge(func: &Function, cfg: &Cfg, block: Block, next: Block, is_last_chance: bool) -> bool {
    let lone_predecessor = |&block: &Block| match cfg.incoming(block) {
        [edge] => Some(edge.from),
        _ => None,
    };
    let earlier = std::iter::successors(Some(block), lone_predecessor).take(super::MOST_LEVELS);
    let witnesses: Vec<_> = earlier.map(|block| &func[block].insts[..]).collect();
    let insts = &func[next].insts;
    let tests_equality = |block: Block| {
        matches!(func[func[block].exit.own_operands()[0]].op, Op::Compare(Cmp::Eq | Cmp::Ne, ..))
    };
    insts.iter().all(|&inst| func[inst].op.effect() != Effect::Writes)
        && speculation::cost(func, insts, &witnesses).is_ok_and(|cost| cost <= LONGEST_TEST)
        && (leads_to_diamond(func, block, next)
            || is_last_chance && tests_equality(block) && tests_equality(next))
}

/// Whether `next` branches to two sides that can be converted, perhaps after further tests.
fn leads_to_diamond(func: &Function, block: Block, mut next: Block) -> bool {
    for _ in 0..super::MOST_LEVELS {
        if let Some(diamond) = Diamond::at(func, next, |_| true) {
            return diamond.obstacle(func, block).is_none();
        }
        let mut targets = func[next].exit.edges().iter().map(|edge| edge.target);
        let Some(test) = targets.find(|&target| matches!(func[target].exit, Exit::Branch(..)))
        else {
            break;
        };
        if speculation::cost(func, &func[test].insts, &[&func[block].insts]).is_err() {
            break;
        }
        next = test;
    }
    false
}
