//! Translates the IR to Cranelift's, block for block and value for value.
//!
//! Constants and comparisons are made afresh at each use, so that instruction selection sees them
//! next to their user and folds them into an immediate or a conditional jump.

mod arithmetic;
mod arrays;
mod branches;
mod calls;
mod division;
mod forks;
mod homes;
mod host;
mod vectors;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I8X16, I16X8, I32X4, I64, I64X2};
use cranelift_codegen::ir::{
    self as clif, InstBuilder, MemFlagsData, SourceLoc, StackSlot, UserExternalName,
};
use cranelift_codegen::isa::{CallConv, TargetIsa};
use cranelift_entity::packed_option::PackedOption;
use cranelift_entity::{EntitySet, SecondaryMap};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use rustc_hash::FxHashMap;
use whilec_lang::Site;
use whilec_passes::analysis::{Loop, Residency, Switch, spilled_values};
use whilec_passes::ir::{
    Block, Cmp, Effect, Exit, Failure, Function, Heat, Module, Op, Slot, Type, Value, Width,
};

use self::homes::Home;
use super::abi::{self, ALARM_WORD, Import, Stop, Tables};
use super::{Codegen, placement};

/// What Cranelift calls each [`Import`], and each function of the module.
pub struct Symbols {
    pub imports: Vec<UserExternalName>,
    pub functions: Vec<UserExternalName>,
}

/// What the source location of an instruction says: it is for a reader, or for [`placement`].
#[derive(Clone, Copy)]
pub enum Marks {
    Source,
    Loops,
}

/// Whether the frame's address has a register to itself, so that no call has to pass or save it.
pub fn pins_frame(module: &Module) -> bool {
    /// From here on, splitting its live range at each call would take the allocator too long.
    const LONG: usize = 4000;
    module.functions().len() > 1 || module.main().size() > LONG
}

/// The bytes that Cranelift takes to compile a module, to within a quarter on the benchmark's shapes.
pub fn memory_needed(module: &Module) -> u64 {
    module.functions().iter().map(memory_for).sum()
}

fn memory_for(function: &Function) -> u64 {
    const PER_VALUE: u64 = 500;
    const PER_BLOCK: u64 = 2500;
    let of_inst = |&inst: &Value| match &function[inst].op {
        Op::Binary(op, ..) if op.divides() => 3 * PER_BLOCK,
        Op::Lookup(_, indices) | Op::Insert(_, indices, _) => {
            (4 + 2 * indices.len() as u64) * PER_BLOCK
        }
        op if op.effect() >= Effect::Fails => {
            2 * PER_BLOCK + PER_VALUE * op.operands().len() as u64
        }
        _ => PER_VALUE,
    };
    let of_block = |block: Block| {
        let passed = function[block].exit.operands().count() as u64;
        PER_BLOCK
            + 3 * PER_VALUE / 2 * passed
            + function[block].insts.iter().map(of_inst).sum::<u64>()
    };
    function.reverse_postorder().into_iter().map(of_block).sum()
}

/// A function of the module in Cranelift's IR. `tables` gets what its numbers refer to.
pub fn translate(
    module: &Module,
    function: &Function,
    isa: &dyn TargetIsa,
    symbols: &Symbols,
    codegen: &Codegen,
    marks: Marks,
    tables: &mut Tables,
) -> clif::Function {
    let mut output = clif::Function::new();
    output.signature = abi::signature(function, isa.default_call_conv());
    let mut context = FunctionBuilderContext::new();
    let mut builder = FunctionBuilder::new(&mut output, &mut context);

    let entry = builder.create_block();
    builder.append_block_params_for_function_params(entry);
    builder.switch_to_block(entry);
    let mut translator = Translator {
        module,
        function,
        frame: host::Frame::new(&mut builder, module, function),
        builder,
        homes: SecondaryMap::with_capacity(function.value_count()),
        spilled: spilled_values(function, codegen.live_budget),
        residency: Residency::new(function, homes::registers(isa, pins_frame(module))),
        residents: FxHashMap::default(),
        fetched: FxHashMap::default(),
        pinned: None,
        innermost: None,
        only_tested: only_tested(function),
        locals: FxHashMap::default(),
        blocks: SecondaryMap::with_capacity(function.block_count()),
        stoppable: codegen.stoppable,
        marks,
        // The tests take the way round, whichever processor they run on.
        shifts_wide_lanes: !codegen.self_check && vectors::shifts_wide_lanes(isa),
        tables,
        symbols,
        convention: isa.default_call_conv(),
        callees: FxHashMap::default(),
        exits: Default::default(),
        heat: Heat::Normal,
    };
    translator.blocks[function.entry()] = entry.into();
    translator.function();

    let Translator { mut builder, .. } = translator;
    builder.seal_all_blocks();
    builder.finalize(isa.frontend_config());
    output
}

