//! Inlining: replaces a call with the body of its procedure.
//!
//! ```text
//! fun sq(x) { return x * x };  s := s + sq(i)   ⇒   x := i; s := s + x * x
//! ```
//!
//! That saves the call, and lets every later pass see caller and callee together. Procedures are
//! visited callees first, so each is measured with all that is inlined in it (Scheifler, "An
//! Analysis of Inline Substitution for a Structured Programming Language", 1977). A short procedure
//! that calls itself gets a few levels of its own body, as a loop is unrolled. Half the calls
//! of a recursion end in a base case at once, so the calls that stay get a copy of those.
//!
//! Safety: each copy has its own locals. An inlined call still counts toward the limit on calls in
//! progress, and an error still names it.

use cranelift_entity::{EntitySet, SecondaryMap};
use whilec_lang::ast::{Action, BlockId, ProcId, Program, Stmt, StmtId};
use whilec_lang::deeper;

use crate::calls::{CallGraph, CallSite, is_repeatable};
use crate::lower::Plan;
use crate::remarks::Remarks;

/// The longest procedure that is copied to any call, and to a call that is made again and again.
/// Sizes count blocks and the parts of their expressions.
const LONGEST_ANYWHERE: usize = 60;
const LONGEST_IF_HOT: usize = 300;
/// How long a recursive procedure may get by copies of itself, and how deep these may go.
const LONGEST_UNROLLED: usize = 200;
const MOST_LEVELS: usize = 3;
/// How long the tests for its base cases and their results may be.
const LONGEST_BASE_CASES: usize = 40;
/// How much any program may grow. A long one may double.
const LEAST_BUDGET: usize = 4000;
/// How deeply inlined calls may nest.
const DEEPEST: usize = 32;

pub(crate) fn run(plan: &mut Plan, remarks: &mut Remarks) -> bool {
    let (program, graph) = (plan.program, &plan.call_graph);
    if program.procedures().len() == 0 {
        return false;
    }
    let callers = || graph.components().iter().flatten().map(|&id| Some(id)).chain([None]);
    let mut inliner = Inliner::new(program, callers().flat_map(|it| graph.calls_in(it)));
    let before = plan.inlining.clone();
    for caller in callers() {
        let is_recursive = caller.is_some_and(|id| graph.is_recursive(id));
        let mut own_calls = Vec::new();
        for &call in graph.calls_in(caller) {
            let verdict = match graph.is_recursive(call.callee) {
                true if caller == Some(call.callee) => {
                    own_calls.push(call.site);
                    continue;
                }
                true if inliner.shortens_cycle(graph, caller, call.callee) => {
                    inliner.decide(caller, call, true)
                }
                true => Err("its procedure is recursive"),
                false => inliner.decide(caller, call, is_recursive),
            };
            plan.inlining.sites.extend(verdict.map(|_| call.site));
            match verdict {
                Ok(why) => remarks.applied(call.site, |code| {
                    format!("{code} is replaced with the body of its procedure, {why}")
                }),
                Err(why) => {
                    remarks.declined(call.site, |code| format!("{code} stays a call: {why}"))
                }
            }
        }
        let Some(id) = caller else { continue };
        // Beside a loop a call costs little, and loops within loops run out of registers.
        let has_loop = program[id].blocks().any(|block| inliner.in_loops.contains(block));
        plan.inlining.levels[id] = if has_loop { 0 } else { inliner.levels(id, own_calls.len()) };
        let mut size = 0;
        let has_base_case =
            is_recursive && ways_through(program, &program[id].body, &mut size) != [false; 2];
        let is_split = has_base_case
            && size <= LONGEST_BASE_CASES
            && inliner.may_grow(size * inliner.calls[id]);
        plan.inlining.base_cases.extend(is_split.then_some(id));
        for site in own_calls {
            match plan.inlining.levels[id] {
                0 if is_split => remarks.applied(site, |code| {
                    format!("{code} gets a copy of its procedure's base cases, and is made only for the others")
                }),
                0 => remarks.declined(site, |code| {
                    format!("{code} stays a call: its procedure is too long to copy into itself")
                }),
                levels => remarks.applied(site, |code| {
                    format!("{code} is replaced with the body of its procedure, so that one call does {} levels of the recursion", levels + 1)
                }),
            }
        }
    }
    plan.inlining != before
}

/// Whether repeatable statements alone lead to the end of a body, and to a `return`. It adds up
/// their `size`.
fn ways_through(program: &Program, body: &[StmtId], size: &mut usize) -> [bool; 2] {
    let mut returns = false;
    for &stmt in body {
        let [goes_on, returns_here] = match &program[stmt] {
            _ if *size > LONGEST_BASE_CASES || !is_repeatable(program, stmt) => [false; 2],
            Stmt::If { test, then, otherwise } => {
                *size += size_of(program, *test);
                let [a, b] = [then, otherwise].map(|side| ways_through(program, side, size));
                [a[0] || b[0], a[1] || b[1]]
            }
            &Stmt::Simple(block) => {
                *size += size_of(program, block);
                let is_return = matches!(program[block].action, Action::Return(_));
                [!is_return, is_return]
            }
            _ => [false; 2],
        };
        returns |= returns_here;
        if !goes_on {
            return [false, returns];
        }
    }
    [true, returns]
}

