//! The loop that executes code.

use super::calls::Subject;
use super::state::{Run, defined};
use crate::stage2::direct::code::{Address, Op, Position, Register, WINDOW, Window};
use crate::stage2::direct::fault::Fault;
use crate::stage2::direct::span::Span;
use crate::stage2::direct::text::Value;
use crate::stage2::syntax::Condition;

pub(super) enum Exit {
    /// At the address of the operation.
    Fault(Fault, Address),
    /// The call that is to go on at this address has no window yet.
    OutOfRegisters(Address),
}

#[inline(always)]
fn window_at(registers: &mut [Value], base: u32) -> Option<&mut Window> {
    registers
        .get_mut(base as usize..base as usize + WINDOW)?
        .first_chunk_mut()
}

impl Run<'_, '_, '_> {
    /// Runs from `start` for as long as all goes well.
    #[inline(never)]
    pub(super) fn execute(&mut self, start: Address, registers: &mut [Value]) -> Exit {
        let program = self.program;
        let code = program.code.as_slice();
        let mut rest = code[start.index()..].iter();
        let Some(mut window) = window_at(registers, self.base) else {
            return Exit::OutOfRegisters(start);
        };

        // The addresses of the next operation, and of this one.
        macro_rules! next {
            () => {
                Address::at(code.len() - rest.len())
            };
        }
        macro_rules! here {
            () => {
                Address::at(code.len() - rest.len() - 1)
            };
        }
        macro_rules! attempt {
            ($step:expr) => {
                match $step {
                    Ok(value) => value,
                    Err(fault) => return Exit::Fault(fault, here!()),
                }
            };
        }
        macro_rules! jump {
            ($address:expr) => {
                rest = code[$address.index()..].iter()
            };
        }
        // Goes on in whichever call is now the innermost.
        macro_rules! switch {
            ($address:expr) => {{
                let address = $address;
                match window_at(registers, self.base) {
                    Some(other) => window = other,
                    None => return Exit::OutOfRegisters(address),
                }
                jump!(address)
            }};
        }

        loop {
            match *rest.next().expect("every body ends in a return") {
                Op::Read => switch!(attempt!(self.read(window))),
                Op::Submit { callee } => switch!(attempt!(self.submit(here!(), callee, window))),
                Op::Match { from, callee } => {
                    let rest = Subject::built(from, self.text.line());
                    switch!(attempt!(self.submit_rest(here!(), rest, callee, window)));
                }
                Op::MatchValue {
                    from,
                    text,
                    is_balanced,
                    callee,
                } => {
                    let rest = Subject {
                        from,
                        text: attempt!(defined(window, text)),
                        is_balanced,
                    };
                    switch!(attempt!(self.submit_rest(here!(), rest, callee, window)));
                }
                Op::Call { target, callee, .. } => {
                    let no_line = Span::default();
                    switch!(attempt!(self.enter(
                        target,
                        here!(),
                        no_line,
                        callee,
                        window
                    )));
                }
                Op::Return => {
                    let site = self.leave();
                    switch!(site.plus(1));
                    if self.skip != 0 {
                        jump!(self.skip_after(site, window));
                    }
                }
                Op::Release => self.release(),
                Op::Jump(address) => jump!(address),
                Op::Raise(fault) => return Exit::Fault(fault, here!()),
                Op::Complain(_) => return Exit::Fault(Fault::Complaint, here!()),

                Op::Literal(span) => attempt!(self.text.append(span)),
                Op::Short(ref literal) => attempt!(self.text.append_short(literal)),
                Op::Value(ref literal, from) => attempt!(self.append_value(literal, window, from)),
                Op::Stored(ref literal, name) => {
                    attempt!(self.append_stored(literal, window, name))
                }
                Op::Defined(name) => attempt!(self.append_defined(window, name)),
                Op::Following(from) => attempt!(self.append_following(window, from)),
                Op::Length(from) => {
                    let length = attempt!(defined(window, from)).length;
                    attempt!(self.append_number(length.into()));
                }
                Op::Code(from) => attempt!(self.append_code(window, from)),
                Op::Created(name) => attempt!(self.append_created(name)),
                Op::Number => attempt!(self.append_number(self.number)),

                Op::Evaluate(from) => attempt!(self.evaluate(attempt!(defined(window, from)))),
                Op::EvaluateLine => attempt!(self.evaluate(self.text.line())),
                Op::Constant(number) => self.set_number(number),
                Op::Compute(formula) => attempt!(self.compute(&program.formulas[formula])),

                Op::Undefine(register) => window[register] = Value::UNDEFINED,
                Op::Set(to) => window[to] = Value::whole(self.text.take_line()),
                Op::SetConstant(to, ref value) => window[to] = *value,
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
                Op::StoreAt(symbol, value) => {
                    attempt!(
                        self.memory
                            .store(symbol, self.text.bytes(), window[value].span)
                    );
                }
                Op::StoreNumber(name) => attempt!(self.store_number(window, name)),
                Op::StoreNumberAt(symbol) => attempt!(self.store_number_at(symbol)),

                Op::Print(pattern, after) => {
                    if attempt!(self.print(&program.patterns[pattern], Register(0), window)) {
                        jump!(after);
                    }
                }
                Op::Output => attempt!(self.output()),
                Op::Write(port, format) => {
                    jump!(attempt!(self.write(port, format, window, next!())));
                }
                Op::Copy(port) => attempt!(self.copy(port, window)),

                Op::Skip => {
                    self.text.clear_line();
                    self.skip = self.number;
                    if self.skip != 0 {
                        jump!(self.skip_after(here!(), window));
                    }
                }
                Op::CompareText(one, other, condition) => {
                    let one = attempt!(defined(window, one));
                    let is_equal = self.text.equal(one, attempt!(defined(window, other)));
                    if is_equal != (condition == Condition::Equal) {
                        self.text.clear_line();
                        rest.nth(1);
                    }
                }
                Op::CompareNumbers(condition) => {
                    if !condition.holds(self.previous_number, self.number) {
                        self.text.clear_line();
                        rest.nth(1);
                    }
                }

                Op::Repeat => attempt!(self.repeat(next!())),
                Op::Iterate(item, breaks) => {
                    let list = self.text.take_line();
                    attempt!(self.iterate(next!(), list, breaks, item, window));
                }
                Op::IterateOver { item, list, breaks } => {
                    let list = attempt!(defined(window, list));
                    attempt!(self.iterate(next!(), list, breaks, item, window));
                }
                Op::Next(size) => jump!(attempt!(self.advance(size, window, next!()))),
            }
        }
    }
}
