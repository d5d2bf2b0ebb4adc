//! Lowers the syntax tree to the IR, one operation at a time and with no optimization.
//!
//! Each variable is first a slot that is read and written. [`variables`] then finds it a home.
//! What the early passes have decided comes as a [`Plan`], which lowering carries out.

mod arrays;
mod calls;
mod expr;
mod nests;
mod sharing;
mod stmt;
mod variables;

use std::collections::BTreeMap;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use whilec_lang::Site;
use whilec_lang::arithmetic::Overflow;
use whilec_lang::ast::{ArrayId, BlockId, ProcId, Program, Var};

use self::arrays::Layout;
use self::calls::{Activation, Interface};
use self::variables::Variables;
use crate::analysis::LiveBudget;
use crate::calls::{CallGraph, Inlining, Summaries};
use crate::ir::{
    Block, Coverage, Edge, Exit, Function, Heat, Module, Op, Origin, Presumption, Slot, Value,
    Wording,
};
use crate::nest::{Nests, Source};
use crate::transform::tidy::{simplify_loops, tidy_values};
use crate::transform::wording;

/// What lowering needs to know besides the program.
#[derive(Clone, Debug, Default)]
pub struct Lowering {
    /// What overflow does.
    pub overflow: Overflow,
    /// The variables whose final values are wanted.
    pub shown: Vec<Var>,
    /// Initial values to treat as constants. Every other is unknown until run time.
    pub known: Vec<(Var, i64)>,
    /// Whether the code may be only for small inputs: see [`Function::accepts`].
    pub may_presume: bool,
    /// How many variables may be in SSA form at a time.
    pub live_budget: LiveBudget,
    /// How much a nest has to gain to be restructured.
    pub eagerness: Eagerness,
    /// Whether a run may have more than one thread.
    pub has_threads: bool,
}

/// When the passes on nests act.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Eagerness {
    /// Where they expect a gain.
    #[default]
    Measured,
    /// Wherever they may, and with tiny tiles, so that small tests reach all of their code.
    Forced,
}

/// What the IR is made for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    Running,
    /// Running too, but it keeps its [`Wording`] for remarks.
    Explaining,
    /// To be written as source, which finds addresses and counts calls by itself.
    Source,
}

/// A program on its way to the IR, with what the early passes have decided about it.
pub(crate) struct Plan<'p> {
    pub program: &'p Program,
    pub options: &'p Lowering,
    pub purpose: Purpose,
    pub call_graph: CallGraph,
    pub summaries: Summaries,
    pub inlining: Inlining,
    /// The loop nests, once a pass has asked for them.
    nests: Option<Nests>,
    counts_calls: bool,
    interfaces: SecondaryMap<ProcId, Option<Interface>>,
    /// The dimensions of each array, where its declaration gives them in numbers.
    literal_axes: SecondaryMap<ArrayId, Vec<arrays::LiteralAxis>>,
}

impl<'p> Plan<'p> {
    /// The plan that changes nothing.
    pub fn new(program: &'p Program, options: &'p Lowering, purpose: Purpose) -> Self {
        let call_graph = CallGraph::new(program);
        let summaries = Summaries::new(program, &call_graph);
        let counts_calls = purpose != Purpose::Source && call_graph.may_go_too_deep();
        Plan {
            program,
            options,
            purpose,
            counts_calls,
            interfaces: calls::interfaces(program, &call_graph, &summaries, counts_calls),
            call_graph,
            summaries,
            inlining: Inlining::default(),
            nests: None,
            literal_axes: arrays::literal_axes(program),
        }
    }

    /// The loop nests, and what more of them can be recognized from.
    pub fn nests(&mut self) -> (&mut Nests, Source<'_>) {
        let source = Source {
            program: self.program,
            summaries: &self.summaries,
            inlining: &self.inlining,
            overflow: self.options.overflow,
            shown: &self.options.shown,
        };
        (self.nests.get_or_insert_with(|| Nests::find(source)), source)
    }

    /// Lowers the main program, and each procedure that is still called.
    pub fn lower(&self) -> Module {
        let (mut functions, mut pending) = (BTreeMap::new(), vec![None]);
        while let Some(next) = pending.pop() {
            functions.entry(next).or_insert_with(|| self.function(next, &mut pending));
        }
        Module { functions: functions.into_values().collect() }
    }

