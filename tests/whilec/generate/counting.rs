//! Loops whose counter starts anywhere, moves by any step and may wrap around.
//!
//! Bounds are drawn until a simulation shows that the loop ends soon. A loop with a fuse needs no
//! such luck: it also counts its iterations, and stops or fails after a few.

use fastrand::Rng;
use whilec_lang::arithmetic::Comparison::{self, Eq, Ge, Gt, Le, Lt, Ne};

use super::inputs::{notable, small};
use super::writer::{Scope, Writer};

/// The shape of a counting loop.
pub struct Counting {
    form: Form,
    /// The loop goes on while `counter + lookahead` compares like this with the bound.
    comparison: Comparison,
    lookahead: i64,
    fused: bool,
    max_trips: i64,
    /// A start, bound and step with which the loop ends in time.
    example: [i64; 3],
    /// For each of the three, the input that supplies it in place of a literal.
    inputs: [Option<String>; 3],
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    While,
    Stepped,
    Repeat,
    For,
}

impl Writer {
    pub fn counting_loop(&mut self, rule: &str) -> String {
        let counter = self.fresh("i");
        let counting = self.counting(&counter);
        let [start, bound, step] = [0, 1, 2].map(|part| {
            counting.inputs[part].clone().unwrap_or_else(|| counting.example[part].to_string())
        });
        let symbol = counting.comparison.symbol();
        let test = match counting.lookahead {
            0 => format!("# {symbol} {bound}"),
            lookahead => format!("# + {lookahead} {symbol} {bound}"),
        };
        let next = match step.strip_prefix('-') {
            Some(size) if counting.example[2] != i64::MIN => format!("# := # - {size}"),
            _ => format!("# := # + {step}"),
        };
        let to = if counting.comparison == Le { "to" } else { "downto" };
        let mut text = match counting.form {
            Form::While => format!("# := {start}; while {test} do {{ @; {next} }}"),
            Form::Stepped => format!("for (# := {start}; {test}; {next}) {{ @ }}"),
            Form::Repeat => format!("# := {start}; repeat {{ @; {next} }} until not ({test})"),
            Form::For => format!("for # := {start} {to} {bound} do {{ @ }}"),
        };
        if counting.fused {
            let (fuse, trips) = (self.fresh("fuse"), counting.max_trips);
            let stop = format!("$(assert {fuse} <= {trips}|if {fuse} > {trips} then {{ break }})");
            let burn = format!("{fuse} := {fuse} + 1; {}; @", self.expand(&stop));
            text = format!("{fuse} := 0; {}", text.replace('@', &burn));
        }
        let scope = Scope {
            counter: counter.clone(),
            axis: None,
            inside: Vec::new(),
            outside: Vec::new(),
            may_continue: matches!(counting.form, Form::Stepped | Form::For),
        };
        self.countings.push(counting);
        text.replace('#', &counter).replace('@', &self.body(scope, rule))
    }

    fn counting(&mut self, counter: &str) -> Counting {
        loop {
            let form =
                self.pick(&[Form::While, Form::While, Form::Stepped, Form::Repeat, Form::For]);
            let step = if form == Form::For { self.pick(&[1, -1]) } else { step(&mut self.rng) };
            let comparison = match (form, step > 0) {
                (Form::For, rising) => [Ge, Le][usize::from(rising)],
                _ if self.one_in(8) => self.pick(&[Eq, Ne, Lt, Le, Gt, Ge]),
                (_, true) => self.pick(&[Lt, Lt, Le, Le, Ne]),
                (_, false) => self.pick(&[Gt, Gt, Ge, Ge, Ne]),
            };
            let all_literal = self.one_in(4);
            let inputs = [("start", 2), ("bound", 1), ("step", 8)].map(|(part, odds)| {
                let supplied = self.one_in(odds) && !(form == Form::For && part == "step");
                (supplied && !all_literal).then(|| format!("{counter}{part}"))
            });
            let mut counting = Counting {
                form,
                comparison,
                lookahead: if form != Form::For && self.one_in(8) { self.rng.i64(1..4) } else { 0 },
                fused: self.one_in(5),
                max_trips: [30, 9, 4][self.scopes.len()],
                example: [0, 0, step],
                inputs,
            };
            let (start, bound) = counting.ends(&mut self.rng, step);
            counting.example = [start, bound, step];
            if counting.ends_in_time(counting.example) {
                return counting;
            }
        }
    }
}

impl Counting {
    /// Values for the loop's inputs with which it ends in time.
    pub fn draw(&self, rng: &mut Rng) -> Vec<(String, i64)> {
        let attempt = |_| {
            let step = if self.inputs[2].is_some() { step(rng) } else { self.example[2] };
            let (mut start, mut bound) = self.ends(rng, step);
            if self.inputs[0].is_none() {
                if rng.u8(..4) > 0 {
                    bound = self.example[0].wrapping_add(bound.wrapping_sub(start));
                }
                start = self.example[0];
            }
            [start, if self.inputs[1].is_some() { bound } else { self.example[1] }, step]
        };
        let parts = (0..20).map(attempt).find(|&parts| self.ends_in_time(parts));
        let named = self.inputs.iter().zip(parts.unwrap_or(self.example));
        named.filter_map(|(name, value)| Some((name.clone()?, value))).collect()
    }

    /// A start and a bound, mostly a few steps apart and often at the edge of the integers.
    fn ends(&self, rng: &mut Rng, step: i64) -> (i64, i64) {
        let anchor = |rng: &mut Rng| match rng.u8(..8) {
            0 => 0,
            1 | 2 => small(rng),
            3 | 4 => i64::MAX - [0, rng.i64(0..4), rng.i64(0..12)][rng.usize(..3)],
            5 | 6 => i64::MIN + [0, rng.i64(0..4), rng.i64(0..12)][rng.usize(..3)],
            _ => notable(rng),
        };
        let trips = if rng.u8(..3) == 0 { rng.i64(-1..4) } else { rng.i64(0..self.max_trips) };
        let distance = step.wrapping_mul(trips).wrapping_add([0, 0, 1, -1][rng.usize(..4)]);
        let here = anchor(rng);
        match rng.u8(..7) {
            0 => (here, anchor(rng)),
            1 | 2 => (here, here.wrapping_add(distance)),
            // The last step may pass the limit, and not only the bound.
            3 | 4 => {
                let bound =
                    if step > 0 { i64::MAX - rng.i64(0..2) } else { i64::MIN + rng.i64(0..2) };
                (bound.wrapping_sub(distance), bound)
            }
            _ => (here.wrapping_sub(distance), here),
        }
    }

    fn ends_in_time(&self, [start, bound, step]: [i64; 3]) -> bool {
        let counter = |trips: i64| start.wrapping_add(step.wrapping_mul(trips));
        let ends_after = |trips: i64| {
            !self.comparison.holds(counter(trips).wrapping_add(self.lookahead), bound)
                || (self.form == Form::For && counter(trips) == bound)
        };
        self.fused || (i64::from(self.form == Form::Repeat)..=self.max_trips).any(ends_after)
    }
}

fn step(rng: &mut Rng) -> i64 {
    let size = match rng.u8(..10) {
        0..3 => 1,
        3..6 => rng.i64(2..9),
        // A few of these cover more than half of all numbers.
        6..9 => rng.i64(1 << 59..) >> rng.u32(..4),
        _ => notable(rng),
    };
    if rng.u8(..3) == 0 { size.wrapping_neg() } else { size }
}
