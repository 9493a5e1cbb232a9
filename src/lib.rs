//! Write a translator as a page of templates or grammar rules, run it at native speed,
//! and carry it to any machine.
//!
//! Each module is one classic system. Most compile a [`Source`] once, and then run the result
//! any number of times, from any thread, on an [`Input`] and a writer.
//!
//! The default features are for the `mps` command. With none, every system still runs, on
//! interpreters; the feature `cranelift` adds machine code.

// Much that is private to the crate is there for the command line alone.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

pub mod cc;
mod channels;
#[cfg(feature = "cli")]
mod cli;
pub mod flub;
mod grammar;
pub mod hiteco;
mod native;
pub mod seed;
pub mod simcmp;
mod source;
pub mod stage2;
#[cfg(feature = "targets")]
mod targets;
pub mod teco;

pub use channels::Channels;
pub use source::{Diagnostic, Error, ErrorKind, Input, Location, Result, Source};

/// The entry of the `mps` binary. It is no part of the library's interface.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main as __main;

#[cfg(all(fuzzing, feature = "targets"))]
#[doc(hidden)]
pub use targets::fuzz_target_description;
