//! The HTML page of `whilec report`: one module and one template for each of its views.
//!
//! The templates escape all that they are given, so a program's text stays text. Each view has
//! limits, and says what it left out of a large program.

mod analyses;
mod code;
mod passes;
mod progress;
mod remarks;
mod timing;

use std::time::Duration;

use askama::Template;
use whilec_lang::ast::Var;
use whilec_lang::flow::FlowGraph;

use progress::announced;

use crate::failure::Failure;
use crate::flags::Job;
use crate::graph::Picture;
use crate::source::{Source, printable};
use crate::words::count;

const MOST_SOURCE_LINES: usize = 1500;
const LONGEST_LINE: usize = 400;
const MOST_DRAWN_LABELS: usize = 300;

#[derive(Template)]
#[template(path = "report/page.html")]
pub struct Page<'a> {
    /// Without its folders, which mean nothing to whoever the page is sent to.
    name: &'a str,
    flags: String,
    inputs: Vec<String>,
    remarks: remarks::View,
    passes: passes::View,
    code: code::View,
    analyses: analyses::View,
    timing: timing::View,
}

impl<'a> Page<'a> {
    /// Compiles, analyses and times the program. `flags` names the job's choice of passes.
    pub fn new(
        source: &'a Source,
        job: &Job,
        flags: String,
        timeout: Duration,
    ) -> Result<Self, Failure> {
        let program = &source.program;
        let graph = FlowGraph::new(program);
        let (passes, optimized, remarks) =
            announced("following the passes", || passes::View::new(source, &job.settings));
        let timing = timing::View::new(source, job, flags.clone(), timeout, &passes.idle)?;
        let input = |&(var, value): &(Var, i64)| format!("{}={value}", &program[var]);
        Ok(Page {
            name: source.name.rsplit(std::path::is_separator).next().unwrap_or(&source.name),
            flags,
            inputs: job.inputs.iter().map(input).collect(),
            remarks: remarks::View::new(
                source,
                job,
                &remarks,
                timing.error.as_ref(),
                Drawing::of(&graph),
            ),
            passes,
            code: announced("listing the code", || {
                code::View::new(source, &job.settings, &optimized)
            }),
            analyses: announced("solving the analyses", || {
                analyses::View::new(&graph, job.settings.overflow)
            })?,
            timing,
        })
    }
}

/// A graph as SVG, or why there is none.
#[derive(Template)]
#[template(path = "report/drawing.html")]
enum Drawing {
    Drawn(String),
    LeftOut(Prose),
}

impl Drawing {
    fn of(graph: &FlowGraph) -> Self {
        match graph.program().blocks().len() {
            ..=MOST_DRAWN_LABELS => Drawing::Drawn(Picture::of_flow(graph, None).inline_svg()),
            labels => Drawing::LeftOut(Prose(format!(
                "The flow graph is left out: it has {}. `whilec emit svg` draws it.",
                count(labels, "label")
            ))),
        }
    }
}

/// A sentence in which backticks enclose code.
#[derive(Clone, Template)]
#[template(path = "report/prose.html")]
struct Prose(String);

/// The first lines of a listing, and a note on the rest.
struct Excerpt<T> {
    lines: Vec<T>,
    left_out: Option<Prose>,
}

impl<T> Excerpt<T> {
    /// `advice` tells where to find the whole.
    fn of(lines: impl IntoIterator<Item = T>, most: usize, advice: &str) -> Self {
        let mut rest = lines.into_iter();
        let lines = rest.by_ref().take(most).collect();
        let left_out = match rest.count() {
            0 => None,
            more => Some(Prose(format!("Left out: {}. {advice}", count(more, "more line")))),
        };
        Excerpt { lines, left_out }
    }
}

fn source_lines(source: &Source, advice: &str) -> Excerpt<String> {
    Excerpt::of(source.text.lines().map(shortened), MOST_SOURCE_LINES, advice)
}

fn shortened(line: &str) -> String {
    let mut rest = line.chars();
    let start: String = rest.by_ref().take(LONGEST_LINE).collect();
    let start = printable(&start.replace('\t', "    "));
    match rest.count() {
        0 => start,
        more => format!("{start} … ({} left out)", count(more, "character")),
    }
}
