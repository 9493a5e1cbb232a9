//! Calls, parentheses, loops and `O`.

use std::rc::Rc;

use super::state::{Engine, Frame, Loop};
use crate::source::Setting;
use crate::teco::build::build;
use crate::teco::code::{Code, Command, Goto, Loaded, Pc, Tag};
use crate::teco::fault::{ErrorCode, Fault, Step, quoted};
use crate::teco::value::Arguments;

/// More iterations than any machine can run.
const WITHOUT_LIMIT: u64 = u64::MAX;

impl Engine<'_> {
    /// The running macro.
    #[inline]
    pub(super) fn frame(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("a macro is running")
    }

    #[inline(always)]
    pub(super) fn enter(&mut self, code: Rc<Loaded>, shares_locals: bool) -> Step {
        self.check_steps()?;
        // The outermost macro is no call.
        self.check_depth(self.frames.len(), "macro calls")?;
        let is_operand = self.pending.is_incomplete();
        if is_operand {
            self.push_expression()?;
        }
        let frame = Frame {
            code,
            pc: 0,
            is_operand,
            first_parenthesis: self.outer.len(),
            callers_first_loop: std::mem::replace(&mut self.first_loop, self.loops.len()),
            callers_scope: (!shares_locals).then(|| self.registers.open_scope()),
        };
        self.memory.push(&mut self.frames, frame)
    }

    #[inline]
    pub(super) fn leave(&mut self) -> Step {
        let frame = self.frames.pop().expect("a macro is running");
        self.loops.truncate(self.first_loop);
        self.first_loop = frame.callers_first_loop;
        self.outer.truncate(frame.first_parenthesis);
        if let Some(scope) = frame.callers_scope {
            self.registers.close_scope(scope);
        }
        if frame.is_operand {
            let result = self.pending.arguments()?;
            self.pop_expression(result)?;
        }
        Ok(())
    }

    /// Starts a fresh expression, whose value will be an operand of the present one.
    pub(super) fn push_expression(&mut self) -> Step {
        self.check_depth(self.outer.len() + 1, "expressions")?;
        self.memory
            .push(&mut self.outer, std::mem::take(&mut self.pending))
    }

    /// Goes back to the expression that was saved, with the value or the pair of the inner one.
    fn pop_expression(&mut self, result: Arguments) -> Step {
        self.pending = self.outer.pop().expect("an expression was saved");
        match result {
            (Some(m), Some(n)) => self.pair(m, n),
            (None, Some(n)) => self.pending.operand(n),
            (_, None) => Ok(()),
        }
    }

    pub(super) fn close_parenthesis(&mut self) -> Step {
        let result @ (_, Some(_)) = self.pending.arguments()? else {
            return Err(ErrorCode::Nap.into());
        };
        if self.outer.len() == self.frame().first_parenthesis {
            return Err(ErrorCode::Mlp.into());
        }
        self.pop_expression(result)
    }

    #[inline]
    pub(super) fn is_in_loop(&self) -> bool {
        self.loops.len() > self.first_loop
    }

    /// The start of the running macro's innermost loop.
    #[inline]
    fn loop_start(&self) -> Option<usize> {
        let innermost = self.loops.last().filter(|_| self.is_in_loop());
        innermost.map(|innermost| innermost.start as usize)
    }

    /// `<`. Like the next few, it returns the command to go on with.
    #[inline]
    pub(super) fn begin_loop(&mut self, command: &Command, next: usize) -> Step<usize> {
        let iterations = match self.pending.argument()? {
            Some(..=0) => return command.exits.end_loop.after(),
            Some(n) => n as u64,
            None => WITHOUT_LIMIT,
        };
        let start = next as Pc;
        self.memory
            .push(&mut self.loops, Loop { start, iterations })?;
        Ok(next)
    }

    /// `>`
    #[inline]
    pub(super) fn end_iteration(&mut self, next: usize) -> Step<usize> {
        self.pending.clear();
        self.check_steps()?;
        let innermost = self.loops[self.first_loop..]
            .last_mut()
            .ok_or(ErrorCode::Bni)?;
        innermost.iterations -= 1;
        if innermost.iterations > 0 {
            return Ok(innermost.start as usize);
        }
        self.loops.pop();
        Ok(next)
    }

    #[inline]
    pub(super) fn semicolon(&mut self, command: &Command, colon: bool, next: usize) -> Step<usize> {
        if !self.is_in_loop() {
            return Err(ErrorCode::Sni.into());
        }
        match (self.pending.required(ErrorCode::Nas)? < 0) == colon {
            true => self.leave_loop(command),
            false => Ok(next),
        }
    }

    #[inline]
    pub(super) fn leave_loop(&mut self, command: &Command) -> Step<usize> {
        self.loops.pop();
        command.exits.end_loop.after()
    }

    /// `F<`
    #[inline]
    pub(super) fn restart(&mut self) -> Step<usize> {
        self.pending.clear();
        self.check_steps()?;
        Ok(self.loop_start().unwrap_or(0))
    }

    /// `O`. It returns nothing if its number picks no tag.
    pub(super) fn goto(&mut self, code: &Code, goto: &Goto) -> Step<Option<usize>> {
        self.check_steps()?;
        let entry = self
            .pending
            .argument()?
            .map(|n| usize::try_from(n).unwrap_or(usize::MAX));
        let from = self
            .loop_start()
            .map_or(0, |start| code.commands[start - 1].offset + 1);
        let label = entry.map_or(goto.whole, |n| goto.entries.get(n).copied().flatten());
        let tag = match label.and_then(|label| code.tags.first(label, from)) {
            Some(tag) => tag,
            None if label.is_none() && goto.whole.is_some() => return Ok(None),
            // The text refers to registers, or is needed for the message.
            None => {
                let built = build(code.text(goto.text), Some(&self.registers), &self.memory)?;
                let spelling = match entry.map(|n| built.split(|&byte| byte == b',').nth(n)) {
                    Some(None | Some([])) => return Ok(None),
                    Some(Some(picked)) => picked,
                    None => &built,
                };
                let tag = code
                    .tags
                    .label(spelling)
                    .and_then(|label| code.tags.first(label, from));
                tag.ok_or_else(|| self.missing_tag(spelling))?
            }
        };
        self.pass_brackets(code, from, tag)?;
        Ok(Some(tag.pc as usize + 1))
    }

    /// Closes and opens the loops whose brackets lie between the offset `from` and a tag.
    fn pass_brackets(&mut self, code: &Code, from: u32, tag: Tag) -> Step {
        let mut bracket = self.loop_start().map(|start| &code.commands[start - 1]);
        while let Some(end) = bracket.and_then(|bracket| bracket.exits.end_loop.get()) {
            if code.commands[end].offset > tag.offset || !self.is_in_loop() {
                break;
            }
            self.loops.pop();
            bracket = Some(&code.commands[end]);
        }
        let first_opened = self.loops.len();
        let mut outer = tag.outer;
        while let Some(pc) = outer.filter(|&pc| code.commands[pc as usize].offset >= from) {
            let opened = Loop {
                start: pc + 1,
                iterations: WITHOUT_LIMIT,
            };
            self.memory.push(&mut self.loops, opened)?;
            outer = code.commands[pc as usize].outer_loop();
        }
        self.loops[first_opened..].reverse();
        Ok(())
    }

    fn missing_tag(&self, spelling: &[u8]) -> Fault {
        let scope = if self.is_in_loop() {
            "from the start of the running loop on"
        } else {
            "in the macro"
        };
        ErrorCode::Tag.saying(format_args!("there is no tag {} {scope}", quoted(spelling)))
    }

    /// Every way of running a command twice comes through here.
    #[inline]
    pub(super) fn check_steps(&self) -> Step {
        // All steps so far are tried on a copy, which is one comparison and no store.
        let mut budget = self.budget;
        match budget.spend(self.steps) {
            true => Ok(()),
            false => Err(too_many_steps(
                self.options.limits.steps.unwrap_or(u64::MAX),
            )),
        }
    }

    #[inline]
    pub(super) fn check_depth(&self, depth: usize, what: &'static str) -> Step {
        match depth > self.options.limits.depth {
            true => Err(too_deep(what, self.options.limits.depth)),
            false => Ok(()),
        }
    }
}

#[cold]
fn too_many_steps(limit: u64) -> Fault {
    ErrorCode::Xab
        .saying(format_args!(
            "the run has not ended within the limit of {limit} commands"
        ))
        .about(Setting::Steps)
}

#[cold]
fn too_deep(what: &str, limit: usize) -> Fault {
    ErrorCode::Pdo
        .saying(format_args!("{what} nest deeper than the limit of {limit}"))
        .about(Setting::Depth)
}
