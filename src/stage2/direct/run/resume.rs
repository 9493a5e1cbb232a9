//! The ways in which the interpreter takes over from machine code in the middle of a call.

use std::ops::ControlFlow::{Break, Continue};

use la_arena::Idx;

use super::interpret::Pause;
use super::profile::Sample;
use super::state::Run;
use crate::stage2::direct::code::{Entry, Op, Position};
use crate::stage2::direct::window::Window;

impl Run<'_, '_, '_> {
    /// Gives `work` the window of the running call, which has been reserved.
    #[inline(always)]
    pub fn with_window<T>(&mut self, work: impl FnOnce(&mut Self, &mut Window) -> T) -> T {
        let mut registers = std::mem::take(&mut self.registers);
        let window = registers[self.base as usize..].first_chunk_mut();
        let result = work(self, window.expect("the window is reserved"));
        self.registers = registers;
        result
    }

    /// Starts on the body of a call whose frame is pushed.
    pub fn interpret_body(&mut self, entry: Idx<Entry>) -> Pause {
        let address = self.program.entries[entry].optimized;
        match self.profile.count(entry) {
            true => Pause::Sampled(Sample {
                address,
                called: Some(entry),
            }),
            false => self.interpret(address),
        }
    }

    /// Takes back the innermost frame, whose line has not been matched, and submits that line.
    /// `None` if that needs no frame.
    pub fn interpret_submission(&mut self) -> Option<Pause> {
        let frame = *self.frames.top();
        let (at, program) = (self.leave(), self.program);
        let submitted = self.with_window(|run, window| match &program.code[at.index()] {
            Op::Submit(site) => {
                run.text.set_line(frame.line);
                run.submit(at, site, window)
            }
            Op::SubmitValue(site, prefix, _) => {
                run.submit_value(at, site, *prefix, frame.line, window)
            }
            _ => unreachable!("only a line that is submitted is matched"),
        });
        match submitted.map_or_else(|fault| self.after_fault(fault, at), Continue) {
            Continue(_) if self.frames.len() == self.floor => None,
            Continue(next) => Some(self.interpret(next)),
            Break(pause) => Some(pause),
        }
    }
}
