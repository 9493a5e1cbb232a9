//! FLUB to machine code, as one Cranelift function.
//!
//! `inline` copies small routines to their calls, `fold` finds the constants and where each
//! return can go, `liveness` finds the fields that matter, `residence` picks those to keep in
//! machine registers, and `lower` writes the IR.

mod abi;
mod fields;
mod fold;
mod inline;
mod jit;
mod liveness;
mod lower;
mod operation;
mod residence;

use cranelift_codegen::Context;
use cranelift_module::{DataDescription, FuncId, Linkage, Module};

use abi::Layout;
pub(super) use jit::Compiled;

use super::Program;
use crate::native::{Effort, Jit, compile_error, object_module};
use crate::source::Result;

/// Our own analyses leave Cranelift's optimizer too little to repay its time.
const EFFORT: Effort = Effort::AsWritten;

fn translate(program: &Program, layout: Layout, module: &impl Module) -> Context {
    let inlined = inline::inline(program);
    let graph = fold::fold(program, &inlined.statements, layout.words);
    let mut context = module.make_context();
    lower::lower(
        &graph,
        &inlined.lines,
        layout,
        &mut context.func,
        module.target_config(),
    );
    context
}

fn define(program: &Program, layout: Layout, module: &mut impl Module) -> Result<FuncId> {
    let mut context = translate(program, layout, module);
    let entry = module.declare_function(abi::ENTRY, Linkage::Export, &context.func.signature);
    let entry = entry.map_err(compile_error)?;
    module
        .define_function(entry, &mut context)
        .map_err(compile_error)?;
    Ok(entry)
}

/// An object file for `triple` that defines what `abi` describes, and imports nothing.
pub(crate) fn object(program: &Program, triple: &str, words: usize) -> Result<Vec<u8>> {
    super::check_memory(words)?;
    let layout = Layout { words };
    let mut module = object_module(triple, "flub", EFFORT)?;
    define(program, layout, &mut module)?;

    let mut size = DataDescription::new();
    let bytes = layout.bytes() as u64;
    size.define(Box::new(match module.isa().endianness() {
        cranelift_codegen::ir::Endianness::Little => bytes.to_le_bytes(),
        cranelift_codegen::ir::Endianness::Big => bytes.to_be_bytes(),
    }));
    size.set_align(8);
    let id = module.declare_data(abi::MEMORY_BYTES, Linkage::Export, false, false);
    module
        .define_data(id.map_err(compile_error)?, &size)
        .map_err(compile_error)?;
    module.finish().emit().map_err(compile_error)
}

/// The function as Cranelift receives it, in its text form.
pub(crate) fn cranelift_ir(program: &Program, words: usize) -> Result<String> {
    super::check_memory(words)?;
    let context = translate(program, Layout { words }, Jit::new(EFFORT)?.module());
    Ok(context.func.display().to_string())
}