    fn function(&self, procedure: Option<ProcId>, called: &mut Vec<Option<ProcId>>) -> Function {
        let func = Function::new();
        let mut lowerer = Lowerer {
            program: self.program,
            plan: self,
            current: func.entry(),
            func,
            variables: Variables::default(),
            arrays: FxHashMap::default(),
            jump_targets: SecondaryMap::new(),
            loops: Vec::new(),
            activation: Activation::default(),
            room: None,
            is_in_original: false,
            wording: (self.purpose != Purpose::Running).then(|| Wording {
                is_for_source: self.purpose == Purpose::Source,
                ..Wording::default()
            }),
            called,
        };
        match procedure {
            Some(procedure) => lowerer.procedure(procedure),
            None => lowerer.main(),
        }
        let Lowerer { mut func, variables, wording, .. } = lowerer;
        if procedure.is_none() && self.options.may_presume {
            func.presumption = Presumption::Allowed;
        }
        simplify_loops(&mut func);
        variables.place(&mut func, self);
        tidy_values(&mut func);
        if let Some(wording) = wording {
            wording::dissolve(&mut func, wording);
            tidy_values(&mut func);
        }
        func.renumbered()
    }
}

/// Writes one function.
struct Lowerer<'a> {
    program: &'a Program,
    plan: &'a Plan<'a>,
    func: Function,
    /// The block that is being written.
    current: Block,
    variables: Variables,
    arrays: FxHashMap<ArrayId, Layout>,
    /// Where each statement that a `goto` names begins.
    jump_targets: SecondaryMap<BlockId, Option<Block>>,
    loops: Vec<LoopTargets>,
    /// The call whose body is being written.
    activation: Activation,
    /// How many more calls may begin when the function starts, if a run could come near that.
    room: Option<Value>,
    /// Whether this is the code that runs if the guard of a nest fails.
    is_in_original: bool,
    wording: Option<Wording>,
    /// The procedures that need a function of their own.
    called: &'a mut Vec<Option<ProcId>>,
}

/// Where `continue` and `break` go.
#[derive(Clone, Copy)]
struct LoopTargets {
    next: Block,
    after: Block,
}

impl Lowerer<'_> {
    fn append(&mut self, op: Op, site: Site, origin: Origin) -> Value {
        let inst = self.func.append(self.current, op, site, origin);
        if let inlined @ Some(_) = self.activation.inlined {
            let data = self.func.value_mut(inst);
            (data.inlined, data.coverage) = (inlined, Coverage::OneCall);
        }
        inst
    }

    fn written(&mut self, op: Op, site: Site) -> Value {
        self.append(op, site, Origin::Written)
    }

    fn derived(&mut self, op: Op, site: Site) -> Value {
        self.append(op, site, Origin::Derived)
    }

    fn get(&mut self, slot: Slot) -> Value {
        self.derived(Op::Get(slot), Site::default())
    }

    fn set(&mut self, slot: Slot, value: Value) {
        self.derived(Op::Set(slot, value), Site::default());
    }

    fn slot(&mut self, var: Var) -> Slot {
        match self.activation.locals.get(&var) {
            Some(&slot) => slot,
            None => self.variables.of_static(var),
        }
    }

    fn variable(&mut self, var: Var) -> Value {
        let slot = self.slot(var);
        self.get(slot)
    }

    fn assign(&mut self, var: Var, value: Value) {
        self.name(value, var);
        let slot = self.slot(var);
        self.set(slot, value);
    }

    /// The same for an assignment that stands in the text, and so belongs to the wording.
    fn assign_at(&mut self, var: Var, mut value: Value, site: Site, origin: Origin) {
        if self.wording.is_some() && self.activation.inlined.is_none() {
            self.name(value, var);
            value = self.append(Op::Copy(value), site, origin);
        }
        self.assign(var, value);
    }

    fn name(&mut self, value: Value, var: Var) {
        if self.func.constant(value).is_none() {
            self.func.value_mut(value).name.get_or_insert(var);
        }
    }

    fn new_block(&mut self, site: Site) -> Block {
        self.func.add_block(site, Heat::Normal)
    }

    fn jump(&mut self, target: Block) {
        self.func.set_exit(self.current, Exit::Jump(Edge::to(target)));
    }

    /// Ends the current block with a jump, and goes on in its target.
    fn enter(&mut self, target: Block) {
        self.jump(target);
        self.current = target;
    }

    fn branch(&mut self, condition: Value, yes: Block, no: Block) {
        self.func.set_exit(self.current, Exit::Branch(condition, [yes, no].map(Edge::to)));
    }
}
