//! A branch whose two sides, each one block or none, meet again at once.

use super::speculation::{self, MOST_COST, TOO_SLOW};
use crate::analysis::memory;
use crate::ir::{Block, Cfg, Cmp, Edge, EdgeId, Effect, Exit, Function, Op, Type, Value};

/// Longer sides are not even looked at.
const LONGEST_SIDES: usize = 3 * MOST_COST;

pub(super) struct Diamond {
    pub block: Block,
    pub condition: Value,
    /// The edge by which each side reaches the join.
    pub sides: [EdgeId; 2],
}

impl Diamond {
    /// The diamond that starts at the end of `block`, with sides that `may_be_side` allows.
    pub fn at(func: &Function, block: Block, may_be_side: impl Fn(Block) -> bool) -> Option<Self> {
        let Exit::Branch(condition, _) = func[block].exit else { return None };
        let direct = [true, false].map(|outcome| EdgeId::when(block, outcome));
        let [yes, no] = direct.map(|edge| {
            let side = func[edge].target;
            let is_plain = func[side].params.is_empty() && matches!(func[side].exit, Exit::Jump(_));
            if is_plain && may_be_side(side) { EdgeId::jump(side) } else { edge }
        });
        let shapes = [[yes, no], [yes, direct[1]], [direct[0], no]];
        let sides = shapes.into_iter().find(|&[yes, no]| func[yes].target == func[no].target)?;
        Some(Diamond { block, condition, sides })
    }

    /// Why both sides cannot run at the end of `before`, if they cannot.
    pub fn obstacle(&self, func: &Function, before: Block) -> Option<&'static str> {
        let (Some(mut total), [yes, no]) = (self.selections(func), self.insts(func)) else {
            return Some(TOO_SLOW);
        };
        if yes.len() + no.len() > LONGEST_SIDES {
            return Some(TOO_SLOW);
        }
        let stores = self.common_stores(func);
        total += usize::from(stores.is_some());
        let is_own = |inst: &Value| stores.is_none_or(|stores| !stores.contains(inst));
        let [yes, no] =
            &[yes, no].map(|insts| Vec::from_iter(insts.iter().copied().filter(is_own)));
        for (side, other) in [(yes, no), (no, yes)] {
            // What the other side uses is no witness to anything but the very same element.
            let shared: Vec<_> = (other.iter().chain(stores.iter().flatten()).copied())
                .filter(|&theirs| side.iter().any(|&mine| memory::same_element(func, mine, theirs)))
                .collect();
            match speculation::cost(func, side, &[&func[before].insts, &shared]) {
                Ok(cost) => total += cost,
                Err(reason) => return Some(reason),
            }
        }
        (total > MOST_COST).then_some(TOO_SLOW)
    }

    /// How many values differ between the sides, unless one is a vector.
    pub fn selections(&self, func: &Function) -> Option<usize> {
        let choices = self.choices(func);
        let has_vector = choices.iter().any(|&(value, _)| func[value].ty != Type::Int);
        (!has_vector).then(|| choices.iter().filter(|(yes, no)| yes != no).count())
    }

    /// Whether this is like `if A[i] = P[k] then k := k + 1`. An equality holds too seldom to be worth
    /// waiting for the element that it chooses, however far round the address comes.
    pub fn chooses_next_address(&self, func: &Function, cfg: &Cfg) -> bool {
        if !matches!(func[self.condition].op, Op::Compare(Cmp::Eq | Cmp::Ne, ..)) {
            return false;
        }
        let sources = sources_of(func, cfg, in_addresses(func, self.condition));
        let mut choices = func[func[self.sides[0]].target].params.iter().zip(self.choices(func));
        choices.any(|(value, (yes, no))| yes != no && sources.contains(value))
    }

    pub fn insts<'f>(&self, func: &'f Function) -> [&'f [Value]; 2] {
        self.sides
            .map(|side| if side.from == self.block { &[][..] } else { &func[side.from].insts })
    }

    /// The last effect of each side, if both write the same element, so that one store will do.
    pub fn common_stores(&self, func: &Function) -> Option<[Value; 2]> {
        let last_store = |insts: &[Value]| {
            let last = insts.iter().copied().rfind(|&inst| func[inst].op.effect() != Effect::None);
            last.filter(|&inst| matches!(func[inst].op, Op::Store(..)))
        };
        let [yes, no] = self.insts(func).map(last_store);
        Some([yes?, no?]).filter(|&[yes, no]| memory::same_element(func, yes, no))
    }

    fn choices(&self, func: &Function) -> Vec<(Value, Value)> {
        let [yes, no] = self.sides.map(|edge| func[edge].args.iter().copied());
        yes.zip(no).collect()
    }

    pub fn flatten(&self, func: &mut Function) {
        let Diamond { block, condition, sides } = *self;
        let stores = self.common_stores(func);
        for (outcome, side) in
            [true, false].into_iter().zip(sides).filter(|(_, side)| side.from != block)
        {
            let mut insts = func.take_insts(side.from);
            insts.retain(|inst| stores.is_none_or(|stores| !stores.contains(inst)));
            for inst in insts {
                if let Op::Store(array, address, new) = func[inst].op {
                    let mut build = func.at_end(block, func[inst].site);
                    let old = build.emit(Op::Load(array, address));
                    let (yes, no) = if outcome { (new, old) } else { (old, new) };
                    func.value_mut(inst).op =
                        Op::Store(array, address, build.select(condition, yes, no));
                }
                func.attach(block, inst);
            }
        }
        if let Some([store, other]) = stores
            && let (&Op::Store(array, address, yes), &Op::Store(_, _, no)) =
                (&func[store].op, &func[other].op)
        {
            let value = func.at_end(block, func[store].site).select(condition, yes, no);
            func.value_mut(store).op = Op::Store(array, address, value);
            func.attach(block, store);
        }
        let (target, choices) = (func[sides[0]].target, self.choices(func));
        let mut build = func.at_end(block, func[condition].site);
        let args = choices.into_iter().map(|(yes, no)| build.select(condition, yes, no)).collect();
        func.set_exit(block, Exit::Jump(Edge { target, args }));
    }
}

