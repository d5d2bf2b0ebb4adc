//! Gives each variable its initial value and its home: SSA form, or memory if too many are live.
//!
//! A static variable in memory starts there with its input and ends there with its final value. So
//! thousands of them cost nothing at a join, or at one of thousands of `halt`s. One that other
//! functions use too is in both homes: see [`super::sharing`].

use cranelift_entity::{EntitySet, PrimaryMap, SecondaryMap};
use rustc_hash::{FxHashMap, FxHashSet};
use whilec_lang::Site;
use whilec_lang::ast::Var;

use super::Plan;
use super::sharing::{self, Cached, MOST_CACHED};
use crate::analysis::LiveRanges;
use crate::ir::{Block, Cell, Exit, Function, Location, Op, Origin, Slot, Type};
use crate::transform::ssa::{self, SlotData};

/// The slots of one function.
#[derive(Default)]
pub(super) struct Variables {
    /// Each one's name, and where it would be in memory.
    slots: PrimaryMap<Slot, (Option<Var>, Cell)>,
    statics: FxHashMap<Var, Slot>,
}

impl Variables {
    /// The slot of a variable of which the run has only one.
    pub fn of_static(&mut self, var: Var) -> Slot {
        *self.statics.entry(var).or_insert_with(|| self.slots.push((Some(var), Cell::Static(var))))
    }

    /// A new slot, which the caller sets before any use.
    pub fn local(&mut self, name: Option<Var>) -> Slot {
        self.slots.push((name, Cell::Local(self.slots.next_key())))
    }

    fn static_in(&self, slot: Slot) -> Option<Var> {
        if let Cell::Static(var) = self.slots[slot].1 { Some(var) } else { None }
    }

    /// Replaces every slot, and makes each return of the main function list the final values.
    pub fn place(mut self, func: &mut Function, plan: &Plan) {
        let is_main = func.signature.is_none();
        let mut returns = func.reverse_postorder();
        returns.retain(|&block| is_main && matches!(func[block].exit, Exit::Return(_)));
        let shown = plan.options.shown.iter().filter(|_| is_main);
        let mut shown: Vec<_> = shown.map(|&var| self.of_static(var)).collect();

        let shared = self.shared(func, plan);
        shown.retain(|&slot| !shared.contains(slot));
        let mut inputs = EntitySet::new();
        let read = read_on_entry(func, &returns, &shown);
        inputs.extend(read.iter().filter(|&slot| self.static_in(slot).is_some()));
        inputs.extend(shared.iter());
        let mut in_memory = too_many(func, &inputs, returns.last().copied(), &shown, plan);
        let cached = self.choose_cached(func, &shared, &mut in_memory);
        sharing::keep_in_step(func, &cached, plan);
        self.initialize(func, plan, &inputs, &shared, &in_memory);

        shown.retain(|&slot| !in_memory.contains(slot));
        func.returned = shown.iter().filter_map(|&slot| self.static_in(slot)).collect();
        for block in returns {
            let get = |&slot| func.append(block, Op::Get(slot), Site::default(), Origin::Derived);
            let exit = Exit::Return(shown.iter().map(get).collect());
            func.set_exit(block, exit);
        }
        for inst in func.insts_of(func.cfg().order()) {
            func.value_mut(inst).op = match func[inst].op {
                Op::Get(slot) if in_memory.contains(slot) => Op::LoadVariable(self.slots[slot].1),
                Op::Set(slot, value) if in_memory.contains(slot) => {
                    Op::StoreVariable(self.slots[slot].1, value)
                }
                _ => continue,
            };
        }
        let slots = self.slots.values().map(|&(name, _)| SlotData { ty: Type::Int, name });
        ssa::promote(func, &slots.collect());
    }

    /// The variables whose values pass between this function and others while it runs.
    fn shared(&self, func: &Function, plan: &Plan) -> EntitySet<Slot> {
        let (mut touched, mut summaries) = (FxHashSet::default(), FxHashSet::default());
        for inst in
            func.insts_of(func.cfg().order()).into_iter().filter(|_| func.signature.is_none())
        {
            // Many procedures may share one long summary.
            if let Op::Call(callee, _) = &func[inst].op
                && summaries.insert((
                    callee.summary.reads.as_ptr(),
                    callee.summary.writes.as_ptr(),
                    callee.summary.halts,
                ))
            {
                touched.extend(func[inst].op.touches());
                let shown = plan.options.shown.iter().take_while(|_| callee.summary.halts);
                touched.extend(shown.map(|&var| Location::Variable(Cell::Static(var))));
            }
        }
        let is_shared = |&slot: &Slot| match func.signature {
            Some(own) => {
                self.static_in(slot).is_some_and(|var| plan.summaries[own.procedure].assigns(var))
            }
            None => touched.contains(&Location::Variable(self.slots[slot].1)),
        };
        let mut shared = EntitySet::new();
        shared.extend(self.slots.keys().filter(is_shared));
        shared
    }

