//! Compiling the functions of one module on several threads.

use std::num::NonZero;
use std::sync::Mutex;
use std::thread;

use cranelift_codegen::Context;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::Function;
use cranelift_codegen::isa::TargetIsa;
use cranelift_module::{FuncId, Module, ModuleReloc};

use super::error::compile_error;
use super::threads::{start_helper, thread_count};
use crate::source::Result;

/// So many instructions take about a millisecond, which repays starting a thread.
const LEAST_SHARE: usize = 500;

/// No more instructions than this are kept waiting.
const MOST_WAITING: usize = 100_000;

/// Functions that are written, but not yet compiled.
pub(super) struct Batch {
    /// How many threads may work. By default, one for each core.
    jobs: Option<NonZero<usize>>,
    functions: Vec<(FuncId, Function)>,
    instructions: usize,
}

struct MachineCode {
    id: FuncId,
    alignment: u64,
    bytes: Vec<u8>,
    relocations: Vec<ModuleReloc>,
}

impl Batch {
    pub fn new(jobs: Option<NonZero<usize>>) -> Self {
        Self {
            jobs,
            functions: Vec::new(),
            instructions: 0,
        }
    }

    pub fn add(&mut self, id: FuncId, function: Function, module: &mut dyn Module) -> Result<()> {
        self.instructions += function.dfg.num_insts();
        self.functions.push((id, function));
        match self.instructions {
            ..MOST_WAITING => Ok(()),
            _ => self.define_in(module),
        }
    }

    /// If the system refuses some of the threads, the others do their share.
    pub fn define_in(&mut self, module: &mut dyn Module) -> Result<()> {
        let size = |(_, function): &(FuncId, Function)| function.dfg.num_insts();
        // The largest is taken first, and no number of threads is done before it is.
        self.functions.sort_by_key(size);
        let largest = self.functions.last().map_or(0, size);
        let others = std::mem::take(&mut self.instructions) - largest;
        let useful = (others / LEAST_SHARE).min(others.div_ceil(largest.max(1)));
        let helpers = match useful {
            0 => 0,
            _ => useful.min(thread_count(self.jobs) - 1),
        };

        let (isa, waiting) = (module.isa(), Mutex::new(&mut self.functions));
        let work = || {
            let mut context = Context::new();
            let next = std::iter::from_fn(|| waiting.lock().ok()?.pop());
            Vec::from_iter(next.map(|(id, function)| compile(id, function, isa, &mut context)))
        };
        let results = thread::scope(|scope| {
            let helpers = Vec::from_iter((0..helpers).map_while(|_| start_helper(scope, work)));
            let mut results = work();
            for helper in helpers {
                results.extend(
                    helper
                        .join()
                        .unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
                );
            }
            results
        });
        let mut codes = results.into_iter().collect::<Result<Vec<_>>>()?;
        // The layout of the code does not depend on which thread was first.
        codes.sort_by_key(|code| code.id);
        codes.iter().try_for_each(|code| {
            module
                .define_function_bytes(code.id, code.alignment, &code.bytes, &code.relocations)
                .map_err(compile_error)
        })
    }
}

fn compile(
    id: FuncId,
    function: Function,
    isa: &dyn TargetIsa,
    context: &mut Context,
) -> Result<MachineCode> {
    context.clear();
    context.func = function;
    let compiled = context.compile(isa, &mut ControlPlane::default());
    let buffer = &compiled.map_err(|error| compile_error(error.inner))?.buffer;
    let (alignment, bytes) = (buffer.alignment.into(), buffer.data().to_vec());
    let relocations = buffer.relocs().to_vec();
    let relocation = |relocation| ModuleReloc::from_mach_reloc(relocation, &context.func, id);
    Ok(MachineCode {
        id,
        alignment,
        bytes,
        relocations: relocations.iter().map(relocation).collect(),
    })
}
