//! Sparse conditional constant propagation.
//!
//! ```text
//! k := 3; while … do (if k * k = 9 then s := s + k * 5 else k := k + 1)   ⇒   while … do s := s + 15
//! ```
//!
//! It starts by hoping that every value is constant and no block runs, and gives up only what it
//! must (Wegman and Zadeck, "Constant Propagation with Conditional Branches", 1991). An edge that
//! is never taken therefore does not spoil the constants at its target.
//!
//! Safety: a check is removed only if it passes. One that fails stays, to fail at run time.

use cranelift_entity::{EntitySet, SecondaryMap};
use smallvec::SmallVec;

use crate::analysis::Loops;
use crate::ir::{Block, Cfg, EdgeId, Exit, Failure, Function, Op, Value};
use crate::opt::Context;
use crate::transform::wording;

pub(crate) fn run(func: &mut Function, context: &mut Context) -> bool {
    propagate_in_wording(func, context);
    let Solver { known, reached, .. } = Solver::solve(func);
    // Taken now, as each branch that goes would outdate them.
    let (cfg, loops) = (func.cfg(), context.remarks.is_listening().then(|| func.loops()));
    let mut changed = false;
    for &block in cfg.order().iter().filter(|&&block| reached.contains(block)) {
        if let Exit::Branch(condition, _) = func[block].exit
            && let Lattice::Constant(number) = known.of(func, condition)
        {
            if let Some(loops) = &loops {
                explain_branch(func, (&cfg, loops), block, condition, number != 0, context);
            }
            func.always_take(EdgeId::when(block, number != 0));
            changed = true;
        }
        for value in [&*func[block].params, &*func[block].insts].concat() {
            let Lattice::Constant(number) = known.of(func, value) else {
                explain_failure(func, value, |operand| known.number(func, operand), context);
                continue;
            };
            if func[value].op.has_result() {
                context.remarks.proved(&func[value], |code| match func[value].op {
                    Op::Compare(..) => format!("{code} is always {}", number != 0),
                    _ => format!("{code} is always {number}"),
                });
            }
            let constant = func.int(number);
            func.replace(value, constant);
            changed = true;
        }
    }
    propagate_in_wording(func, context);
    changed
}

/// SSA form has passed each literal on already. This does so for the text, where that shows.
fn propagate_in_wording(func: &mut Function, context: &mut Context) {
    for (assignment, number) in wording::propagate_constants(func) {
        context.remarks.applied(&assignment, |code| {
            format!("{code} is propagated: what reads it now uses {number}")
        });
    }
}

fn explain_branch(
    func: &Function,
    (cfg, loops): (&Cfg, &Loops),
    block: Block,
    test: Value,
    outcome: bool,
    context: &mut Context,
) {
    let [taken, other] = [outcome, !outcome].map(|it| func[EdgeId::when(block, it)].target);
    let gain = match loops.innermost(block) {
        Some(id) if loops[id].header == block && !loops.contains(id, taken) => {
            "the loop never repeats"
        }
        Some(id) if !loops.contains(id, other) => "it never ends the loop, and the test goes",
        _ if cfg.incoming(other).len() > 1 => "the test goes",
        _ => "the test and the other branch go",
    };
    let message = |code: &str| format!("{code} is always {outcome}, so {gain}");
    match func.constant(test) {
        // A constant has no place in the source, but the blocks that its test leads to do.
        Some(_) => {
            context.remarks.proved(func[func[EdgeId::when(block, true)].target].site, message)
        }
        None => context.remarks.proved(&func[test], message),
    }
}

/// Remarks on a check that fails with the operands that `number` knows.
pub(crate) fn explain_failure(
    func: &Function,
    inst: Value,
    number: impl Fn(Value) -> Option<i64>,
    context: &mut Context,
) {
    if let Op::Check(cmp, a, b, failure) = func[inst].op
        && number(a).zip(number(b)).is_some_and(|(a, b)| !cmp.holds(a, b))
    {
        let fault = match failure {
            Failure::DivisionByZero => "divides by zero",
            Failure::Index { .. } => "is out of bounds as an index",
            Failure::Assertion => "fails",
            Failure::Overflow => "overflows",
            Failure::MissingResult(_) => "ends without a value",
            Failure::CallDepth => "is one call too many",
        };
        context.remarks.fails(&func[inst], |code| {
            format!("{code} {fault} whenever it is reached, so it is left to fail at run time")
        });
    }
}

