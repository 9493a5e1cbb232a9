//! The reference interpreter for M0 and M1.

use super::code::{Code, Fault, LOCALS, Op, TEMPORARIES};
use super::ending::{Ending, Halt, STACK_OF_ITEMS};
use super::item::{Item, Strings};
use crate::source::Limits;

/// A call that is waiting for another to return.
struct Frame {
    locals: [Item; LOCALS],
    next: usize,
}

struct Interpreter<'a> {
    code: &'a Code,
    strings: &'a Strings,
    limits: &'a Limits,
    /// The report's E.
    items: Vec<Item>,
    /// The report's P, but for the call that is running.
    frames: Vec<Frame>,
    locals: [Item; LOCALS],
    next: usize,
    output: Vec<u8>,
}

/// Why an instruction could not be done.
enum Trouble {
    Fault(Fault),
    Halt(Halt),
}

impl From<Fault> for Trouble {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

pub(super) fn run<T>(
    code: &Code,
    strings: &Strings,
    limits: &Limits,
    finish: impl FnOnce(Ending) -> T,
) -> Result<T, Halt> {
    let zero = Item::FALSE;
    let mut machine = Interpreter {
        code,
        strings,
        limits,
        items: Vec::new(),
        frames: Vec::new(),
        locals: [
            Strings::GRAMMAR,
            strings.input,
            Item::output(0),
            zero,
            zero,
            zero,
        ],
        next: 0,
        output: Vec::new(),
    };
    let mut budget = limits.budget();
    while budget.spend(1) {
        let at = machine.next;
        machine.next += 1;
        match machine.execute(code.ops[at]) {
            Ok(true) => {}
            Ok(false) => {
                let item = |index| machine.items.get(index).copied().unwrap_or(Item::NONE);
                return Ok(finish(Ending {
                    verdict: item(0),
                    translation: if code.machine.appends() {
                        Item::output(machine.output.len())
                    } else {
                        item(1)
                    },
                    output: &machine.output,
                    steps: Some(budget.spent()),
                }));
            }
            Err(Trouble::Halt(halt)) => return Err(halt),
            Err(Trouble::Fault(fault)) => {
                let procedure = code
                    .procedures
                    .partition_point(|procedure| procedure.ops.end <= at);
                return Err(Halt::Fault(fault, procedure));
            }
        }
    }
    Err(Halt::Error(budget.exhausted("steps")))
}

impl Interpreter<'_> {
    /// False if the instruction ends the run.
    #[inline]
    fn execute(&mut self, op: Op) -> Result<bool, Trouble> {
        match op {
            Op::Constant(item) => self.items.push(item),
            Op::Grammar => self.items.push(Strings::GRAMMAR),
            Op::Local(local) => self.items.push(self.locals[usize::from(local)]),
            Op::First => {
                let [string] = self.pop()?;
                self.items.push(self.first(string)?);
            }
            Op::Rest => {
                let [string] = self.pop()?;
                if self.first(string)? == Item::END_MARK {
                    return Err(Fault::RestOfEmpty.into());
                }
                self.items.push(Item(string.0 + 1));
            }
            Op::Store => {
                let [pointer, character] = self.pop()?;
                let at = pointer.as_output().ok_or(Fault::NotAnOutputPointer)?;
                self.store(at, character)?;
                self.items.push(Item::output(at + 1));
            }
            Op::Append => {
                let [character] = self.pop()?;
                self.store(self.output.len(), character)?;
            }
            Op::Pop => drop(self.pop::<1>()?),
            Op::IsNull => {
                let [string] = self.pop()?;
                self.items.push((string == self.strings.input_end).into());
            }
            Op::Equal => {
                let [a, b] = self.pop()?;
                self.items.push((a == b).into());
            }
            Op::Marker => {}
            Op::Test(target) => {
                let [selector, label] = self.pop()?;
                if selector != label {
                    self.items.push(selector);
                    self.next = target as usize;
                }
            }
            Op::If(target) => {
                if self.pop()? == [Item::FALSE] {
                    self.next = target as usize;
                }
            }
            Op::Skip(target) => self.next = target as usize,
            Op::Procedure(index) => self.items.push(Item::procedure(index as usize)),
            Op::Call => self.call()?,
            Op::Return => match self.frames.pop() {
                Some(frame) => (self.locals, self.next) = (frame.locals, frame.next),
                None => return Ok(false),
            },
            Op::Save => {
                let top = self.items.last_chunk::<3>().ok_or(Fault::Underflow)?;
                self.locals[TEMPORARIES].copy_from_slice(&[top[2], top[1], top[0]]);
            }
        }
        Ok(true)
    }

    /// The top items, with the topmost last.
    #[inline]
    fn pop<const N: usize>(&mut self) -> Result<[Item; N], Fault> {
        let top = *self.items.last_chunk().ok_or(Fault::Underflow)?;
        self.items.truncate(self.items.len() - N);
        Ok(top)
    }

    #[inline]
    fn first(&self, string: Item) -> Result<Item, Fault> {
        let index = string.as_string().ok_or(Fault::NotAString)?;
        Ok(Item(self.strings.cells[index].into()))
    }

    fn store(&mut self, at: usize, character: Item) -> Result<(), Trouble> {
        let byte = character.as_character().ok_or(Fault::NotACharacter)?;
        match self.output.get_mut(at) {
            Some(old) => *old = byte,
            None if at < self.limits.memory => self.output.push(byte),
            None => {
                return Err(Trouble::Halt(Halt::Error(
                    self.limits.too_much("the output"),
                )));
            }
        }
        Ok(())
    }

    #[inline]
    fn call(&mut self) -> Result<(), Trouble> {
        let zero = Item::FALSE;
        let [address, rp, ip, op] = match self.code.machine.parameters() {
            2 => self
                .pop()
                .map(|[address, rp, ip]| [address, rp, ip, zero])?,
            _ => self.pop()?,
        };
        let callee = address.as_procedure().ok_or(Fault::NotAProcedure)?;
        if self.frames.len() == self.limits.depth {
            return Err(Trouble::Halt(Halt::TooDeep(callee, ip)));
        }
        // Only calls can make the stack grow without bound.
        if size_of_val(&self.items[..]) > self.limits.memory {
            return Err(Trouble::Halt(Halt::Error(
                self.limits.too_much(STACK_OF_ITEMS),
            )));
        }
        self.frames.push(Frame {
            locals: std::mem::replace(&mut self.locals, [rp, ip, op, zero, zero, zero]),
            next: self.next,
        });
        self.next = self.code.procedures[callee].ops.start;
        Ok(())
    }
}
