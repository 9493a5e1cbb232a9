//! The commands that search and replace.

use std::ops::Range;
use std::rc::Rc;

use super::state::{Engine, LastSearch};
use crate::teco::buffer::between;
use crate::teco::code::{Action, Code, Loaded, Scope, Search};
use crate::teco::fault::{ErrorCode, Fault, Step, quoted};
use crate::teco::flags::{Bit, Flag};
use crate::teco::pattern::{Case, Pattern};
use crate::teco::value::Arguments;

impl Engine<'_> {
    /// Executes a search. False means that its failure leaves the running loop.
    #[inline(never)]
    pub(super) fn search(&mut self, code: &Rc<Loaded>, index: u32, offset: u32) -> Step<bool> {
        let search = &code.searches[index as usize];
        let returns = search.colon || search.before_semicolon && self.is_in_loop();
        let arguments = self.arguments_for(returns)?;
        let old_pointer = self.pointer;
        let found = match &search.pattern {
            Some(pattern) if self.has_initial_modes => {
                self.remember(code, index);
                self.find(Some(pattern), search.scope, arguments)?
            }
            _ => self.find_unprepared(code, search, arguments)?,
        };
        if let Some(found) = found.clone() {
            self.pass(found.clone());
            match search.action {
                Action::Pass => {}
                Action::Replace(text) => {
                    self.delete(found);
                    self.insert(code.text(text))?;
                }
                Action::Delete => self.delete(found),
                Action::DeleteThrough => {
                    self.delete(old_pointer.min(found.start)..old_pointer.max(found.end))
                }
            }
        }
        if returns {
            self.pending.status(found.is_some())?;
        } else if found.is_none() {
            if !self.is_in_loop() {
                // The run is over, and its report should show where the search began.
                self.pointer = old_pointer.min(self.buffer.len());
                return Err(self.not_found());
            }
            self.warn_of_failed_search(code, offset);
            return Ok(false);
        }
        Ok(true)
    }

    /// `::S` with a prepared pattern and no arguments.
    #[inline(always)]
    pub(super) fn match_at_pointer(&mut self, code: &Code, index: u32) -> bool {
        let pattern = code.searches[index as usize].pattern.as_ref();
        let end =
            pattern.and_then(|pattern| pattern.match_at(&self.buffer, self.pointer, self.case()));
        end.map(|end| self.pass(self.pointer..end)).is_some()
    }

    #[inline]
    fn pass(&mut self, found: Range<usize>) {
        self.last_length = found.end - found.start;
        self.pointer = found.end;
    }

    #[inline]
    fn case(&self) -> Case {
        if self.flags.get(Flag::SearchCase) == 0 {
            Case::Either
        } else {
            Case::Exact
        }
    }

    #[inline(always)]
    pub(super) fn remember(&mut self, code: &Rc<Loaded>, index: u32) {
        match &mut self.last_search {
            LastSearch::Prepared(same, last) if Rc::ptr_eq(same, code) => *last = index,
            other => *other = LastSearch::Prepared(Rc::clone(code), index),
        }
    }

    /// Searches for a text that is empty, refers to registers, or is built in another mode.
    fn find_unprepared(
        &mut self,
        code: &Code,
        search: &Search,
        arguments: Arguments,
    ) -> Step<Option<Range<usize>>> {
        let built = self.build(code.text(search.text))?;
        if !built.is_empty() {
            self.last_search = LastSearch::Built(built.into());
        }
        match self.last_search.clone() {
            LastSearch::None => self.find(None, search.scope, arguments),
            LastSearch::Prepared(code, index) => {
                let pattern = code.searches[index as usize].pattern.as_ref();
                self.find(pattern, search.scope, arguments)
            }
            LastSearch::Built(text) => {
                let pattern = Pattern::parse(&text, Some(self), &self.memory)?;
                self.find(Some(&pattern), search.scope, arguments)
            }
        }
    }

    /// Finds the match, or leaves the pointer where failure puts it. With no pattern,
    /// nothing matches.
    #[inline]
    fn find(
        &mut self,
        pattern: Option<&Pattern>,
        scope: Scope,
        (m, n): Arguments,
    ) -> Step<Option<Range<usize>>> {
        if scope == Scope::Range || scope == Scope::Buffer && m.is_some() {
            let (from, to) = self.ends((m, n))?;
            return Ok(pattern.and_then(|pattern| {
                pattern.find(&self.buffer, between(from, to), to < from, self.case())
            }));
        }
        let n = n.unwrap_or(1);
        if n == 0 {
            return Err(ErrorCode::Isa.into());
        }
        if scope == Scope::Pointer {
            let end = pattern
                .and_then(|pattern| pattern.match_at(&self.buffer, self.pointer, self.case()));
            return Ok(end.map(|end| self.pointer..end));
        }
        if n < 0 && scope != Scope::Buffer {
            return Err(ErrorCode::Isa.saying("a search through pages cannot go backward"));
        }
        let mut wanted = n.unsigned_abs();
        loop {
            if let Some(found) =
                pattern.and_then(|pattern| self.count_down(pattern, &mut wanted, n < 0))
            {
                return Ok(Some(found));
            }
            let has_more = match scope {
                Scope::WrittenPages => self.turn_page()?,
                Scope::DroppedPages { is_protected } => self.yank(is_protected)?,
                _ if self.flags.has(Bit::FAILURE_KEEPS_POINTER) => false,
                _ => {
                    self.pointer = 0;
                    false
                }
            };
            if !has_more {
                return Ok(None);
            }
        }
    }

    /// Counts the matches in the buffer off `wanted`, and returns the one that makes it 0.
    fn count_down(
        &self,
        pattern: &Pattern,
        wanted: &mut u64,
        backward: bool,
    ) -> Option<Range<usize>> {
        let mut from = self.pointer;
        loop {
            let starts = if backward {
                0..from
            } else {
                from..self.buffer.len()
            };
            let found = pattern.find(&self.buffer, starts, backward, self.case())?;
            *wanted -= 1;
            if *wanted == 0 {
                return Some(found);
            }
            from = match backward {
                true => found.start,
                false if self.flags.has(Bit::OVERLAPPING_MATCHES) => found.start + 1,
                false => found.end,
            };
        }
    }

    /// The text last searched for, as a message shows it.
    pub(super) fn sought(&self) -> String {
        match &self.last_search {
            LastSearch::None => quoted(b""),
            LastSearch::Prepared(code, index) => {
                quoted(code.text(code.searches[*index as usize].text))
            }
            LastSearch::Built(text) => quoted(text),
        }
    }

    #[cold]
    fn not_found(&self) -> Fault {
        ErrorCode::Srh.saying(format_args!("the search for {} has failed", self.sought()))
    }
}
