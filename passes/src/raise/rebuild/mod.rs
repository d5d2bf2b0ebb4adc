//! Rebuilds each block's instructions as statements with expression trees.
//!
//! ```text
//! check d != 0;  v1 = div a, d;  v2 = mul b, c;  x.3 = add v1, v2      ⇒      x := a / d + b * c
//! ```
//!
//! A block is read backward. A value joins the tree of its user if it has no name and no other use.
//! One that can fail, or that touches memory or the host, joins only if it is the last such before
//! its user, so those keep their order. A check that comes last in the same way is left to the
//! division or the element that implies it.

mod checks;
mod operators;
mod statements;

use std::collections::BTreeSet;

use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::FxHashMap;
use whilec_lang::ast::{ArrayId, Program, Var};
use whilec_lang::{Syntax, deeper};

use super::graph::{End, Graph, Node};
use super::tree::{Expr, Stmt, Variable};
use super::{RaiseError, for_loops, prepare};
use crate::analysis::use_counts;
use crate::ir::{Block, Cell, Edge, Effect, Exit, Extent, Failure, Field, Function, Op, Value};
use crate::transform::wording::restore;

/// A deeper expression is cut into statements.
const DEEPEST_TREE: usize = 200;

/// What the functions of a module have in common.
pub(super) struct Shared<'a> {
    program: &'a Program,
    syntax: Syntax,
    main: &'a Function,
    extents: FxHashMap<ArrayId, &'a [Extent]>,
    /// The [`Variable::Bound`]s in use. The main function comes last, and assigns them.
    bounds: BTreeSet<(ArrayId, Field)>,
}

impl<'a> Shared<'a> {
    pub fn new(program: &'a Program, main: &'a Function, syntax: Syntax) -> Self {
        let extents =
            main.insts_of(main.cfg().order()).into_iter().filter_map(|inst| match &main[inst].op {
                Op::Allocate(array, extents) => Some((*array, &extents[..])),
                _ => None,
            });
        Shared { program, syntax, main, extents: extents.collect(), bounds: BTreeSet::new() }
    }
}

/// The graph of a function, and the user's variable that each of its temporaries stands for.
pub(super) fn rebuild(
    func: &Function,
    shared: &mut Shared,
) -> Result<(Graph, Vec<(Value, Var)>), RaiseError> {
    let mut plain = func.clone();
    prepare::fold_derived(&mut plain);
    prepare::replace_addresses(&mut plain)?;
    let for_loops = match shared.syntax {
        Syntax::ThreeAddress => Vec::new(),
        _ => for_loops::reshape(&mut plain),
    };
    let (mut func, _) = restore(&plain);
    for_loops.iter().for_each(|it| it.start_early(&mut func));
    let mut rebuilder = Rebuilder {
        shared,
        plain: &plain,
        func: &func,
        speculated: prepare::speculated_divisions(&plain),
        truths: prepare::truths(&plain),
        uses: use_counts(&func),
        done: EntitySet::new(),
        block: func.entry(),
        ordered: Vec::new(),
        depth: 0,
        floor: Floor::None,
    };
    let mut graph = Graph::default();
    (0..func.block_count()).for_each(|_| _ = graph.nodes.push(Node::default()));
    for &block in func.cfg().order().iter().rev() {
        graph.nodes[block] = rebuilder.node(block, &mut graph)?;
    }
    for_loops.iter().for_each(|it| graph.nodes[it.simple.latch()].is_step = true);

    let order = func.reverse_postorder();
    let values =
        order.iter().flat_map(|&block| func[block].params.iter().chain(&func[block].insts));
    let mut named = Vec::from_iter(values.filter_map(|&value| match func[value].op {
        Op::LoadVariable(Cell::Static(var)) => Some((value, func[value].name.unwrap_or(var))),
        _ => Some((value, func[value].name?)),
    }));
    // Where two values of a variable overlap, the one that a pass has moved gives way.
    named.sort_by_key(|&(value, _)| match func[value].op {
        Op::Input(_) | Op::Argument(_) | Op::LoadVariable(_) | Op::Param => 0,
        Op::Copy(_) => 1,
        _ => 2,
    });
    Ok((graph, named))
}

struct Rebuilder<'a, 's> {
    shared: &'a mut Shared<'s>,
    /// The function without its copies, in which equal values are the same value.
    plain: &'a Function,
    func: &'a Function,
    speculated: EntitySet<Value>,
    truths: EntitySet<Value>,
    uses: SecondaryMap<Value, u32>,
    /// The instructions that need no statement of their own.
    done: EntitySet<Value>,
    block: Block,
    /// The instructions of the block that must keep their order, and are yet to be written.
    ordered: Vec<Value>,
    depth: usize,
    floor: Floor,
}

/// Limits which of the ordered instructions may join a tree.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Floor {
    None,
    /// The tree comes after an index, so it may hold only what the source has from this offset on.
    /// Anything earlier may have to fail before that index does.
    From(u32),
    /// The tree may not be evaluated at all.
    Closed,
}

