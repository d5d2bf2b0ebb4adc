//! Writes the IR as source again: the inverse of lowering.
//!
//! ```text
//! b0: v1 = mul a.0, b.0;  jump b1(i.0, s.0)                 t1 := a * b;
//! b1(i.2, s.3): if i.2 < n.0 then b2 else b3          ⇒     while i < n do (
//! b2: s.4 = add s.3, v1;  …  jump b1(i.5, s.4)                s := s + t1; …
//! ```
//!
//! | step | job |
//! | --- | --- |
//! | `prepare` | addresses become indices again |
//! | `for_loops` | what was a `for` gets that shape again |
//! | `rebuild` | instructions become statements with expression trees, which take over their checks |
//! | `coalesce` | values become variables, the user's own wherever `liveness` allows |
//! | `structure` | jumps become `if`, `while`, `repeat` and `for` |
//! | `text` | names, declarations, and While or three-address code |
//!
//! Safety: the text takes the same inputs and has the same output, shown values and kind of error.
//! It computes each value where the IR does, but for the little that `for_loops` moves or repeats.

mod coalesce;
mod for_loops;
mod graph;
mod liveness;
mod prepare;
mod rebuild;
mod structure;
mod text;
mod tree;

use std::collections::BTreeSet;

use whilec_lang::Syntax;
use whilec_lang::arithmetic::Overflow;
use whilec_lang::ast::{Mode, ProcId, Program, Var};

use self::graph::Graph;
use self::liveness::Observed;
use self::rebuild::Shared;
use self::tree::{Stmt, Variable};
use crate::Lowering;
use crate::ir::{Function, Module, Op, Value};

/// Why a program cannot be written as source.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum RaiseError {
    /// Overflow is checked.
    #[error(
        "with `--checked`, source cannot say which operations the passes have made safe to move or to wrap"
    )]
    Checked,
    /// Three-address code was asked for, and a call is left.
    #[error("three-address code has no procedures, and this program still calls one")]
    Procedures,
    /// A pass has made an operation that the language lacks.
    #[error("the optimized program has an operation that the language lacks")]
    NoForm,
    /// Its branches nest too deeply.
    #[error("as source, the optimized program would be nested too deeply")]
    TooDeep,
    /// The text breaks a limit or a rule of the language.
    #[error("as source, the optimized program would be refused: {0}")]
    Rejected(String),
}

/// The text of a module that [`crate::Pipeline::run_for_source`] made of `program`.
pub fn raise(
    module: &Module,
    program: &Program,
    lowering: &Lowering,
    syntax: Syntax,
) -> Result<String, RaiseError> {
    if lowering.overflow == Overflow::Fail {
        return Err(RaiseError::Checked);
    }
    let (called, shown) = (called(module), &lowering.shown);
    let mut shared = Shared::new(program, module.main(), syntax);
    let mut graph_of = |func: &Function| -> Result<Graph, RaiseError> {
        let (mut graph, named) = rebuild::rebuild(func, &mut shared)?;
        let at_return = outliving(&mut graph, &named, func, program);
        coalesce::coalesce(&mut graph, &named, &Observed { at_halt: shown, at_return: &at_return });
        graph.bypass_empty_blocks();
        Ok(graph)
    };
    if syntax == Syntax::ThreeAddress {
        return match called.is_empty() {
            true => text::as_three_address(program, shown, graph_of(module.main())?),
            false => Err(RaiseError::Procedures),
        };
    }
    let mut body_of = |func: &Function| {
        let ending = if func.signature.is_some() { Stmt::Return(None) } else { Stmt::Halt };
        structure::structure(graph_of(func)?, &ending)
    };
    let procedures =
        called.into_iter().map(|id| Ok((id, body_of(&module.functions()[module.position(id)])?)));
    let procedures = procedures.collect::<Result<_, RaiseError>>()?;
    text::as_while(program, shown, body_of(module.main())?, procedures)
}

/// The procedures that a run can still reach.
fn called(module: &Module) -> BTreeSet<ProcId> {
    let (mut called, mut pending) = (BTreeSet::new(), vec![module.main()]);
    while let Some(func) = pending.pop() {
        for inst in func.insts_of(func.cfg().order()) {
            if let Op::Call(callee, _) = &func[inst].op
                && called.insert(callee.procedure)
            {
                pending.push(&module.functions()[module.position(callee.procedure)]);
            }
        }
    }
    called
}

/// The variables of a procedure that its caller sees once it has returned.
fn outliving(
    graph: &mut Graph,
    named: &[(Value, Var)],
    func: &Function,
    program: &Program,
) -> Vec<Variable> {
    let Some(signature) = func.signature else { return Vec::new() };
    let mut seen = BTreeSet::from_iter(named.iter().map(|&(_, var)| Variable::User(var)));
    for stmt in graph.nodes.values_mut().flat_map(|node| &mut node.stmts) {
        stmt.mentions(&mut |variable, _| _ = seen.insert(*variable));
    }
    seen.retain(|&variable| variable == Variable::HasValue || text::is_static(program, variable));
    seen.extend(program[signature.procedure].parameters(Mode::Result).map(Variable::User));
    seen.into_iter().collect()
}
