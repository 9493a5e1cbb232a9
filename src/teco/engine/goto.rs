//! `O`: finding a tag, and opening and closing the loops on the way to it.

use super::state::{Engine, Loop};
use crate::teco::code::{Code, Command, Goto, Op, Pc, Tag};
use crate::teco::fault::{ErrorCode, Fault, Step, quoted};

impl Engine<'_> {
    /// Returns the command to go on with, or nothing if its number picks no tag.
    pub(super) fn goto(&mut self, code: &Code, goto: &Goto) -> Step<Option<usize>> {
        self.check_steps()?;
        let entry = self
            .pending
            .argument()?
            .map(|n| usize::try_from(n).unwrap_or(usize::MAX));
        let start = self.scope_start();
        let from = code.commands[start].offset;
        let is_indexed = start < code.main_length;
        if is_indexed && goto.whole.is_some() && self.has_initial_modes {
            let Some(label) = entry.map_or(goto.whole, |n| goto.entries.get(n).copied().flatten())
            else {
                return Ok(None);
            };
            if let Some(tag) = code.tags.first(label, from) {
                return self.jump(code, start, tag).map(Some);
            }
        }
        let built = self.build(code.text(goto.text))?;
        let spelling = match entry.map(|n| built.split(|&byte| byte == b',').nth(n)) {
            Some(None | Some([])) => return Ok(None),
            Some(Some(picked)) => picked,
            None => &built,
        };
        if !is_indexed {
            return self.scan(code, start, spelling).map(Some);
        }
        let tag = code
            .tags
            .label(spelling)
            .and_then(|label| code.tags.first(label, from));
        let tag = tag.ok_or_else(|| self.missing_tag(spelling))?;
        self.jump(code, start, tag).map(Some)
    }

    /// Goes to a tag of the main reading, without visiting the commands from `start` to it.
    fn jump(&mut self, code: &Code, start: usize, tag: Tag) -> Step<usize> {
        // The `<` of the innermost loop, and then each `>` that has closed one.
        let mut bracket = start.wrapping_sub(1);
        while self.is_in_loop() {
            match code.commands[bracket].exits.end_loop.get() {
                Some(end) if end < tag.pc as usize => bracket = end,
                _ => break,
            }
            self.loops.pop();
        }
        let first_opened = self.loops.len();
        let mut outer = tag.outer;
        while let Some(pc) = outer.filter(|&pc| pc as usize >= start) {
            self.open_loop(pc)?;
            outer = code.commands[pc as usize].outer_loop();
        }
        self.loops[first_opened..].reverse();
        Ok(tag.pc as usize + 1)
    }

    /// Goes to a tag command by command, from a `start` in an alternative reading.
    #[cold]
    fn scan(&mut self, code: &Code, start: usize, spelling: &[u8]) -> Step<usize> {
        let is_it =
            |command: &Command| matches!(command.op, Op::Tag(text) if code.text(text) == spelling);
        let found = code.skip_from(start).find(|(_, command)| is_it(command));
        let (tag, _) = found.ok_or_else(|| self.missing_tag(spelling))?;
        for (pc, command) in code.skip_from(start).take_while(|&(pc, _)| pc != tag) {
            match command.op {
                Op::Loop { .. } => self.open_loop(pc as Pc)?,
                Op::EndLoop if self.is_in_loop() => drop(self.loops.pop()),
                _ => {}
            }
        }
        Ok(tag + 1)
    }

    fn open_loop(&mut self, bracket: Pc) -> Step {
        let opened = Loop {
            start: bracket + 1,
            iterations: Loop::WITHOUT_LIMIT,
        };
        self.memory.push(&mut self.loops, opened)
    }

    #[cold]
    fn missing_tag(&self, spelling: &[u8]) -> Fault {
        let scope = if self.is_in_loop() {
            "from the start of the running loop on"
        } else if self.frames.last().is_some_and(|frame| frame.start > 0) {
            "from the start of this command string on"
        } else {
            "in the macro"
        };
        ErrorCode::Tag.saying(format_args!("there is no tag {} {scope}", quoted(spelling)))
    }
}
