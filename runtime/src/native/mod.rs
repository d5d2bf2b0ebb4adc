//! Native code: from the IR through Cranelift to instructions that are run or shown.
//!
//! Cranelift selects instructions and allocates registers. Its optimizer stays off: it places every
//! value anew, which undoes what the passes have placed, and it promises no way to prevent that.

mod abi;
mod assembly;
mod code;
mod jit;
mod placement;
mod target;
mod threads;
mod translate;

use std::collections::BTreeMap;

use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::{ExternalName, UserExternalName};
use cranelift_codegen::isa::TargetIsa;
use cranelift_codegen::{Context, FinalizedMachReloc, FinalizedRelocTarget};
use whilec_lang::ast::Program;
use whilec_passes::analysis::LiveBudget;
use whilec_passes::ir::Module;

use self::abi::{Import, Tables};
use self::translate::{Marks, Symbols, translate};
use crate::error::CodegenError;
use crate::host::memory;

pub use assembly::AssemblyLine;
pub(crate) use jit::Jit;
pub use target::{Target, UnsupportedTarget};

/// The memory that making native code may take, for each of a program's blocks and in any case.
const BYTES_PER_BLOCK: u64 = 6500;
const LEAST_BYTES: u64 = 100_000 * BYTES_PER_BLOCK;

/// How to make native code.
#[derive(Clone, Debug)]
pub struct Codegen {
    /// The machine that it is for.
    pub target: Target,
    /// Whether every loop looks for the end of the time limit.
    pub stoppable: bool,
    /// How many values are left to the register allocator.
    pub live_budget: LiveBudget,
    /// Whether Cranelift verifies its input and its allocation of registers.
    pub self_check: bool,
}

impl Codegen {
    /// The module in Cranelift's IR.
    pub fn clif(&self, program: &Program, module: &Module) -> Result<String, CodegenError> {
        let mut texts = Vec::new();
        self.show(program, module, |name, mut context, _| {
            // Source offsets would push every line to the right, and tell a reader little.
            context.func.srclocs.clear();
            let symbols = context.func.params.user_named_funcs().values();
            let legend = symbols.map(|it| format!("; {it} is {}\n", name_of(program, module, it)));
            let heading = if texts.is_empty() { String::new() } else { format!("; {name}\n") };
            texts.push(format!(
                "{heading}{}{}",
                context.func.display(),
                legend.collect::<String>()
            ));
            Ok(())
        })?;
        Ok(texts.join("\n"))
    }

    /// The module's machine code, disassembled.
    pub fn assembly(
        &self,
        program: &Program,
        module: &Module,
    ) -> Result<Vec<AssemblyLine>, CodegenError> {
        let mut lines = Vec::new();
        let mut labels = 1..;
        self.show(program, module, |name, mut context, isa| {
            let compiled = context.compile(isa, &mut ControlPlane::default());
            compiled.map_err(|error| CodegenError::new(error.inner))?;
            let code = context.compiled_code().expect("compiling leaves code");
            let symbol = |reloc: &FinalizedMachReloc| match reloc.target {
                FinalizedRelocTarget::ExternalName(ExternalName::User(name)) => {
                    let name = &context.func.params.user_named_funcs()[name];
                    Some((reloc.offset as usize, name_of(program, module, name)))
                }
                _ => None,
            };
            let symbols: BTreeMap<_, _> = code.buffer.relocs().iter().filter_map(symbol).collect();
            lines.push(AssemblyLine { text: format!("{name}:"), focus: None });
            lines.extend(assembly::disassemble(code, isa, &symbols, &mut labels)?);
            Ok(())
        })?;
        Ok(lines)
    }

    /// Translates each function, with symbols that are only shown and never linked.
    fn show(
        &self,
        program: &Program,
        module: &Module,
        mut show: impl FnMut(&str, Context, &dyn TargetIsa) -> Result<(), CodegenError>,
    ) -> Result<(), CodegenError> {
        self.check_size(program, module)?;
        // The disassembler needs to know where blocks start.
        let flags = [&self.flags(module)[..], &[("machine_code_cfg_info", "true")]].concat();
        let isa = self.target.isa(&flags)?;
        let numbered =
            |space, count| (0..count as u32).map(|it| UserExternalName::new(space, it)).collect();
        let symbols = Symbols {
            functions: numbered(0, module.functions().len()),
            imports: numbered(1, Import::ALL.len()),
        };
        let mut tables = Tables::new(program);
        module.functions().iter().zip(&symbols.functions).try_for_each(|(function, symbol)| {
            let clif =
                translate(module, function, &*isa, &symbols, self, Marks::Source, &mut tables);
            show(name_of(program, module, symbol), Context::for_function(clif), &*isa)
        })
    }

    /// Cranelift would end the process if it ran out of memory.
    fn check_size(&self, program: &Program, module: &Module) -> Result<(), CodegenError> {
        let most = LEAST_BYTES.max(program.blocks().len() as u64 * BYTES_PER_BLOCK);
        match translate::memory_needed(module) {
            bytes if bytes <= most && memory::is_available(bytes) => Ok(()),
            bytes => Err(CodegenError::new(format_args!(
                "the program is so large that it would take about {} MB",
                bytes >> 20
            ))),
        }
    }

    fn flags(&self, module: &Module) -> [(&'static str, &'static str); 8] {
        let switch = |on| if on { "true" } else { "false" };
        [
            ("opt_level", "none"),
            ("enable_verifier", switch(self.self_check || cfg!(debug_assertions))),
            ("regalloc_checker", switch(self.self_check)),
            ("enable_pinned_reg", switch(translate::pins_frame(module))),
            ("is_pic", "false"),
            ("unwind_info", "false"),
            // A large frame must touch each page in turn, or it could step over the guard page.
            ("enable_probestack", "true"),
            ("probestack_strategy", "inline"),
        ]
    }
}

/// The name of one of the symbols that [`Codegen::show`] makes.
fn name_of<'p>(program: &'p Program, module: &Module, symbol: &UserExternalName) -> &'p str {
    match (symbol.namespace, symbol.index as usize) {
        (0, index) => {
            module.functions()[index].signature().map_or("main", |it| &program[it.procedure].name)
        }
        (_, index) => Import::ALL[index].name(),
    }
}
