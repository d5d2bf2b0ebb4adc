//! The program after the chosen passes, and their remarks.

use askama::Template;
use serde_json::Value;
use whilec::Syntax;
use whilec::view::report::parts::{Excerpt, MOST_SOURCE_LINES, shortened};
use whilec::view::report::remarks::Note;
use whilec::view::rewritten;
use whilec_passes::Step;

use crate::work::{Form, Refusal, Session};

const MOST_REMARKS: usize = 300;

#[derive(Template)]
#[template(path = "optimized.html")]
pub struct Optimized {
    form: Form,
    listing: Excerpt<String>,
    /// Each with its range in the editor, in the order of the text.
    remarks: Excerpt<(Value, Note)>,
}

impl Optimized {
    pub fn new(session: &Session) -> Result<Self, Refusal> {
        let (source, form, mut remarks) = (session.source(), session.work.form, Vec::new());
        let (stages, comment) = (&session.stages, rewritten::comment(&session.stages));
        let observe = |_, step: Step| remarks.extend(step.remarks);
        let text = match form {
            Form::While => comment + &stages.as_source_observing(Syntax::While, observe)?,
            Form::Tac => comment + &stages.as_source_observing(Syntax::ThreeAddress, observe)?,
            Form::Ir => stages.optimized_observing(observe).display(&source.program).to_string(),
        };
        let advice = "`whilec emit` has them all.";
        let listing = Excerpt::of(text.lines().map(shortened), MOST_SOURCE_LINES, advice);

        remarks.sort_by_key(|remark| source.position(remark.site).line);
        let notes = (remarks.iter()).map(|remark| {
            (session.buffer.positions.range(remark.site.span), Note::of(remark, source))
        });
        let remarks = Excerpt::of(notes, MOST_REMARKS, "`whilec explain` has them all.");
        Ok(Optimized { form, listing, remarks })
    }
}
