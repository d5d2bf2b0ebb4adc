//! Puts machine code in memory, runs it, and serves its calls.
//!
//! The code can be trusted because it comes from an `ir::Function`, which only lowering and the
//! passes can make: each of its addresses lies in an array that it allocated earlier in the run.

#![allow(unsafe_code)]

use std::mem::{self, ManuallyDrop};
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::AtomicBool;
use std::{slice, thread};

use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Linkage, Module, ModuleReloc, default_libcall_names};
use whilec_lang::ast::Program;
use whilec_passes::ir::{self, Extent, Function, Op, Piece};

use super::abi::{FINISHED, FIRST_INPUT, HOST_WORD, Import, REFUSED, Request, Stop, Tables};
use super::{Codegen, CodegenError, Compiled};
use crate::error::Abort;
use crate::host::{self, Bounds, Host, Item};

/// The stack that is kept free for the host's functions and the caller's streams.
const HOST_STACK: usize = 512 * 1024;

type Entry = unsafe extern "C" fn(frame: *mut i64, alarm: *const AtomicBool) -> i64;

/// A program as machine code in executable memory.
pub struct Jit {
    entry: Entry,
    tables: Tables,
    stack_bytes: usize,
    _memory: CodeMemory,
}

/// A module that gives its memory back, which a bare `JITModule` never does.
struct CodeMemory(ManuallyDrop<JITModule>);

impl Drop for CodeMemory {
    fn drop(&mut self) {
        // SAFETY: the module is taken only here. The one pointer into its code is `Jit::entry`,
        // which goes with it, and a run borrows the `Jit`, so none is under way.
        unsafe { ManuallyDrop::take(&mut self.0).free_memory() }
    }
}

impl Jit {
    /// `codegen` must be for the host.
    pub fn new(
        program: &Program,
        function: &Function,
        codegen: &Codegen,
    ) -> Result<Self, CodegenError> {
        let Compiled { isa, code, tables } = codegen.compile(program, function)?;
        let mut builder = JITBuilder::with_isa(isa, default_libcall_names());
        builder.symbols(Import::ALL.map(|import| (import.name(), address_of(import))));
        let mut memory = CodeMemory(ManuallyDrop::new(JITModule::new(builder)));
        let module = &mut *memory.0;

        // The module only links, so it never looks at a signature.
        let signature = module.make_signature();
        let mut declare = |name, linkage| {
            module.declare_function(name, linkage, &signature).map_err(CodegenError::new)
        };
        let main = declare("main", Linkage::Local)?;
        let relocations = code.buffer.relocs().iter().map(|reloc| {
            let import = Import::at(&reloc.target)
                .ok_or_else(|| CodegenError::new(format_args!("it needs {:?}", reloc.target)))?;
            let name = declare(import.name(), Linkage::Import)?.into();
            Ok(ModuleReloc { offset: reloc.offset, kind: reloc.kind, name, addend: reloc.addend })
        });
        let relocations = relocations.collect::<Result<Vec<_>, _>>()?;
        let alignment = code.buffer.alignment.into();
        module
            .define_function_bytes(main, alignment, code.code_buffer(), &relocations)
            .map_err(CodegenError::new)?;
        module.finalize_definitions().map_err(CodegenError::new)?;

        // SAFETY: the code was made for this machine, with this signature in its C convention.
        let entry =
            unsafe { mem::transmute::<*const u8, Entry>(module.get_finalized_function(main)) };
        let frame_bytes = code.buffer.frame_layout().map_or(0, |frame| frame.frame_to_fp_offset);
        Ok(Jit { entry, tables, stack_bytes: frame_bytes as usize + HOST_STACK, _memory: memory })
    }

