//! Chooses where in a cache line a function starts, so that its inner loops span few lines.
//!
//! A processor fetches one line at a time, and a short loop that reaches into one line more can take
//! a quarter longer. C compilers pad each loop. Cranelift does not, but a whole function can be moved.

use std::ops::Range;

use cranelift_codegen::CompiledCode;
use cranelift_codegen::ir::SourceLoc;
use cranelift_entity::{EntityRef, EntitySet};
use whilec_passes::analysis::Loop;
use whilec_passes::ir::{Function, Heat};

pub const LINE_BYTES: usize = 64;
/// In a longer loop, one line more makes no difference.
const LONGEST_LOOP: usize = 5 * LINE_BYTES;
/// How many iterations a loop is taken to have for each of the loop around it, down to some depth.
const ITERATIONS: u64 = 8;
const DEEPEST: u32 = 8;

/// The source location by which the instructions of a loop, or of none, are found again.
pub fn mark(innermost: Option<Loop>) -> SourceLoc {
    SourceLoc::new(innermost.map_or(0, |id| id.index() as u32 + 1))
}

/// The best offset in a line, of those that suit the function's constants.
pub fn offset_in_line(function: &Function, code: &CompiledCode) -> usize {
    let loops = function.loops();
    let weighed = extents(code).into_iter().filter_map(|(id, bytes)| {
        let depth = match function[loops[id].header].heat {
            _ if !loops[id].children.is_empty() || bytes.len() > LONGEST_LOOP => return None,
            Heat::Normal => loops[id].depth,
            Heat::Leftover => loops[id].depth - 1,
            Heat::Cold => return None,
        };
        Some((bytes, ITERATIONS.pow(depth.min(DEEPEST))))
    });
    let weighed: Vec<_> = weighed.collect();
    // Of two places with as many lines, that one is better where loops start earlier in theirs.
    let cost = |&offset: &usize| {
        weighed.iter().fold((0, 0), |(lines, lateness), (bytes, weight)| {
            let start = (bytes.start + offset) % LINE_BYTES;
            let spanned = (start + bytes.len()).div_ceil(LINE_BYTES);
            (lines + weight * spanned as u64, lateness + weight * start as u64)
        })
    };
    (0..LINE_BYTES).step_by(code.buffer.alignment as usize).min_by_key(cost).unwrap_or(0)
}

/// The first run of each loop's instructions. Those that lie apart from it are cold.
fn extents(code: &CompiledCode) -> Vec<(Loop, Range<usize>)> {
    let mut marked = code.buffer.get_srclocs_sorted().to_vec();
    marked.retain(|range| !range.loc.is_default());
    let mut seen = EntitySet::new();
    let runs = marked.chunk_by(|a, b| a.loc == b.loc).filter_map(|run| {
        let id = Loop::new(run[0].loc.bits().checked_sub(1)? as usize);
        seen.insert(id).then(|| (id, run[0].start as usize..run[run.len() - 1].end as usize))
    });
    runs.collect()
}
