//! What every Cranelift back end shares: target settings, executable memory, object
//! files and a deep stack. Each failure is an [`Error`], where Cranelift might panic.
#![allow(unsafe_code)]

#[cfg(feature = "cranelift")]
mod jit;
mod memory;
#[cfg(feature = "cranelift")]
mod settings;

#[cfg(feature = "cranelift")]
pub(crate) use jit::{Code, Jit};
pub(crate) use memory::{deeper, with_stack, zeroed_pages};
#[cfg(feature = "cranelift")]
pub(crate) use settings::{Effort, object_module};

use crate::source::{Error, ErrorKind};

/// Cranelift has refused a function or a module, most likely for its size.
pub(crate) fn compile_error(cause: impl std::fmt::Debug) -> Error {
    let message = format!("cannot compile to machine code: {cause:?}");
    Error::new(ErrorKind::NoNativeCode, message)
}

/// Machine code was asked for, in a build without the `cranelift` feature.
#[cfg(not(feature = "cranelift"))]
pub(crate) fn no_cranelift() -> Error {
    let message = "machine code needs the feature `cranelift` of the crate mps";
    Error::new(ErrorKind::NoNativeCode, message)
}
