//! The grammar compiler. Every notation is read into the one form of `ir`, and from there:
//!
//! ```text
//! syntax -> check -> explain -> optimize -+- interp  -+- engine -> stream
//!                                         +- codegen -+
//! ```
//!
//! Each part imports only those before it, and `text`, `ir` and `job`.

pub(crate) mod check;
#[cfg(feature = "cranelift")]
pub(crate) mod codegen;
mod engine;
mod explain;
mod interp;
pub(crate) mod ir;
mod job;
mod optimize;
pub(crate) mod stream;
pub(crate) mod syntax;
pub(crate) mod text;

pub(crate) use engine::{Executable, Method};
pub(crate) use job::{DEFAULT_LIMITS, Observer};
