//! What every Cranelift back end shares: target settings, executable memory, object
//! files and a deep stack. Each failure is an [`Error`], where Cranelift might panic.
#![allow(unsafe_code)]

mod jit;
mod memory;
mod settings;

pub(crate) use jit::{Code, Jit};
pub(crate) use memory::{deeper, with_stack, zeroed_pages};
pub(crate) use settings::{Effort, object_module};

use crate::source::{Error, ErrorKind};

/// Cranelift has refused a function or a module, most likely for its size.
pub(crate) fn compile_error(cause: impl std::fmt::Debug) -> Error {
    let message = format!("cannot compile to machine code: {cause:?}");
    Error::new(ErrorKind::NoNativeCode, message)
}
