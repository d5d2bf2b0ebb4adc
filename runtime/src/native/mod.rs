//! Native code: from the IR through Cranelift to instructions that are run or shown.

mod abi;
mod assembly;
mod jit;
mod target;
mod translate;

use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::{CompiledCode, Context};
use whilec_lang::ast::Program;
use whilec_passes::ir::Function;

use translate::Pins;

pub use assembly::AssemblyLine;
pub(crate) use jit::Jit;
pub use target::{Target, UnsupportedTarget};

/// How to make native code.
#[derive(Clone, Debug)]
pub struct Codegen {
    /// The machine that it is for.
    pub target: Target,
    /// Whether Cranelift's own optimizer runs.
    pub optimize: bool,
    /// Whether every loop looks for the end of the time limit.
    pub stoppable: bool,
}

/// Native code could not be made. No program is at fault, unless by its sheer size.
#[derive(Clone, Debug, thiserror::Error)]
#[error("cannot make native code: {0}")]
pub struct CodegenError(String);

impl CodegenError {
    fn new(cause: impl std::fmt::Display) -> Self {
        CodegenError(cause.to_string())
    }
}

impl Codegen {
    /// The function in Cranelift's IR, after Cranelift's optimizer if that runs.
    pub fn clif(&self, program: &Program, function: &Function) -> Result<String, CodegenError> {
        let (mut context, _) = self.prepare(program, function)?;
        // Source offsets would push every line to the right, and tell a reader little.
        context.func.srclocs.clear();
        Ok(context.func.display().to_string())
    }

    /// The function's machine code, disassembled.
    pub fn assembly(
        &self,
        program: &Program,
        function: &Function,
    ) -> Result<Vec<AssemblyLine>, CodegenError> {
        let Compiled { isa, code, .. } = self.compile(program, function)?;
        assembly::disassemble(&code, &*isa)
    }

    /// Translates, and does all that comes before instruction selection.
    fn prepare(
        &self,
        program: &Program,
        function: &Function,
    ) -> Result<(Context, abi::Tables), CodegenError> {
        // Cranelift's optimizer takes quadratic time on a very long chain of blocks.
        let optimize = self.optimize && !function.is_huge();
        let isa = self.target.isa(optimize)?;
        let mut pins = if optimize { Pins::for_optimizer(function) } else { Pins::default() };
        let (clif, tables) =
            translate::translate(program, function, &*isa, self.stoppable, &mut pins);
        let mut context = Context::for_function(clif);
        if optimize {
            context.optimize(&*isa, &mut ControlPlane::default()).map_err(CodegenError::new)?;
            pins.remove_from(&mut context.func);
        }
        Ok((context, tables))
    }

    fn compile(&self, program: &Program, function: &Function) -> Result<Compiled, CodegenError> {
        let (mut context, tables) = self.prepare(program, function)?;
        // The optimizer has had its turn, and without the pins another would move things.
        let isa = self.target.isa(false)?;
        context
            .compile(&*isa, &mut ControlPlane::default())
            .map_err(|error| CodegenError::new(format_args!("{:?}", error.inner)))?;
        let code = context.take_compiled_code().expect("compiling leaves code");
        Ok(Compiled { isa, code, tables })
    }
}

struct Compiled {
    isa: OwnedTargetIsa,
    code: CompiledCode,
    tables: abi::Tables,
}
