//! Three-address programs whose jumps go anywhere, so that many flow graphs are irreducible.
//!
//! Each backward jump has a counter of its own, which is reset just above its target. Only a jump
//! to an earlier target can reset it again, and so the program ends.

use super::Loops;
use super::writer::Writer;

const MAX_BACKWARD_JUMPS: usize = 3;

impl Writer {
    pub fn three_address_program(&mut self) -> String {
        let blocks = self.rng.usize(2..8);
        let mut resets = vec![String::new(); blocks];
        let mut bodies = Vec::new();
        for block in 0..blocks {
            let mut lines: Vec<String> = (0..self.rng.u8(..4)).map(|_| self.rule("tac")).collect();
            let may_loop = self.loops == Loops::Allowed && self.deepest_nest < MAX_BACKWARD_JUMPS;
            let ahead = self.rng.usize(block + 1..=blocks);
            match self.rng.u8(..10) {
                0..4 if may_loop => {
                    let target = self.rng.usize(..=block);
                    self.deepest_nest += 1;
                    let counter = format!("c{}", self.deepest_nest);
                    resets[target] += &format!("{counter} = 0;");
                    lines.push(self.backward_jump(&counter, target, ahead));
                }
                0..7 => lines.push(self.expand(&format!("if $tac_test goto L{ahead}"))),
                7 => lines.push(format!("goto L{ahead}")),
                _ => {}
            }
            bodies.push(lines.join(";"));
        }

        let mut text = String::new();
        for (block, (reset, body)) in resets.iter().zip(bodies).enumerate() {
            let separator = if self.rng.bool() { ";" } else { " " };
            text += &format!("{reset}L{block}:{separator}{body};");
        }
        text += &self.expand(&format!("L{blocks}:;$(print s;print t|print x|halt|)"));
        let lines = text.split(';').map(str::trim).filter(|line| !line.is_empty());
        lines.map(|line| format!("{line}\n")).collect()
    }

    fn backward_jump(&mut self, counter: &str, target: usize, ahead: usize) -> String {
        let step = format!("{counter} = {counter} + $(1|1|2)");
        let limit = "$(n|n|m|3|6)";
        self.expand(&format!(
            "{step};$(if {counter} < {limit}|if {counter} <= {limit}\
             |if {counter} >= {limit} goto L{ahead};$tac;\
             |if {counter} > {limit} goto L{ahead};if $tac_test) goto L{target}"
        ))
    }
}
