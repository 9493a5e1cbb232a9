//! SEED: grammars with their output written in, and the two machines that first ran them.
//!
//! A [`Translator`] runs a grammar, in the `.seed` notation or in that of Fay's report.
//! A [`Program`] is SEEDGOL, or text for the machines M0 and M1.
//!
//! ```
//! use mps::seed::{Options, Translator};
//! use mps::{Input, Source};
//!
//! let rules = "swap = key:word '=' word ` is ${key}` ; word = <[a-z]+> ;";
//! let translator = Translator::new(&Source::new("swap.seed", rules), &Options::new())?;
//!
//! let mut output = Vec::new();
//! translator.translate(Input::new("text", &b"colour=red"[..]), &mut output)?;
//! assert_eq!(output, b"red is colour");
//!
//! let error = translator.translate(Input::new("text", &b"a=1"[..]), &mut output).unwrap_err();
//! assert_eq!(error.to_string(), "text:1:3: expected [a-z], found `1`");
//! # Ok::<(), mps::Error>(())
//! ```

mod bootstrap;
mod built_in;
mod export;
mod language;
mod machine;
mod notation;
mod options;
mod outcome;
mod program;
mod refusal;
mod translator;

pub(crate) use bootstrap::bootstrap;
pub use export::compile;
pub(crate) use export::{check, listing, to_flub, warnings};
#[cfg(feature = "cranelift")]
pub(crate) use export::{cranelift_ir, to_c, to_object};
pub use language::Language;
pub use machine::Machine;
pub use options::{Engine, Options};
pub use outcome::Outcome;
pub use program::Program;
pub use translator::Translator;
