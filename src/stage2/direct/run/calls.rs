//! Matching lines, and entering and leaving the macros that they call.

use la_arena::Idx;

use super::profile::Sample;
use super::state::{Frame, Run};
use crate::stage2::direct::code::{Address, Entry, Position, Site, TOP_LEVEL};
use crate::stage2::direct::fault::{Fault, Step};
use crate::stage2::direct::span::Span;
use crate::stage2::direct::text::Value;
use crate::stage2::direct::window::{Register, Window};
use crate::stage2::scan;
use crate::stage2::syntax::MacroId;
use crate::stage2::templates::{NodeId, Verdict};

impl Run<'_, '_, '_> {
    /// Reads input lines until one needs code to be run.
    #[inline(never)]
    pub fn read(&mut self, window: &mut Window) -> Step<Address> {
        const SITE: Site = Site::whole_line(Register(0));
        loop {
            let line = self.next_input_line()?;
            let bytes = &self.text.bytes()[line.start as usize..];
            let length = scan::find(self.source_end, bytes, line.length as usize) as u32;
            let text = Span { length, ..line };
            let found = match self.follow(&SITE, text, line.end(), window) {
                Verdict::Matched(id) => Some(id),
                Verdict::Unmatched => None,
                Verdict::Unsure => self.search(&SITE, NodeId::ROOT, text, line.end(), window),
            };
            if let Some(entry) = found.map(Entry::general) {
                if !self.print_at_once(entry, SITE.callee, window)? {
                    return self.enter(entry, TOP_LEVEL, (line, false), SITE.callee, window);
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
    #[inline(never)]
    pub fn submit(&mut self, at: Address, site: &Site, window: &mut Window) -> Step<Address> {
        let line = self.text.line();
        let rest = Span::between((line.start + site.known) as usize, line.end());
        let found = match self.follow(site, rest, line.end(), window) {
            Verdict::Matched(id) => Some(id),
            Verdict::Unmatched => None,
            Verdict::Unsure => self.search(site, NodeId::ROOT, line, line.end(), window),
        };
        if let Some(id) = found {
            return self.begin(Entry::general(id), at, (line, false), site.callee, window);
        }
        if self.options.strict {
            self.refuse_near_miss(at);
        }
        self.output().map(|()| at.plus(1))
    }

    /// The same for the constant at `prefix` and then `text`. The line is built only if nothing
    /// matches below the node that the prefix leads to.
    #[inline(never)]
    pub fn submit_value(
        &mut self,
        at: Address,
        site: &Site,
        prefix: u32,
        text: Span,
        window: &mut Window,
    ) -> Step<Address> {
        let found = match self.follow(site, text, text.end(), window) {
            Verdict::Matched(id) => Some(id),
            Verdict::Unmatched => None,
            Verdict::Unsure => self.search(site, site.from, text, text.end(), window),
        };
        if let Some(id) = found {
            return self.begin(Entry::general(id), at, (text, true), site.callee, window);
        }
        self.text.append(Span {
            start: prefix,
            length: site.known,
        })?;
        self.text.append(text)?;
        self.submit(at, &Site::whole_line(site.callee), window)
    }

    /// Calls a macro whose parameters are in place.
    #[inline(always)]
    pub fn call(
        &mut self,
        entry: Idx<Entry>,
        at: Address,
        callee: Register,
        window: &Window,
    ) -> Step<Address> {
        self.begin(entry, at, (Span::default(), false), callee, window)
    }

    #[inline(always)]
    fn begin(
        &mut self,
        entry: Idx<Entry>,
        at: Address,
        line: (Span, bool),
        callee: Register,
        window: &Window,
    ) -> Step<Address> {
        if self.print_at_once(entry, callee, window)? {
            self.profile.count(entry);
            return Ok(at.plus(1));
        }
        self.enter(entry, at, line, callee, window)
    }

    /// Follows the first path of the search, for a part of a line that ends at `limit`.
    #[inline(always)]
    fn follow(&self, site: &Site, text: Span, limit: usize, window: &mut Window) -> Verdict {
        let Ok(length) = u8::try_from(text.length) else {
            return Verdict::Unsure;
        };
        let callee = site.callee;
        let capture = |slot, start: usize, end: usize| {
            let span = Span {
                start: text.start + start as u32,
                length: (end - start) as u32,
            };
            window[callee.plus(slot)] = Value::cut(span, limit);
        };
        let line = self.text.short_line(text);
        self.program
            .templates
            .follow(site.from, line, length, capture)
    }

    #[inline(never)]
    fn search(
        &mut self,
        site: &Site,
        from: NodeId,
        text: Span,
        limit: usize,
        window: &mut Window,
    ) -> Option<MacroId> {
        let capture = |slot, start, end| {
            window[site.callee.plus(slot)] = Value::cut(Span::between(start, end), limit);
        };
        let (templates, bytes) = (&self.program.templates, self.text.bytes());
        templates.find(
            from,
            bytes,
            text.range(),
            site.is_balanced,
            &mut self.search,
            capture,
        )
    }

    /// Does a whole call, if the macro only prints.
    #[inline(always)]
    fn print_at_once(
        &mut self,
        entry: Idx<Entry>,
        callee: Register,
        window: &Window,
    ) -> Step<bool> {
        if let Some(pattern) = &self.program.entries[entry].pattern
            && self.frames.len() < self.optimized_depth
            && (pattern.0.is_empty() || self.print(pattern, callee, window)?)
        {
            self.text.clear_line();
            return Ok(true);
        }
        Ok(false)
    }

    #[inline(always)]
    fn enter(
        &mut self,
        id: Idx<Entry>,
        site: Address,
        (line, is_partial): (Span, bool),
        callee: Register,
        window: &Window,
    ) -> Step<Address> {
        let entry = &self.program.entries[id];
        let is_optimized = self.frames.len() < self.optimized_depth;
        if !is_optimized {
            self.admit(entry.owner, callee, window)?;
        }
        let mark = self.text.take_line().start;
        self.frames.push(Frame {
            site,
            shift: callee.0.into(),
            is_partial,
            is_balanced: false,
            mark,
            line,
        });
        self.base += u32::from(callee.0);
        if !is_optimized {
            return Ok(entry.baseline);
        }
        if self.profile.count(id) {
            self.profile.sample = Sample {
                address: entry.optimized,
                called: Some(id),
            };
            return Err(Fault::Sampled);
        }
        Ok(entry.optimized)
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
    pub fn leave(&mut self) -> Address {
        let frame = self.frames.pop();
        self.text.release(frame.mark);
        self.base -= u32::from(frame.shift);
        frame.site
    }

    #[inline(always)]
    pub fn release(&mut self) {
        let depth = self.depth();
        while self.loops.top().depth == depth {
            self.loops.pop();
        }
        self.release_created(depth);
    }

    #[inline(always)]
    pub(in crate::stage2::direct) fn release_created(&mut self, depth: u32) {
        while self
            .created
            .pop_if(|latest| latest.depth == depth)
            .is_some()
        {}
    }
}
