//! The state of a run, and the loop that executes its code.

mod calls;
mod explain;
mod io;
mod loops;
mod pieces;
mod strict;
mod watch;

use calls::Frame;
use io::InputPlace;
use loops::Loop;
use pieces::Created;
pub(crate) use watch::Watch;
use wide::u8x16;

use super::code::{Address, Op, Program, Register, TOP_LEVEL, Window};
use super::expression::{Flaw, Partial};
use super::memory::Memory;
use super::text::{Span, Text, Value};
use super::{Fault, Step};
use crate::channels::Channels;
use crate::source::{Error, Result};
use crate::stage2::Options;
use crate::stage2::errors::Complaints;
use crate::stage2::syntax::{Condition, Deck};
use crate::stage2::templates::Search;

/// Translates what is left of channel 1.
pub(in crate::stage2) fn run(
    program: &Program,
    deck: &Deck,
    options: &Options,
    channels: &mut Channels,
    watch: Option<Watch>,
) -> Result<()> {
    let is_watched = watch.is_some() || options.strict || options.step_limit.is_some();
    let mut run = Run {
        program,
        text: Text::new(&program.constants, options.storage()),
        memory: program.memory.with_room(options.storage()),
        search: program.templates.search(),
        frames: Vec::new(),
        base: 0,
        quick_depth: if is_watched {
            0
        } else {
            options.depth().saturating_sub(1)
        },
        loops: Vec::new(),
        created: Vec::new(),
        counter: 0,
        skip: 0,
        number: 0,
        previous_number: 0,
        groups: Vec::new(),
        steps_left: options.step_limit.unwrap_or(u64::MAX),
        channels,
        input: Some(1),
        source_end: u8x16::splat(program.flags.source_end),
        lines_read: 0,
        line_before_copy: None,
        deck,
        options,
        watch,
        complaints: Complaints::new(options.max_errors),
        flaw: None,
        failure: None,
    };
    let ending = run.finish();
    let flushed = run.channels.flush();
    if let Some(watch) = run.watch {
        watch.finish(deck);
    }
    run.complaints.conclude(ending.and(flushed))
}

struct Run<'r, 'c, 'w> {
    program: &'r Program,
    text: Text,
    memory: Memory,
    search: Search,

    frames: Vec<Frame>,
    /// Where the window of the running call begins among the registers.
    base: u32,
    /// Calls made at a lesser depth run quick code. The last that is allowed must not, because
    /// quick code makes some calls without counting them.
    quick_depth: usize,
    /// Those of all active calls, innermost last.
    loops: Vec<Loop>,
    created: Vec<Created>,

    counter: i64,
    skip: i64,
    number: i64,
    previous_number: i64,
    groups: Vec<Partial>,
    steps_left: u64,

    channels: &'r mut Channels<'c>,
    /// The current input channel, unless it is not a digit.
    input: Option<u8>,
    source_end: u8x16,
    /// Counts the lines read at the top level.
    lines_read: u64,
    /// The count and origin of the latest such line whose macro used F2.
    line_before_copy: Option<(u64, InputPlace)>,

    deck: &'r Deck,
    options: &'r Options,
    watch: Option<Watch<'w>>,
    complaints: Complaints,
    /// The details of [`Fault::Expression`] and [`Fault::Failed`].
    flaw: Option<(Span, Flaw)>,
    failure: Option<Error>,
}

/// The window that begins at `base`.
#[inline(always)]
fn window_at(registers: &mut Vec<Value>, base: u32) -> &mut Window {
    const SIZE: usize = size_of::<Window>() / size_of::<Value>();

    #[cold]
    fn grow(registers: &mut Vec<Value>, length: usize) {
        registers.resize(length + SIZE, Value::UNDEFINED);
    }

    let range = base as usize..base as usize + SIZE;
    if range.end > registers.len() {
        grow(registers, range.end);
    }
    (&mut registers[range])
        .try_into()
        .expect("the slice is one window long")
}

