//! The tables of use-definition and definition-use chains.

use std::io;

use serde_json::{Value as Json, json};
use whilec_lang::ast::BlockId;
use whilec_lang::print;
use whilec_passes::dataflow::{Chain, Chains};

use super::{Kind, Working};
use crate::document::{Cell, Rows, json};

impl Working<'_> {
    /// One row for each use, or for each definition with the initial values first.
    pub(super) fn chains_table<'a>(&'a self, chains: &'a Chains) -> (Vec<&'static str>, Rows<'a>) {
        let starts = [None].into_iter().chain(self.graph.blocks().into_iter().map(Some));
        let all = starts.flat_map(|at| chains.starting_at(at).iter().map(move |chain| (at, chain)));
        let rows = Rows::of(all, |&(at, chain)| {
            let block = match at {
                Some(block) => Cell::code(print::block(self.program, block)),
                None => Cell::words("initial value"),
            };
            let name = Cell::code(chain.name.text(self.program));
            vec![Cell::words(self.end(at)), block, name, self.links(chain)]
        });
        (vec!["label", "block", "variable", self.link_name()], rows)
    }

    pub(super) fn chains_json(&self, chains: &Chains, object: &mut json::Object) -> io::Result<()> {
        let end = |&link: &Option<BlockId>| link.map_or(json!("?"), |at| json!(self.label(at).0));
        let by_name = |at| -> Json {
            let entry = |chain: &Chain| {
                (chain.name.text(self.program), chain.links.iter().map(end).collect::<Json>())
            };
            chains.starting_at(at).iter().map(entry).collect()
        };
        let row = |block| {
            let text = print::block(self.program, block);
            json!({"label": self.label(block).0, "block": text, "chains": by_name(Some(block))})
        };
        object.list("rows", self.graph.blocks().into_iter().map(row))?;
        if self.kind == Kind::Du { object.field("initial", by_name(None)) } else { Ok(()) }
    }

    /// Where values come from goes above a block, and where they go to below it.
    pub(super) fn chain_captions(
        &self,
        chains: &Chains,
        block: BlockId,
    ) -> (Option<String>, Option<String>) {
        let chains = chains.starting_at(Some(block));
        let text = |chain: &Chain| {
            format!("{} {} {}", chain.name.text(self.program), self.link_name(), self.links(chain))
        };
        let caption = (!chains.is_empty()).then(|| Cell::list(chains.iter().map(text)).to_string());
        if self.kind == Kind::Ud { (caption, None) } else { (None, caption) }
    }

    fn link_name(&self) -> &'static str {
        if self.kind == Kind::Ud { "defined at" } else { "used at" }
    }

    fn links(&self, chain: &Chain) -> Cell {
        Cell::set(chain.links.iter().map(|&link| self.end(link)))
    }

    fn end(&self, block: Option<BlockId>) -> String {
        block.map_or("?".to_owned(), |block| self.label(block).to_string())
    }
}
