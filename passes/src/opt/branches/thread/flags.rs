//! Lets a path that sets a loop's flag leave the loop at once, as a `break` would.
//!
//! ```text
//! while i < n and not found do                     while i < n do
//!   if A[i] = x then found := true            ⇒      if A[i] = x then (found := true; break)
//!   else i := i + 1                                  else i := i + 1
//! ```
//!
//! In the loop the flag is then a constant, and `i` a counter.
//!
//! Safety: the blocks on the way are copied with all that they do. The header is among them, but
//! every branch of the copies leaves the loop, so it gets no second entry.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::Loop;
use crate::ir::{Coverage, EdgeId, Exit, Function, Value};
use crate::opt::Context;
use crate::transform::copy::{Copied, Copier};

/// The most instructions that are copied for one path.
const LONGEST_WAY: usize = 32;

/// A way from inside a loop, round its header, to a test that is sure to leave it.
struct WayOut {
    /// The edges to the blocks that are copied.
    edges: Vec<EdgeId>,
    /// The edges that are sure to be taken.
    certain: Vec<EdgeId>,
    size: usize,
}

pub(super) fn run(func: &mut Function, context: &mut Context) -> bool {
    let (cfg, loops) = (func.cfg(), func.loops());
    let mut ways = Vec::new();
    let mut redirected = FxHashSet::default();
    for &block in cfg.order() {
        let Some(id) = loops.innermost(block).filter(|&id| loops[id].header != block) else {
            continue;
        };
        let sets_flag =
            |edge: &&EdgeId| func[**edge].args.iter().any(|&it| func.constant(it).is_some());
        for &edge in cfg.incoming(block).iter().filter(sets_flag) {
            if let Some(way) = WayOut::from(func, edge, id)
                && !way.edges.iter().any(|edge| redirected.contains(edge))
                && context.may_grow(way.size)
            {
                context.remarks.applied(func[loops[id].header].site, |_| {
                    "some paths set what is sure to end this loop, so they leave it at once".into()
                });
                redirected.insert(edge);
                ways.push(way);
            }
        }
    }

    let mut copier = Copier::default();
    for WayOut { edges, certain, .. } in &ways {
        let mut last_copy: Option<Copied> = None;
        for &edge in edges {
            let edge = last_copy.map_or(edge, |copy| copy.edge(edge));
            let block = func[edge].target;
            let copy = copier.copy_along(func, edge, &[block], |_| false);
            copy.limit_coverage(func, Coverage::SomeIterations);
            certain.iter().filter(|it| it.from == block).for_each(|&it| func.decide(copy.edge(it)));
            last_copy = Some(copy);
        }
    }
    copier.finish(func);
    !ways.is_empty()
}

impl WayOut {
    /// Follows the constants that an edge passes.
    fn from(func: &Function, mut edge: EdgeId, id: Loop) -> Option<Self> {
        let loops = func.loops();
        let mut way = WayOut { edges: Vec::new(), certain: Vec::new(), size: 0 };
        let mut known = FxHashMap::<Value, Option<i64>>::default();
        let mut has_gone_round = false;
        while loops.contains(id, func[edge].target) {
            let block = func[edge].target;
            let is_repeat = way.edges.iter().any(|&earlier| func[earlier].target == block);
            way.size += func.size_of(&[block]);
            if is_repeat || way.size > LONGEST_WAY || loops.innermost(block) != Some(id) {
                return None;
            }
            way.edges.push(edge);
            has_gone_round |= block == loops[id].header;
            let number =
                |known: &FxHashMap<_, _>, it| func.constant(it).or_else(|| *known.get(&it)?);
            let args = Vec::from_iter(func[edge].args.iter().map(|&it| number(&known, it)));
            known.extend(func[block].params.iter().copied().zip(args));
            for &inst in &func[block].insts {
                known.insert(inst, func[inst].op.evaluate(|it| number(&known, it)));
            }
            edge = match func[block].exit {
                Exit::Branch(test, _) if let Some(outcome) = number(&known, test) => {
                    way.certain.push(EdgeId::when(block, outcome != 0));
                    EdgeId::when(block, outcome != 0)
                }
                _ => {
                    let edges = (0..func[block].exit.edges().len())
                        .map(|index| EdgeId { from: block, index });
                    let mut staying = edges.filter(|&it| loops.contains(id, func[it].target));
                    staying.next().filter(|_| staying.next().is_none())?
                }
            };
        }
        has_gone_round.then_some(way)
    }
}
