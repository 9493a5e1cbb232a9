//! The loop that executes commands, with those that inner loops are made of.

use std::rc::Rc;

use super::state::{Engine, FrameKind, Halt};
use crate::teco::code::{Code, FileCommand, Loaded, Motion, Op, Pc, Span};
use crate::teco::fault::{ErrorCode, Fault, Step, first_character, quoted};
use crate::teco::name::Name;
use crate::teco::value::{Radix, code_of};

/// Why the engine leaves the code that it is running.
enum Transfer {
    Call {
        name: Name,
        shares_locals: bool,
    },
    Return,
    Stop,
    Include {
        name: Span,
        colon: bool,
    },
    /// The command has ended elsewhere than the decoder assumed.
    Reread,
}

impl Engine<'_> {
    /// Runs the innermost active macro, and then its callers.
    pub(super) fn dispatch(&mut self) -> Step<Halt> {
        while let Some(frame) = self.frames.last() {
            let (code, mut pc) = (Rc::clone(&frame.code), frame.pc as usize);
            let transfer = self.execute(&code, &mut pc);
            self.frame().pc = pc as Pc;
            match transfer? {
                Transfer::Call {
                    name,
                    shares_locals,
                } => {
                    let callee = self.registers.code(name)?;
                    self.enter(callee, FrameKind::Register, shares_locals)?;
                    if self.breakpoint == Some(name) {
                        return Ok(Halt::Breakpoint);
                    }
                }
                Transfer::Return => self.leave()?,
                Transfer::Stop => return Ok(Halt::Stopped),
                Transfer::Include { name, colon } => self.include(&code, name, colon)?,
                Transfer::Reread => {
                    let code = code.with_alternatives()?;
                    self.frame().pc = code.alternatives[&(pc as Pc - 1)];
                    self.frame().code = code;
                }
            }
        }
        Ok(Halt::Finished)
    }

    /// `pc` is always the next command, so the one before it is to blame for a fault.
    #[inline(always)]
    fn execute(&mut self, loaded: &Rc<Loaded>, pc: &mut usize) -> Step<Transfer> {
        let code: &Code = loaded;
        let commands = code.commands.as_slice();
        loop {
            let command = &commands[*pc];
            *pc += 1;
            self.steps += 1;
            match command.op {
                Op::Digits(n) if self.radix == Radix::Decimal => self.pending.operand(n)?,
                Op::Digits(_) => {
                    if self.digits_in_other_radix(code, command.offset)? {
                        return Ok(Transfer::Reread);
                    }
                }
                Op::Constant(n) => self.pending.operand(n.into())?,
                Op::Pointer => self.pending.operand(self.pointer as i64)?,
                Op::Operator(operator) => self.pending.operator(operator)?,
                Op::Complement => {
                    let n = self.pending.count().ok_or(ErrorCode::Ife)?;
                    self.pending.operand(!n)?;
                }
                Op::Comma => self.pending.comma()?,
                Op::Open => self.push_expression()?,
                Op::Close => self.close_parenthesis()?,
                Op::Discard | Op::Tag(_) => self.pending.clear(),
                Op::Character => match self.pending.count() {
                    Some(n) => self.pending.operand(self.character(n))?,
                    None => {
                        self.pending.arguments()?;
                        self.append_page()?;
                    }
                },
                Op::Move {
                    motion: Motion::Forward,
                    colon: false,
                } if self.pending.is_empty() && self.pointer < self.buffer.len() => {
                    self.pointer += 1
                }
                Op::Move { motion, colon } => self.move_pointer(motion, colon)?,

                Op::Get(name) => {
                    let register = self.registers.get(name);
                    let n = match self.pending.value() {
                        Some(index) => code_of(
                            usize::try_from(index)
                                .ok()
                                .and_then(|at| register.text().get(at)),
                        ),
                        None => register.number,
                    };
                    self.pending.operand(n)?;
                }
                Op::Set(name) => {
                    let (m, n) = self.pending.arguments()?;
                    self.registers.get_mut(name)?.number = n.ok_or(ErrorCode::Nau)?;
                    m.map_or(Ok(()), |m| self.pending.operand(m))?;
                }
                Op::Increment(name) => {
                    let number = &mut self.registers.get_mut(name)?.number;
                    *number = number.wrapping_add(self.pending.count().unwrap_or(1));
                    self.pending.operand(*number)?;
                }
                Op::Store { name, colon, text } => self.store(code, name, colon, text)?,
                Op::StoreUndelimited {
                    name,
                    colon,
                    text,
                    is_closed,
                } => {
                    if self.store_undelimited(code, name, colon, is_closed.then_some(text))? {
                        return Ok(Transfer::Reread);
                    }
                }

                Op::If(test) => {
                    let n = self.pending.required(ErrorCode::Naq)?;
                    if !test.ok_or(ErrorCode::Iqc)?.holds(n) {
                        *pc = command.exits.otherwise.after()?;
                    }
                }
                Op::Else | Op::SkipToEndIf => {
                    self.pending.clear();
                    *pc = command.exits.end_if.get().ok_or(ErrorCode::Map)? + 1;
                }
                Op::EndIf => {}
                Op::SkipToElse => {
                    self.pending.clear();
                    *pc = command.exits.otherwise.after()?;
                }
                Op::Loop { .. } => *pc = self.begin_loop(command, *pc)?,
                Op::EndLoop => *pc = self.end_iteration(*pc)?,
                Op::Leave { colon } => *pc = self.semicolon(command, colon, *pc)?,
                Op::Restart => *pc = self.restart()?,
                Op::Continue => {
                    self.pending.clear();
                    if !self.is_in_loop() {
                        return Ok(Transfer::Return);
                    }
                    *pc = command.exits.end_loop.after()? - 1;
                }
                Op::Goto(index) => {
                    *pc = self.goto(code, &code.gotos[index as usize])?.unwrap_or(*pc)
                }
                Op::Call {
                    name,
                    shares_locals,
                } => {
                    return Ok(Transfer::Call {
                        name,
                        shares_locals,
                    });
                }
                Op::End if self.is_in_loop() => {
                    *pc = self.loops[self.loops.len() - 1].start as usize;
                    return Err(ErrorCode::Utc.saying("the macro ends inside this loop"));
                }
                Op::Include { name, colon } => return Ok(Transfer::Include { name, colon }),
                Op::Return if self.begin_command_string(code, *pc) => {}
                Op::Return | Op::End => return Ok(Transfer::Return),
                Op::Stop => return Ok(Transfer::Stop),

                Op::Search(index) => {
                    if !self.search(loaded, index, command.offset)? {
                        *pc = self.leave_loop(command)?;
                    }
                }
                Op::Type(text) => {
                    self.pending.clear();
                    self.terminal
                        .write_text(code.text(text), self.flags.case_flagging())?;
                }
                Op::Edit(ref edit) => self.edit(code, edit)?,
                Op::Environment(command) => self.environment(command)?,
                Op::File { ref command, colon } => {
                    self.file_command(code, command, colon)?;
                    if matches!(command, FileCommand::Exit) {
                        return Ok(Transfer::Stop);
                    }
                }

                Op::Superinstruction(_) => {
                    self.steps -= 1;
                    if self.pending.is_empty() && self.has_initial_modes {
                        self.superinstructions(loaded, commands, pc)?;
                    }
                }
                Op::Rejoin(next) => *pc = next as usize,
                Op::Fail(error) => return Err(malformed(error, code, command.offset)),
            }
        }
    }

    /// `nA`
    #[inline]
    fn character(&self, n: i64) -> i64 {
        let position = usize::try_from(n.wrapping_add(self.pointer as i64));
        code_of(position.ok().and_then(|position| self.buffer.get(position)))
    }

    #[inline]
    fn move_pointer(&mut self, motion: Motion, colon: bool) -> Step {
        let (_, n) = self.arguments_for(colon)?;
        let wanted = match motion {
            Motion::Forward => (self.pointer as i64).wrapping_add(n.unwrap_or(1)),
            Motion::Back => (self.pointer as i64).wrapping_sub(n.unwrap_or(1)),
            Motion::Jump => n.unwrap_or(0),
        };
        let position = self.position(wanted);
        self.pointer = position.unwrap_or(self.pointer);
        self.status_or_error(position.is_some(), colon, ErrorCode::Pop)
    }

    /// `^Uq`
    #[inline(always)]
    fn store(&mut self, code: &Code, name: Name, appends: bool, text: Span) -> Step {
        match (self.byte_instead_of(text)?, appends) {
            (None, true) => self.registers.append(name, code.text(text)),
            (None, false) => self.registers.set_text(name, code.script.part(text)),
            (Some(byte), _) => self.store_byte(name, appends, byte),
        }
    }

    /// `^Uq` without `@`. True means that it has taken a value, and so no text.
    #[inline(never)]
    fn store_undelimited(
        &mut self,
        code: &Code,
        name: Name,
        appends: bool,
        text: Option<Span>,
    ) -> Step<bool> {
        match self.pending.argument()? {
            Some(n) => self.store_byte(name, appends, n as u8).map(|()| true),
            None => self
                .store(code, name, appends, text.ok_or(ErrorCode::Utc)?)
                .map(|()| false),
        }
    }

    fn store_byte(&mut self, name: Name, appends: bool, byte: u8) -> Step {
        if !appends {
            self.registers.clear_text(name)?;
        }
        self.registers.append(name, &[byte])
    }

    /// Evaluates a number, and returns whether it has taken letters as digits.
    fn digits_in_other_radix(&mut self, code: &Code, offset: u32) -> Step<bool> {
        let text = code.script.text()[offset as usize..].iter().copied();
        let (n, length) = self.radix.read(text.clone());
        let decimal_length = text.take_while(u8::is_ascii_digit).count();
        if length < decimal_length {
            return Err(ErrorCode::Iln.into());
        }
        self.pending.operand(n)?;
        Ok(length > decimal_length)
    }
}

#[cold]
fn malformed(error: ErrorCode, code: &Code, offset: u32) -> Fault {
    let text = &code.script.text()[offset as usize..];
    let prefix = match error {
        ErrorCode::Ill if text[0] != b'^' => 0,
        ErrorCode::Ill | ErrorCode::Iec | ErrorCode::Ifc => 1,
        _ => return error.into(),
    };
    let length = prefix + first_character(&text[prefix..]).len();
    error.saying(format_args!("{} is not a command", quoted(&text[..length])))
}
