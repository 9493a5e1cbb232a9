//! Taking the shortcuts that the decoder has put before common sequences of commands.

use std::rc::Rc;

use super::Engine;
use super::dispatch::{after, code_of};
use crate::teco::code::{Command, Loaded, Op, Operand, Shortcut};
use crate::teco::fault::Step;

impl Engine<'_> {
    /// Takes the shortcut just before `pc`, and any that it leads to: none leaves a value
    /// pending or changes the radix, so what allowed the first allows the next.
    #[inline(always)]
    pub(super) fn shortcuts(
        &mut self,
        code: &Rc<Loaded>,
        commands: &[Command],
        pc: &mut usize,
    ) -> Step {
        *pc -= 1;
        while let Op::Shortcut(shortcut) = &commands[*pc].op {
            let holds = match *shortcut {
                Shortcut::Compare {
                    left,
                    right,
                    test,
                    length,
                } => {
                    self.pass_commands(length, pc);
                    test.holds(self.evaluate(left).wrapping_sub(self.evaluate(right)))
                }
                Shortcut::Match { hint, index } => {
                    self.pass_commands(2, pc);
                    self.match_at_pointer(code, index, hint)
                }
                Shortcut::AppendByte { byte, name, length } => {
                    self.pass_commands(length, pc);
                    self.registers.append(name, &[self.evaluate(byte) as u8])?;
                    true
                }
                Shortcut::Leave if self.is_in_loop() => {
                    self.pass_commands(2, pc);
                    *pc = self.leave_loop(&commands[*pc - 1])?;
                    true
                }
                // The plain commands report the error.
                Shortcut::Leave => {
                    *pc += 1;
                    break;
                }
            };
            if !holds {
                *pc = after(commands[*pc - 1].exits.otherwise)?;
            }
        }
        Ok(())
    }

    /// Steps over a shortcut and the commands that it stands for.
    #[inline(always)]
    fn pass_commands(&mut self, length: u8, pc: &mut usize) {
        self.steps += u64::from(length);
        *pc += 1 + usize::from(length);
    }

    #[inline(always)]
    fn evaluate(&self, operand: Operand) -> i64 {
        match operand {
            Operand::Small(n) => n.into(),
            Operand::Character => code_of(self.next_byte()),
            Operand::Number(name) => self.registers.get(name).number,
        }
    }
}
