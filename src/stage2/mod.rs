//! STAGE2: a macro processor that matches whole lines against templates.
//!
//! ```
//! use mps::stage2::{MacroSet, Options};
//! use mps::{Input, Source};
//!
//! let definitions = "\
//! ;'$#0 (+-*/)
//! SQUARE ';
//! (#10)*(#10)#26 #10 squared is #24$
//! $$
//! ";
//! let macros = MacroSet::new(&Source::new("square.s2m", definitions), &Options::new())?;
//!
//! let mut output = Vec::new();
//! macros.translate(Input::new("text", &b"SQUARE 3+4"[..]), &mut output)?;
//! assert_eq!(output, b"3+4 squared is 49\n");
//! # Ok::<(), mps::Error>(())
//! ```

mod check;
mod direct;
mod errors;
mod hosted;
mod macro_set;
mod options;
mod scan;
mod syntax;
mod templates;

pub(crate) use direct::Watch;
pub(crate) use hosted::flub_source;
pub use macro_set::MacroSet;
pub(crate) use options::DEFAULT_ERROR_LIMIT;
pub use options::{Engine, Native, Options};
pub(crate) use syntax::Deck;

#[cfg(doctest)]
#[doc = include_str!("../../docs/library.md")]
struct LibraryGuide;
