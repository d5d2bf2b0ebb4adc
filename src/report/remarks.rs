//! The source with each remark under its line, beside the flow graph.

use askama::Template;
use whilec_passes::dataflow::uninitialized_reads;
use whilec_passes::{Pass, Remark};
use whilec_runtime::RunError;

use super::{Drawing, Excerpt, Prose, source_lines};
use crate::flags::Job;
use crate::source::Source;
use crate::words::count;

const MOST_NOTES: usize = 1500;

#[derive(Template)]
#[template(path = "report/remarks.html")]
pub struct View {
    source: Excerpt<String>,
    /// The notes under each line of `source`.
    notes: Vec<Vec<Note>>,
    notes_left_out: Option<Prose>,
    /// The passes that have something to say.
    passes: Vec<Pass>,
    pub applied: usize,
    pub declined: usize,
    graph: Drawing,
}

/// Something said of a place in the source.
#[derive(Clone, Template)]
#[template(path = "report/note.html")]
pub struct Note {
    tone: Tone,
    /// Who says it.
    tag: &'static str,
    line: usize,
    message: Prose,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Tone {
    Applied,
    Declined,
    Warning,
    Error,
}

impl View {
    pub(super) fn new(
        source: &Source,
        job: &Job,
        remarks: &[Remark],
        error: Option<&RunError>,
        graph: Drawing,
    ) -> Self {
        let failure = error.map(|error| Note {
            tone: Tone::Error,
            tag: "run",
            line: source.position(error.site.focus).line,
            message: Prose(error.message.clone()),
        });
        let said = remarks.iter().map(|remark| Note::of(remark, source));
        let lines = source_lines(source, "`whilec explain` covers the whole program.");
        let mut notes = vec![Vec::new(); lines.lines.len()];
        let (mut shown, mut left_out) = (0, 0);
        for note in failure.into_iter().chain(missing_inputs(source, job)).chain(said) {
            match notes.get_mut(note.line - 1).filter(|_| shown < MOST_NOTES) {
                Some(under_line) => {
                    under_line.push(note);
                    shown += 1;
                }
                None => left_out += 1,
            }
        }
        let applied = remarks.iter().filter(|remark| remark.applied).count();
        View {
            source: lines,
            notes,
            notes_left_out: (left_out > 0)
                .then(|| Prose(format!("Left out: {}.", count(left_out, "more remark")))),
            passes: Pass::all().filter(|&pass| remarks.iter().any(|r| r.pass == pass)).collect(),
            applied,
            declined: remarks.len() - applied,
            graph,
        }
    }
}

/// A note on each variable that may be read with no value given.
fn missing_inputs(source: &Source, job: &Job) -> impl Iterator<Item = Note> {
    let reads = uninitialized_reads(&source.program).into_iter();
    reads.filter(|(var, _)| job.inputs.iter().all(|(given, _)| given != var)).map(|(var, span)| {
        let name = &source.program[var];
        Note {
            tone: Tone::Warning,
            tag: "input",
            line: source.position(span.start).line,
            message: Prose(format!("`{name}` was not given, so it starts at 0: add `{name}=…`")),
        }
    })
}

impl Note {
    pub(super) fn of(remark: &Remark, source: &Source) -> Self {
        Note {
            tone: if remark.applied { Tone::Applied } else { Tone::Declined },
            tag: remark.pass.name(),
            line: source.position(remark.site.focus).line,
            message: Prose(remark.message.clone()),
        }
    }
}

impl Tone {
    fn name(self) -> &'static str {
        match self {
            Tone::Applied => "applied",
            Tone::Declined => "declined",
            Tone::Warning => "warning",
            Tone::Error => "error",
        }
    }
}