/// The lattice, from the top down.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Lattice {
    #[default]
    Undefined,
    Constant(i64),
    NotConstant,
}

impl Lattice {
    fn meet(self, other: Lattice) -> Lattice {
        match (self, other) {
            (Lattice::Undefined, known) | (known, Lattice::Undefined) => known,
            _ if self == other => self,
            _ => Lattice::NotConstant,
        }
    }
}

#[derive(Default)]
struct Knowledge(SecondaryMap<Value, Lattice>);

impl Knowledge {
    fn of(&self, func: &Function, value: Value) -> Lattice {
        func.constant(value).map_or(self.0[value], Lattice::Constant)
    }

    fn number(&self, func: &Function, value: Value) -> Option<i64> {
        match self.of(func, value) {
            Lattice::Constant(number) => Some(number),
            _ => None,
        }
    }
}

/// Something to look at again when a value changes.
#[derive(Clone, Copy)]
enum User {
    Inst(Value),
    Branch(Block),
    Argument { arg: Value, param: Value },
}

#[derive(Default)]
struct Solver {
    known: Knowledge,
    reached: EntitySet<Block>,
    taken: SecondaryMap<Block, [bool; 2]>,
    /// Only users in blocks that were reached are listed.
    users: SecondaryMap<Value, SmallVec<[User; 1]>>,
    new_blocks: Vec<Block>,
    changed_values: Vec<Value>,
}

impl Solver {
    fn solve(func: &Function) -> Solver {
        let mut solver = Solver { new_blocks: vec![func.entry()], ..Solver::default() };
        loop {
            if let Some(value) = solver.changed_values.pop() {
                for user in solver.users[value].clone() {
                    solver.update(func, user);
                }
            } else if let Some(block) = solver.new_blocks.pop() {
                solver.reach(func, block);
            } else {
                return solver;
            }
        }
    }

    fn reach(&mut self, func: &Function, block: Block) {
        if !self.reached.insert(block) {
            return;
        }
        for &inst in &func[block].insts {
            self.watch(func, User::Inst(inst), &func[inst].op.operands());
        }
        match func[block].exit {
            Exit::Jump(_) => self.take(func, EdgeId::jump(block)),
            Exit::Branch(condition, _) => self.watch(func, User::Branch(block), &[condition]),
            Exit::Return(_) => {}
        }
    }

    fn take(&mut self, func: &Function, edge: EdgeId) {
        if std::mem::replace(&mut self.taken[edge.from][edge.index], true) {
            return;
        }
        let target = func[edge].target;
        for (&arg, &param) in func[edge].args.iter().zip(&func[target].params) {
            self.watch(func, User::Argument { arg, param }, &[arg]);
        }
        self.new_blocks.push(target);
    }

    /// Updates a user now, and again whenever one of its operands changes.
    fn watch(&mut self, func: &Function, user: User, operands: &[Value]) {
        for &operand in operands {
            if func.constant(operand).is_none() && self.known.0[operand] != Lattice::NotConstant {
                self.users[operand].push(user);
            }
        }
        self.update(func, user);
    }

    fn update(&mut self, func: &Function, user: User) {
        match user {
            User::Inst(inst) => {
                let number = func[inst].op.evaluate(|operand| self.known.number(func, operand));
                self.lower(inst, number.map_or(Lattice::NotConstant, Lattice::Constant));
            }
            User::Argument { arg, param } => self.lower(param, self.known.of(func, arg)),
            User::Branch(block) => {
                let condition = self.known.number(func, func[block].exit.own_operands()[0]);
                for outcome in [true, false] {
                    if condition.is_none_or(|number| (number != 0) == outcome) {
                        self.take(func, EdgeId::when(block, outcome));
                    }
                }
            }
        }
    }

    fn lower(&mut self, value: Value, known: Lattice) {
        let lowered = self.known.0[value].meet(known);
        if std::mem::replace(&mut self.known.0[value], lowered) != lowered {
            self.changed_values.push(value);
        }
    }
}
