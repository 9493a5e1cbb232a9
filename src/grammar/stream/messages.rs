//! Turning what rounds have sent into diagnostics, in their order.

use std::collections::VecDeque;

use super::window::Window;
use crate::grammar::engine::Executable;
use crate::grammar::explain::describe;
use crate::grammar::ir::MessageKind;
use crate::grammar::job::Message;
use crate::source::{Diagnostic, Setting};

pub(super) struct Messages<'a> {
    executable: &'a Executable,
    tell: &'a mut dyn FnMut(Diagnostic),
    /// How many more are to be shown.
    pub wanted: usize,
    hidden: u64,
    warnings: u64,
    errors: u64,
    /// Those to be shown, with their places, while the rest of the first one's line is awaited.
    waiting: VecDeque<(u64, Message)>,
}

impl<'a> Messages<'a> {
    pub fn new(
        executable: &'a Executable,
        most: usize,
        tell: &'a mut dyn FnMut(Diagnostic),
    ) -> Self {
        Self {
            executable,
            tell,
            wanted: most,
            hidden: 0,
            warnings: 0,
            errors: 0,
            waiting: VecDeque::new(),
        }
    }

    /// `origin` is the place from which the message counts.
    pub fn add(&mut self, origin: u64, message: Message) {
        match message.kind {
            MessageKind::Error => self.errors += 1,
            _ => self.warnings += 1,
        }
        match self.wanted.checked_sub(1) {
            Some(left) => {
                self.wanted = left;
                self.waiting
                    .push_back((origin + message.at as u64, message));
            }
            None => self.hidden += 1,
        }
    }

    /// The first place that a waiting message is about.
    pub fn earliest(&self) -> Option<u64> {
        self.waiting.iter().map(|&(place, _)| place).min()
    }

    /// Shows all that the window allows.
    pub fn show(&mut self, window: &mut Window) {
        while let Some((place, message)) = self.waiting.front()
            && let Some(rest) = window.rest_of_line(*place)
        {
            let text = String::from_utf8_lossy(&message.text);
            let diagnostic = match message.kind {
                MessageKind::Recovered => self.describe(message, rest, Diagnostic::warning),
                MessageKind::Error => Diagnostic::error(text),
                _ => Diagnostic::warning(text),
            };
            (self.tell)(diagnostic.at(window.locate(*place)));
            self.waiting.pop_front();
        }
    }

    pub fn describe(
        &self,
        message: &Message,
        rest: &[u8],
        diagnostic: fn(String) -> Diagnostic,
    ) -> Diagnostic {
        let expectations = self.executable.expectations();
        let unmet = message.expected.iter().map(|&number| &expectations[number]);
        describe(unmet.collect(), rest, diagnostic)
    }

    /// Shows those that wait, and counts those that are not shown.
    pub fn finish(&mut self, window: &mut Window) {
        while !self.waiting.is_empty() && window.read(1 << 10).is_ok() {
            self.show(window);
        }
        if let hidden @ 1.. = std::mem::take(&mut self.hidden) {
            let verb = if hidden == 1 { "is" } else { "are" };
            let message = format!("{} {verb} not shown", counted(hidden, "more message"));
            (self.tell)(Diagnostic::warning(message).about(Setting::Errors));
        }
    }

    /// Why input that the goal has read counts as refused, if it does.
    pub fn objection(&self, is_strict: bool) -> Option<String> {
        match (self.errors, self.warnings) {
            (1.., _) => Some(counted(self.errors, "error")),
            (0, 1..) if is_strict => Some(counted(self.warnings, "warning") + " in a strict run"),
            _ => None,
        }
    }
}

fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