/// The values that go into the addresses of the elements that a test reads.
pub(super) fn in_addresses(func: &Function, test: Value) -> Vec<Value> {
    let loads = operand_tree(func, test).filter_map(|value| func[value].op.access());
    loads.flat_map(|(_, address)| operand_tree(func, address)).collect()
}

/// A value and what it is computed from, a few operations deep.
fn operand_tree(func: &Function, value: Value) -> impl Iterator<Item = Value> {
    let operands =
        |level: &Vec<Value>| level.iter().flat_map(|&it| func[it].op.operands()).collect();
    std::iter::successors(Some(vec![value]), move |level| Some(operands(level))).take(6).flatten()
}

/// These values and the nearest that they are copied or computed from, in earlier iterations too.
fn sources_of(func: &Function, cfg: &Cfg, mut values: Vec<Value>) -> Vec<Value> {
    const MOST: usize = 48;
    for index in 0..MOST {
        let Some(&value) = values.get(index) else { break };
        let edges = func.block_of_param(value).map_or(&[][..], |block| cfg.incoming(block));
        // An edge is gone if its branch has been converted since `cfg` was taken.
        let is_left = |edge: &&EdgeId| {
            func[edge.from]
                .exit
                .edges()
                .get(edge.index)
                .is_some_and(|it| Some(it.target) == func[value].block)
        };
        let arguments =
            edges.iter().take(MOST).filter(is_left).map(|&edge| func.argument(edge, value));
        for source in arguments.chain(func[value].op.operands()) {
            values.extend((!values.contains(&source)).then_some(source));
        }
    }
    values
}
