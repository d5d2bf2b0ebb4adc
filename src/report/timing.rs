//! The chart of run times: unoptimized, optimized, and with each pass left out.

use std::io::{self, IsTerminal};
use std::time::Duration;

use askama::Template;
use whilec_runtime::{ErrorKind, RunError, Settings};

use super::Prose;
use crate::failure::Failure;
use crate::flags::Job;
use crate::measure::{Row, Trial, Variant};
use crate::outcome::readable;
use crate::source::Source;
use crate::streams::Recording;

/// Passes are left out in turn only if one compilation and run of each should take no longer.
const PATIENCE: Duration = Duration::from_secs(10);
/// A shorter run is mostly the cost of starting and of reading the clock.
const SHORTEST_TELLING: Duration = Duration::from_micros(20);

#[derive(Template)]
#[template(path = "report/timing.html")]
pub struct View {
    /// `-O0`, the chosen passes, and then the others from the slowest.
    bars: Vec<Bar>,
    notes: Vec<Prose>,
    /// What ended the optimized run, if it did not finish.
    pub error: Option<RunError>,
    /// What every view should say about the runs.
    pub(super) alerts: Vec<Prose>,
    /// How many times faster the optimized run is, if it finished and was long enough to tell.
    pub speedup: Option<String>,
}

struct Bar {
    name: String,
    /// Its length, in percent of the longest.
    length: f64,
    run: String,
    speedup: Option<String>,
    compile: String,
}

impl View {
    pub(super) fn new(
        source: &Source,
        job: &Job,
        flags: String,
        timeout: Duration,
    ) -> Result<Self, Failure> {
        // A page should never wait for someone to type.
        let stdin =
            if io::stdin().is_terminal() { Recording::default() } else { Recording::of_stdin() };
        let mut trial = Trial { program: &source.program, inputs: &job.inputs, stdin };
        let limited = Settings { timeout: Some(timeout), ..job.settings.clone() };
        let mut rows = trial.measure(Variant::pair(flags.clone(), &limited))?;
        let mut alerts: Vec<_> = alert(source, &rows[1], timeout).into_iter().collect();
        let disagreement = trial.disagreement(&rows)?.map(|found| Prose(found.to_string()));

        let mut notes = Vec::new();
        let others = Variant::each_left_out(&job.settings).count() as u32;
        match (rows[0].run_time, rows[1].run_time) {
            (Some(_), Some(run)) if (run + rows[1].compile_time) * others < PATIENCE => {
                // The program is known to end, so its loops need not pay for watching the clock.
                if disagreement.is_none() {
                    let mut variants = Variant::pair(flags, &job.settings);
                    variants.extend(Variant::each_left_out(&job.settings));
                    rows = trial.measure(variants)?;
                }
            }
            _ if others == 0 => {}
            _ => notes.push(Prose(
                "The runs without each pass are left out, as they would take too long. \
                 `whilec compare --each` makes them."
                    .to_owned(),
            )),
        }
        alerts.extend(disagreement);

        let is_brief = rows[0].run_time.is_some_and(|time| time < SHORTEST_TELLING);
        let error = rows[1].transcript.error().cloned();
        if is_brief && error.is_none() {
            let advice = "The run is too short to tell much. Give larger inputs, as `NAME=VALUE`.";
            notes.push(Prose(advice.to_owned()));
        }
        rows[2..].sort_by_key(|row| std::cmp::Reverse(row.run_time));
        let bars = bars(source, &rows, timeout);
        let speedup = bars[1].speedup.clone().filter(|_| !is_brief && error.is_none());
        Ok(View { bars, notes, error, alerts, speedup })
    }
}

fn alert(source: &Source, optimized: &Row, timeout: Duration) -> Option<Prose> {
    let error = optimized.transcript.error()?;
    let (line, message) = (source.position(error.site.focus).line, &error.message);
    Some(Prose(match error.kind {
        ErrorKind::Timeout => format!(
            "The run timed out at line {line}, after {} s. The program may never end, wait for \
             input, or need a longer `--timeout`.",
            timeout.as_secs_f64()
        ),
        ErrorKind::Read => format!(
            "The run lacked input at line {line}: {message}. Give it integers, as in \
             `echo 3 4 | whilec report …`."
        ),
        _ => format!("The run failed at line {line}: {message}. The times are up to that point."),
    }))
}

fn bars(source: &Source, rows: &[Row], timeout: Duration) -> Vec<Bar> {
    let seconds = |row: &Row| row.run_time.unwrap_or(timeout).as_secs_f64();
    let longest = rows.iter().map(seconds).fold(f64::MIN_POSITIVE, f64::max);
    let bar = |row: &Row| Bar {
        name: row.variant.name.clone(),
        length: 100.0 * seconds(row) / longest,
        run: row.run_time.map_or("timed out".to_owned(), readable),
        speedup: row.speedup_over(&rows[0]).map(|ratio| format!("{ratio:.2}×")),
        compile: readable(source.parse_time + row.compile_time),
    };
    rows.iter().map(bar).collect()
}