impl Rebuilder<'_, '_> {
    fn node(&mut self, block: Block, graph: &mut Graph) -> Result<Node, RaiseError> {
        let func = self.func;
        self.block = block;
        self.ordered =
            func[block].insts.iter().copied().filter(|&inst| self.is_ordered(inst)).collect();
        // Each edge assigns the parameters of its target, in a block of its own.
        let mut enter = |this: &mut Self, Edge { target, args }: &Edge| {
            let params = func[*target].params.iter().map(|&param| Variable::Value(param));
            let copies = params.zip(args.iter().map(|&arg| this.atom(arg))).collect();
            graph.add(vec![Stmt::Copies(copies)], End::Jump(*target))
        };
        let (mut stmts, end) = match &func[block].exit {
            Exit::Jump(edge) => (Vec::new(), End::Jump(enter(self, edge))),
            // The test of `while true`.
            Exit::Branch(test, [edge, _])
                if func.constant(*test) == Some(1) && func.cfg().starts_cycle(block) =>
            {
                (Vec::new(), End::Jump(enter(self, edge)))
            }
            Exit::Branch(test, edges) => {
                let targets = edges.each_ref().map(|edge| enter(self, edge));
                (Vec::new(), End::Branch(self.tree_or(Op::Coin, *test)?, targets))
            }
            Exit::Return(values) => (self.leave(values)?, End::Stop),
        };
        stmts.reverse();
        for (place, &inst) in func[block].insts.iter().enumerate().rev() {
            if !self.done.contains(inst) {
                self.ordered.pop_if(|last| *last == inst);
                stmts.extend(
                    self.statements(inst, &func[block].insts[place + 1..])?.into_iter().rev(),
                );
            }
        }
        stmts.reverse();
        if let Some(halt) = stmts.iter().position(|stmt| *stmt == Stmt::Halt) {
            stmts.truncate(halt + 1);
            return Ok(Node { stmts, site: func[block].site, ..Node::default() });
        }
        Ok(Node { stmts, end, site: func[block].site, is_step: false })
    }

    fn is_ordered(&self, inst: Value) -> bool {
        self.func[inst].op.effect() != Effect::None
            || prepare::doubtful_divisor(self.func, inst).is_some()
    }

    /// A value as a number or a variable.
    fn atom(&mut self, value: Value) -> Expr {
        match self.func[value].op {
            Op::Const(number) => Expr::Number(number),
            Op::Descriptor(array, field) => self.bound(array, field),
            _ => Expr::Variable(Variable::Value(value)),
        }
    }

    /// A value as an expression, if it can be one here, or else as an atom.
    fn tree(&mut self, value: Value) -> Result<Expr, RaiseError> {
        let is_expression = match &self.func[value].op {
            Op::Binary(..) => !self.speculated.contains(value),
            Op::Compare(..) | Op::Elided(_) | Op::Lookup(..) | Op::LoadVariable(_) => true,
            Op::Call(callee, _) => self.is_function(callee),
            _ => false,
        };
        if is_expression { self.absorb(value) } else { Ok(self.atom(value)) }
    }

    /// The same where the language also allows `whole`, which cannot be an operand.
    fn tree_or(&mut self, whole: Op, value: Value) -> Result<Expr, RaiseError> {
        if self.func[value].op == whole { self.absorb(value) } else { self.tree(value) }
    }

    /// The trees of several values, which are evaluated from left to right.
    fn trees(&mut self, values: &[Value]) -> Result<Vec<Expr>, RaiseError> {
        let trees: Result<Vec<_>, _> = values.iter().rev().map(|&value| self.tree(value)).collect();
        Ok(trees?.into_iter().rev().collect())
    }

    fn absorb(&mut self, value: Value) -> Result<Expr, RaiseError> {
        let data = &self.func[value];
        let is_free =
            data.name.is_none() && self.uses[value] == 1 && data.block == Some(self.block);
        if !is_free || self.depth == DEEPEST_TREE || self.is_ordered(value) && !self.take(value) {
            return Ok(self.atom(value));
        }
        self.done.insert(value);
        self.depth += 1;
        let expr = self.expression(value);
        self.depth -= 1;
        expr
    }

    /// Takes an ordered instruction into the tree that is being built, if its turn has come.
    fn take(&mut self, inst: Value) -> bool {
        let data = &self.func[inst];
        // Three-address code checks an element's indices only after it has the value to store.
        let would_overtake = self.shared.syntax == Syntax::ThreeAddress
            && self.floor != Floor::None
            && !matches!(data.op, Op::Lookup(..) | Op::Check(.., Failure::Index { .. }));
        let is_allowed = self.floor <= Floor::From(data.site.span.start) && !would_overtake;
        self.ordered.pop_if(|last| is_allowed && *last == inst).is_some()
    }

    fn above<T>(&mut self, floor: Floor, build: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.floor;
        self.floor = outer.max(floor);
        let built = build(self);
        self.floor = outer;
        built
    }

    /// Gives up an instruction, and the arithmetic that only it needed.
    fn discard(&mut self, inst: Value) {
        self.done.insert(inst);
        self.func[inst].op.for_each_operand(|operand| self.release(operand));
    }

    /// Gives up one use of a value.
    fn release(&mut self, value: Value) {
        self.uses[value] -= 1;
        let data = &self.func[value];
        let is_arithmetic = matches!(data.op, Op::Binary(..)) && !self.is_ordered(value);
        if self.uses[value] == 0 && data.name.is_none() && is_arithmetic {
            deeper(|| self.discard(value));
        }
    }

    /// The value that a copy is a copy of.
    fn original(&self, mut value: Value) -> Value {
        while let Op::Copy(source) = self.func[value].op {
            value = source;
        }
        value
    }
}
