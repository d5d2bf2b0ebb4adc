//! Statements.

use std::collections::HashSet;

use whilec_lang::ast::{
    Action, ArrayId, BlockId, Count, Dimension, Direction, ExprId, Place, PrintItem, Stmt, StmtId,
};
use whilec_lang::{Span, deeper};

use super::Writer;
use super::names::string_literal;

/// How a loop's `continue` is written.
pub enum Continue {
    /// As C's own.
    Plain,
    /// As a jump to the end of the body, where the loop has more to do.
    Jump { label: String, used: bool },
}

impl Writer<'_> {
    /// The whole program, with a label wherever three-address code jumps to.
    pub(super) fn outermost_statements(&mut self) {
        let program = self.program;
        let target = |block: BlockId| match program[block].action {
            Action::Goto { target, .. } => Some(target),
            _ => None,
        };
        let targets: HashSet<BlockId> = program.blocks().filter_map(target).collect();
        for &stmt in program.body() {
            if let Stmt::Simple(block) = program[stmt]
                && targets.contains(&block)
            {
                self.label(format!("statement_{}", program[block].label));
            }
            self.statement(stmt);
        }
    }

    fn statement(&mut self, stmt: StmtId) {
        deeper(|| match &self.program[stmt] {
            Stmt::Simple(block) => self.simple(*block),
            Stmt::If { test, then, otherwise } => {
                let condition = self.expr(self.condition(*test));
                self.line(format!("if ({condition}) {{"));
                self.body(then);
                self.otherwise(otherwise);
                self.line("}");
            }
            Stmt::While { test, body, step } => self.while_loop(*test, body, *step),
            Stmt::Repeat { body, test } => {
                self.line("for (;;) {");
                self.loop_body(body, self.jump_to_end_of(*test));
                self.indented(|writer| {
                    let condition = writer.expr(writer.condition(*test));
                    writer.line(format!("if ({condition}) break;"));
                });
                self.line("}");
            }
            Stmt::For { header, body } => self.counting_loop(*header, body),
        })
    }

    fn body(&mut self, body: &[StmtId]) {
        self.indented(|writer| body.iter().for_each(|&stmt| writer.statement(stmt)));
    }

    /// The `else` of a conditional, up to its closing brace.
    fn otherwise(&mut self, body: &[StmtId]) {
        let [only] = *body else { return self.plain_else(body) };
        let Stmt::If { test, then, otherwise } = &self.program[only] else {
            return self.plain_else(body);
        };
        let (checks, condition) = self.aside(self.condition(*test));
        if !checks.is_empty() {
            return self.plain_else(body);
        }
        self.line(format!("}} else if ({condition}) {{"));
        self.body(then);
        deeper(|| self.otherwise(otherwise));
    }

    fn plain_else(&mut self, body: &[StmtId]) {
        if !body.is_empty() {
            self.line("} else {");
            self.body(body);
        }
    }

    fn while_loop(&mut self, test: BlockId, body: &[StmtId], step: Option<BlockId>) {
        let (checks, condition) = self.aside(self.condition(test));
        if checks.is_empty() {
            self.line(format!("while ({condition}) {{"));
        } else {
            self.line("for (;;) {");
            self.lines.extend(checks);
            self.indented(|writer| writer.line(format!("if ({}) break;", condition.negated())));
        }
        self.loop_body(body, step.map_or(Continue::Plain, |_| self.jump_to_end_of(test)));
        if let Some(step) = step {
            self.indented(|writer| writer.simple(step));
        }
        self.line("}");
    }

    /// The test comes before the step, so the counter stops at its last value and cannot overflow.
    fn counting_loop(&mut self, header: BlockId, body: &[StmtId]) {
        let Action::Count(Count { counter, from, to, direction }) = self.program[header].action
        else {
            unreachable!("the header of a `for` counts");
        };
        let (from, to) = (self.expr(from), self.expr(to));
        let (last, counter) = (self.temporary(to), self.names[counter].clone());
        let (order, step) = if direction == Direction::Up { ("<=", "++") } else { (">=", "--") };
        self.line(format!("{counter} = {from};"));
        self.line(format!("if ({counter} {order} {last}) for (;; {counter}{step}) {{"));
        self.loop_body(body, self.jump_to_end_of(header));
        self.indented(|writer| writer.line(format!("if ({counter} == {last}) break;")));
        self.line("}");
    }

    fn jump_to_end_of(&self, test: BlockId) -> Continue {
        Continue::Jump { label: format!("continue_{}", self.program[test].label), used: false }
    }

    fn loop_body(&mut self, body: &[StmtId], way_on: Continue) {
        self.loops.push(way_on);
        self.body(body);
        if let Some(Continue::Jump { label, used: true }) = self.loops.pop() {
            self.indented(|writer| writer.label(label));
        }
    }

    fn condition(&self, test: BlockId) -> ExprId {
        let Action::Test(condition) = self.program[test].action else {
            unreachable!("the block that decides a branch is a test");
        };
        condition
    }

    fn simple(&mut self, block: BlockId) {
        let span = self.program[block].span;
        let line = match &self.program[block].action {
            Action::Skip | Action::Mark(_) => return,
            Action::Assign(place, value) => {
                format!("{} = {};", self.destination(place), self.expr(*value))
            }
            Action::Read(places) => {
                for place in places {
                    let destination = self.destination(place);
                    self.line(format!("{destination} = read_number({});", self.place(span)));
                }
                return;
            }
            Action::Print(items) => self.print(items),
            Action::Assert(condition) => {
                let broken = self.expr(*condition).negated();
                format!("if ({broken}) fail_at({}, \"assertion failed\");", self.place(span))
            }
            Action::Declare(array, dimensions) => self.declaration(*array, dimensions, span),
            Action::Break => "break;".to_owned(),
            Action::Continue => match self.loops.last_mut() {
                Some(Continue::Jump { label, used }) => {
                    *used = true;
                    format!("goto {label};")
                }
                _ => "continue;".to_owned(),
            },
            Action::Halt => {
                self.halts = true;
                "goto the_end;".to_owned()
            }
            Action::Goto { condition, target, .. } => {
                let guard = condition.map(|condition| format!("if ({}) ", self.expr(condition)));
                let label = self.program[*target].label;
                format!("{}goto statement_{label};", guard.unwrap_or_default())
            }
            Action::Test(_) | Action::Count(_) => unreachable!("a test is no statement"),
        };
        self.line(line);
    }

    fn destination(&mut self, place: &Place) -> String {
        match place {
            Place::Var(var) => self.names[*var].clone(),
            Place::Element(element) => self.element(element).to_string(),
        }
    }

    fn print(&mut self, items: &[PrintItem]) -> String {
        let (mut pattern, mut piece, mut arguments) = (String::new(), String::new(), String::new());
        for item in items {
            match item {
                PrintItem::Text(text) => {
                    // A null character would end the pattern.
                    piece += &text.replace('%', "%%").replace('\0', "%c");
                    arguments += &", 0".repeat(text.matches('\0').count());
                }
                PrintItem::Number(number) => {
                    pattern += &(string_literal(&(std::mem::take(&mut piece) + "%")) + " PRId64 ");
                    arguments += &format!(", {}", self.expr(*number).wide());
                }
            }
        }
        format!("printf({pattern}{}{arguments});", string_literal(&(piece + "\n")))
    }

    fn declaration(&mut self, array: ArrayId, dimensions: &[Dimension], span: Span) -> String {
        let mut lengths = Vec::new();
        for (number, &dimension) in dimensions.iter().enumerate() {
            let value = match dimension {
                Dimension::Length(length) => self.expr(length).to_string(),
                Dimension::Range(low, high) => {
                    let (first, low) = (self.extent(array, "first", number), self.expr(low));
                    self.line(format!("const int64_t {first} = {low};"));
                    self.first_indices.insert((array, number), first.clone());
                    format!("range_length({first}, {})", self.expr(high))
                }
            };
            let length = self.extent(array, "length", number);
            self.line(format!("const int64_t {length} = {value};"));
            lengths.push(length);
        }
        format!(
            "int64_t *restrict {} = new_array({}, (int64_t[]){{{}}}, {});",
            self.names[array],
            lengths.len(),
            lengths.join(", "),
            self.place(span)
        )
    }
}
