//! Turns a flow graph into `if`, `while`, `repeat` and `for`.
//!
//! It follows the dominator tree, as in Ramsey, "Beyond Relooper", 2022: a block with one way in
//! stands at the jump to it, and a join stands after the code of the block that dominates it. A
//! jump to a join is then the last thing in its branch, and only has to fall out of it.
//!
//! While cannot leave several statements at once. Where a jump would have to, it notes its target
//! in the variable `next`, and the code on the way tests that.

mod layout;
mod polish;
mod reducible;

use cranelift_entity::{EntityRef, SecondaryMap};
use whilec_lang::arithmetic::Comparison;
use whilec_lang::{MAX_NESTING, deeper};

use self::layout::{Layout, Shape};
use super::RaiseError;
use super::graph::{End, Graph};
use super::tree::{Expr, Stmt, Variable};
use crate::ir::Block;

const NEXT: Variable = Variable::Next(0);

/// Branches may nest more deeply than the language allows, as `else if` and `halt` flatten them.
const DEEPEST: usize = 5 * MAX_NESTING;

pub(super) fn structure(mut graph: Graph, ending: &Stmt) -> Result<Vec<Stmt>, RaiseError> {
    graph.spread_returns();
    graph.join_tests();
    reducible::make_reducible(&mut graph);
    let layout = Layout::new(&mut graph);
    let mut writer = Writer {
        graph,
        layout: &layout,
        loops: Vec::new(),
        levels: SecondaryMap::new(),
        jumps: Vec::new(),
        numbers: SecondaryMap::new(),
        numbered: 0,
        depth: 0,
    };
    let mut body = Vec::new();
    writer.block(Block::new(0), &mut body)?;
    writer.settle_jumps(&mut body);
    polish::polish(&mut body, ending);
    Ok(body)
}

struct Writer<'a> {
    graph: Graph,
    layout: &'a Layout,
    /// The loops around the code that is being written.
    loops: Vec<Frame>,
    /// How many loops stand around a block that is jumped to.
    levels: SecondaryMap<Block, usize>,
    jumps: Vec<Jump>,
    /// What `next` holds on the way to a block.
    numbers: SecondaryMap<Block, Option<i64>>,
    numbered: i64,
    depth: usize,
}

struct Frame {
    /// Where `continue` leads.
    again: Block,
    /// The block whose test is in the loop's head.
    test: Option<Block>,
    /// The jump by which that test leaves the loop.
    exit: Option<usize>,
    breaks: Open,
}

struct Jump {
    target: Block,
    is_noted: bool,
}

/// The jumps that fall out at the end of some code, by their places in [`Writer::jumps`].
type Open = Vec<usize>;

