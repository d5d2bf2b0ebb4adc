//! Questions that a range analysis gets wrong if any of its intervals is one too narrow.
//!
//! Two counters run over a few values each. An expression of them is evaluated here for every
//! pair, and the program compares it with its true least and greatest values.

use whilec_lang::arithmetic::Arithmetic::{self, Add, Div, Mul, Rem, Sub};
use whilec_lang::arithmetic::Comparison::{Eq, Le, Lt, Ne};

use super::inputs::{notable, small};
use super::writer::Writer;

/// An expression, and its value in each iteration.
#[derive(Clone)]
struct Term {
    text: String,
    values: Vec<i64>,
}

const WIDTH: i64 = 4;

impl Writer {
    pub fn interval_probe(&mut self) -> String {
        let (outer, outer_loop) = self.narrow_counter(|iteration| iteration / WIDTH);
        let (inner, inner_loop) = self.narrow_counter(|iteration| iteration % WIDTH);
        self.deepest_nest = self.deepest_nest.max(self.scopes.len() + 1);
        let mut counters = [outer, inner];
        let mut questions = self.questions(&counters);
        let guard = self.guard(&mut counters);
        if !counters[0].values.is_empty() {
            questions += &format!("; if {guard} then {{ {} }}", self.questions(&counters));
        }
        outer_loop.replace('@', &inner_loop.replace('@', &questions))
    }

    /// A comparison of the counters, which keep only the iterations in which it holds.
    fn guard(&mut self, counters: &mut [Term; 2]) -> String {
        let [outer, inner] = counters.clone();
        // Moving one range onto the other makes the comparison go both ways.
        let offset =
            outer.values[0].wrapping_sub(inner.values[0]).wrapping_add(self.pick(&[0, 0, 1, -2]));
        let comparison = self.pick(&[Eq, Ne, Ne, Lt, Le]);
        let holds =
            |at: usize| comparison.holds(outer.values[at], inner.values[at].wrapping_add(offset));
        for counter in counters {
            let kept = (0..counter.values.len()).filter(|&at| holds(at));
            counter.values = kept.map(|at| counter.values[at]).collect();
        }
        format!("{} {} {} + {offset}", outer.text, comparison.symbol(), inner.text)
    }

    fn questions(&mut self, counters: &[Term; 2]) -> String {
        [0, 1, 1, 2].map(|depth| self.question(counters, depth)).join("; ")
    }

    /// A counter, and a loop around `@` from which an analysis can learn its range.
    fn narrow_counter(&mut self, offset: impl Fn(i64) -> i64) -> (Term, String) {
        let centre = if self.rng.bool() { self.rng.i64(-4..=4) } else { notable(&mut self.rng) };
        let low = centre.saturating_sub(self.rng.i64(0..WIDTH)).min(i64::MAX - (WIDTH - 1));
        let high = low + (WIDTH - 1);
        let name = self.fresh("i");
        // `shift` is 0 in most runs. The compiler cannot know, so it must read the tests.
        let unknown = format!("for $fresh1 := 0 to {} + shift % 2 do", WIDTH - 1);
        let tests = format!("$(# >= {low} and # <= {high}|not (# < {low} or {high} < #))");
        let text = match self.rng.u8(..4) {
            0 => format!("for # := {low} to {high} do {{ @ }}"),
            1 => format!("for # := {high} downto {low} do {{ @ }}"),
            _ => format!("{unknown} {{ # := $fresh1 + {low} + shift; if {tests} then {{ @ }} }}"),
        };
        let text = self.expand(&text).replace('#', &name);
        let values = (0..WIDTH * WIDTH).map(|iteration| low + offset(iteration)).collect();
        (Term { text: name, values }, text)
    }

    fn question(&mut self, counters: &[Term; 2], depth: u32) -> String {
        let Term { text, values } = self.term(counters, depth);
        let least = values.iter().min().expect("the loops run");
        let most = values.iter().max().expect("the loops run");
        let [lower, upper] = [0, 1].map(|_| self.pick(&[("<=", ">="), (">", "<"), ("=", "!=")]));
        let division = self.expand("$(/|%) $(2|4|3|-2|p)");
        format!(
            "print {text} {} {least}, {text} {} {most}, \" \", {text} {division}",
            lower.0, upper.1
        )
    }

    fn term(&mut self, counters: &[Term; 2], depth: u32) -> Term {
        if depth == 0 {
            let constant = match self.rng.u8(..6) {
                0 => notable(&mut self.rng),
                1 => small(&mut self.rng),
                _ => return counters[self.rng.usize(..2)].clone(),
            };
            return Term {
                text: constant.to_string(),
                values: vec![constant; counters[0].values.len()],
            };
        }
        let (left, right) = (self.term(counters, depth - 1), self.term(counters, 0));
        let (left, right) = if self.rng.bool() { (left, right) } else { (right, left) };
        let operator = self.pick(&[Add, Sub, Mul, Div, Rem]);
        combine(operator, &left, &right).unwrap_or(left)
    }
}

/// The term `left operator right`, unless it divides by zero in some iteration.
fn combine(operator: Arithmetic, left: &Term, right: &Term) -> Option<Term> {
    let pairs = left.values.iter().zip(&right.values);
    let values = pairs.map(|(&a, &b)| operator.apply(a, b)).collect::<Option<_>>()?;
    Some(Term { text: format!("({} {} {})", left.text, operator.symbol(), right.text), values })
}
