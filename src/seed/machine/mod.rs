//! M0 and M1, the report's two stack machines. One loader, one interpreter and one JIT
//! serve both.

mod code;
mod interp;
mod item;
mod jit;
mod load;

use std::io::Write;

pub(super) use code::Code;
use code::Fault;
use item::{Item, Strings};
pub(super) use jit::cranelift_ir;
pub(super) use load::load;

use super::limits::{Limits, Verdict};
use super::text::Text;
use crate::source::{Error, Result};

const STACK_OF_ITEMS: &str = "the evaluation stack";

/// One of the report's two machines.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Machine {
    /// The machine of SEEDGOL-0, which cannot take back what it has written.
    M0,
    /// The machine of SEEDGOL-1.
    #[default]
    M1,
}

impl Machine {
    fn parameters(self) -> usize {
        match self {
            Self::M0 => 2,
            Self::M1 => 3,
        }
    }

    /// Whether the translation is all that OUTPUT wrote, rather than ending at a pointer.
    fn appends(self) -> bool {
        self == Self::M0
    }
}

/// What the main program has left. An item that is missing is `Item::NONE`.
struct Ending<'a> {
    verdict: Item,
    translation: Item,
    output: &'a [u8],
    steps: Option<u64>,
}

/// Why a run did not reach its end. The numbers are procedures.
enum Halt {
    Fault(Fault, usize),
    /// With the IP of the call.
    TooDeep(usize, Item),
    Error(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

/// A program on one of the two engines.
pub(super) struct Runnable {
    code: Code,
    compiled: Option<jit::Compiled>,
}

impl Runnable {
    pub fn new(code: Code, is_compiled: bool) -> Result<Self> {
        let compiled = is_compiled.then(|| jit::Compiled::new(&code)).transpose()?;
        Ok(Self { code, compiled })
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
        let outcome = match &self.compiled {
            Some(compiled) => compiled.run(code, &strings, limits, finish),
            None => interp::run(code, &strings, limits, finish),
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
