//! The grammar compiler. Every notation is read into the one form of `ir`, and from there:
//!
//! ```text
//! syntax -> check -> optimize -+- interp
//!                              +- codegen
//! ```
//!
//! Each stage imports only those before it. [`Executable`] puts them together.

pub(crate) mod check;
#[cfg(feature = "cranelift")]
pub(crate) mod codegen;
mod executable;
mod explain;
mod interp;
pub(crate) mod ir;
pub(crate) mod optimize;
pub(crate) mod syntax;
pub(crate) mod text;
mod verdict;

pub(crate) use executable::{Executable, Method};
pub(crate) use verdict::{DEFAULT_LIMITS, Verdict};
