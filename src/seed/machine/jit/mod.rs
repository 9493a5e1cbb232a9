//! M0 and M1 to machine code. Each procedure becomes a native function.
//!
//! Most programs have one depth of stack at each instruction, and their items can be
//! registers. Where a path would break that, the code has a guard. If one fires, the run
//! starts again on a second translation, which keeps the stack in memory.

mod lower;
mod shape;
mod stack;

use std::sync::OnceLock;

use stack::Storage;

use super::code::{Code, Fault};
use super::ending::{Ending, Halt, STACK_OF_ITEMS};
use super::interp;
use super::item::{Item, Strings};
use crate::native::{self, Buffer, Effort, Field, Functions, Jit, State, Stop, Workspace};
use crate::source::{Error, ErrorKind, Limits, Result};

const EFFORT: Effort = Effort::Optimize;

/// Beyond this many, compiling takes longer than interpreting is likely to.
const MOST_INSTRUCTIONS: usize = 50_000;

pub(super) struct Compiled {
    in_registers: native::Code,
    /// Made when a guard first fires.
    in_memory: OnceLock<Option<native::Code>>,
}

fn compile(code: &Code, storage: Storage) -> Result<native::Code> {
    if code.ops.len() > MOST_INSTRUCTIONS {
        let message =
            format!("the program is too large to compile: over {MOST_INSTRUCTIONS} instructions");
        return Err(Error::new(ErrorKind::NoNativeCode, message));
    }
    let mut jit = Jit::new(EFFORT)?;
    let entry = lower::lower(code, storage, &mut Functions::new(jit.module(), None)?)?;
    jit.finish(entry)
}

/// The functions as Cranelift receives them, in its text form.
pub(in crate::seed) fn cranelift_ir(code: &Code) -> Result<String> {
    let (mut jit, mut listing) = (Jit::new(EFFORT)?, String::new());
    lower::lower(
        code,
        Storage::Registers,
        &mut Functions::new(jit.module(), Some(&mut listing))?,
    )?;
    Ok(listing)
}

impl Compiled {
    pub fn new(code: &Code) -> Result<Self> {
        Ok(Self {
            in_registers: compile(code, Storage::Registers)?,
            in_memory: OnceLock::new(),
        })
    }

    #[allow(unsafe_code)]
    pub fn run<T>(
        &self,
        code: &Code,
        strings: &Strings,
        limits: &Limits,
        finish: impl FnOnce(Ending) -> T,
    ) -> Result<T, Halt> {
        let mut state = State::new(strings.cells.iter().flat_map(|cell| cell.to_le_bytes()));
        let mut room = Workspace::new(strings.cells.len(), limits)?;
        let mut items = Buffer::new(1 << 20, STACK_OF_ITEMS, limits)?;
        let mut native = &self.in_registers;
        loop {
            state.set(Field::Input, strings.input.0 as u64);
            state.set(Field::InputEnd, strings.input_end.0 as u64);
            state.set(Field::Translation, Item::output(0).0 as u64);
            state.set_address(Field::Table, items.address());
            state.set(Field::TableBytes, items.bytes().len() as u64);
            // SAFETY: the state holds both strings with their end marks, which REST never
            // passes, and a stack of the size that it states.
            let stop = unsafe { room.run(native, &mut state) }?;
            let detail = state.get(Field::Detail) as usize;
            match stop {
                Stop::TooDeep => {
                    return Err(Halt::TooDeep(
                        detail,
                        Item(state.get(Field::Verdict) as i64),
                    ));
                }
                Stop::Fault => {
                    let kinds = Fault::ALL.len();
                    return Err(Halt::Fault(Fault::ALL[detail % kinds], detail / kinds));
                }
                Stop::TableFull => items.grow(limits)?,
                Stop::Deoptimize => match self
                    .in_memory
                    .get_or_init(|| compile(code, Storage::Memory).ok())
                {
                    Some(general) => native = general,
                    None => return interp::run(code, strings, limits, finish),
                },
                _ => break,
            }
        }
        Ok(finish(Ending {
            verdict: Item(state.get(Field::Verdict) as i64),
            translation: Item(state.get(Field::Translation) as i64),
            output: room.output.bytes(),
            steps: None,
        }))
    }
}
