//! Lowers statements.

use whilec_lang::ast::{
    Action, BlockId, Count, Direction, MAX_CALL_DEPTH, Place, PrintItem, Stmt, StmtId,
};
use whilec_lang::{Site, deeper};

use super::{LoopTargets, Lowerer};
use crate::calls::is_repeatable;
use crate::ir::{Binary, Block, Cmp, Exit, Failure, Op, Origin, Piece, Value};

impl Lowerer<'_> {
    pub(super) fn main(&mut self) {
        for block in self.program.blocks() {
            if let Action::Goto { target, .. } = self.program[block].action
                && self.jump_targets[target].is_none()
            {
                self.jump_targets[target] = Some(self.new_block(self.site(target)));
            }
        }
        self.room = self.plan.counts_calls.then(|| self.func.int(MAX_CALL_DEPTH as i64));
        self.body(self.program.body());
        if let Some(start) = self.program.start() {
            self.start(start);
        }
        self.halt();
    }

    pub(super) fn body(&mut self, mut stmts: &[StmtId]) {
        let nests = self.plan.nests.as_ref().filter(|_| !self.is_in_original);
        while let Some(&stmt) = stmts.first() {
            if let Some(call) =
                self.activation.or_call.filter(|_| !is_repeatable(self.program, stmt))
            {
                self.jump(call);
                self.current = self.new_block(self.func[call].site);
                return;
            }
            let nest = nests.and_then(|nests| nests.changed_at(stmt));
            deeper(|| match nest {
                Some(nest) => self.nest(nest),
                None => self.stmt(stmt),
            });
            stmts = &stmts[nest.map_or(1, |nest| nest.stmts.len())..];
        }
    }

    fn stmt(&mut self, stmt: StmtId) {
        match self.program[stmt] {
            Stmt::Simple(block) => self.simple(block),
            Stmt::If { test, ref then, ref otherwise } => {
                let [yes, no, after] = self.new_blocks(test);
                self.test(test, yes, if otherwise.is_empty() { after } else { no });
                for (start, body) in [(yes, then), (no, otherwise)] {
                    self.current = start;
                    self.body(body);
                    self.enter(after);
                }
            }
            Stmt::While { test, ref body, step } => {
                let [header, start, latch, after] = self.new_blocks(test);
                let next = if step.is_some() { latch } else { header };
                self.enter(header);
                self.test(test, start, after);
                self.current = start;
                self.loop_body(body, LoopTargets { next, after });
                if let Some(step) = step {
                    self.simple(step);
                    self.jump(header);
                }
                self.current = after;
            }
            Stmt::Repeat { ref body, test } => {
                let [header, next, after] = self.new_blocks(test);
                self.enter(header);
                self.loop_body(body, LoopTargets { next, after });
                self.test(test, after, header);
                self.current = after;
            }
            Stmt::For { header, ref body } => {
                let Action::Count(count) = self.program[header].action else {
                    unreachable!("the header of a `for` is a count");
                };
                self.count(header, count, body);
            }
        }
    }

    /// Tests the counter before stepping it, so that it never passes the last value and wraps.
    fn count(&mut self, header: BlockId, count: Count, body: &[StmtId]) {
        let site = self.site(header);
        // A nest's own version of the loop has the same site, but tests first.
        if let (Some(wording), false) = (&mut self.wording, self.is_in_original) {
            wording.counts.insert(site);
        }
        let [start, next, step, after] = self.new_blocks(header);
        let precedes = |cmp, counter, last| match count.direction {
            Direction::Up => Op::Compare(cmp, counter, last),
            Direction::Down => Op::Compare(cmp, last, counter),
        };
        let (first, last) = (self.number(count.from), self.number(count.to));
        // The loop keeps its own count, if a call could assign the counter.
        let own =
            self.plan.summaries.all.assigns(count.counter).then(|| self.variables.local(None));
        self.assign_at(count.counter, first, site, Origin::Derived);
        own.into_iter().for_each(|slot| self.set(slot, first));
        // Going through the builder drops the test when both bounds are literals.
        let runs = self.func.at_end(self.current, site).emit(precedes(Cmp::Le, first, last));
        match self.func.constant(runs) {
            Some(runs) => self.jump(if runs != 0 { start } else { after }),
            None => self.branch(runs, start, after),
        }

        self.current = start;
        self.loop_body(body, LoopTargets { next, after });
        let slot = own.unwrap_or_else(|| self.slot(count.counter));
        let counter = self.get(slot);
        let more = self.derived(precedes(Cmp::Lt, counter, last), site);
        self.branch(more, step, after);

        self.current = step;
        let by = self.func.int(if count.direction == Direction::Up { 1 } else { -1 });
        let stepped = self.derived(Op::Binary(Binary::Add, counter, by), site);
        self.assign(count.counter, stepped);
        own.into_iter().for_each(|slot| self.set(slot, stepped));
        self.jump(start);
        self.current = after;
    }

    fn loop_body(&mut self, body: &[StmtId], targets: LoopTargets) {
        self.loops.push(targets);
        self.body(body);
        self.loops.pop();
        self.enter(targets.next);
    }

    fn test(&mut self, test: BlockId, yes: Block, no: Block) {
        let Action::Test(condition) = self.program[test].action else {
            unreachable!("the test of a statement is a test");
        };
        self.condition(condition, yes, no);
    }

    fn simple(&mut self, block: BlockId) {
        if let Some(start) = self.jump_targets[block] {
            self.enter(start);
        }
        let site = self.site(block);
        match self.program[block].action {
            Action::Skip | Action::Mark(_) => {}
            Action::Assign(ref place, value) => {
                self.assign_to(place, site, |this| this.number(value))
            }
            Action::Read(ref places) => {
                for place in places {
                    self.assign_to(place, site, |this| this.written(Op::Read, site));
                }
            }
            Action::Print(ref items) => {
                let pieces = items.iter().map(|item| match item {
                    PrintItem::Text(text) => Piece::Text(text.as_str().into()),
                    PrintItem::Number(expr) => Piece::Number(self.number(*expr)),
                });
                let print = Op::Print(pieces.collect());
                self.written(print, site);
            }
            Action::Assert(condition) => {
                let holds = self.number(condition);
                self.check_zero(Cmp::Ne, holds, Failure::Assertion, site);
            }
            Action::Declare(array, ref dimensions) => self.declare(array, dimensions, site),
            Action::Break => self.leave(block, |this| this.jump(this.innermost_loop().after)),
            Action::Continue => self.leave(block, |this| this.jump(this.innermost_loop().next)),
            Action::Halt => self.leave(block, Self::halt),
            Action::Goto { condition, target, .. } => {
                let target = self.jump_targets[target].expect("each target was given a block");
                let [onward] = self.new_blocks(block);
                match condition {
                    Some(condition) => self.condition(condition, target, onward),
                    None => self.jump(target),
                }
                self.current = onward;
            }
            Action::Call(ref call, _) => _ = self.call(call, site),
            Action::Return(value) => {
                let value = value.map(|value| self.number(value));
                self.leave(block, |this| this.return_with(value, site));
            }
            Action::Use(elided) => _ = self.number(elided),
            Action::Test(_)
            | Action::Count(_)
            | Action::Resume(_)
            | Action::Entry(_)
            | Action::Exit(_) => {
                unreachable!("it is no simple statement")
            }
        }
    }

    fn assign_to(&mut self, place: &Place, site: Site, value: impl FnOnce(&mut Self) -> Value) {
        match place {
            Place::Var(var) => {
                let value = value(self);
                self.assign_at(*var, value, site, Origin::Written);
            }
            Place::Element(element) => self.store(element, value),
        }
    }

    pub(super) fn halt(&mut self) {
        let mut values = Vec::new();
        if let Some(signature) = self.func.signature {
            self.derived(Op::Halt, Site::default());
            values
                .resize(self.plan.interface(signature.procedure).callee.results, self.func.int(0));
        }
        self.func.set_exit(self.current, Exit::Return(values));
    }

    /// Ends the current block for good. What follows goes in a block that nothing reaches.
    fn leave(&mut self, block: BlockId, end: impl FnOnce(&mut Self)) {
        end(self);
        [self.current] = self.new_blocks(block);
    }

    fn innermost_loop(&self) -> LoopTargets {
        *self.loops.last().expect("the parser allows `break` and `continue` only in loops")
    }

    fn new_blocks<const N: usize>(&mut self, block: BlockId) -> [Block; N] {
        std::array::from_fn(|_| self.new_block(self.site(block)))
    }

    fn site(&self, block: BlockId) -> Site {
        self.program[block].span.into()
    }
}