impl Run<'_, '_, '_> {
    fn finish(&mut self) -> Result<()> {
        // These are apart from the rest, so that `execute` can hold on to a window.
        let mut registers = Vec::new();
        let mut next = TOP_LEVEL;
        loop {
            let (fault, address) = self.execute(next, &mut registers);
            match self.recover(fault, address, &registers)? {
                Some(address) => next = address,
                None => return Ok(()),
            }
        }
    }

    #[inline(always)]
    fn fail(&mut self, error: Error) -> Fault {
        self.failure = Some(error);
        Fault::Failed
    }

    /// Runs from `start` until an operation faults.
    #[inline(never)]
    fn execute(&mut self, start: Address, registers: &mut Vec<Value>) -> (Fault, Address) {
        let program = self.program;
        let code = program.code.as_slice();
        let mut window = window_at(registers, self.base);
        let mut pc = start.index();
        loop {
            let here = Address::new(pc);
            macro_rules! attempt {
                ($step:expr) => {
                    match $step {
                        Ok(value) => value,
                        Err(fault) => return (fault, here),
                    }
                };
            }
            macro_rules! jump {
                ($address:expr) => {{
                    pc = $address.index();
                    continue;
                }};
            }
            // Goes on in another call.
            macro_rules! switch {
                ($address:expr) => {{
                    pc = $address.index();
                    window = window_at(registers, self.base);
                    continue;
                }};
            }

            match code[pc] {
                Op::Read => switch!(attempt!(self.read(window))),
                Op::Submit { callee } => switch!(attempt!(self.submit(here, callee, window))),
                Op::Match { from, callee } => {
                    switch!(attempt!(self.call_matching(
                        here,
                        from,
                        self.text.line(),
                        callee,
                        window
                    )))
                }
                Op::MatchValue { from, text, callee } => {
                    let line = attempt!(defined(window, text));
                    switch!(attempt!(
                        self.call_matching(here, from, line, callee, window)
                    ))
                }
                Op::Call { target, callee, .. } => {
                    switch!(attempt!(self.enter(
                        target,
                        here,
                        Span::default(),
                        callee,
                        window
                    )))
                }
                Op::Return => {
                    let site = self.leave();
                    window = window_at(registers, self.base);
                    match self.skip {
                        0 => jump!(site.plus(1)),
                        _ => jump!(self.skip_after(site, window)),
                    }
                }
                Op::Release => self.release(),
                Op::Jump(address) => jump!(address),
                Op::Raise(fault) => return (fault, here),

                Op::Literal(span) => attempt!(self.text.append(span)),
                Op::Value(from) => attempt!(self.append_value(window, from)),
                Op::LiteralValue(span, from) => {
                    attempt!(self.text.append(span));
                    attempt!(self.append_value(window, from));
                }
                Op::Stored(name) => attempt!(self.append_stored(window, name)),
                Op::Defined(name) => attempt!(self.append_defined(window, name)),
                Op::Following(from) => attempt!(self.append_following(window, from)),
                Op::Length(from) => {
                    attempt!(self.append_number(attempt!(defined(window, from)).length.into()))
                }
                Op::Code(from) => attempt!(self.append_code(window, from)),
                Op::Created(name) => attempt!(self.append_created(name)),
                Op::Number => attempt!(self.append_number(self.number)),

                Op::Evaluate(from) => attempt!(self.evaluate(attempt!(defined(window, from)))),
                Op::EvaluateLine => attempt!(self.evaluate(self.text.line())),
                Op::Constant(number) => self.set_number(number),
                Op::Compute(formula) => {
                    let number = program
                        .arithmetic
                        .compute(&program.formulas[formula], &mut self.memory);
                    self.set_number(attempt!(number.ok_or(Fault::Unforeseen)));
                }

                Op::Undefine(parameters) => {
                    parameters
                        .iter()
                        .for_each(|each| window[Register::from(each)] = Value::UNDEFINED);
                }
                Op::Set(to) => window[to] = Value::whole(self.text.take_line()),
                Op::SetConstant(to, value) => window[to] = program.values[value],
                Op::SetSame { to, from } => {
                    let whole = Value::whole(attempt!(defined(window, from)));
                    window[to] = Value {
                        symbol: window[from].symbol,
                        ..whole
                    };
                }
                Op::Pass { to, from, gap } => {
                    attempt!(self.check_argument(attempt!(defined(window, from)), gap));
                    window[to] = window[from];
                }
                Op::Take { to, gap } => {
                    attempt!(self.check_argument(self.text.line(), gap));
                    window[to] = Value::whole(self.text.take_line());
                }

                Op::Store { name, value } => attempt!(self.store(window, name, value)),
                Op::StoreAt(symbol, value) => attempt!(self.memory.store(
                    symbol,
                    self.text.bytes(),
                    window[value].span
                )),
                Op::StoreNumber(name) => {
                    if window[name].span.length > 0 {
                        let symbol = attempt!(self.intern(window, name));
                        attempt!(self.store_number(symbol));
                    }
                }
                Op::StoreNumberAt(symbol) => attempt!(self.store_number(symbol)),

                Op::Output => attempt!(self.output()),
                Op::Write(port, format) => {
                    if let Some(after_format) = attempt!(self.write(port, format, window)) {
                        jump!(after_format);
                    }
                }
                Op::Copy(port) => attempt!(self.copy(port, window)),

                Op::Skip => {
                    self.text.clear_line();
                    self.skip = self.number;
                    if self.skip != 0 {
                        jump!(self.skip_after(here, window));
                    }
                }
                Op::CompareText(one, other, condition) => {
                    let (one, other) = (
                        attempt!(defined(window, one)),
                        attempt!(defined(window, other)),
                    );
                    if self.text.equal(one, other) != (condition == Condition::Equal) {
                        self.text.clear_line();
                        jump!(here.plus(3));
                    }
                }
                Op::CompareNumbers(condition) => {
                    if !condition.holds(self.previous_number, self.number) {
                        self.text.clear_line();
                        jump!(here.plus(3));
                    }
                }

                Op::Repeat => attempt!(self.repeat(here.plus(1))),
                Op::Iterate(item, breaks) => {
                    let list = self.text.take_line();
                    attempt!(self.iterate(here.plus(1), list, breaks, item, window));
                }
                Op::IterateOver { item, list, breaks } => {
                    let list = attempt!(defined(window, list));
                    attempt!(self.iterate(here.plus(1), list, breaks, item, window));
                }
                Op::Next(size) => {
                    if let Some(start) = attempt!(self.advance(size, window)) {
                        jump!(start);
                    }
                }
            }
            pc += 1;
        }
    }
}

/// The text of a parameter.
#[inline(always)]
fn defined(window: &Window, register: Register) -> Step<Span> {
    window[register].defined().ok_or(register.undefined())
}
