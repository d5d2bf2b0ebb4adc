//! The markup of each view. The templates escape all that they are given.

mod counts;
mod exercise;
mod optimized;
mod sheet;
mod steps;

use askama::Template;
use serde_json::Value;
use whilec::library::analyses::{Request, Solved};
use whilec::view::report::parts::Drawing;
use whilec::view::report::{Steps, analyses};
use whilec_lang::flow::FlowGraph;

use crate::work::{Refusal, Session, View};

pub fn markup(session: &Session) -> Result<String, Refusal> {
    let Session { work, stages, .. } = session;
    let graph = &FlowGraph::new(&session.source().program);
    Ok(match work.view {
        View::Optimized => optimized::Optimized::new(session)?.to_string(),
        View::Passes => Steps::new(stages).to_string(),
        View::Counts => counts::Chart::new(session)?.to_string(),
        View::Graph => {
            Graph { graph: Drawing::with(graph, Some(&solve(session, graph)?)) }.to_string()
        }
        View::Analyses => {
            analyses::View::new(&[work.analysis()?], graph, stages.overflow()).to_string()
        }
        View::Steps => steps::Walk::new(session, graph)?.to_string(),
        View::Exercise => exercise::Exercise::new(&solve(session, graph)?, graph)?.to_string(),
    })
}

/// Checks what has been filled in.
pub fn mark(session: &Session) -> Result<Value, Refusal> {
    exercise::mark(&solve(session, &FlowGraph::new(&session.source().program))?, session.work)
}

fn solve<'g>(session: &Session, graph: &'g FlowGraph) -> Result<Solved<'g>, Refusal> {
    let request = Request::quick(graph, session.stages.overflow())
        .ok_or("The program is too large to analyze here; use `whilec analyze`.")?;
    Ok(Solved::new(session.work.analysis()?, graph, request)?)
}

#[derive(Template)]
#[template(path = "graph.html")]
struct Graph {
    graph: Drawing,
}