struct Translator<'a> {
    module: &'a Module,
    function: &'a Function,
    builder: FunctionBuilder<'a>,
    homes: SecondaryMap<Value, Option<Home>>,
    spilled: EntitySet<Value>,
    residency: Residency,
    residents: FxHashMap<(Loop, Value), clif::Value>,
    /// What this block has read from the frame since its last call.
    fetched: FxHashMap<Value, clif::Value>,
    /// The last block that read the pinned register, and what it got.
    pinned: Option<(clif::Block, clif::Value)>,
    /// The comparisons that need no value, as they are made where they are tested.
    only_tested: EntitySet<Value>,
    /// The loop around the block that is being translated.
    innermost: Option<Loop>,
    /// The variables that are kept on the stack.
    locals: FxHashMap<Slot, StackSlot>,
    /// Where each block starts. Its checks and divisions split it into several of Cranelift's.
    blocks: SecondaryMap<Block, PackedOption<clif::Block>>,
    frame: host::Frame,
    /// Whether loops and procedures look at the alarm.
    stoppable: bool,
    marks: Marks,
    shifts_wide_lanes: bool,
    tables: &'a mut Tables,
    symbols: &'a Symbols,
    /// That of the host's functions.
    convention: CallConv,
    callees: FxHashMap<UserExternalName, clif::FuncRef>,
    exits: host::Exits,
    /// The heat of the block that is being translated.
    heat: Heat,
}

