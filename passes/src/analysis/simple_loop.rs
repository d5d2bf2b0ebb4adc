//! A loop in the shape that tidying up gives it: one way in, and one way round.

use super::Loop;
use crate::ir::{Block, EdgeId, Exit, Function, Value};

#[derive(Clone, Copy, Debug)]
pub(crate) struct SimpleLoop {
    pub id: Loop,
    pub header: Block,
    /// The jump from the preheader, a block that runs once before the loop.
    pub entry: EdgeId,
    /// The back edge. It leaves the latch.
    pub back: EdgeId,
}

/// A parameter of a loop's header, with its value on entry and its value for the next iteration.
#[derive(Clone, Copy)]
pub(crate) struct Carried {
    pub param: Value,
    pub start: Value,
    pub next: Value,
}

impl Function {
    /// The loop's two edges, unless the graph is irreducible or has not been tidied.
    pub(crate) fn simple_loop(&self, id: Loop) -> Option<SimpleLoop> {
        let loops = self.loops();
        let header = loops[id].header;
        let &[entry, back] = self.cfg().incoming(header) else { return None };
        let has_preheader = matches!(self[entry.from].exit, Exit::Jump(_));
        (loops.is_reducible() && has_preheader).then_some(SimpleLoop { id, header, entry, back })
    }
}

impl SimpleLoop {
    pub fn preheader(self) -> Block {
        self.entry.from
    }

    pub fn latch(self) -> Block {
        self.back.from
    }

    pub fn carried(self, func: &Function) -> impl Iterator<Item = Carried> {
        let args = func[self.entry].args.iter().zip(&func[self.back].args);
        let params = func[self.header].params.iter();
        params.zip(args).map(|(&param, (&start, &next))| Carried { param, start, next })
    }
}
