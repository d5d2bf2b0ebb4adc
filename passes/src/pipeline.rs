//! Chooses passes and runs them in order.

use whilec_lang::Site;
use whilec_lang::ast::Program;

use crate::calls::CallGraph;
use crate::ir::{Function, Module};
use crate::lower::{Lowering, Plan, Purpose};
use crate::opt::{Context, O1, O2, Pass, Run};
use crate::remarks::Remarks;
use crate::transform::tidy::tidy;

/// The most copies of a loop's body that a user may ask `unroll` for.
pub const MAX_UNROLL_FACTOR: u32 = 64;

/// A standard choice of passes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Level {
    /// None.
    O0,
    /// The classic six.
    O1,
    /// All.
    #[default]
    O2,
}

/// The passes to run, and their settings.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Pipeline {
    /// The passes in order. One may come several times. Those that work before lowering, such as
    /// `inline`, run before the others wherever they stand.
    pub passes: Vec<Pass>,
    /// How many copies `unroll` makes of a loop's body, in place of its own choice.
    pub unroll_factor: Option<u32>,
}

/// What one pass of a pipeline did.
#[derive(Debug)]
pub struct Step<'f> {
    /// The pass.
    pub pass: Pass,
    /// Whether it changed the program.
    pub changed: bool,
    /// The IR after it.
    pub module: &'f Module,
    /// Its remarks, in the order of the source, less those that an earlier step made.
    pub remarks: Vec<Remark>,
}

/// One thing that a pass did or declined to do.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Remark {
    /// The pass.
    pub pass: Pass,
    /// Whether it changed the program.
    pub applied: bool,
    /// The source that it is about.
    pub site: Site,
    /// What happened and why, with source text between backticks.
    pub message: String,
}

impl Pipeline {
    /// The passes of a level.
    pub fn at(level: Level) -> Self {
        let passes = match level {
            Level::O0 => &[],
            Level::O1 => O1,
            Level::O2 => O2,
        };
        Pipeline { passes: passes.to_vec(), unroll_factor: None }
    }

    /// Whether the pass runs.
    pub fn contains(&self, pass: Pass) -> bool {
        self.passes.iter().any(|other| other.current() == pass.current())
    }

    /// Adds a pass. All then run in the order that `-O2` gives them.
    pub fn enable(&mut self, pass: Pass) {
        if !self.contains(pass) {
            let chosen = |other: &Pass| *other == pass.current() || self.contains(*other);
            self.passes = O2.iter().copied().filter(chosen).collect();
        }
    }

    /// Takes a pass out, wherever it comes.
    pub fn disable(&mut self, pass: Pass) {
        self.passes.retain(|other| other.current() != pass.current());
    }

    /// Lowers and optimizes a program.
    pub fn run(&self, program: &Program, lowering: &Lowering) -> Module {
        self.run_with(Plan::new(program, lowering, Purpose::Running), Remarks::default(), |_| {})
    }

    /// The same for a program that was parsed from `source`, with a report after each pass.
    pub fn run_observed(
        &self,
        program: &Program,
        lowering: &Lowering,
        source: &str,
        observe: impl FnMut(Step),
    ) -> Module {
        self.run_with(
            Plan::new(program, lowering, Purpose::Explaining),
            Remarks::listening(source),
            observe,
        )
    }

    /// The same, but the IR is for [`crate::raise`] and cannot be run. The passes that are
    /// [left out](Self::left_out_of_source) change nothing.
    pub fn run_for_source(
        &self,
        program: &Program,
        lowering: &Lowering,
        source: &str,
        observe: impl FnMut(Step),
    ) -> Module {
        self.run_with(
            Plan::new(program, lowering, Purpose::Source),
            Remarks::listening(source),
            observe,
        )
    }

    /// The chosen passes whose work on this program source cannot express.
    pub fn left_out_of_source(&self, program: &Program) -> Vec<Pass> {
        // An inlined call counts toward the limit on calls, but would not in source.
        let is_needed = |pass| pass == Pass::Inline && CallGraph::new(program).may_go_too_deep();
        let left_out = |&pass: &Pass| !pass.has_source_form() || is_needed(pass);
        Pass::all().filter(|&pass| self.contains(pass)).filter(left_out).collect()
    }

    fn run_with(
        &self,
        mut plan: Plan,
        mut remarks: Remarks,
        mut observe: impl FnMut(Step),
    ) -> Module {
        let passes: Vec<_> = self.passes.iter().map(|pass| pass.current()).collect();
        let left_out = match plan.purpose {
            Purpose::Source => self.left_out_of_source(plan.program),
            Purpose::Running | Purpose::Explaining => Vec::new(),
        };
        let runs_again = |index: usize| passes[index + 1..].contains(&passes[index]);
        let mut report = |index: usize, changed, module: &Module, remarks: &mut Remarks| {
            let pass = passes[index];
            let remarks = (remarks.take(pass.name(), runs_again(index)).into_iter())
                .map(|(site, applied, message)| Remark { pass, applied, site, message })
                .collect();
            observe(Step { pass, changed, module, remarks });
        };

        // An observer sees the plan as the IR that it would give.
        let mut lowered = None;
        for (index, pass) in passes.iter().enumerate() {
            let Run::Early(run) = pass.run() else { continue };
            let changed = !left_out.contains(pass) && run(&mut plan, &mut remarks);
            if remarks.is_listening() {
                let module = lowered.take().filter(|_| !changed).unwrap_or_else(|| plan.lower());
                report(index, changed, lowered.insert(module), &mut remarks);
            }
        }
        let mut module = lowered.unwrap_or_else(|| plan.lower());

        let unroll_factor = self.unroll_factor.map(|factor| factor.clamp(1, MAX_UNROLL_FACTOR));
        let mut context = Context::new(&module, remarks, unroll_factor);
        let mut compact_sizes: Vec<_> =
            module.functions.iter().map(Function::value_count).collect();
        for (index, pass) in passes.iter().enumerate() {
            context.start_pass(runs_again(index));
            let run = match pass.run() {
                Run::Early(_) => continue,
                Run::OnModule(run) => {
                    let changed = !left_out.contains(pass) && run(&mut module, &mut context);
                    report(index, changed, &module, &mut context.remarks);
                    continue;
                }
                Run::OnIr(run) => run,
            };
            // A level repeats passes only to clean up, which a huge function does without.
            let is_repeat = passes == O2 && O2[..index].contains(pass);
            let mut changed = false;
            for (func, compact_size) in module.functions.iter_mut().zip(&mut compact_sizes) {
                let is_skipped = left_out.contains(pass) || is_repeat && func.is_huge();
                if !is_skipped && run(func, &mut context) {
                    tidy(func);
                    compact_if_large(func, compact_size);
                    changed = true;
                }
                changed |= func.take_rewording();
            }
            report(index, changed, &module, &mut context.remarks);
        }
        module
    }
}

/// Renumbers a large function that has gathered many new values, so that walking it in order stays
/// within the processor's caches. A small one keeps its numbers, and so its diffs stay short.
fn compact_if_large(func: &mut Function, compact_size: &mut usize) {
    const LARGE: usize = 20_000;
    if func.value_count() > LARGE.max(*compact_size + *compact_size / 4) {
        *func = func.renumbered();
        *compact_size = func.value_count();
    }
}
