//! Saying where a run is: the place of an error, warnings, and the site of a call at a breakpoint.

use std::rc::Rc;

use super::state::{Engine, Frame};
use crate::source::{Diagnostic, Error, Location};
use crate::teco::code::{Command, Loaded, Op};
use crate::teco::fault::Fault;

/// How many callers an error names, beside the outermost.
const CALLERS_SHOWN: usize = 3;
const MOST_WARNINGS: usize = 10;

impl Frame {
    /// The command that it is executing, and those that follow.
    fn commands(&self) -> &[Command] {
        &self.code.commands[(self.pc as usize).saturating_sub(1)..]
    }

    fn locate(&self) -> Location {
        self.code.script.locate(self.commands()[0].offset)
    }
}

/// The surroundings of an `M` command.
pub(crate) struct CallSite<'a>(&'a Frame);

impl CallSite<'_> {
    /// The text of the macro up to the call.
    pub(crate) fn text_before(&self) -> &[u8] {
        &self.0.code.script.text()[..self.0.commands()[0].offset as usize]
    }

    /// The texts of the `^A` commands that directly follow the call.
    pub(crate) fn messages(&self) -> impl Iterator<Item = &[u8]> {
        self.0.commands()[1..]
            .iter()
            .map_while(|command| match command.op {
                Op::Type(text) => Some(self.0.code.text(text)),
                _ => None,
            })
    }

    /// Whether `^C` follows those messages.
    pub(crate) fn stops(&self) -> bool {
        matches!(self.0.commands()[1 + self.messages().count()].op, Op::Stop)
    }
}

impl Engine<'_> {
    /// Where the running macro was called from.
    pub(crate) fn call_site(&self) -> Option<CallSite<'_>> {
        self.frames.iter().nth_back(1).map(CallSite)
    }

    /// Adds the place of a fault, and a short traceback.
    pub(super) fn place(&self, fault: Fault) -> Error {
        let mut frames = self.frames.iter().rev();
        let mut error = Error::from(fault);
        if let Some(running) = frames.next() {
            error = error.at(running.locate());
        }
        let outermost = frames.next_back();
        for caller in frames.by_ref().take(CALLERS_SHOWN) {
            error = error.note(format!("called from {}", caller.locate()));
        }
        if frames.len() > 0 {
            error = error.note(format!("and so on, through {} more calls", frames.len()));
        }
        match outermost {
            Some(caller) => error.note(format!("called from {}", caller.locate())),
            None => error,
        }
    }

    pub(super) fn warn_of_failed_search(&mut self, code: &Rc<Loaded>, offset: u32) {
        let given = &self.warnings.0;
        let is_this =
            |(other, at, _): &(Rc<Loaded>, u32, _)| Rc::ptr_eq(other, code) && *at == offset;
        if given.len() < MOST_WARNINGS && !given.iter().any(is_this) {
            let message = format!(
                "the search for {} has failed, which leaves its loop",
                self.sought()
            );
            let warning = Diagnostic::warning(message).at(code.script.locate(offset));
            self.warnings.0.push((Rc::clone(code), offset, warning));
        }
    }
}
