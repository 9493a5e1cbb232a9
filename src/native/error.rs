//! Why there is no machine code.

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
