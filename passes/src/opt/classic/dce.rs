//! Dead-code elimination: removes each computation that no output, error or branch depends on.
//!
//! ```text
//! p := 1; while i < n do (p := p * a; i := i + 1)   ⇒   while i < n do i := i + 1
//! ```
//!
//! It marks what is needed and sweeps the rest (Cytron et al., 1991), so a cycle that feeds only
//! itself goes too.
//!
//! Safety: every operation with an effect is needed, so an unused `1 / 0` loses its division but
//! not its check. The test of every loop is needed, so a loop that might not end stays.

use rustc_hash::FxHashSet;

use crate::ir::{Assignment, Cfg, Edge, EdgeId, Exit, Function, Op, Readers, Value};
use crate::opt::Context;
use crate::transform::tidy::until_unchanged;
use crate::transform::{sweep, wording};

/// A branch that has lost all its work goes, and may leave its test's operands unused in turn. This
/// is how often that is followed up.
const MOST_ROUNDS: usize = 8;
/// How many empty blocks an edge is followed through.
const MOST_EMPTY_BLOCKS: usize = 4;

pub(crate) fn run(func: &mut Function, context: &mut Context) -> bool {
    until_unchanged(func, MOST_ROUNDS, |func| sweep_once(func, context))
}

fn sweep_once(func: &mut Function, context: &mut Context) -> bool {
    for assignment in wording::drop_dead_assignments(func) {
        explain_assignment(func, &assignment, context);
    }
    let dead = sweep::dead_values(func, |_| false);
    dead.iter().for_each(|&value| func.remove(value));
    if context.remarks.is_listening() {
        explain(func, &dead, context);
    }
    if !dead.is_empty() {
        func.resolve_aliases();
    }
    decide_idle_branches(func, context) || !dead.is_empty()
}

/// Remarks on an assignment of a constant or a copy. Any other goes with what it computes.
fn explain_assignment(func: &Function, assignment: &Assignment, context: &mut Context) {
    let is_plain = match func.assigned(assignment) {
        Some(value) => func.constant(value).is_some() || assignment.copied.is_some(),
        None => assignment.copied.is_some(),
    };
    if is_plain {
        context.remarks.applied(assignment, |code| match assignment.readers {
            Readers::None => format!("{code} is never read, so it is removed"),
            Readers::Faint => format!("{code} is read only by dead code, so it is removed"),
            Readers::Propagated => {
                format!("{code} is dead once it is propagated, so it is removed")
            }
            Readers::Needed => format!("earlier passes left no use for {code}, so it is removed"),
        });
    }
}

fn explain(func: &Function, removed: &[Value], context: &mut Context) {
    let (checks, others): (Vec<_>, Vec<_>) = (func.insts_of(func.cfg().order()).into_iter())
        .filter(|&inst| !matches!(func[inst].op, Op::Alias(_)))
        .partition(|&inst| matches!(func[inst].op, Op::Check(..)));
    let [checked, computed] = [checks, others]
        .map(|insts| insts.iter().map(|&inst| func[inst].site).collect::<FxHashSet<_>>());
    // Source that has another copy still in use, as in an unrolled loop, is not unused.
    for data in removed.iter().map(|&value| &func[value]).filter(|d| !computed.contains(&d.site)) {
        if checked.contains(&data.site) && context.unused_in_source.contains(&data.site) {
            context.remarks.barred(data, |code| {
                format!("{code} is never used, but it can fail, so the test for that stays")
            });
        } else if data.name.is_some() {
            let was_unused = context.unused_in_source.contains(&data.site);
            context.remarks.applied(data, |code| match was_unused {
                true => format!("{code} is never used, so it is removed"),
                false => format!("earlier passes left no use for {code}, so it is removed"),
            });
        }
    }
}

/// Finds the branches that have only one way to go. Tidying up removes them, and what they cannot reach.
fn decide_idle_branches(func: &mut Function, context: &mut Context) -> bool {
    let (cfg, mut found) = (func.cfg(), false);
    for &block in cfg.order() {
        let Exit::Branch(test, [ref yes, ref no]) = func[block].exit else { continue };
        if func.constant(test).is_some() {
            found = true;
        } else if past_empty_blocks(func, &cfg, yes) == past_empty_blocks(func, &cfg, no) {
            context.remarks.proved(&func[test], |code| {
                format!(
                    "nothing that is needed depends on the test {code}, so its branch is removed"
                )
            });
            func.decide(EdgeId::when(block, true));
            found = true;
        }
    }
    found
}

fn past_empty_blocks<'f>(func: &'f Function, cfg: &Cfg, edge: &'f Edge) -> &'f Edge {
    (0..MOST_EMPTY_BLOCKS).fold(edge, |edge, _| {
        let block = &func[edge.target];
        match (&*block.params, &*block.insts, &block.exit) {
            ([], [], Exit::Jump(onward)) if !cfg.starts_cycle(edge.target) => onward,
            _ => edge,
        }
    })
}
