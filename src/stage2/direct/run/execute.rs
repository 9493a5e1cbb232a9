//! The loop that executes code.

use super::state::Run;
use crate::stage2::direct::code::{Address, Op, Position};
use crate::stage2::direct::fault::Fault;
use crate::stage2::direct::text::Value;
use crate::stage2::direct::window::{Register, WINDOW, Window, defined};

pub(super) enum Exit {
    /// At the address of the operation.
    Fault(Fault, Address),
    /// The call that is to go on at this address has no window yet.
    OutOfRegisters(Address),
    /// A return has reached [`Run::floor`].
    Returned,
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
    pub(super) fn execute(&mut self, start: Address) -> Exit {
        // These are taken out, so that the loop can hold on to a window.
        let mut registers = std::mem::take(&mut self.registers);
        let exit = self.dispatch(start, &mut registers);
        self.registers = registers;
        exit
    }

    #[inline(always)]
    fn dispatch(&mut self, start: Address, registers: &mut [Value]) -> Exit {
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
        macro_rules! branch {
            ($is_taken:expr, $address:expr) => {
                if $is_taken {
                    self.text.clear_line();
                    jump!($address);
                }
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
                Op::Submit(ref site) => switch!(attempt!(self.submit(here!(), site, window))),
                Op::SubmitValue(ref site, prefix, text) => {
                    let text = attempt!(defined(window, text));
                    switch!(attempt!(self.submit_value(
                        here!(),
                        site,
                        prefix,
                        text,
                        window
                    )));
                }
                Op::Call { target, callee, .. } => {
                    switch!(attempt!(self.call(target, here!(), callee, window)));
                }
                Op::Return => {
                    let site = self.leave();
                    if self.frames.len() == self.floor {
                        return Exit::Returned;
                    }
                    switch!(site.plus(1));
                    if self.skip != 0 {
                        jump!(self.skip_after(site, window));
                    }
                }
                Op::Release { .. } => self.release(),
                Op::Jump(address) => jump!(address),
                Op::Raise(fault) => return Exit::Fault(fault, here!()),
                Op::Complain(_) => return Exit::Fault(Fault::Complaint, here!()),

                Op::Literal(span) => attempt!(self.text.append(span)),
                Op::Short(ref literal) => attempt!(self.text.append_short(literal)),
                Op::Value(ref literal, from) => attempt!(self.append_value(literal, window, from)),
                Op::Stored(ref literal, name) => {
                    attempt!(self.append_stored(literal, window, name))
                }
                Op::StoredAt(ref literal, symbol) => attempt!(self.append_cell(literal, symbol)),
                Op::Field(ref literal, from, width) => {
                    attempt!(self.text.append_short(literal));
                    attempt!(self.append_field(&window[from], width));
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
                Op::Offset(symbol, amount) => attempt!(self.offset(symbol, amount)),
                Op::Compute(formula) => attempt!(self.compute(&program.formulas[formula], window)),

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
                Op::Guard(text, guard) => {
                    let text = attempt!(defined(window, text));
                    if !program.guards[guard].passes(self.text.bytes(), text) {
                        return Exit::Fault(Fault::GuardFailed, here!());
                    }
                }

                Op::SetGuarded(to, guard) => {
                    let text = self.text.take_line();
                    window[to] = Value::whole(text);
                    if !program.guards[guard].passes(self.text.bytes(), text) {
                        return Exit::Fault(Fault::GuardFailed, here!());
                    }
                }

                Op::StoreConstant(symbol, value) => {
                    attempt!(self.memory.store(symbol, self.text.bytes(), value))
                }
                Op::Store { name, value } => attempt!(self.store(window, name, value)),
                Op::StoreAt(symbol, value) => {
                    let value = attempt!(defined(window, value));
                    attempt!(self.memory.store(symbol, self.text.bytes(), value));
                }
                Op::StoreNumber(name) => attempt!(self.store_number(window, name)),
                Op::StoreNumberAt(symbol) => self.memory.store_number(symbol, self.number),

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
                Op::BranchOnText {
                    one,
                    other,
                    if_equal,
                    target,
                } => {
                    let one = attempt!(defined(window, one));
                    let other = attempt!(defined(window, other));
                    branch!(self.text.equal(one, other) == if_equal, target);
                }
                Op::BranchOnConstant {
                    text,
                    constant,
                    if_equal,
                    target,
                } => {
                    let text = attempt!(defined(window, text));
                    branch!(self.text.equal(text, constant) == if_equal, target);
                }
                Op::BranchOnNumbers {
                    condition,
                    if_holds,
                    target,
                } => {
                    branch!(
                        condition.holds(self.previous_number, self.number) == if_holds,
                        target
                    );
                }

                Op::Repeat => attempt!(self.repeat(next!())),
                Op::Iterate { item, breaks } => {
                    let list = self.text.take_line();
                    attempt!(self.iterate(next!(), list, false, breaks, &mut window[item]));
                }
                Op::IterateOver {
                    item,
                    list,
                    is_balanced,
                    breaks,
                } => {
                    let list = attempt!(defined(window, list));
                    attempt!(self.iterate(next!(), list, is_balanced, breaks, &mut window[item]));
                }
                Op::Next(size) => jump!(attempt!(self.advance(size, window, next!()))),
            }
        }
    }
}
