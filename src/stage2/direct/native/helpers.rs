//! The functions that machine code calls, for what is rare or too long to repeat at each use.
//!
//! Each takes the machine and then whole words. None moves a buffer, unless it gives a
//! [`Status`]. One that gives [`FAILED`] has had no effect that shows, and the interpreter does
//! the statement again.

use la_arena::Idx;

use super::machine::{Machine, Status};
use crate::stage2::direct::code::{Address, Op, Position};
use crate::stage2::direct::memory::Symbol;
use crate::stage2::direct::run::Frame;
use crate::stage2::direct::span::Span;
use crate::stage2::direct::text::Value;

pub(super) const FAILED: i64 = -1;
const DONE: i64 = 0;

fn outcome(is_done: bool) -> i64 {
    if is_done { DONE } else { FAILED }
}

/// `None` for an undefined parameter.
#[inline(always)]
fn span(start: usize, length: usize) -> Option<Span> {
    Value::whole(Span::between(start, start + length)).defined()
}

/// Goes on at `address` in the interpreter, with the text ending at `top`.
pub(super) extern "C" fn interpret(
    machine: &mut Machine,
    window: *mut Value,
    frame: *mut Frame,
    top: usize,
    address: usize,
) -> Status {
    machine.take_over(window, frame);
    machine.run.text.release(top as u32);
    let depth = machine.depth_of(frame);
    machine.finish_call(depth, |run| Some(run.interpret(Address::at(address))))
}

/// The same for the whole of a body that has no machine code.
pub(super) extern "C" fn call(
    machine: &mut Machine,
    window: *mut Value,
    frame: *mut Frame,
    top: usize,
    entry: usize,
) -> Status {
    machine.take_over(window, frame);
    machine.run.text.release(top as u32);
    let depth = machine.depth_of(frame);
    machine.finish_call(depth, |run| Some(run.interpret_body(Idx::at(entry))))
}

/// Goes on in the interpreter after a call that did not simply return.
pub(super) extern "C" fn after_call(
    machine: &mut Machine,
    window: *mut Value,
    frame: *mut Frame,
    status: Status,
) -> Status {
    if status == Status::Unwinding {
        return status;
    }
    let Frame { site, mark, .. } = machine.run.frames.places[machine.depth_of(frame)];
    let landing = skip(machine, window, frame, site.index());
    interpret(machine, window, frame, mark as usize, landing)
}

/// Has the interpreter match the line that `frame` was pushed for, and make the call.
pub(super) extern "C" fn submit(
    machine: &mut Machine,
    window: *mut Value,
    frame: *mut Frame,
) -> Status {
    machine.take_over(window, frame);
    let depth = machine.depth_of(frame);
    machine.finish_call(depth, |run| run.interpret_submission())
}

/// Passes over the lines that follow `address`, and gives the address to go on at.
pub(super) extern "C" fn skip(
    machine: &mut Machine,
    window: *mut Value,
    frame: *mut Frame,
    address: usize,
) -> usize {
    machine.take_over(window, frame);
    let landing = machine
        .run
        .with_window(|run, window| run.skip_after(Address::at(address), window));
    machine.lend_loops();
    landing.index()
}

pub(super) extern "C" fn find(machine: &mut Machine, start: usize, length: usize) -> i64 {
    let run = &mut machine.run;
    span(start, length).map_or(FAILED, |name| {
        run.memory.find(run.text.bytes(), name).0.into()
    })
}

pub(super) extern "C" fn intern(machine: &mut Machine, start: usize, length: usize) -> i64 {
    let run = &mut machine.run;
    let has_room = run.memory.cells.len() < run.memory.cells.capacity();
    let name = span(start, length).filter(|_| has_room);
    let symbol = name.and_then(|name| run.memory.intern(run.text.bytes(), name).ok());
    symbol.map_or(FAILED, |symbol| symbol.0.into())
}

/// Conversion 2, for a name that has no value.
pub(super) extern "C" fn define(machine: &mut Machine, symbol: usize) -> i64 {
    outcome(machine.run.define(Symbol(symbol as u32)).is_ok())
}

pub(super) extern "C" fn store(
    machine: &mut Machine,
    symbol: usize,
    start: usize,
    length: usize,
) -> i64 {
    let (run, symbol) = (&mut machine.run, Symbol(symbol as u32));
    let stored = span(start, length).map(|value| run.memory.store(symbol, run.text.bytes(), value));
    outcome(stored == Some(Ok(())))
}

