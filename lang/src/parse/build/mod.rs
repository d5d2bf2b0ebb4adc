//! From the tree as written to the [`Program`]: resolves names, numbers the blocks, and checks
//! the rules that the grammar cannot state.

mod expr;
mod names;
mod stmt;
mod three_address;

use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashMap;

use super::literals::label_value;
use super::tree::{self, Node, Tree};
use super::{MAX_DIAGNOSTICS, Syntax, has_errors};
use crate::ast::{Action, Block, BlockId, Label, Program, Stmt, StmtId, Var};
use crate::diagnostic::excerpt;
use crate::layout::Extent;
use crate::{Diagnostic, Span};

/// The program means nothing if `diagnostics` holds an error afterwards.
pub fn program(
    text: &str,
    tree: &Tree,
    syntax: Syntax,
    diagnostics: &mut Vec<Diagnostic>,
) -> Program {
    let mut builder = Builder {
        text,
        nodes: &tree.exprs,
        program: Program { syntax, ..Program::default() },
        names: names::Names::default(),
        labels: FxHashMap::default(),
        enclosing: stmt::Enclosing::default(),
        counters: FxHashMap::default(),
        incomplete: has_errors(diagnostics),
        errors: Vec::new(),
        warnings: Vec::new(),
    };
    match syntax {
        Syntax::While => builder.outermost(&tree.body),
        Syntax::ThreeAddress => builder.lines(&tree.body),
    }
    builder.number_blocks();
    diagnostics.extend(builder.errors.into_iter().chain(builder.warnings));
    builder.program
}

struct Builder<'a> {
    text: &'a str,
    nodes: &'a PrimaryMap<Node, tree::Expr>,
    program: Program,
    names: names::Names<'a>,
    /// The written labels, each with its place.
    labels: FxHashMap<Label, Span>,
    enclosing: stmt::Enclosing,
    /// The counters of the `for` loops around this point, each with its place.
    counters: FxHashMap<Var, Span>,
    /// Whether syntax errors have left parts out, so that nothing can be called missing.
    incomplete: bool,
    errors: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
}

impl Builder<'_> {
    fn report(&mut self, diagnostic: Diagnostic) {
        let list = if diagnostic.is_error() { &mut self.errors } else { &mut self.warnings };
        if list.len() < MAX_DIAGNOSTICS {
            list.push(diagnostic);
        }
    }

    fn quote(&self, span: Span) -> String {
        excerpt(self.text, span)
    }

    fn block(&mut self, action: Action, span: Span, digits: Option<Span>) -> BlockId {
        let written = digits.and_then(|digits| self.label(digits));
        let block =
            self.program.blocks.push(Block { label: written.unwrap_or(Label(0)), action, span });
        if written.is_some() {
            self.program.layout.labelled.insert(block);
        }
        block
    }

    fn label(&mut self, digits: Span) -> Option<Label> {
        let Some(label) = label_value(&self.text[digits.range()]).map(Label) else {
            let help = format!("labels go up to {}", u32::MAX);
            self.report(Diagnostic::error(digits, "this label is too large").with_help(help));
            return None;
        };
        let first = *self.labels.entry(label).or_insert(digits);
        if first != digits {
            self.report(
                Diagnostic::error(digits, format!("the label {label} is used twice"))
                    .with_label("used again here")
                    .with_related(first, "first used here")
                    .with_help(
                        "change one of them, or leave it out to have the block numbered for you",
                    ),
            );
        }
        Some(label)
    }

    /// Gives the smallest unused numbers to the blocks that have none.
    fn number_blocks(&mut self) {
        let unused = (1..).map(Label).filter(|label| !self.labels.contains_key(label));
        let Program { blocks, layout, .. } = &mut self.program;
        let unlabelled = blocks.iter_mut().filter(|(id, _)| !layout.labelled.contains(*id));
        for ((_, block), label) in unlabelled.zip(unused) {
            block.label = label;
        }
    }

    fn push(&mut self, statement: Stmt, extent: Extent) -> StmtId {
        let id = self.program.stmts.push(statement);
        self.program.layout.extents[id] = extent;
        id
    }

    fn push_simple(&mut self, block: BlockId, start: u32) -> StmtId {
        self.push(Stmt::Simple(block), Extent { start, ..Extent::default() })
    }
}
