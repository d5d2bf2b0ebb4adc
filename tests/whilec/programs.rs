//! The programs in `tests/programs/edges` and `passes`, against the results in their headers.
//!
//! `// inputs: a=1 b=2` starts a case. `// expect: 1 2 error` gives the printed lines, and `error`
//! if the run then fails. `// with licm: div <= 1` bounds what the case executes after that pass.

use whilec::{Counts, Engine, Level, Operation, Options, Pass, Program, Run};

use crate::support::programs_in;

#[test]
fn each_case_holds_on_each_engine_at_each_level() {
    let mut choices = vec![Options::new().engine(Engine::Ast)];
    for level in [Level::O0, Level::O1, Level::O2] {
        choices.extend(on_both_engines(Options::new().level(level)));
    }
    check_all(&choices);
}

#[test]
fn each_case_holds_with_each_pass_alone() {
    let alone = Pass::all().flat_map(|pass| on_both_engines(Options::new().passes([pass])));
    check_all(&alone.collect::<Vec<_>>());
}

#[test]
fn each_case_holds_with_odd_unroll_factors() {
    let factors = [1, 2, 3, 7].map(|factor| Options::new().level(Level::O1).unroll_factor(factor));
    check_all(&factors.into_iter().flat_map(on_both_engines).collect::<Vec<_>>());
}

#[test]
fn each_case_holds_when_specialized() {
    for sample in samples() {
        for case in &sample.cases {
            for options in on_both_engines(Options::new().specialize(&case.inputs())) {
                sample.check(case, &sample.run(case, &options), &options);
            }
        }
    }
}

#[test]
fn checked_runs_stop_where_the_reference_does() {
    for sample in samples() {
        for case in &sample.cases {
            let reference = sample.run(case, &Options::new().checked().engine(Engine::Ast));
            for level in [Level::O0, Level::O1, Level::O2] {
                for options in on_both_engines(Options::new().checked().level(level)) {
                    let Run { output, error, .. } = sample.run(case, &options);
                    let context = format!("{} {:?} {options:?}", sample.path, case.inputs);
                    assert_eq!(
                        (&output, &error),
                        (&reference.output, &reference.error),
                        "{context}"
                    );
                }
            }
        }
    }
}

#[test]
fn each_bound_holds_with_its_pass_and_not_without() {
    let mut checked = 0;
    for sample in samples() {
        for case in &sample.cases {
            for &Bound { pass, operation, most } in &case.bounds {
                let executed = |passes: &[Pass]| sample.counts(case, passes)[operation];
                let (without, with) = (executed(&[]), executed(&[pass]));
                assert!(
                    with <= most && most < without,
                    "{}: {pass} takes {operation:?} from {without} to {with}; the bound is {most}",
                    sample.path
                );
                checked += 1;
            }
        }
    }
    assert!(checked >= 12, "only {checked} bounds were found");
}

fn check_all(choices: &[Options]) {
    for sample in samples() {
        for options in choices {
            let compiled = whilec::compile(&sample.program, options).unwrap();
            for case in &sample.cases {
                sample.check(case, &compiled.run(&case.inputs(), "").unwrap(), options);
            }
        }
    }
}

fn on_both_engines(options: Options) -> [Options; 2] {
    [options.clone().engine(Engine::Ir), options.engine(Engine::Jit)]
}

struct Sample {
    path: String,
    program: Program,
    cases: Vec<Case>,
}

#[derive(Default)]
struct Case {
    inputs: Vec<(String, i64)>,
    expected: Vec<String>,
    bounds: Vec<Bound>,
}

struct Bound {
    pass: Pass,
    operation: Operation,
    most: u64,
}

fn samples() -> impl Iterator<Item = Sample> {
    programs_in("edges").into_iter().chain(programs_in("passes")).map(|(path, text)| {
        let cases = cases(&text);
        assert!(!cases.is_empty(), "{path} has no `// inputs:` line");
        Sample { path, program: whilec::parse(&text).unwrap(), cases }
    })
}

fn cases(text: &str) -> Vec<Case> {
    let mut cases: Vec<Case> = Vec::new();
    for (key, value) in text.lines().filter_map(|line| line.strip_prefix("// ")?.split_once(':')) {
        if key == "inputs" {
            let inputs = value.split_whitespace().map(|input| input.split_once('=').unwrap());
            let inputs = inputs.map(|(name, value)| (name.to_owned(), value.parse().unwrap()));
            cases.push(Case { inputs: inputs.collect(), ..Case::default() });
        } else if let Some(case) = cases.last_mut() {
            if key == "expect" {
                case.expected = value.split_whitespace().map(str::to_owned).collect();
            } else if let Some(pass) = key.strip_prefix("with ") {
                case.bounds.extend(value.split(',').map(|bound| Bound::parse(pass, bound)));
            }
        }
    }
    cases
}

impl Sample {
    fn run(&self, case: &Case, options: &Options) -> Run {
        whilec::compile(&self.program, options).unwrap().run(&case.inputs(), "").unwrap()
    }

    fn counts(&self, case: &Case, passes: &[Pass]) -> Counts {
        let options = Options::new().engine(Engine::Ir).passes(passes.iter().copied());
        self.run(case, &options).counts.unwrap()
    }

    /// The header says only whether a case fails, so the reference is asked how.
    fn check(&self, case: &Case, run: &Run, options: &Options) {
        let context = || format!("{} {:?} {options:?}", self.path, case.inputs);
        let seen: Vec<_> = run.output.lines().chain(run.error.as_ref().map(|_| "error")).collect();
        assert_eq!(seen, case.expected, "{}", context());
        if run.error.is_some() {
            let reference = self.run(case, &Options::new().engine(Engine::Ast));
            assert_eq!(run.error, reference.error, "{}", context());
        }
    }
}

impl Case {
    fn inputs(&self) -> Vec<(&str, i64)> {
        self.inputs.iter().map(|(name, value)| (name.as_str(), *value)).collect()
    }
}

impl Bound {
    fn parse(pass: &str, bound: &str) -> Bound {
        let (kind, most) = bound.trim().split_once(" <= ").unwrap();
        let operation = *Operation::ALL.iter().find(|known| known.name() == kind).unwrap();
        Bound { pass: Pass::named(pass).unwrap(), operation, most: most.parse().unwrap() }
    }
}
