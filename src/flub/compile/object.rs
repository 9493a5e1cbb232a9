//! Compiled FLUB as an object file, to be linked with a host in C.

use cranelift_module::{DataDescription, Linkage, Module};

use super::abi::{self, Layout};
use super::function::{EFFORT, define};
use crate::flub::program::Program;
use crate::flub::word::WordSize;
use crate::native::{compile_error, object_module};
use crate::source::Result;

/// An object file for `triple` that defines what `abi` describes, and imports nothing.
pub(crate) fn object(
    program: &Program,
    triple: &str,
    words: usize,
    size: WordSize,
) -> Result<Vec<u8>> {
    size.check_memory(words)?;
    size.check_calls(program.returns.len())?;
    let layout = Layout { words, size };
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