    /// Runs the code, and gives the final values that are shown.
    pub fn run(&self, host: &mut Host) -> Result<Vec<i64>, Abort> {
        let tables = &self.tables;
        let mut frame = vec![0; tables.first_operand + tables.operand_count];
        frame[FIRST_INPUT..tables.first_result].copy_from_slice(&host.initial);
        let alarm = host.alarm;
        let mut server = Server { host, tables, refusal: None };
        frame[HOST_WORD] = (&raw mut server).expose_provenance() as i64;
        let status = stacker::maybe_grow(self.stack_bytes, 2 * self.stack_bytes, || {
            // SAFETY: the frame has the layout that the tables give it, and it, the server and the
            // alarm outlive the call. The module's comment says why the code stays in its arrays.
            unsafe { (self.entry)(frame.as_mut_ptr(), alarm) }
        });

        let operands = &frame[tables.first_operand..];
        match status {
            FINISHED => Ok(frame[tables.first_result..tables.first_operand].to_vec()),
            REFUSED => match server.refusal.expect("a refusal leaves its reason") {
                Ok(abort) => Err(abort),
                Err(panic) => panic::resume_unwind(panic),
            },
            stop => Err(match tables.stops[stop as usize] {
                Stop::Check(failure, site) => server.host.failure(failure, operands[0], site),
                Stop::Timeout(site) => host::timeout(site),
            }),
        }
    }
}

/// The host, as generated code reaches it.
struct Server<'a, 'h> {
    host: &'a mut Host<'h>,
    tables: &'a Tables,
    /// Why a request failed. A panic in the caller's streams waits here too, because it cannot
    /// unwind through generated code.
    refusal: Option<thread::Result<Abort>>,
}

fn address_of(import: Import) -> *const u8 {
    match import {
        Import::Print | Import::Read | Import::Allocate => request as *const u8,
        Import::Fill => fill as *const u8,
        Import::Reciprocal => reciprocal as *const u8,
    }
}

/// Serves the request with this number, and gives 1 if it failed.
///
/// # Safety
/// `frame` is the one that [`Jit::run`] gave to the code that is running.
unsafe extern "C" fn request(frame: *mut i64, number: usize) -> i64 {
    // SAFETY: `Jit::run` put the server's address there and sized the frame by the same tables,
    // and it touches neither until the code returns.
    let (server, operands) = unsafe {
        let server = &mut *(*frame.add(HOST_WORD) as *mut Server);
        let Tables { first_operand, operand_count, .. } = *server.tables;
        (server, slice::from_raw_parts_mut(frame.add(first_operand), operand_count))
    };
    let served = panic::catch_unwind(AssertUnwindSafe(|| {
        serve(server.host, &server.tables.requests[number], operands).err()
    }));
    server.refusal = served.transpose();
    i64::from(server.refusal.is_some())
}

fn serve(host: &mut Host, request: &Request, operands: &mut [i64]) -> Result<(), Abort> {
    let mut remaining = operands.iter();
    let mut next = || *remaining.next().expect("the frame holds every operand");
    match &request.op {
        Op::Print(pieces) => host.print(pieces.iter().map(|piece| match piece {
            Piece::Text(text) => Item::Text(text),
            Piece::Number(_) => Item::Number(next()),
        }))?,
        Op::Read => operands[0] = host.read(request.site)?,
        Op::Allocate(array, extents) => {
            let bounds = extents.iter().map(|extent| match extent {
                Extent::Length(_) => Bounds::Length(next()),
                Extent::Range(..) => Bounds::Range(next(), next()),
            });
            host.allocate(*array, &bounds.collect::<Vec<_>>(), request.site)?;
            operands[0] = host.arrays[*array].elements.as_mut_ptr().expose_provenance() as i64;
        }
        op => unreachable!("{op:?} does not talk to the host"),
    }
    Ok(())
}

/// # Safety
/// If `count` is positive, that many elements of one array start at `address`, each of `size` bytes.
unsafe extern "C" fn fill(address: *mut u8, count: i64, value: i64, size: usize) {
    let Ok(count @ 1..) = usize::try_from(count) else { return };
    // SAFETY: the caller promises the elements, and nothing else refers to them during the call.
    unsafe {
        match size {
            // A `memset` uses the widest stores there are.
            _ if size == 1 || value == 0 => address.write_bytes(value as u8, count * size),
            2 => slice::from_raw_parts_mut(address.cast(), count).fill(value as i16),
            4 => slice::from_raw_parts_mut(address.cast(), count).fill(value as i32),
            _ => slice::from_raw_parts_mut(address.cast(), count).fill(value),
        }
    }
}

extern "C" fn reciprocal(divisor: i64) -> i64 {
    ir::reciprocal(divisor)
}
