//! M0 and M1 to machine code. Each procedure becomes a native function.
//!
//! Most programs have one depth of stack at each instruction, and their items can be
//! registers. Where a path would break that, the code has a guard. If one fires, the run
//! starts again on a second translation, which keeps the stack in memory.

mod lower;
mod shape;
mod slot;
mod stack;

use std::sync::OnceLock;

use stack::Storage;

use super::code::{Code, Fault};
use super::ending::{Ending, Halt, STACK_OF_ITEMS};
use super::interp;
use super::item::{Item, Strings};
use crate::native::{
    self, Buffer, Effort, Field, Functions, Jit, Listing, StackSize, State, Stop, enter,
};
use crate::seed::machine::jit::slot::Slot;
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
    let (mut jit, mut listing) = (Jit::new(EFFORT)?, Listing::Ir(String::new()));
    lower::lower(
        code,
        Storage::Registers,
        &mut Functions::new(jit.module(), Some(&mut listing))?,
    )?;
    Ok(listing.into_text())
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
        let mut state = State::new(&Vec::from_iter(
            strings.cells.iter().flat_map(|cell| cell.to_le_bytes()),
        ));
        let mut output = Buffer::new(strings.cells.len() * 4 + (1 << 20), "the output", limits)?;
        let mut stack = StackSize::default();
        let mut items = Buffer::new(1 << 20, STACK_OF_ITEMS, limits)?;
        let mut native = &self.in_registers;
        loop {
            state.set(Field::Input, strings.input.0 as u64);
            state.set(Field::InputEnd, strings.input_end.0 as u64);
            state.set(Slot::Translation, Item::output(0).0 as u64);
            state.set_address(Slot::Items, items.address());
            state.set(Slot::ItemsBytes, items.bytes().len() as u64);
            state.set_address(Field::Output, output.address());
            state.set_address(Field::OutputLimit, output.bytes().as_ptr_range().end);
            // SAFETY: the state holds both strings with their end marks, which REST never
            // passes, and an output and a stack of the sizes that it states.
            let stop = unsafe { enter(native, &mut state, &stack, limits) }?;
            let detail = state.get(Field::Detail) as usize;
            match stop {
                Stop::TooDeep => {
                    return Err(Halt::TooDeep(detail, Item(state.get(Slot::Verdict) as i64)));
                }
                Stop::Fault => {
                    let kinds = Fault::ALL.len();
                    return Err(Halt::Fault(Fault::ALL[detail % kinds], detail / kinds));
                }
                Stop::TableFull => items.grow(0, limits)?,
                Stop::OutputFull => output.grow(0, limits)?,
                Stop::StackFull => stack.grow(limits)?,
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
            verdict: Item(state.get(Slot::Verdict) as i64),
            translation: Item(state.get(Slot::Translation) as i64),
            output: output.bytes(),
            steps: None,
        }))
    }
}
