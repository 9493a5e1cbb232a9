//! Executing the superinstructions that the decoder has put before common sequences of commands.

use std::rc::Rc;

use super::state::Engine;
use crate::teco::code::{Command, Loaded, Op, Operand, Superinstruction};
use crate::teco::fault::Step;
use crate::teco::value::code_of;

impl Engine<'_> {
    /// Executes the superinstruction just before `pc`, and any that it leads to: none leaves a value
    /// pending or changes a mode, so what allowed the first allows the next.
    #[inline(always)]
    pub(super) fn superinstructions(
        &mut self,
        code: &Rc<Loaded>,
        commands: &[Command],
        pc: &mut usize,
    ) -> Step {
        *pc -= 1;
        while let Op::Superinstruction(superinstruction) = &commands[*pc].op {
            let holds = match *superinstruction {
                Superinstruction::Compare {
                    left,
                    right,
                    test,
                    length,
                } => {
                    self.pass_commands(length, pc);
                    test.holds(self.evaluate(left).wrapping_sub(self.evaluate(right)))
                }
                Superinstruction::Match { prefilter, index } => {
                    self.pass_commands(2, pc);
                    self.match_at_pointer(code, index, prefilter)
                }
                Superinstruction::AppendByte { byte, name, length } => {
                    self.pass_commands(length, pc);
                    self.registers.append(name, &[self.evaluate(byte) as u8])?;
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
    fn evaluate(&self, operand: Operand) -> i64 {
        match operand {
            Operand::Small(n) => n.into(),
            Operand::Character => code_of(self.next_byte()),
            Operand::Number(name) => self.registers.get(name).number,
        }
    }
}
