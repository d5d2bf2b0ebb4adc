//! What a pass did, or declined to do, in a student's words and at a place in the source.

use rustc_hash::FxHashSet;
use whilec_lang::Site;

use crate::Pass;
use crate::ir::{Origin, ValueData};

/// One thing that a pass did or declined to do.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Remark {
    /// The pass.
    pub pass: Pass,
    /// Whether it changed the program.
    pub applied: bool,
    /// The source that it is about.
    pub site: Site,
    /// What happened and why, with source text between backticks.
    pub message: String,
}

/// What a remark is about: a value, or a piece of source such as a loop's test.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Subject {
    site: Site,
    origin: Origin,
}

impl From<&ValueData> for Subject {
    fn from(value: &ValueData) -> Self {
        Subject { site: value.site, origin: value.origin }
    }
}

impl From<Site> for Subject {
    fn from(site: Site) -> Self {
        Subject { site, origin: Origin::Written }
    }
}

/// Takes remarks from the passes. Each message is a function of the quoted source, so that none is
/// put into words unless somebody listens.
#[derive(Default)]
pub(crate) struct Remarks<'s> {
    /// The source text, if somebody listens.
    source: Option<&'s str>,
    said: Vec<(bool, Subject, String)>,
    reported: FxHashSet<(Pass, Subject, bool)>,
}

const LONGEST_QUOTE: usize = 60;

impl<'s> Remarks<'s> {
    pub fn listening(source: &'s str) -> Self {
        Remarks { source: Some(source), ..Remarks::default() }
    }

    pub fn is_listening(&self) -> bool {
        self.source.is_some()
    }

    pub fn applied(&mut self, subject: impl Into<Subject>, message: impl FnOnce(&str) -> String) {
        self.say(true, subject.into(), message);
    }

    pub fn declined(&mut self, subject: impl Into<Subject>, message: impl FnOnce(&str) -> String) {
        self.say(false, subject.into(), message);
    }

    fn say(&mut self, applied: bool, subject: Subject, message: impl FnOnce(&str) -> String) {
        let Some(code) = self.source.and_then(|source| source.get(subject.site.span.range()))
        else {
            return;
        };
        let subject_in_words = match subject.origin {
            _ if code.is_empty() => return,
            Origin::Written => quote(code),
            Origin::Address => format!("part of the address of {}", quote(code)),
            Origin::Derived => return,
        };
        self.said.push((applied, subject, message(&subject_in_words)));
    }

    /// The remarks of the pass that just ran, less any that it has made of the same source before,
    /// perhaps of another copy. A refusal counts only if the pass gets no later chance.
    pub fn take(&mut self, pass: Pass, runs_again: bool) -> Vec<Remark> {
        let mut said = std::mem::take(&mut self.said);
        said.sort_by_key(|&(applied, ..)| !applied);
        said.retain(|&(applied, subject, _)| {
            let overruled =
                !applied && (runs_again || self.reported.contains(&(pass, subject, true)));
            !overruled && self.reported.insert((pass, subject, applied))
        });
        said.sort_by_key(|&(_, subject, _)| subject.site);
        said.into_iter()
            .map(|(applied, subject, message)| Remark {
                pass,
                applied,
                site: subject.site,
                message,
            })
            .collect()
    }
}

fn quote(code: &str) -> String {
    let mut characters =
        code.split_whitespace().flat_map(|word| " ".chars().chain(word.chars())).skip(1);
    let start: String = characters.by_ref().take(LONGEST_QUOTE).collect();
    format!("`{start}{}`", if characters.next().is_some() { "…" } else { "" })
}
