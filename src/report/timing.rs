//! The chart of run times: unoptimized, optimized, and with each pass left out.

use std::io::{self, IsTerminal};
use std::time::Duration;

use askama::Template;
use whilec_passes::Pass;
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

const TOO_SLOW: &str = "The runs without each pass are left out, as they would take too long. \
                        `whilec compare --each` makes them.";
const TOO_BRIEF: &str = "The run is too short to tell much. Give larger inputs, as `NAME=VALUE`.";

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
    /// Whether the pass that it lacks changed nothing, so that any difference is noise.
    is_idle: bool,
    /// Its length, in percent of the longest.
    length: f64,
    run: String,
    speedup: Option<String>,
    compile: String,
}

impl View {
    /// `idle` are the passes that changed nothing.
    pub(super) fn new(
        source: &Source,
        job: &Job,
        flags: String,
        timeout: Duration,
        idle: &[Pass],
    ) -> Result<Self, Failure> {
        // A page should never wait for someone to type.
        let stdin =
            if io::stdin().is_terminal() { Recording::default() } else { Recording::of_stdin() };
        let mut trial = Trial { program: &source.program, inputs: &job.inputs, stdin };
        let mut settings = Settings { timeout: Some(timeout), ..job.settings.clone() };
        let mut rows = trial.measure(Variant::pair(flags.clone(), &settings))?;
        let disagreement = trial.disagreement(&rows)?.map(|found| Prose(found.to_string()));

        let mut notes = Vec::new();
        let others = Variant::each_left_out(&settings).count() as u32;
        if rows[1].run_time.is_some_and(|run| (run + rows[1].compile_time) * others < PATIENCE) {
            // Once every run is known to end in time, its loops need not pay for watching the clock.
            if rows[0].run_time.is_some() && disagreement.is_none() {
                settings.timeout = None;
            }
            let mut variants = Variant::pair(flags, &settings);
            variants.extend(Variant::each_left_out(&settings));
            rows = trial.measure(variants)?;
        } else if others > 0 {
            notes.push(Prose(TOO_SLOW.to_owned()));
        }

        let error = rows[1].transcript.error().cloned();
        let is_brief = rows[0].run_time.is_some_and(|time| time < SHORTEST_TELLING);
        notes.extend((is_brief && error.is_none()).then(|| Prose(TOO_BRIEF.to_owned())));
        let alerts = alert(source, &rows[1], timeout).into_iter().chain(disagreement).collect();
        let bars = bars(source, &rows, timeout, idle);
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

fn bars(source: &Source, rows: &[Row], timeout: Duration, idle: &[Pass]) -> Vec<Bar> {
    let seconds = |row: &Row| row.run_time.unwrap_or(timeout).as_secs_f64();
    let longest = rows.iter().map(seconds).fold(f64::MIN_POSITIVE, f64::max);
    let bar = |row: &Row| Bar {
        name: row.variant.name.clone(),
        is_idle: idle.iter().any(|&pass| !row.variant.settings.pipeline.contains(pass)),
        length: 100.0 * seconds(row) / longest,
        run: row.run_time.map_or("timed out".to_owned(), readable),
        speedup: row.speedup_over(&rows[0]).map(|ratio| format!("{ratio:.2}×")),
        compile: readable(source.parse_time + row.compile_time),
    };
    let mut bars: Vec<_> = rows.iter().map(bar).collect();
    bars[0].is_idle = false;
    bars[2..].sort_by(|a, b| a.is_idle.cmp(&b.is_idle).then(b.length.total_cmp(&a.length)));
    bars
}