/// Copies a value of the memory to `top`, in the text or in the output, if it ends below
/// `limit`. Gives its length.
pub(super) extern "C" fn fetch(
    machine: &mut Machine,
    symbol: usize,
    top: usize,
    limit: usize,
    is_output: usize,
) -> i64 {
    let value = machine.run.memory.text(Symbol(symbol as u32));
    let buffer = match is_output {
        0 => machine.run.text.bytes_mut(),
        _ => &mut machine.output,
    };
    if top + value.len() >= limit {
        return FAILED;
    }
    buffer[top..top + value.len()].copy_from_slice(value);
    value.len() as i64
}

/// Makes the number of a cell known.
pub(super) extern "C" fn parse(machine: &mut Machine, symbol: usize) -> i64 {
    let run = &mut machine.run;
    let value = run
        .program
        .arithmetic
        .stored(Symbol(symbol as u32), &mut run.memory);
    outcome(matches!(value, Some(Ok(_))))
}

/// Sets N to the value of an expression.
pub(super) extern "C" fn evaluate(machine: &mut Machine, start: usize, length: usize) -> i64 {
    let run = &mut machine.run;
    let (arithmetic, text) = (&run.program.arithmetic, run.text.bytes());
    let value = span(start, length).and_then(|span| arithmetic.value(text, span, &mut run.memory));
    outcome(value.map(|value| run.number = value).is_some())
}

/// Sets N to the value of a single operand.
pub(super) extern "C" fn operand(machine: &mut Machine, start: usize, length: usize) -> i64 {
    let run = &mut machine.run;
    let (arithmetic, text) = (&run.program.arithmetic, run.text.bytes());
    let value =
        span(start, length).and_then(|span| arithmetic.single_operand(text, span, &mut run.memory));
    outcome(value.map(|value| run.number = value).is_some())
}

/// Writes a number into the text at `top`, and gives its length.
pub(super) extern "C" fn digits(machine: &mut Machine, number: i64, top: usize) -> usize {
    let run = &mut machine.run;
    let place = run.text.bytes_mut()[top..].first_chunk_mut();
    let place = place.expect("the text has a margin");
    run.program.flags.numeral(number, place).len()
}

pub(super) extern "C" fn created(machine: &mut Machine, frame: *mut Frame, name: usize) -> i64 {
    let depth = machine.depth_of(frame) as u32;
    machine
        .run
        .created_symbol(name as u8, depth)
        .unwrap_or(FAILED)
}

pub(super) extern "C" fn release_created(machine: &mut Machine, frame: *mut Frame) -> i64 {
    let depth = machine.depth_of(frame) as u32;
    machine.run.release_created(depth);
    DONE
}

/// Does the F1 at `address`, whose channel is not 3.
pub(super) extern "C" fn write(
    machine: &mut Machine,
    address: usize,
    start: usize,
    end: usize,
) -> i64 {
    let Op::Write(port, _) = machine.run.program.code[address] else {
        return FAILED;
    };
    outcome(machine.run.write_span(port, Span::between(start, end)))
}

/// The place after the group that opens at `open`.
pub(super) extern "C" fn group_end(machine: &mut Machine, open: usize, end: usize) -> i64 {
    let after = machine
        .parentheses
        .group_end(machine.run.text.bytes(), open, end);
    after.map_or(FAILED, |after| after as i64)
}

pub(super) extern "C" fn check(
    machine: &mut Machine,
    guard: usize,
    start: usize,
    length: usize,
) -> i64 {
    let (guard, text) = (
        &machine.run.program.guards[Idx::at(guard)],
        machine.run.text.bytes(),
    );
    outcome(span(start, length).is_some_and(|span| guard.passes(text, span)))
}

pub(super) extern "C" fn equal(
    machine: &mut Machine,
    one: usize,
    other: usize,
    length: usize,
) -> usize {
    let [one, other] = [one, other].map(|start| Span::between(start, start + length));
    machine.run.text.equal(one, other).into()
}

/// Splits a list, or with `is_remainder` what is left of one, into `Shared::parts`.
pub(super) extern "C" fn split(
    machine: &mut Machine,
    breaks: usize,
    start: usize,
    end: usize,
    is_remainder: usize,
) -> i64 {
    let (breaks, text) = (
        &machine.run.program.breaks[Idx::at(breaks)],
        machine.run.text.bytes(),
    );
    let parts = match is_remainder {
        0 => breaks.first(text, Span::between(start, end), false),
        _ => breaks.next(text, Span::between(start, end)),
    };
    outcome(
        parts
            .map(|parts| machine.shared.parts = parts.into())
            .is_some(),
    )
}