impl Writer<'_> {
    /// Writes a block and all that it dominates.
    fn block(&mut self, block: Block, out: &mut Vec<Stmt>) -> Result<Open, RaiseError> {
        let layout = self.layout;
        deeper(|| match &layout.shapes[block] {
            Some(shape) => self
                .followed(&layout.sequels[block], out, |this, out| this.cycle(block, shape, out)),
            None => self.straight(block, out),
        })
    }

    fn straight(&mut self, block: Block, out: &mut Vec<Stmt>) -> Result<Open, RaiseError> {
        self.followed(&self.layout.joins[block], out, |this, out| {
            let node = std::mem::take(&mut this.graph.nodes[block]);
            out.extend(node.stmts);
            match node.end {
                _ if this.loops.last().is_some_and(|frame| frame.test == Some(block)) => {
                    this.go_round(out)
                }
                End::Stop => {}
                End::Jump(target) => return this.go_to(target, out),
                End::Branch(test, [yes, no]) => {
                    let (then, mut open) = this.nested(|this, out| this.go_to(yes, out))?;
                    let (otherwise, more) = this.nested(|this, out| this.go_to(no, out))?;
                    out.push(Stmt::If(test, then, otherwise));
                    open.extend(more);
                    return Ok(open);
                }
            }
            Ok(Open::new())
        })
    }

    /// Writes some code, and then the blocks that it jumps to.
    fn followed(
        &mut self,
        blocks: &[Block],
        out: &mut Vec<Stmt>,
        write: impl FnOnce(&mut Self, &mut Vec<Stmt>) -> Result<Open, RaiseError>,
    ) -> Result<Open, RaiseError> {
        blocks.iter().for_each(|&block| self.levels[block] = self.loops.len());
        let mut open = write(self, out)?;
        for &block in blocks {
            open = self.arrive(block, open, out, |this, out| this.block(block, out))?;
        }
        Ok(open)
    }

    /// Writes what those of the open jumps do that lead to `target`. The others pass it by.
    fn arrive(
        &mut self,
        target: Block,
        open: Open,
        out: &mut Vec<Stmt>,
        write: impl FnOnce(&mut Self, &mut Vec<Stmt>) -> Result<Open, RaiseError>,
    ) -> Result<Open, RaiseError> {
        let mut others = open.clone();
        others.retain(|&jump| self.jumps[jump].target != target);
        if others.len() == open.len() {
            return Ok(open);
        } else if others.is_empty() {
            return write(self, out);
        }
        open.iter().for_each(|&jump| self.jumps[jump].is_noted = true);
        let test = Expr::Variable(NEXT).compare(Comparison::Eq, self.number(target));
        let (then, more) = self.nested(write)?;
        out.push(Stmt::If(test, then, Vec::new()));
        others.extend(more);
        Ok(others)
    }

    fn cycle(
        &mut self,
        header: Block,
        shape: &Shape,
        out: &mut Vec<Stmt>,
    ) -> Result<Open, RaiseError> {
        let test = shape.test.map(|(test, _)| test);
        let again = test
            .filter(|&test| test != header && self.graph.nodes[test].stmts.is_empty())
            .unwrap_or(header);
        let exit = shape.test.map(|(_, follow)| self.new_jump(follow));
        self.loops.push(Frame { again, test, exit, breaks: Open::from_iter(exit) });
        self.levels[again] = self.loops.len();
        let (body, _) = self.nested(|this, out| this.straight(header, out))?;
        let mut open = self.loops.pop().map_or(Open::new(), |frame| frame.breaks);
        out.push(Stmt::Loop(shape.head.clone(), body));

        let mut targets = Vec::from_iter(open.iter().map(|&jump| self.jumps[jump].target));
        targets.sort_unstable();
        targets.dedup();
        if let [only] = targets[..] {
            return Ok(self.jump(only, out));
        }
        // Some may have to leave the loop around this one too.
        open.iter().for_each(|&jump| self.jumps[jump].is_noted = true);
        targets.retain(|&target| self.is_again(target) || self.levels[target] < self.loops.len());
        for target in targets {
            let jumps =
                Vec::from_iter(open.iter().copied().filter(|&it| self.jumps[it].target == target));
            open =
                self.arrive(target, open, out, |this, out| Ok(this.leave(target, jumps, out)))?;
        }
        Ok(open)
    }

    fn is_again(&self, target: Block) -> bool {
        self.loops.last().is_some_and(|frame| frame.again == target)
    }

    fn go_to(&mut self, target: Block, out: &mut Vec<Stmt>) -> Result<Open, RaiseError> {
        match self.layout.is_listed.contains(target)
            || self.loops.iter().any(|frame| frame.again == target)
        {
            true => Ok(self.jump(target, out)),
            false => self.block(target, out),
        }
    }

    fn new_jump(&mut self, target: Block) -> usize {
        self.jumps.push(Jump { target, is_noted: false });
        self.jumps.len() - 1
    }

    /// Ends an iteration. A test in the loop's head cannot note its jump, so that is done first.
    fn go_round(&self, out: &mut Vec<Stmt>) {
        out.extend(self.loops.last().and_then(|frame| frame.exit).map(Stmt::Jump));
        out.push(Stmt::Continue);
    }

    fn jump(&mut self, target: Block, out: &mut Vec<Stmt>) -> Open {
        let jump = self.new_jump(target);
        out.push(Stmt::Jump(jump));
        self.leave(target, vec![jump], out)
    }

    /// Lets jumps to one block fall out of the code here, or ends the iteration or the loop for them.
    fn leave(&mut self, target: Block, jumps: Open, out: &mut Vec<Stmt>) -> Open {
        let level = self.loops.len();
        match self.loops.last_mut() {
            Some(frame) if frame.again == target => self.go_round(out),
            Some(frame) if self.levels[target] < level => {
                frame.breaks.extend(jumps);
                out.push(Stmt::Break);
            }
            _ => return jumps,
        }
        Open::new()
    }

    fn nested(
        &mut self,
        write: impl FnOnce(&mut Self, &mut Vec<Stmt>) -> Result<Open, RaiseError>,
    ) -> Result<(Vec<Stmt>, Open), RaiseError> {
        if self.depth == DEEPEST {
            return Err(RaiseError::TooDeep);
        }
        let mut body = Vec::new();
        self.depth += 1;
        let open = write(self, &mut body)?;
        self.depth -= 1;
        Ok((body, open))
    }

    fn number(&mut self, target: Block) -> Expr {
        Expr::Number(*self.numbers[target].get_or_insert_with(|| {
            self.numbered += 1;
            self.numbered
        }))
    }

    /// Makes each jump an assignment to `next`, or nothing.
    fn settle_jumps(&mut self, body: &mut Vec<Stmt>) {
        body.retain_mut(|stmt| {
            stmt.bodies().into_iter().for_each(|inner| deeper(|| self.settle_jumps(inner)));
            let Stmt::Jump(jump) = *stmt else { return true };
            let Jump { target, is_noted } = self.jumps[jump];
            is_noted.then(|| *stmt = Stmt::Assign(NEXT, self.number(target))).is_some()
        });
    }
}
