//! Calls, command strings, parentheses and loops.

use std::rc::Rc;

use super::state::{Engine, Frame, FrameKind, Loop};
use crate::source::Setting;
use crate::teco::code::{Code, Command, Loaded, Op, Pc};
use crate::teco::fault::{ErrorCode, Fault, Step};
use crate::teco::value::Arguments;

impl Engine<'_> {
    /// The running macro.
    #[inline]
    pub(super) fn frame(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("a macro is running")
    }

    #[inline(always)]
    pub(super) fn enter(&mut self, code: Rc<Loaded>, kind: FrameKind, shares_locals: bool) -> Step {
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
            start: 0,
            kind,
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
        if let FrameKind::Included { colon } = frame.kind {
            return self.end_included_file(frame.is_operand, colon);
        }
        if frame.is_operand {
            let result = self.pending.arguments()?;
            self.pop_expression(result)?;
        }
        Ok(())
    }

    /// Discards the result of a file that `EI` has run.
    #[cold]
    fn end_included_file(&mut self, is_operand: bool, colon: bool) -> Step {
        match is_operand {
            true => self.pop_expression((None, None))?,
            false => self.pending.clear(),
        }
        self.status_or_error(true, colon, ErrorCode::Fnf)
    }

    /// Two ESCs, which stand just before `next`. False means that they end the whole macro.
    #[inline(never)]
    pub(super) fn begin_command_string(&mut self, code: &Code, next: usize) -> bool {
        if self.frame().kind == FrameKind::Register || self.is_in_loop() {
            return false;
        }
        let end = code.commands[next - 1].offset;
        let string = code.skip_from(self.frame().start as usize);
        let brackets = string.take_while(|(_, command)| command.offset < end).map(
            |(_, command)| match command.op {
                Op::If(_) => 1,
                Op::EndIf => -1,
                _ => 0,
            },
        );
        if brackets.sum::<i64>() > 0 {
            return false;
        }
        self.frame().start = next as Pc;
        let first_parenthesis = self.frame().first_parenthesis;
        self.outer.truncate(first_parenthesis);
        true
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

    /// The start of the running macro's innermost loop, or else of its command string.
    #[inline]
    pub(super) fn scope_start(&mut self) -> usize {
        match self.loops.last() {
            Some(innermost) if self.is_in_loop() => innermost.start as usize,
            _ => self.frame().start as usize,
        }
    }

    /// `<`. Like the next few, it returns the command to go on with.
    #[inline]
    pub(super) fn begin_loop(&mut self, command: &Command, next: usize) -> Step<usize> {
        let iterations = match self.pending.argument()? {
            Some(..=0) => return command.exits.end_loop.after(),
            Some(n) => n as u64,
            None => Loop::WITHOUT_LIMIT,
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
        Ok(self.scope_start())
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
