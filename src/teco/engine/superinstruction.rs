//! Executing the superinstructions that the decoder has put before common sequences of commands.

use std::rc::Rc;

use super::state::Engine;
use crate::teco::code::{Command, Loaded, Op, Operand, Superinstruction};
use crate::teco::fault::Step;
use crate::teco::value::code_of;

impl Engine<'_> {
    /// Executes the superinstruction just before `pc`, and any that it leads to: none leaves a
    /// value pending or changes a mode, so what allowed the first allows the next.
    #[inline(always)]
    pub(super) fn superinstructions(
        &mut self,
        code: &Rc<Loaded>,
        commands: &[Command],
        pc: &mut usize,
    ) -> Step {
        *pc -= 1;
        // Most of them only test this byte, and only a match changes it.
        let mut next_byte = self.next_byte();
        while let Op::Superinstruction(superinstruction) = &commands[*pc].op {
            let holds = match *superinstruction {
                Superinstruction::Compare {
                    left,
                    right,
                    test,
                    length,
                } => {
                    self.pass_commands(length, pc);
                    test.holds(
                        self.evaluate(left, next_byte)
                            .wrapping_sub(self.evaluate(right, next_byte)),
                    )
                }
                Superinstruction::NextByteIs { byte, length } => {
                    self.pass_commands(length, pc);
                    next_byte == Some(byte)
                }
                Superinstruction::Match { prefilter, index } => {
                    self.pass_commands(2, pc);
                    self.remember(code, index);
                    let is_match = next_byte.is_some_and(|byte| prefilter.allows(byte))
                        && self.match_at_pointer(code, index);
                    if is_match {
                        next_byte = self.next_byte();
                    }
                    is_match
                }
                Superinstruction::AppendByte { byte, name, length } => {
                    self.pass_commands(length, pc);
                    self.registers
                        .append(name, &[self.evaluate(byte, next_byte) as u8])?;
                    true
                }
                Superinstruction::Leave if self.is_in_loop() => {
                    self.pass_commands(2, pc);
                    *pc = self.leave_loop(&commands[*pc - 1])?;
                    true
                }
                // The plain commands report the error.
                Superinstruction::Leave => {
                    *pc += 1;
                    break;
                }
            };
            if !holds {
                *pc = commands[*pc - 1].exits.otherwise.after()?;
            }
        }
        Ok(())
    }

    /// Steps over a superinstruction and the commands that it stands for.
    #[inline(always)]
    fn pass_commands(&mut self, length: u8, pc: &mut usize) {
        self.steps += u64::from(length);
        *pc += 1 + usize::from(length);
    }

    #[inline(always)]
    fn evaluate(&self, operand: Operand, next_byte: Option<u8>) -> i64 {
        match operand {
            Operand::Small(n) => n.into(),
            Operand::Character => code_of(next_byte),
            Operand::Number(name) => self.registers.get(name).number,
        }
    }
}
