//! A run, step by step, beside the flow graph.

use askama::Template;
use serde_json::Value;
use whilec::library::trace::{Ending, Trace, Tracing};
use whilec::view::report::parts::Drawing;
use whilec_lang::flow::FlowGraph;

use super::sheet::Sheet;
use crate::work::{Refusal, Session};

/// The table is made anew at each keystroke, and a browser takes long to lay out more.
const MOST_STEPS: usize = 300;

#[derive(Template)]
#[template(path = "steps.html")]
pub struct Walk {
    sheet: Sheet,
    /// For each row, the label of its block and its range in the editor. The first row has none.
    places: Vec<Option<(u32, Value)>>,
    graph: Drawing,
}

impl Walk {
    pub fn new(session: &Session, graph: &FlowGraph) -> Result<Self, Refusal> {
        let (source, options) = (session.source(), &session.stages.options);
        let tracing =
            Tracing { steps: MOST_STEPS, unbounded: session.work.unbounded, ..Tracing::default() };
        let trace = session.with_inputs(|inputs| {
            Ok(Trace::new(source, options, inputs, &mut session.work.stdin.as_bytes(), tracing)?)
        })?;
        let blocks = trace.steps.iter().map(|step| &source.program[step.blocks[0]]);
        let places = blocks.map(|it| Some((it.label.0, session.buffer.positions.range(it.span))));
        let mut sheet = Sheet::of(&trace);
        if let Ending::StepLimit = trace.ending {
            let more =
                format!("The run goes on after {MOST_STEPS} steps; whilec trace shows more.");
            sheet.notes = vec![more];
        }
        let places = [None].into_iter().chain(places).collect();
        Ok(Walk { sheet, places, graph: Drawing::of(graph) })
    }
}
