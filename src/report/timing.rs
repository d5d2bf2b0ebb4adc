//! The chart of run times: unoptimized, optimized, and with each active pass left out.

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
const TOO_BRIEF: &str = "The run is too short to tell much, so no pass was left out in turn. Give \
                         larger inputs, as `NAME=VALUE`.";

#[derive(Template)]
#[template(path = "report/timing.html")]
pub struct View {
    /// `-O0`, the chosen passes, and then the others from the slowest.
    bars: Vec<Bar>,
    notes: Vec<Prose>,
    /// The passes that have no bar because they changed nothing.
    idle: Vec<Pass>,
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
        let is_brief = rows[0].run_time.is_some_and(|time| time < SHORTEST_TELLING);
        let others = each_active_left_out(&settings, idle).count() as u32;
        if is_brief {
            notes.extend(rows[1].transcript.error().is_none().then(|| Prose(TOO_BRIEF.to_owned())));
        } else if rows[1]
            .run_time
            .is_some_and(|run| (run + rows[1].compile_time) * others < PATIENCE)
        {
            // Once every run is known to end in time, its loops need not pay for watching the clock.
            if rows[0].run_time.is_some() && disagreement.is_none() {
                settings.timeout = None;
            }
            let mut variants = Variant::pair(flags, &settings);
            variants.extend(each_active_left_out(&settings, idle));
            rows = trial.measure(variants)?;
        } else if others > 0 {
            notes.push(Prose(TOO_SLOW.to_owned()));
        }

        let error = rows[1].transcript.error().cloned();
        let alerts = alert(source, &rows[1], timeout).into_iter().chain(disagreement).collect();
        let bars = bars(source, &rows, timeout);
        let speedup = bars[1].speedup.clone().filter(|_| !is_brief && error.is_none());
        Ok(View { bars, notes, idle: idle.to_vec(), error, alerts, speedup })
    }
}

/// Leaving out an idle pass gives the same code, so its bar would show only noise.
fn each_active_left_out(settings: &Settings, idle: &[Pass]) -> impl Iterator<Item = Variant> {
    Variant::each_left_out(settings)
        .filter(|variant| idle.iter().all(|&pass| variant.settings.pipeline.contains(pass)))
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
    let mut bars: Vec<_> = rows.iter().map(bar).collect();
    bars[2..].sort_by(|a, b| b.length.total_cmp(&a.length));
    bars
}
