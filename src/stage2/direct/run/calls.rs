//! Matching lines, and entering and leaving the macros that they call.

use super::state::{Frame, Run};
use crate::stage2::direct::code::{Address, Position, Register, TOP_LEVEL, Window};
use crate::stage2::direct::fault::{Fault, Step};
use crate::stage2::direct::span::Span;
use crate::stage2::direct::text::Value;
use crate::stage2::scan;
use crate::stage2::syntax::MacroId;
use crate::stage2::templates::{GapId, NodeId, Verdict};

/// Text to be matched against the templates below a node.
#[derive(Clone, Copy)]
pub(super) struct Subject {
    pub(super) from: NodeId,
    pub(super) text: Span,
    /// Whether its parentheses are known to balance.
    pub(super) is_balanced: bool,
}

impl Subject {
    #[inline(always)]
    pub(super) fn built(from: NodeId, text: Span) -> Self {
        Self {
            from,
            text,
            is_balanced: false,
        }
    }
}

impl Run<'_, '_, '_> {
    /// Reads input lines until one needs code to be run.
    #[inline(never)]
    pub(super) fn read(&mut self, window: &mut Window) -> Step<Address> {
        const CALLEE: Register = Register(0);
        loop {
            let line = self.next_input_line()?;
            let bytes = &self.text.bytes()[line.start as usize..];
            let length = scan::find(self.source_end, bytes, line.length as usize) as u32;
            let text = Span { length, ..line };
            if let Some(id) = self.recognize(
                Subject::built(NodeId::ROOT, text),
                line.end(),
                CALLEE,
                window,
            ) {
                if !self.print_at_once(id, CALLEE, window)? {
                    return self.enter(id, TOP_LEVEL, line, CALLEE, window);
                }
            } else {
                if self.options.strict {
                    self.refuse_input_line(text);
                }
                self.output()?;
            }
        }
    }

    /// Matches the constructed line, and gives the address to go on at.
    #[inline(always)]
    pub(super) fn submit(
        &mut self,
        site: Address,
        callee: Register,
        window: &mut Window,
    ) -> Step<Address> {
        match self.submit_rest(
            site,
            Subject::built(NodeId::ROOT, self.text.line()),
            callee,
            window,
        ) {
            Err(Fault::GuardFailed) if self.options.strict => self.refuse_near_miss(site),
            Err(Fault::GuardFailed) => {}
            called => return called,
        }
        self.output().map(|()| site.plus(1))
    }

    /// Matches the rest of a line, in the hope of a match.
    #[inline(never)]
    pub(super) fn submit_rest(
        &mut self,
        site: Address,
        rest: Subject,
        callee: Register,
        window: &mut Window,
    ) -> Step<Address> {
        let id = self
            .recognize(rest, rest.text.end(), callee, window)
            .ok_or(Fault::GuardFailed)?;
        match self.print_at_once(id, callee, window)? {
            true => Ok(site.plus(1)),
            false => self.enter(id, site, rest.text, callee, window),
        }
    }

    /// Matches a part of a line that ends at `limit`, and leaves the parameters from `callee` on.
    #[inline(always)]
    fn recognize(
        &mut self,
        subject: Subject,
        limit: usize,
        callee: Register,
        window: &mut Window,
    ) -> Option<MacroId> {
        let Subject { from, text, .. } = subject;
        if let Ok(length) = u8::try_from(text.length) {
            let capture = |slot, start: usize, end: usize| {
                let span = Span {
                    start: text.start + start as u32,
                    length: (end - start) as u32,
                };
                window[callee.plus(slot)] = Value::cut(span, limit);
            };
            match self
                .program
                .templates
                .follow(from, self.text.short_line(text), length, capture)
            {
                Verdict::Matched(id) => return Some(id),
                Verdict::Unmatched => return None,
                Verdict::Unsure => {}
            }
        }
        self.search(subject, limit, callee, window)
    }

    #[inline(never)]
    fn search(
        &mut self,
        subject: Subject,
        limit: usize,
        callee: Register,
        window: &mut Window,
    ) -> Option<MacroId> {
        let capture = |slot, start, end| {
            window[callee.plus(slot)] = Value::cut(Span::between(start, end), limit);
        };
        let Subject {
            from,
            text,
            is_balanced,
        } = subject;
        let (templates, bytes) = (&self.program.templates, self.text.bytes());
        templates.find(
            from,
            bytes,
            text.range(),
            is_balanced,
            &mut self.search,
            capture,
        )
    }

    /// Does a whole call, if the macro only prints.
    #[inline(always)]
    fn print_at_once(&mut self, id: MacroId, callee: Register, window: &Window) -> Step<bool> {
        if let Some(pattern) = &self.program.entries[id.index()].pattern
            && self.frames.len() < self.optimized_depth
            && (pattern.0.is_empty() || self.print(pattern, callee, window)?)
        {
            self.text.clear_line();
            return Ok(true);
        }
        Ok(false)
    }

    /// Checks that the search would have made exactly this text a parameter.
    #[inline(always)]
    pub(super) fn check_argument(&self, text: Span, gap: GapId) -> Step {
        let stops = self.program.templates.stops(gap);
        match stops.passes(self.text.bytes(), text.start as usize, text.end()) {
            true => Ok(()),
            false => Err(Fault::GuardFailed),
        }
    }

    #[inline(always)]
    pub(super) fn enter(
        &mut self,
        id: MacroId,
        site: Address,
        line: Span,
        callee: Register,
        window: &Window,
    ) -> Step<Address> {
        let entry = &self.program.entries[id.index()];
        let entry = match self.frames.len() < self.optimized_depth {
            true => entry.optimized,
            false => self.admit(id, callee, window).map(|()| entry.baseline)?,
        };
        let mark = self.text.take_line().start;
        self.frames.push(Frame {
            site,
            base: self.base,
            mark,
            line,
        });
        self.base += u32::from(callee.0);
        Ok(entry)
    }

    /// Lets a call go ahead that is watched, or is as deep as calls may be.
    #[cold]
    fn admit(&mut self, id: MacroId, callee: Register, window: &Window) -> Step {
        if self.frames.len() >= self.options.depth() {
            return Err(Fault::TooDeep);
        }
        if let Some(watch) = &mut self.watch {
            let arguments = window[usize::from(callee.0)..]
                .iter()
                .map(|value| self.text.get(value.span));
            watch.call(self.deck, id, self.frames.len(), arguments);
        }
        self.take_step()
    }

    /// Ends the innermost call, and gives the operation that made it.
    #[inline(always)]
    pub(super) fn leave(&mut self) -> Address {
        let frame = self.frames.pop().expect("only a body returns");
        self.text.release(frame.mark);
        self.base = frame.base;
        frame.site
    }

    #[inline(always)]
    pub(super) fn release(&mut self) {
        let depth = self.depth();
        while self
            .loops
            .pop_if(|innermost| innermost.depth == depth)
            .is_some()
        {}
        while self
            .created
            .pop_if(|latest| latest.depth == depth)
            .is_some()
        {}
    }
}
