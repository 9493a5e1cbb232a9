//! M0 and M1, the report's two stack machines. One loader, one interpreter and one JIT
//! serve both.

mod code;
mod ending;
mod interp;
mod item;
#[cfg(feature = "cranelift")]
mod jit;
mod kind;
mod load;

use std::io::Write;

pub(super) use code::Code;
use code::Fault;
use ending::{Ending, Halt};
use item::{Item, Strings};
#[cfg(feature = "cranelift")]
pub(super) use jit::cranelift_ir;
pub use kind::Machine;
pub(super) use load::load;

use crate::grammar::text::Text;
use crate::source::{Error, Limits, Result};

/// How a run ended, if nothing went wrong.
pub(super) struct Verdict {
    pub is_accepted: bool,
    /// What was executed, if the engine counts.
    pub steps: Option<u64>,
}

/// A program on one of the two engines.
pub(super) struct Runnable {
    code: Code,
    #[cfg(feature = "cranelift")]
    compiled: Option<jit::Compiled>,
}

impl Runnable {
    pub fn new(code: Code, is_compiled: bool) -> Result<Self> {
        #[cfg(not(feature = "cranelift"))]
        if is_compiled {
            return Err(crate::native::no_cranelift());
        }
        Ok(Self {
            #[cfg(feature = "cranelift")]
            compiled: is_compiled.then(|| jit::Compiled::new(&code)).transpose()?,
            code,
        })
    }

    /// Writes the translation, without a line end, if the verdict is TRUE.
    pub fn run(
        &self,
        grammar: &[u8],
        input: &Text,
        limits: &Limits,
        output: &mut dyn Write,
    ) -> Result<Verdict> {
        let code = &self.code;
        let finish = |ending: Ending| {
            let is_accepted = ending.verdict == Item::TRUE;
            if ending.verdict == Item::NONE {
                return Err(code.error(Fault::NoVerdict, 0));
            } else if is_accepted {
                let length = ending.translation.as_output();
                let length = length.ok_or_else(|| code.error(Fault::NoTranslation, 0))?;
                output
                    .write_all(&ending.output[..length])
                    .map_err(Error::writing)?;
            }
            Ok(Verdict {
                is_accepted,
                steps: ending.steps,
            })
        };
        let strings = Strings::new(grammar, input.bytes());
        let outcome = match self {
            #[cfg(feature = "cranelift")]
            Self {
                compiled: Some(compiled),
                ..
            } => compiled.run(code, &strings, limits, finish),
            _ => interp::run(code, &strings, limits, finish),
        };
        outcome.unwrap_or_else(|halt| {
            Err(match halt {
                Halt::Fault(fault, procedure) => code.error(fault, procedure),
                Halt::TooDeep(procedure, ip) => {
                    let place = match ip
                        .as_string()
                        .and_then(|index| index.checked_sub(grammar.len() + 1))
                    {
                        Some(at) => input.locate(at),
                        None => code.text.locate(code.procedures[procedure].at),
                    };
                    let call = format!(
                        "the last call was of {} in {}",
                        code.title(procedure),
                        code.text.name()
                    );
                    limits.too_deep().at(place).note(call)
                }
                Halt::Error(error) => error,
            })
        })
    }
}
