//! The FLUB machine, the small abstract computer that STAGE2 is written for.
//!
//! ```
//! use mps::flub::{Machine, Options, Program};
//! use mps::{Channels, Input, Source};
//!
//! let copy = "LOC GO.\nREAD NEXT 1.\nTO NO IF FLG 1 NE 0.\nWRITE NEXT 3.\nTO GO.\nLOC NO.\nEND PROGRAM.";
//! let machine = Machine::new(Program::parse(&Source::new("copy.flub", copy))?, &Options::new())?;
//!
//! let mut output = Vec::new();
//! machine.run(&mut Channels::new(&mut output).input(Input::new("text", &b"a\nb"[..])))?;
//! assert_eq!(output, b"a\nb\n");
//! # Ok::<(), mps::Error>(())
//! ```

#[cfg(feature = "cranelift")]
mod compile;
mod fault;
mod interp;
mod machine;
mod options;
mod program;
mod statement;
mod syntax;
mod word;

#[cfg(feature = "cranelift")]
pub(crate) use compile::{cranelift_ir, object};
pub use machine::{Machine, Outcome};

pub use options::{Engine, Options};
pub use program::Program;
pub(crate) use word::{DEFAULT_MEMORY, WordSize};
