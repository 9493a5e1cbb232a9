//! The passes in their order, from a program to its one Cranelift function.

use cranelift_codegen::Context;
use cranelift_module::{FuncId, Linkage, Module};

use super::abi::{self, Layout};
use super::{fold, inline, lower};
use crate::flub::program::Program;
use crate::flub::word::WordSize;
use crate::native::{Effort, Jit, compile_error};
use crate::source::Result;

/// Our own analyses leave Cranelift's optimizer too little to repay its time.
pub(super) const EFFORT: Effort = Effort::AsWritten;

fn translate(program: &Program, layout: Layout, module: &impl Module) -> Context {
    let inlined = inline::inline(program);
    let graph = fold::fold(program, &inlined.statements, layout);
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

pub(super) fn define(
    program: &Program,
    layout: Layout,
    module: &mut impl Module,
) -> Result<FuncId> {
    let mut context = translate(program, layout, module);
    let entry = module.declare_function(abi::ENTRY, Linkage::Export, &context.func.signature);
    let entry = entry.map_err(compile_error)?;
    module
        .define_function(entry, &mut context)
        .map_err(compile_error)?;
    Ok(entry)
}

/// The function as Cranelift receives it, in its text form.
pub(crate) fn cranelift_ir(program: &Program, words: usize) -> Result<String> {
    let size = WordSize::default();
    size.check_memory(words)?;
    let context = translate(program, Layout { words, size }, Jit::new(EFFORT)?.module());
    Ok(context.func.display().to_string())
}
