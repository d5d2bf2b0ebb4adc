//! Puts the machine code of a module in executable memory.

#![allow(unsafe_code)]

use std::mem::{self, ManuallyDrop};

use cranelift_codegen::Context;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::UserExternalName;
use cranelift_jit::{ArenaMemoryProvider, JITBuilder, JITModule};
use cranelift_module::{FuncId, Linkage, Module, ModuleReloc, default_libcall_names};
use whilec_lang::ast::{MAX_CALL_DEPTH, Program};
use whilec_passes::ir;

use super::abi::{self, Import, Tables};
use super::placement::{self, LINE_BYTES};
use super::translate::{Marks, Symbols, memory_needed, translate};
use super::{Codegen, CodegenError, target};

pub type Entry = unsafe extern "C" fn(frame: *mut i64) -> i64;

/// Gives the address of each function of the host.
pub type Link = fn(Import) -> *const u8;

pub struct Code {
    pub entry: Entry,
    pub tables: Tables,
    /// The most that its own calls can take.
    pub stack_bytes: usize,
    _memory: CodeMemory,
}

/// A module that gives its memory back, which a bare `JITModule` never does.
struct CodeMemory(ManuallyDrop<JITModule>);

impl Drop for CodeMemory {
    fn drop(&mut self) {
        // SAFETY: the module is taken only here. The one pointer into its code is `Code::entry`,
        // which goes with it, and a run borrows the `Code`, so none is under way.
        unsafe { ManuallyDrop::take(&mut self.0).free_memory() }
    }
}

impl Code {
    /// `codegen` must be for the host.
    pub fn new(
        program: &Program,
        ir: &ir::Module,
        codegen: &Codegen,
        link: Link,
    ) -> Result<Self, CodegenError> {
        /// Room for the code of the smallest program.
        const LEAST_ARENA: u64 = 64 << 10;
        target::host()?;
        codegen.check_size(program, ir)?;
        let mut builder = JITBuilder::with_flags(&codegen.flags(ir), default_libcall_names())
            .map_err(CodegenError::new)?;
        builder.symbols(Import::ALL.map(|import| (import.name(), link(import))));
        // In one piece of memory, each function is near enough to the others for a direct call.
        let fillers = ir.functions().len() * 3 * LINE_BYTES;
        let bytes = (LEAST_ARENA + memory_needed(ir) / 8) as usize + fillers;
        let arena = ArenaMemoryProvider::new_with_size(bytes);
        builder.memory_provider(Box::new(arena.map_err(CodegenError::new)?));
        let mut memory = CodeMemory(ManuallyDrop::new(JITModule::new(builder)));
        let module = &mut *memory.0;

        let convention = module.isa().default_call_conv();
        let import = |it: &Import| {
            let id = module.declare_function(it.name(), Linkage::Import, &it.signature(convention));
            id.map_err(CodegenError::new)
        };
        let imports = Import::ALL.iter().map(import).collect::<Result<Vec<_>, _>>()?;
        let declare = |function| {
            let id = module.declare_anonymous_function(&abi::signature(function, convention));
            id.map_err(CodegenError::new)
        };
        let ids = ir.functions().iter().map(declare).collect::<Result<Vec<_>, _>>()?;
        // The module documents that its functions are those of namespace 0.
        let names =
            |ids: &[FuncId]| ids.iter().map(|id| UserExternalName::new(0, id.as_u32())).collect();
        let symbols = Symbols { imports: names(&imports), functions: names(&ids) };

        let mut tables = Tables::new(program);
        let (mut stack_bytes, mut largest_recursive) = (0, 0);
        for (function, &id) in ir.functions().iter().zip(&ids) {
            let clif =
                translate(ir, function, module.isa(), &symbols, codegen, Marks::Loops, &mut tables);
            let mut context = Context::for_function(clif);
            define(module, id, function, &mut context)?;
            let layout = context.compiled_code().and_then(|code| code.buffer.frame_layout());
            let layout =
                layout.ok_or_else(|| CodegenError::new("the size of a frame is unknown"))?;
            // Above the frame pointer lie the old one, the return address and perhaps the arguments.
            let above = (4 + context.func.signature.params.len()) * size_of::<i64>();
            let bytes = layout.frame_to_fp_offset as usize + above;
            stack_bytes += bytes;
            if function.signature().is_some_and(|signature| signature.is_recursive) {
                largest_recursive = largest_recursive.max(bytes);
            }
        }
        module.finalize_definitions().map_err(CodegenError::new)?;
        stack_bytes += MAX_CALL_DEPTH * largest_recursive;

        // SAFETY: the code was made for this machine, with this signature in its C convention.
        let entry =
            unsafe { mem::transmute::<*const u8, Entry>(module.get_finalized_function(ids[0])) };
        Ok(Code { entry, tables, stack_bytes, _memory: memory })
    }
}

/// Compiles a function, and puts it at its best place in a cache line.
fn define(
    module: &mut JITModule,
    id: FuncId,
    function: &ir::Function,
    context: &mut Context,
) -> Result<(), CodegenError> {
    let compiled = context.compile(module.isa(), &mut ControlPlane::default());
    compiled.map_err(|error| CodegenError::new(format_args!("{:?}", error.inner)))?;
    let code = context.compiled_code().expect("compiling leaves code");
    // Nothing calls the filler. If the function did not come right after it, it would only be slower.
    let filler = module.declare_anonymous_function(&context.func.signature);
    let filler = filler.map_err(CodegenError::new)?;
    let padding = vec![0; LINE_BYTES + placement::offset_in_line(function, code)];
    module
        .define_function_bytes(filler, LINE_BYTES as u64, &padding, &[])
        .map_err(CodegenError::new)?;
    let relocate = |reloc| ModuleReloc::from_mach_reloc(reloc, &context.func, id);
    let relocs: Vec<_> = code.buffer.relocs().iter().map(relocate).collect();
    let alignment = code.buffer.alignment.into();
    module
        .define_function_bytes(id, alignment, code.code_buffer(), &relocs)
        .map_err(CodegenError::new)
}
