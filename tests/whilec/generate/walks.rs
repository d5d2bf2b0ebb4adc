//! Loops along an array, in every form that people write them.

use super::arrays::Axis;
use super::writer::{Scope, Writer};

/// A stretch of an axis. `#` is the counter, `N` the length and `J` an index that stays the same.
struct Stretch {
    first: Bound,
    last: Bound,
    /// Indices that stay within the array.
    inside: &'static str,
    /// Indices that just leave it.
    outside: &'static str,
}

/// An expression, which may be empty, plus a number.
#[derive(Clone, Copy)]
struct Bound(&'static str, i64);

const fn stretch(
    first: Bound,
    last: Bound,
    inside: &'static str,
    outside: &'static str,
) -> Stretch {
    Stretch { first, last, inside, outside }
}

const WHOLE: Stretch =
    stretch(Bound("", 0), Bound("N", -1), "#|#|#|#|#|N - 1 - #", "# + 1|# - 1|N - #");

const MARGIN: Stretch =
    stretch(Bound("", 3), Bound("N", -4), "#|#|# + k|# - k|# + 3|# - 3", "# + 4|# + k + 1");

static STRETCHES: [Stretch; 19] = [
    WHOLE,
    WHOLE,
    WHOLE,
    stretch(
        Bound("", 0),
        Bound("N", -1),
        "#|# / 2|(# + 1) % N|# - # % 2",
        "2 * #|(# - 1) % N|# * #",
    ),
    stretch(Bound("", 1), Bound("N", -1), "#|# - 1", "# - 2|# + 1"),
    stretch(Bound("", 0), Bound("N", -2), "#|# + 1", "# + 2|# - 1"),
    stretch(Bound("", 1), Bound("N", -2), "#|# - 1|# + 1", "# - 2|# + 2"),
    stretch(Bound("", 2), Bound("N", -3), "#|# - 2|# - 1|# + 1|# + 2", "# - 3|# + 3"),
    stretch(Bound("", 8), Bound("N", -1), "#|#|# - 3|# - 4|# - 7|# - 8", "# - 9"),
    stretch(Bound("", 17), Bound("N", -1), "#|#|# - 15|# - 16|# - 17", "# - 18"),
    MARGIN,
    stretch(Bound("gap", 0), Bound("N", -1), "#|# - gap", "# - gap - 1|# + gap"),
    stretch(Bound("", 0), Bound("N - gap", -1), "#|# + gap", "# + gap + 1|# - gap"),
    stretch(Bound("", 1), Bound("N", 0), "# - 1|# - 1|N - #", "#|N - # - 1"),
    stretch(Bound("", 0), Bound("N / 2", -1), "#|2 * #|2 * # + 1|N - 1 - #|# + N / 2", "2 * # + 2"),
    stretch(Bound("low", 0), Bound("high", 0), "#|#|high - #|# - low", "# + 1|# - 1"),
    stretch(Bound("base", 0), Bound("base + N", -1), "# - base", "# - base + 1|# - base - 1"),
    stretch(Bound("(J)", 1), Bound("N", -1), "#|#|# - 1|# - (J)|J", "# + 1|# + (J)"),
    stretch(Bound("", 0), Bound("(J)", 0), "#|#|(J) - #|J", "# + 1|(J) - # - 1"),
];

/// How many forms [`form_of_loop`] has. The first few have one exit and nothing after the step.
const FORMS: u8 = 12;
const PLAIN_FORMS: u8 = 7;

/// One walk: from `start` by `step` to `end`, included, and `past` is one further.
struct Course {
    start: String,
    end: String,
    past: String,
    step: &'static str,
    rising: bool,
}

impl Writer {
    /// A loop along the long axis, of any step and form.
    pub fn walk(&mut self, rule: &str) -> String {
        let (stretch, form) = (self.rng.usize(..STRETCHES.len()), self.rng.u8(..FORMS));
        let step = self.pick(&["1", "1", "1", "1", "2", "3", "m"]);
        self.along(Axis::Long, &STRETCHES[stretch], step, form, rule)
    }

    /// A plain loop of step 1, as the vectorizer likes them.
    pub fn sweep(&mut self, rule: &str) -> String {
        let (stretch, form) = (self.rng.usize(..STRETCHES.len()), self.rng.u8(..PLAIN_FORMS));
        self.along(Axis::Long, &STRETCHES[stretch], "1", form, rule)
    }

    /// A plain loop whose body may reach 3 elements to either side.
    pub fn margin(&mut self, rule: &str) -> String {
        let form = self.rng.u8(..PLAIN_FORMS);
        self.along(Axis::Long, &MARGIN, "1", form, rule)
    }

    /// A plain loop along the short axis.
    pub fn across(&mut self, rule: &str) -> String {
        let form = self.rng.u8(..PLAIN_FORMS);
        self.along(Axis::Short, &WHOLE, "1", form, rule)
    }

    fn along(
        &mut self,
        axis: Axis,
        stretch: &Stretch,
        step: &'static str,
        form: u8,
        rule: &str,
    ) -> String {
        let counter = self.fresh("i");
        let outer = self.scopes.iter().rfind(|scope| scope.axis == Some(axis));
        let fixed = outer.map_or("j", |scope| &scope.inside[0]).to_owned();
        let fill = |text: &str| {
            text.replace('#', &counter).replace('N', axis.length()).replace('J', &fixed)
        };

        let (first, last) = (stretch.first, stretch.last.plus(i64::from(self.slips())));
        let rising = !self.one_in(3);
        let (start, end, past) =
            if rising { (first, last, last.plus(1)) } else { (last, first, first.plus(-1)) };
        let [start, end, past] = [start, end, past].map(|bound| fill(&bound.text()));
        let template = form_of_loop(&Course { start, end, past, step, rising }, form);

        let scope = Scope {
            counter: counter.clone(),
            axis: Some(axis),
            inside: stretch.inside.split('|').map(fill).collect(),
            outside: stretch.outside.split('|').map(fill).collect(),
            may_continue: template.starts_with("for"),
        };
        let body = self.body(scope, rule);
        self.expand(&template).replace('#', &counter).replace('@', &body)
    }

    /// The most that `n` may be, so that the deepest nest still runs in an instant.
    pub fn longest_walk(&self) -> i64 {
        match self.deepest_nest {
            0 | 1 => 40,
            2 => 12,
            _ => 6,
        }
    }
}

/// The text of a loop, with `#` for its counter and `@` for its body.
fn form_of_loop(course: &Course, form: u8) -> String {
    let Course { start, end, past, step, rising } = course;
    let (less, more, plus, to) =
        if *rising { ('<', '>', '+', "to") } else { ('>', '<', '-', "downto") };
    let going = format!("$(# {less} {past}|# {less} {past}|# {less}= {end}|{past} {more} #)");
    let over = format!("$(# {more}= {past}|# {more} {end})");
    let next = format!("# := # {plus} {step}");
    match form {
        0 | 1 if *step == "1" => format!("for # := {start} {to} {end} do {{ @ }}"),
        2 | 7 => format!("for (# := {start}; {going}; {next}) {{ @ }}"),
        3 if *step == "1" => {
            format!("# := {start}; if {going} then {{ while # != {past} do {{ @; {next} }} }}")
        }
        4 => format!("# := {start}; if {going} then {{ repeat {{ @; {next} }} until {over} }}"),
        8 => format!("# := {start}; while true do {{ if {over} then {{ break }}; @; {next} }}"),
        9 => format!("# := {start}; while {going} and $likely do {{ @; {next} }}"),
        10 => format!("# := {start}; while {going} do {{ @; {next}; $acc1 := $acc1 + # }}"),
        11 => format!("# := {start}; repeat {{ @; {next} }} until {over}"),
        _ => format!("# := {start}; while {going} do {{ @; {next} }}"),
    }
}

impl Bound {
    fn plus(self, offset: i64) -> Self {
        Bound(self.0, self.1 + offset)
    }

    fn text(self) -> String {
        match self {
            Bound("", number) => number.to_string(),
            Bound(expression, 0) => expression.to_owned(),
            Bound(expression, offset @ 1..) => format!("{expression} + {offset}"),
            Bound(expression, offset) => format!("{expression} - {}", -offset),
        }
    }
}
