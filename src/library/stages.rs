//! A program at each stage of its compilation, for the views that show one.

use whilec_lang::Syntax;
use whilec_lang::arithmetic::Overflow;
use whilec_passes::ir::Module;
use whilec_passes::raise::{RaiseError, raise};
use whilec_passes::{Pass, Pipeline, Step};
use whilec_runtime::Settings;
#[cfg(feature = "native")]
use whilec_runtime::native::{AssemblyLine, Target};

use super::error::Error;
use super::options::Options;
use super::source::Source;

/// A source, with options that fit it.
pub struct Stages<'s> {
    pub source: &'s Source,
    pub options: Options,
    settings: Settings,
}

impl<'s> Stages<'s> {
    pub fn new(source: &'s Source, options: Options) -> Result<Self, Error> {
        Ok(Stages { source, settings: options.settings(&source.program)?, options })
    }

    pub fn overflow(&self) -> Overflow {
        self.settings.overflow
    }

    /// The IR before any pass.
    pub fn lowered(&self) -> Module {
        self.settings.lower(&self.source.program)
    }

    /// The IR after the chosen passes.
    pub fn optimized(&self) -> Module {
        self.settings.optimize(&self.source.program)
    }

    /// The same, but `observe` sees each step, numbered from 1 as `--stop-after` counts.
    pub fn optimized_observing(&self, mut observe: impl FnMut(usize, Step)) -> Module {
        let mut number = 0;
        self.settings.optimize_observed(&self.source.program, self.source.text(), |step| {
            number += 1;
            observe(number, step);
        })
    }

    /// The program after the chosen passes, as source that runs.
    pub fn as_source(&self, syntax: Syntax) -> Result<String, RaiseError> {
        self.as_source_observing(syntax, |_, _| {})
    }

    /// The same, but `observe` sees each step.
    pub fn as_source_observing(
        &self,
        syntax: Syntax,
        observe: impl FnMut(usize, Step),
    ) -> Result<String, RaiseError> {
        self.raise(&self.for_source(&self.settings.pipeline, observe), syntax)
    }

    /// The same before any pass.
    pub fn as_source_before(&self, syntax: Syntax) -> Result<String, RaiseError> {
        self.raise(&self.for_source(&Pipeline::default(), |_, _| {}), syntax)
    }

    /// Shows `observe` each step that changes the program, with its number and the source after it.
    pub fn source_steps(
        &self,
        syntax: Syntax,
        mut observe: impl FnMut(usize, Step, Result<String, RaiseError>),
    ) {
        self.for_source(&self.settings.pipeline, |number, step| {
            if step.changed {
                let text = self.raise(step.module, syntax);
                observe(number, step, text);
            }
        });
    }

    /// The chosen passes that do not run for [`Self::as_source`].
    pub fn left_out_of_source(&self) -> Vec<Pass> {
        self.settings.pipeline.left_out_of_source(&self.source.program)
    }

    fn for_source(&self, pipeline: &Pipeline, mut observe: impl FnMut(usize, Step)) -> Module {
        let (source, mut number) = (self.source, 0);
        pipeline.run_for_source(&source.program, &self.settings.lowering(), source.text(), |step| {
            number += 1;
            observe(number, step);
        })
    }

    fn raise(&self, module: &Module, syntax: Syntax) -> Result<String, RaiseError> {
        raise(module, &self.source.program, &self.settings.lowering(), syntax)
    }

    #[cfg(feature = "native")]
    pub fn clif(&self, module: &Module, target: Target) -> Result<String, Error> {
        self.settings.codegen(target).clif(&self.source.program, module).map_err(Error::backend)
    }

    #[cfg(feature = "native")]
    pub fn assembly(&self, module: &Module, target: Target) -> Result<Vec<AssemblyLine>, Error> {
        let lines = self.settings.codegen(target).assembly(&self.source.program, module);
        lines.map_err(Error::backend)
    }

    pub fn c(&self) -> String {
        let Stages { source, settings, .. } = self;
        whilec_runtime::c::emit(
            &source.program,
            source.text(),
            settings.overflow,
            &settings.shown,
            settings.seed,
        )
    }
}
