//! Runs one program under several choices of passes, to time them and to see that they agree.

mod bisect;
mod transcript;

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use whilec_lang::ast::{Program, Var};
use whilec_passes::{Level, Pipeline};
use whilec_runtime::{Counts, Engine, Executable, Outcome, Settings};

pub use bisect::{Culprit, Disagreement};
pub use transcript::Transcript;

use crate::failure::Failure;
use crate::streams::Recording;

/// One choice of passes.
pub struct Variant {
    pub name: String,
    pub settings: Settings,
}

impl Variant {
    /// `-O0`, and then the user's choice.
    pub fn pair(name: String, settings: &Settings) -> Vec<Variant> {
        let pipeline = Pipeline::at(Level::O0);
        let unoptimized = Settings { pipeline, known: Vec::new(), ..settings.clone() };
        vec![
            Variant { name: "-O0".to_owned(), settings: unoptimized },
            Variant { name, settings: settings.clone() },
        ]
    }

    /// The user's choice with each of its passes left out in turn.
    pub fn each_left_out(settings: &Settings) -> impl Iterator<Item = Variant> {
        let passes = &settings.pipeline.passes;
        let distinct = passes.iter().enumerate().filter(|&(i, pass)| !passes[..i].contains(pass));
        distinct.map(|(_, &pass)| {
            let mut settings = settings.clone();
            settings.pipeline.disable(pass);
            Variant { name: format!("without {pass}"), settings }
        })
    }
}

/// What one variant did, and how fast.
pub struct Row {
    pub variant: Variant,
    /// The best time from the syntax tree to code.
    pub compile_time: Duration,
    /// The best time of a run, unless it timed out.
    pub run_time: Option<Duration>,
    pub transcript: Transcript,
}

impl Row {
    /// How many times faster it ran than `baseline`, if both finished.
    pub fn speedup_over(&self, baseline: &Row) -> Option<f64> {
        // A coarse clock may see no time pass at all.
        let seconds = |row: &Row| Some(row.run_time?.max(Duration::from_nanos(1)).as_secs_f64());
        Some(seconds(baseline)? / seconds(self)?)
    }
}

/// A program with all its input.
pub struct Trial<'a> {
    pub program: &'a Program,
    pub inputs: &'a [(Var, i64)],
    pub stdin: Recording,
}

impl<'a> Trial<'a> {
    /// Times each variant. Their runs take turns, so a passing load on the machine hits all alike.
    pub fn measure(&mut self, variants: Vec<Variant>) -> Result<Vec<Row>, Failure> {
        let progress = progress_bar(2 * variants.len());
        let mut contestants = Vec::new();
        for variant in variants {
            progress.set_message(variant.name.clone());
            let contestant = self.first_run(variant)?;
            progress.inc(1 + u64::from(contestant.is_done()));
            contestants.push(contestant);
        }
        progress.set_message("repeating the short runs");
        while !contestants.iter().all(Contestant::is_done) {
            for contestant in contestants.iter_mut().filter(|contestant| !contestant.is_done()) {
                let (outcome, _) =
                    self.run(&contestant.executable, &contestant.row.variant.settings);
                contestant.add(outcome.elapsed);
                progress.inc(contestant.is_done().into());
            }
        }
        Ok(contestants.into_iter().map(|contestant| contestant.row).collect())
    }

    /// The operations that each row executes, unless the interpreter runs out of time.
    pub fn count(&mut self, rows: &[Row]) -> Result<Vec<Option<Counts>>, Failure> {
        let progress = progress_bar(rows.len());
        let count = |Row { variant, .. }: &Row| {
            progress.set_message(format!("counting {}", variant.name));
            let settings = Settings { engine: Engine::Ir, ..variant.settings.clone() };
            let (outcome, transcript) = self.compile_and_run(&settings)?;
            progress.inc(1);
            Ok(outcome.counts.filter(|_| !transcript.timed_out()))
        };
        rows.iter().map(count).collect()
    }

    fn compile_and_run(&mut self, settings: &Settings) -> Result<(Outcome, Transcript), Failure> {
        let executable = Executable::new(self.program, settings).map_err(Failure::failed)?;
        Ok(self.run(&executable, settings))
    }

    fn run(&mut self, executable: &Executable, settings: &Settings) -> (Outcome, Transcript) {
        self.stdin.rewind(settings.timeout);
        Transcript::record(executable, self.inputs, &mut self.stdin)
    }

    fn first_run(&mut self, variant: Variant) -> Result<Contestant<'a>, Failure> {
        let (executable, compile_time) = self.compile(&variant.settings)?;
        let (outcome, transcript) = self.run(&executable, &variant.settings);
        let row = Row { variant, compile_time, run_time: None, transcript };
        let mut contestant = Contestant { row, executable, times: Samples::default() };
        if !contestant.row.transcript.timed_out() && !self.stdin.waited() {
            contestant.add(outcome.elapsed);
        }
        Ok(contestant)
    }

    fn compile(&self, settings: &Settings) -> Result<(Executable<'a>, Duration), Failure> {
        let mut times = Samples::default();
        loop {
            let start = Instant::now();
            let executable = Executable::new(self.program, settings).map_err(Failure::failed)?;
            times.add(start.elapsed());
            if times.suffice(COMPILATIONS) {
                return Ok((executable, times.best));
            }
        }
    }
}

/// A row whose runs are still being timed.
struct Contestant<'a> {
    row: Row,
    executable: Executable<'a>,
    times: Samples,
}

impl Contestant<'_> {
    fn add(&mut self, time: Duration) {
        self.times.add(time);
        self.row.run_time = Some(self.times.best);
    }

    fn is_done(&self) -> bool {
        self.row.transcript.timed_out() || self.times.suffice(RUNS)
    }
}

/// The most repetitions worth making.
const RUNS: u32 = 1000;
const COMPILATIONS: u32 = 5;

/// Repeated timings of one thing. Noise only ever adds time, so the best is the one that counts.
#[derive(Default)]
struct Samples {
    best: Duration,
    total: Duration,
    count: u32,
}

impl Samples {
    fn add(&mut self, time: Duration) {
        self.best = if self.count == 0 { time } else { self.best.min(time) };
        self.total += time;
        self.count += 1;
    }

    /// Short things are repeated for a tenth of a second, and long ones three times or for one.
    fn suffice(&self, most: u32) -> bool {
        self.count >= most
            || self.total >= Duration::from_millis(if self.count >= 3 { 100 } else { 1000 })
    }
}

/// A bar on standard error, if that is a terminal.
fn progress_bar(steps: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{bar:30} {msg}").expect("the template is valid");
    ProgressBar::new(steps as u64).with_style(style).with_finish(ProgressFinish::AndClear)
}