impl Translator<'_> {
    fn function(&mut self) {
        let function = self.function;
        let order = function.reverse_postorder();
        // A block that is entered from itself or a later one starts a loop, reducible or not.
        let mut starts_loop = SecondaryMap::<Block, bool>::new();
        for &block in &order {
            self.heat = function[block].heat;
            if block != function.entry() {
                self.declare(block);
            }
            for edge in function[block].exit.edges() {
                starts_loop[edge.target] |= self.blocks[edge.target].is_some();
            }
        }
        let mut in_switch = EntitySet::new();
        for block in order {
            if in_switch.contains(block) {
                continue;
            }
            let data = &function[block];
            (self.heat, self.innermost) = (data.heat, function.loops().innermost(block));
            let start = self.blocks[block].unwrap();
            if block != function.entry() {
                self.builder.switch_to_block(start);
            }
            if let Marks::Loops = self.marks {
                self.locate(data.site);
            }
            for (index, &param) in data.params.iter().enumerate() {
                self.define(param, self.builder.block_params(start)[index]);
            }
            let recurs = block == function.entry() && function.signature().is_some();
            if self.stoppable && (starts_loop[block] || recurs) {
                self.watch_alarm(data.site);
            }
            self.instructions(block);
            match Switch::at(function, block) {
                Some(switch) => {
                    in_switch.extend(switch.blocks.iter().copied());
                    self.switch(&switch);
                }
                None => self.exit(block),
            }
        }
        self.finish_exits();
    }

    fn instructions(&mut self, block: Block) {
        self.fetched.clear();
        for &inst in &self.function[block].insts {
            if self.is_made_afresh(inst) {
                continue;
            }
            self.locate(self.function[inst].site);
            self.fetch_operands(inst);
            if let Some(result) = self.instruction(inst) {
                self.define(inst, result);
            }
        }
    }

    fn declare(&mut self, block: Block) {
        let start = self.new_block();
        self.blocks[block] = start.into();
        for &param in &self.function[block].params {
            self.builder.append_block_param(start, clif_type(self.function[param].ty));
        }
    }

    fn instruction(&mut self, inst: Value) -> Option<clif::Value> {
        let data = &self.function[inst];
        Some(match (&data.op, data.ty) {
            (&Op::Input(var), _) => {
                self.define_by_word(inst, self.tables.word_of_variable(var));
                return None;
            }
            (&Op::Descriptor(array, field), _) => {
                self.define_by_word(inst, self.tables.word_of_field(array, field));
                return None;
            }
            (&Op::LoadVariable(cell), _) => self.load_variable(cell),
            (&Op::StoreVariable(cell, value), _) => {
                self.store_variable(cell, value);
                return None;
            }
            (&Op::Argument(index), _) => self
                .builder
                .block_params(self.blocks[self.function.entry()].unwrap())[index as usize],
            (Op::Call(callee, arguments), _) => self.call(inst, callee, arguments),
            (&Op::Returned(index), _) => self.load_word(self.tables.first_operand + index as usize),
            (Op::Fork(_, operands), _) => self.fork(inst, operands),
            (Op::Join(_, totals), _) => {
                self.join(totals);
                return None;
            }
            (Op::Halt, _) => {
                let never = self.int(0);
                self.stop_unless(never, Stop::Halt, None, None);
                return None;
            }
            (&Op::Binary(operator, a, b), Type::Int) => self.binary(operator, a, b),
            (&Op::Binary(operator, a, b), Type::Vector(width)) => {
                self.vector_binary(operator, width, a, b)
            }
            (&Op::Compare(cmp, a, b), _) => self.compare(cmp, a, b),
            (&Op::Select(condition, a, b), _) => self.select(condition, a, b),
            (&Op::Overflows(operator, a, b), _) => self.overflows(operator, a, b),
            (&Op::Reciprocal(divisor), _) => {
                let divisor = self.value(divisor);
                self.call_host(Import::Reciprocal, &[divisor])
            }
            (Op::Pack(lanes), ty) => self.pack(clif_type(ty), lanes),
            (&Op::Widen(vector, half), _) => {
                let vector = self.value(vector);
                self.widen(vector, half)
            }
            (&Op::Lane(vector, lane), _) => {
                let vector = self.value(vector);
                self.builder.ins().extractlane(vector, lane)
            }
            (&Op::Check(cmp, a, b, failure), _) => {
                self.check(inst, cmp, a, b, failure);
                return None;
            }
            (&Op::Load(array, address), ty) => self.load(array, address, ty),
            (&Op::Store(array, address, value), _) => {
                self.store(array, address, value);
                return None;
            }
            (Op::Lookup(array, indices), _) => self.lookup(inst, *array, indices),
            (Op::Insert(array, indices, value), _) => {
                self.insert(inst, *array, indices, *value);
                return None;
            }
            (Op::Allocate(..), _) => self.request(Import::Allocate, inst)?,
            (Op::Read, _) => self.request(Import::Read, inst)?,
            (Op::Print(_), _) => self.request(Import::Print, inst)?,
            (Op::Coin | Op::Elided(_), _) => self.request(Import::Request, inst)?,
            (
                op @ (Op::Const(_)
                | Op::Param
                | Op::Element(..)
                | Op::Copy(_)
                | Op::Get(_)
                | Op::Set(..)
                | Op::Alias(_)),
                _,
            ) => {
                unreachable!("{op:?} stands in no finished block")
            }
        })
    }

    fn check(&mut self, inst: Value, cmp: Cmp, a: Value, b: Value, failure: Failure) {
        let holds = match (cmp, self.function.constant(b)) {
            (Cmp::Ne, Some(0)) => self.condition(a),
            _ => self.compare(cmp, a, b),
        };
        // Only the message of a bad index quotes a number, so no other check keeps one alive.
        let quoted = matches!(failure, Failure::Index { .. }).then_some(a);
        self.stop_unless(holds, Stop::Check(failure, self.function[inst].site), Some(inst), quoted);
    }

    fn watch_alarm(&mut self, site: Site) {
        self.locate(site);
        let alarm = self.load_word(ALARM_WORD);
        // Another thread writes it.
        let raised = self.builder.ins().atomic_load(I8, MemFlagsData::trusted(), alarm);
        let in_time = self.builder.ins().icmp_imm_u(IntCC::Equal, raised, 0);
        self.stop_unless(in_time, Stop::Timeout(site), None, None);
    }

    fn int(&mut self, number: i64) -> clif::Value {
        self.builder.ins().iconst(I64, number)
    }

    /// A block that is as hot as the one being translated.
    fn new_block(&mut self) -> clif::Block {
        if self.heat == Heat::Cold { self.cold_block() } else { self.builder.create_block() }
    }

    fn cold_block(&mut self) -> clif::Block {
        let block = self.builder.create_block();
        self.builder.set_cold_block(block);
        block
    }

    /// Marks the instructions that follow with their source, or with their loop.
    fn locate(&mut self, site: Site) {
        self.builder.set_srcloc(match self.marks {
            Marks::Source if site == Site::default() => SourceLoc::default(),
            Marks::Source => SourceLoc::new(site.focus),
            Marks::Loops => placement::mark(self.innermost),
        });
    }
}

fn only_tested(function: &Function) -> EntitySet<Value> {
    let (mut tests, mut numbers) = (EntitySet::new(), Vec::new());
    for block in function.reverse_postorder() {
        for &inst in &function[block].insts {
            match function[inst].op {
                Op::Select(_, a, b) => numbers.extend([a, b]),
                ref op => numbers.extend(op.operands()),
            }
            let is_test =
                matches!(function[inst].op, Op::Compare(..)) && function[inst].ty == Type::Int;
            tests.extend(is_test.then_some(inst));
        }
        let exit = &function[block].exit;
        numbers.extend(exit.operands().skip(matches!(exit, Exit::Branch(..)).into()));
    }
    numbers.into_iter().for_each(|number| _ = tests.remove(number));
    tests
}

fn clif_type(ty: Type) -> clif::Type {
    match ty {
        Type::Int => I64,
        Type::Vector(Width::I8) => I8X16,
        Type::Vector(Width::I16) => I16X8,
        Type::Vector(Width::I32) => I32X4,
        Type::Vector(Width::I64) => I64X2,
    }
}
