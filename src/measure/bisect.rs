//! Finds a row whose result is wrong, and the first pass after which it is.

use std::fmt;
use std::time::Duration;

use whilec_passes::Pass;
use whilec_runtime::Settings;

use super::{Row, Trial};
use crate::failure::Failure;

/// Two rows whose results differ, which is a bug in whilec.
pub struct Disagreement<'a> {
    trusted: &'a Row,
    suspect: &'a Row,
    respect: &'static str,
    pub culprit: Option<Culprit>,
}

/// The first pass at fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Culprit {
    pub pass: Pass,
    /// Its place in the pipeline, from 1, as `--stop-after` counts.
    pub step: usize,
}

impl Trial<'_> {
    /// The first row that differs from the first, among those that did not time out.
    pub fn disagreement<'r>(
        &mut self,
        rows: &'r [Row],
    ) -> Result<Option<Disagreement<'r>>, Failure> {
        let mut finished = rows.iter().filter(|row| !row.transcript.timed_out());
        let Some(trusted) = finished.next() else { return Ok(None) };
        for suspect in finished {
            if let Some(respect) = suspect.transcript.difference(&trusted.transcript) {
                let culprit = self.bisect(trusted, suspect)?;
                return Ok(Some(Disagreement { trusted, suspect, respect, culprit }));
            }
        }
        Ok(None)
    }

    /// The pass that makes `suspect` differ from `trusted`, unless it differs with none.
    fn bisect(&mut self, trusted: &Row, suspect: &Row) -> Result<Option<Culprit>, Failure> {
        // Wrong code may never end, and a run so much slower than unoptimized code is wrong too.
        let patience = trusted.run_time.unwrap_or_default() * 20 + Duration::from_secs(2);
        let settings = Settings { timeout: Some(patience), ..suspect.variant.settings.clone() };
        first_at_fault(&settings.pipeline.passes, |passes| {
            let mut settings = settings.clone();
            settings.pipeline.passes = passes.to_vec();
            let (_, transcript) = self.compile_and_run(&settings)?;
            Ok(transcript.difference(&trusted.transcript).is_some())
        })
    }
}

/// Tries ever longer starts of the pipeline. Halving could miss the first, since a later pass can
/// hide a fault again.
fn first_at_fault(
    passes: &[Pass],
    mut goes_wrong: impl FnMut(&[Pass]) -> Result<bool, Failure>,
) -> Result<Option<Culprit>, Failure> {
    for step in 0..=passes.len() {
        if goes_wrong(&passes[..step])? {
            return Ok(passes[..step].last().map(|&pass| Culprit { pass, step }));
        }
    }
    Ok(None)
}

impl fmt::Display for Disagreement<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (trusted, suspect) = (&self.trusted.variant.name, &self.suspect.variant.name);
        let respect = self.respect;
        writeln!(f, "`{suspect}` differs from `{trusted}` in {respect}, which is a bug in whilec")?;
        match self.culprit {
            Some(Culprit { pass, step }) => write!(
                f,
                "help: the first pass at fault is `{pass}`: the result is right with \
                 `--stop-after {}` and wrong with `--stop-after {step}`; try `--disable {pass}`",
                step - 1
            ),
            None => f.write_str("help: no single pass could be blamed; try `--engine ir`"),
        }
    }
}

#[cfg(test)]
mod tests {
    use whilec_lang::{Syntax, parse};

    use super::*;
    use crate::measure::Variant;

    #[test]
    fn a_row_with_another_result_is_noticed() {
        let program = parse("print 10 / n", Syntax::While).program.unwrap();
        let n = program.variable("n").unwrap();
        let mut trial = Trial { program: &program, inputs: &[(n, 2)], stdin: Default::default() };
        // No pass is known to be wrong, so a wrong constant plays its part.
        let mut verdict = |constant| {
            let settings = Settings { known: vec![(n, constant)], ..Settings::default() };
            let rows = trial.measure(Variant::pair("faulty".to_owned(), &settings)).unwrap();
            trial.disagreement(&rows).unwrap().map(|found| found.to_string())
        };
        assert_eq!(verdict(2), None);
        assert!(verdict(3).unwrap().starts_with("`faulty` differs from `-O0` in its output"));
    }

    #[test]
    fn the_first_wrong_step_is_blamed_even_if_a_later_one_hides_it() {
        let passes = [Pass::Constprop, Pass::Dce, Pass::Constprop, Pass::Dce];
        let blame = |wrong: &[usize]| {
            first_at_fault(&passes, |start| Ok(wrong.contains(&start.len()))).unwrap()
        };
        assert_eq!(blame(&[1, 4]), Some(Culprit { pass: Pass::Constprop, step: 1 }));
        assert_eq!(blame(&[4]), Some(Culprit { pass: Pass::Dce, step: 4 }));
        assert_eq!(blame(&[0, 1, 2, 3, 4]), None);
    }
}