fn size_of(program: &Program, block: BlockId) -> usize {
    1 + program.parts(program[block].action.expressions()).count()
}

struct Inliner {
    /// Of each procedure, with what is inlined in it so far.
    sizes: SecondaryMap<ProcId, usize>,
    /// The same with nothing inlined.
    own_sizes: SecondaryMap<ProcId, usize>,
    depths: SecondaryMap<ProcId, usize>,
    /// How many calls of each the text has, counting the start of the run.
    calls: SecondaryMap<ProcId, usize>,
    in_loops: EntitySet<BlockId>,
    budget: usize,
}

impl Inliner {
    fn new<'a>(program: &Program, sites: impl Iterator<Item = &'a CallSite>) -> Self {
        let size = |block| size_of(program, block);
        let mut inliner = Inliner {
            sizes: SecondaryMap::new(),
            own_sizes: SecondaryMap::new(),
            depths: SecondaryMap::new(),
            calls: SecondaryMap::new(),
            in_loops: EntitySet::new(),
            budget: program.blocks().map(size).sum::<usize>().max(LEAST_BUDGET),
        };
        let start = program.start().map(|start| start.procedure);
        sites.map(|call| call.callee).chain(start).for_each(|id| inliner.calls[id] += 1);
        inliner.find_loops(program, program.body(), false);
        for id in program.procedures() {
            inliner.sizes[id] =
                program[id].blocks().map(size).sum::<usize>() + program[id].locals.len();
            inliner.find_loops(program, &program[id].body, false);
        }
        inliner.own_sizes = inliner.sizes.clone();
        inliner
    }

    fn find_loops(&mut self, program: &Program, body: &[StmtId], in_loop: bool) {
        for &stmt in body {
            let (blocks, bodies, repeats) = match &program[stmt] {
                Stmt::Simple(block) => ([Some(*block), None], [&[][..], &[]], in_loop),
                Stmt::If { test, then, otherwise } => {
                    ([Some(*test), None], [&then[..], otherwise], in_loop)
                }
                Stmt::While { test, body, step } => ([Some(*test), *step], [&body[..], &[]], true),
                Stmt::Repeat { body, test } | Stmt::For { header: test, body } => {
                    ([Some(*test), None], [&body[..], &[]], true)
                }
            };
            self.in_loops.extend(blocks.into_iter().flatten().filter(|_| repeats));
            deeper(|| bodies.into_iter().for_each(|body| self.find_loops(program, body, repeats)));
        }
    }

    /// Whether a callee is a link in its caller's recursion that can go into the caller: it is the
    /// shorter, and calls no other recursive procedure. So inlined calls never form a cycle.
    fn shortens_cycle(&self, graph: &CallGraph, caller: Option<ProcId>, callee: ProcId) -> bool {
        let recursive =
            graph.calls_in(Some(callee)).iter().filter(|it| graph.is_recursive(it.callee));
        let mut recursive = recursive.map(|call| Some(call.callee));
        caller.is_some_and(|id| self.own_sizes[callee] < self.own_sizes[id].min(LONGEST_ANYWHERE))
            && recursive.next() == Some(caller)
            && recursive.all(|it| it == caller)
    }

    /// Why a call is inlined, or why not.
    fn decide(
        &mut self,
        caller: Option<ProcId>,
        call: CallSite,
        is_in_recursion: bool,
    ) -> Result<&'static str, &'static str> {
        let (size, depth) = (self.sizes[call.callee], self.depths[call.callee] + 1);
        let is_hot = is_in_recursion || self.in_loops.contains(call.block);
        let reason = if depth > DEEPEST {
            return Err("too many inlined calls would be inside one another");
        } else if self.calls[call.callee] == 1 && (size <= LONGEST_IF_HOT || !is_in_recursion) {
            "which nothing else calls"
        } else if size <= if is_hot { LONGEST_IF_HOT } else { LONGEST_ANYWHERE } {
            self.may_grow(size).then_some("which is short").ok_or("the program has grown enough")?
        } else {
            return Err("its procedure is too long to copy");
        };
        if let Some(caller) = caller {
            self.sizes[caller] += size;
            self.depths[caller] = self.depths[caller].max(depth);
        }
        Ok(reason)
    }

    fn may_grow(&mut self, size: usize) -> bool {
        self.budget.checked_sub(size).map(|rest| self.budget = rest).is_some()
    }

    /// How many levels of itself fit in a procedure that has this many calls of itself.
    fn levels(&mut self, procedure: ProcId, calls: usize) -> usize {
        let size = self.sizes[procedure];
        let (mut levels, mut copies, mut total) = (0, calls, size);
        while levels < MOST_LEVELS
            && copies > 0
            && total + copies * size <= LONGEST_UNROLLED
            && self.may_grow(copies * size)
        {
            total += copies * size;
            (levels, copies) = (levels + 1, copies * calls);
        }
        levels
    }
}
