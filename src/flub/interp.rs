//! The reference interpreter: each statement as the paper's table gives it.

use std::ops::{Index, IndexMut};

use super::fault::Fault;
use super::program::Program;
use super::statement::{Field, Io, Statement};
use super::word::WordSize;
use crate::channels::{Channel, Channels, LineBuffer, Status};
use crate::native::zeroed_pages;
use crate::source::{Limits, Result};

struct Registers([i64; Field::COUNT]);

impl Index<Field> for Registers {
    type Output = i64;

    fn index(&self, field: Field) -> &i64 {
        &self.0[field.index()]
    }
}

impl IndexMut<Field> for Registers {
    fn index_mut(&mut self, field: Field) -> &mut i64 {
        &mut self.0[field.index()]
    }
}

/// The bytes of FLG, VAL and PTR.
type Word = [[u8; 8]; 3];

/// Runs the program to its `STOP`, and gives the number of statements executed.
pub(super) fn run(
    program: &Program,
    size: WordSize,
    limits: &Limits,
    channels: &mut Channels,
) -> Result<u64> {
    let (words, mut budget) = (limits.memory, limits.budget());
    let mut pages = zeroed_pages(words * size_of::<Word>())?;
    let memory: &mut [Word] = pages.as_chunks_mut().0.as_chunks_mut().0;
    let mut r = Registers([0; Field::COUNT]);
    Field::all().for_each(|field| r[field] = field.initial(words));
    let mut line = LineBuffer::default();
    let mut next = 0;
    let first_return = size.first_return_address();

    while budget.spend(1) {
        let place = next;
        next += 1;
        let fault = |fault: Fault, value| fault.error(program, program.lines[place], value);
        let word = |address: i64| {
            let index = usize::try_from(address).ok().filter(|&index| index < words);
            index.ok_or_else(|| fault(Fault::Address, address))
        };
        match program.statements[place] {
            Statement::Copy(a, b) => r[a] = r[b],
            Statement::Arithmetic(a, b, operator, c) => {
                let result = operator.apply(r[b], r[c]);
                r[a] = size.wrap(result.ok_or_else(|| fault(Fault::Division, 0))?);
            }
            Statement::Get(a, b) => {
                [r[a.flg()], r[a.val()], r[a.ptr()]] =
                    memory[word(r[b.ptr()])?].map(i64::from_ne_bytes);
            }
            Statement::Store(a, b) => {
                memory[word(r[a.ptr()])?] = b.fields().map(|field| r[field].to_ne_bytes());
            }
            Statement::Stop => return Ok(budget.spent()),
            Statement::Jump(to) => next = to,
            Statement::Call(to, a, site) => {
                r[a.ptr()] = first_return + i64::from(site);
                next = to;
            }
            Statement::Return(a) => {
                let site = usize::try_from(r[a.ptr()].wrapping_sub(first_return)).ok();
                let back = site.and_then(|site| program.returns.get(site));
                next = *back.ok_or_else(|| fault(Fault::Return, r[a.ptr()]))?;
            }
            Statement::Branch(to, a, test, b) => {
                if test.holds(r[a], r[b]) {
                    next = to;
                }
            }
            Statement::GetChar(a) => r[a.val()] = line.next().map_or(-1, i64::from),
            Statement::PutChar(a) => {
                let code = r[a.val()];
                match code {
                    ..0 => line.cut(),
                    0..=255 => line.put(code as u8),
                    256.. => return Err(fault(Fault::Character, code)),
                }
                r[a.flg()] = i64::from(code < 0);
            }
            Statement::Io(operation, a) => {
                r[a.flg()] = perform(operation, Channel(r[a.val()]), &mut line, channels)? as i64;
            }
        }
    }
    let line = program.lines[next.min(program.len().saturating_sub(1))];
    Err(budget
        .exhausted("statements")
        .at(program.locate(line.max(1))))
}

/// Compiled code comes here too.
#[inline]
pub(super) fn perform(
    operation: Io,
    channel: Channel,
    line: &mut LineBuffer,
    channels: &mut Channels,
) -> Result<Status> {
    match operation {
        Io::Read => line.read_from(channels, channel),
        Io::Write => line.write_to(channels, channel),
        Io::Rewind => Ok(channels.rewind(channel)),
        // Such a message is a signal to the I/O package of a built program, and is not logged.
        Io::Message(_) if channel.0 < 0 => Ok(Status::Illegal),
        Io::Message(code) => channels.message(channel, code),
    }
}
