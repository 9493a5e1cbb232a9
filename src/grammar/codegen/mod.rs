//! The direct engine: each rule that is left after optimizing becomes a native function.
//!
//! Most grammars never go back far, and memoizing would only slow them. So the plain code
//! keeps count of calls that get no farther, and gives up if they are too many. The run
//! then starts again on the memoized form of the grammar.

mod lower;
mod standalone;

use std::io::Write;

pub(crate) use standalone::Standalone;
pub(crate) use standalone::standalone;

use super::ir::Grammar;
use super::text::Text;
use super::verdict::Verdict;
use crate::native::{Buffer, Code, Effort, Field, Functions, Jit, State, Stop, Workspace};
use crate::source::{Error, Limits, Result};

/// The lowering leaves Cranelift's optimizer too little to repay its time.
const EFFORT: Effort = Effort::AsWritten;

const MEMO_TABLE: &str = "the table of memoized results";

pub(crate) const TOO_LARGE: &str = "the grammar is too large to compile to machine code";

/// With more operators than this, compiling takes longer than interpreting is likely to.
pub(crate) fn is_compilable(grammar: &Grammar) -> bool {
    grammar.size() <= 60_000
}

/// One form of a grammar, as machine code.
pub(crate) struct Compiled {
    code: Code,
    needs: lower::Needs,
}

impl Compiled {
    /// `grammar` must be optimized.
    pub fn new(grammar: &Grammar) -> Result<Self> {
        let mut jit = Jit::new(EFFORT)?;
        let (entry, needs) = lower::lower(
            grammar,
            "translate",
            &mut Functions::new(jit.module(), None)?,
        )?;
        let code = jit.finish(entry)?;
        Ok(Self { code, needs })
    }

    /// As [`interp::run`](super::interp::run), but `None` if the run needs memoizing.
    #[allow(unsafe_code)]
    pub fn run(
        &self,
        text: &Text,
        limits: &Limits,
        unmet: &mut [usize],
        output: &mut dyn Write,
    ) -> Result<Option<Verdict>> {
        assert!(unmet.len() >= self.needs.expectations);
        let length = text.bytes().len();
        let mut state = State::new(self.needs.constants.iter().copied());
        state.set_address(Field::Input, text.padded().as_ptr());
        state.set_address(Field::InputEnd, text.padded()[length..].as_ptr());
        state.set_address(Field::Unmet, unmet.as_mut_ptr());

        let bytes_for_each = (length + 1) * lower::MEMO_ENTRY_BYTES;
        let table_bytes = bytes_for_each.saturating_mul(self.needs.memoized_rules);
        if table_bytes > limits.memory {
            return Err(limits.too_much(MEMO_TABLE));
        }
        let mut table = Buffer::new(table_bytes, MEMO_TABLE, limits)?;
        state.set_address(Field::Table, table.address());
        state.set(Field::TableBytes, bytes_for_each as u64);

        let mut room = Workspace::new(length, limits)?;
        // SAFETY: the state has the code's constants, a padded input, and as many
        // expectations and memo entries as it needs, all of which outlive the call.
        let is_accepted = match unsafe { room.run(&self.code, &mut state) }? {
            Stop::Deoptimize => return Ok(None),
            Stop::TooDeep => {
                let at = state.get(Field::Detail) - state.get(Field::Input);
                return Err(limits.too_deep().at(text.locate(at as usize)));
            }
            stop => stop == Stop::Finished,
        };
        if is_accepted {
            let written = room.output.bytes();
            let length = state.get(Field::Output) as usize - written.as_ptr().addr();
            output
                .write_all(&written[..length])
                .map_err(Error::writing)?;
        }
        Ok(Some(Verdict {
            is_accepted,
            steps: None,
        }))
    }
}

/// The functions of an optimized grammar as Cranelift receives them, in its text form.
pub(crate) fn cranelift_ir(grammar: &Grammar) -> Result<String> {
    let (mut jit, mut listing) = (Jit::new(EFFORT)?, String::new());
    lower::lower(
        grammar,
        "translate",
        &mut Functions::new(jit.module(), Some(&mut listing))?,
    )?;
    Ok(listing)
}