    /// The shared variables that gain most by a copy. The others join those in memory.
    fn choose_cached(
        &self,
        func: &Function,
        shared: &EntitySet<Slot>,
        in_memory: &mut EntitySet<Slot>,
    ) -> Vec<Cached> {
        in_memory.extend(self.unsettled(func).iter());
        let mut slots: Vec<_> = shared.iter().filter(|&slot| !in_memory.contains(slot)).collect();
        if slots.len() > MOST_CACHED {
            let (loops, mut deepest) = (func.loops(), SecondaryMap::<Slot, u32>::new());
            for &block in func.cfg().order() {
                for slot in slots_in(func, block) {
                    deepest[slot] = deepest[slot].max(loops.depth(block));
                }
            }
            slots.sort_by_key(|&slot| std::cmp::Reverse(deepest[slot]));
            in_memory.extend(slots.drain(MOST_CACHED..));
        }
        let cached = |slot| Some(Cached { slot, var: self.static_in(slot)? });
        slots.into_iter().filter_map(cached).collect()
    }

    /// The globals that a call may assign in every loop that uses them. A copy would take a register
    /// all round the loop, and still be stored and loaded at the call.
    fn unsettled(&self, func: &Function) -> EntitySet<Slot> {
        /// Of the calls in one loop, so many are looked at.
        const MOST_CALLS: usize = 16;
        let loops = func.loops();
        let (mut unsettled, mut settled) = (EntitySet::new(), Vec::new());
        for id in loops.iter() {
            let blocks = &loops[id].own_blocks;
            let summaries = func.insts_of(blocks).into_iter().filter_map(|it| match &func[it].op {
                Op::Call(callee, _) => Some(&callee.summary),
                _ => None,
            });
            let summaries: Vec<_> = summaries.take(MOST_CALLS).collect();
            for slot in blocks.iter().flat_map(|&block| slots_in(func, block)) {
                let assigns = |var| summaries.iter().any(|summary| summary.assigns(var));
                match self.static_in(slot).is_some_and(assigns) {
                    true => _ = unsettled.insert(slot),
                    false => settled.push(slot),
                }
            }
        }
        settled.into_iter().for_each(|slot| _ = unsettled.remove(slot));
        unsettled
    }

    /// Assigns the static variables at the start of the function.
    fn initialize(
        &self,
        func: &mut Function,
        plan: &Plan,
        inputs: &EntitySet<Slot>,
        shared: &EntitySet<Slot>,
        in_memory: &EntitySet<Slot>,
    ) {
        let is_main = func.signature.is_none();
        let known: FxHashMap<_, _> =
            plan.options.known.iter().copied().filter(|_| is_main).collect();
        let (entry, site) = (func.entry(), Site::default());
        let rest = func.take_insts(entry);
        let mut inputs: Vec<_> =
            inputs.iter().filter_map(|slot| Some((self.static_in(slot)?, slot))).collect();
        inputs.sort_unstable();
        for (var, slot) in inputs {
            let value = match known.get(&var) {
                _ if is_main && !plan.program.is_input(var) => func.int(0),
                Some(&number) => func.int(number),
                None if in_memory.contains(slot) => continue,
                None if shared.contains(slot) && !is_main => {
                    func.append(entry, Op::LoadVariable(Cell::Static(var)), site, Origin::Derived)
                }
                None => {
                    let input = func.append(entry, Op::Input(var), site, Origin::Derived);
                    func.value_mut(input).name = Some(var);
                    input
                }
            };
            func.append(entry, Op::Set(slot, value), site, Origin::Derived);
        }
        rest.into_iter().for_each(|inst| func.attach(entry, inst));
    }
}

/// The slots that a block reads and writes, in order.
fn slots_in(func: &Function, block: Block) -> impl Iterator<Item = Slot> {
    func[block].insts.iter().filter_map(|&inst| match func[inst].op {
        Op::Get(slot) | Op::Set(slot, _) => Some(slot),
        _ => None,
    })
}

/// The slots whose initial values may matter: their first assignment does not dominate the rest.
fn read_on_entry(func: &Function, returns: &[Block], shown: &[Slot]) -> EntitySet<Slot> {
    let dominators = func.dominators();
    let mut first_assigned = SecondaryMap::<Slot, Option<Block>>::new();
    let mut inputs = EntitySet::new();
    let is_assigned =
        |first: Option<Block>, at| first.is_some_and(|it| dominators.dominates(it, at));
    for &block in func.cfg().order() {
        for &inst in &func[block].insts {
            let (Op::Get(slot) | Op::Set(slot, _)) = func[inst].op else { continue };
            if matches!(func[inst].op, Op::Set(..)) {
                first_assigned[slot].get_or_insert(block);
            }
            if !is_assigned(first_assigned[slot], block) {
                inputs.insert(slot);
            }
        }
    }
    if let Some(end) = returns.iter().copied().reduce(|a, b| dominators.common(a, b)) {
        inputs.extend(shown.iter().copied().filter(|&it| !is_assigned(first_assigned[it], end)));
    }
    inputs
}

/// The slots for which SSA form has no room.
fn too_many(
    func: &Function,
    inputs: &EntitySet<Slot>,
    last_return: Option<Block>,
    shown: &[Slot],
    plan: &Plan,
) -> EntitySet<Slot> {
    let mut ranges = LiveRanges::new(func, |_| 1);
    inputs.iter().for_each(|slot| ranges.mention(slot));
    for &block in func.cfg().order() {
        ranges.enter(block);
        slots_in(func, block).for_each(|slot| ranges.mention(slot));
        if Some(block) == last_return {
            shown.iter().for_each(|&slot| ranges.mention(slot));
        }
    }
    ranges.spilled(plan.options.live_budget)
}
