//! Loops and skips.

use la_arena::Idx;

use super::profile::Sample;
use super::state::{Loop, Run};
use crate::stage2::direct::code::{Address, Op, Position};
use crate::stage2::direct::fault::{Fault, Step};
use crate::stage2::direct::span::Span;
use crate::stage2::direct::split::Breaks;
use crate::stage2::direct::text::Value;
use crate::stage2::direct::window::Window;
use crate::stage2::syntax::Nesting;

/// How many bytes of dead text the turns of a loop may leave before they are reclaimed.
pub(in crate::stage2::direct) const GARBAGE: u32 = 8 * 1024;

/// The parameter and the remainder that a split leaves.
#[inline(always)]
fn outcome(parts: Option<(Span, Span)>, list_end: usize) -> (Value, Span) {
    match parts {
        Some((item, remainder)) => (Value::cut(item, list_end), remainder),
        None => (Value::UNDEFINED, Span::default()),
    }
}

impl Run<'_, '_, '_> {
    /// F7, once the count is computed.
    #[inline(never)]
    pub fn repeat(&mut self, start: Address) -> Step {
        self.text.clear_line();
        if self.number > 0 {
            self.open_loop(start)?.turns_left = self.number - 1;
        }
        Ok(())
    }

    /// Conversion 7.
    #[inline(never)]
    pub fn iterate(
        &mut self,
        start: Address,
        list: Span,
        is_balanced: bool,
        breaks: Idx<Breaks>,
        item: &mut Value,
    ) -> Step {
        if list.length == 0 {
            return Ok(());
        }
        let parts = self.program.breaks[breaks].first(self.text.bytes(), list, is_balanced);
        let (value, remainder) = outcome(parts, list.end());
        let opened = self.open_loop(start)?;
        opened.saved = std::mem::replace(item, value);
        (opened.remainder, opened.list_end) = (remainder, list.end() as u32);
        Ok(())
    }

    #[inline(always)]
    fn open_loop(&mut self, start: Address) -> Step<&mut Loop> {
        if self.loops.is_full() && 2 * size_of_val(&self.loops[1..]) > self.options.storage() {
            return Err(Fault::OutOfStorage);
        }
        let (depth, floor) = (self.depth(), self.text.line().start);
        self.loops.reserve(1);
        self.loops.height += 1;
        let opened = self.loops.top();
        (opened.depth, opened.start) = (depth, start);
        (opened.floor, opened.ceiling) = (floor, floor + GARBAGE);
        Ok(opened)
    }

    /// F8, in a call that has `size` registers. Gives the start of the loop, or else `onward`.
    #[inline(never)]
    pub fn advance(&mut self, size: u8, window: &mut Window, onward: Address) -> Step<Address> {
        self.text.clear_line();
        let depth = self.depth();
        let innermost = self.loops.top();
        if innermost.depth != depth {
            return Ok(onward);
        }
        let start = innermost.start;
        match self.program.code[start.index() - 1] {
            Op::Iterate { item, breaks } | Op::IterateOver { item, breaks, .. } => {
                if innermost.remainder.length == 0 {
                    window[item] = self.loops.pop().saved;
                    return Ok(onward);
                }
                let parts =
                    self.program.breaks[breaks].next(self.text.bytes(), innermost.remainder);
                (window[item], innermost.remainder) = outcome(parts, innermost.list_end as usize);
            }
            _ if innermost.turns_left > 0 => innermost.turns_left -= 1,
            _ => {
                self.loops.pop();
                return Ok(onward);
            }
        }
        // Inner loops and calls are over, so only the parameters can hold text of past turns.
        if self.text.line().start > innermost.ceiling {
            self.text
                .compact(innermost.floor, &mut window[..usize::from(size)])?;
            let top = self.text.line().start;
            innermost.ceiling = (top + GARBAGE).saturating_add(top - innermost.floor);
        }
        self.take_step()?;
        self.profile.turns_left -= 1;
        if self.profile.turns_left == 0 {
            self.profile.sample = Sample {
                address: start,
                called: None,
            };
            return Err(Fault::Sampled);
        }
        Ok(start)
    }

    /// Ends this call's innermost loop, if it has one.
    #[inline(always)]
    fn end_loop(&mut self, window: &mut Window) {
        let depth = self.depth();
        if self.loops.top().depth == depth {
            let ended = self.loops.pop();
            if let Op::Iterate { item, .. } | Op::IterateOver { item, .. } =
                self.program.code[ended.start.index() - 1]
            {
                window[item] = ended.saved;
            }
        }
    }

    /// Passes over the body lines after that of `address`, and gives the place to go on at.
    #[inline(never)]
    pub fn skip_after(&mut self, address: Address, window: &mut Window) -> Address {
        let first = self.program.origin(address).next_line;
        let (mut next, mut open) = (first, 0usize);
        loop {
            let line = &self.program.lines[next];
            match line.nesting.filter(|_| self.skip != 0) {
                None if first < line.skippable_from => return line.baseline,
                None => {
                    self.profile.reached[line.start.index()] = true;
                    return line.start;
                }
                Some(Nesting::Level) => {}
                Some(Nesting::Opens) => open += 1,
                Some(Nesting::Closes) if open > 0 => open -= 1,
                Some(Nesting::Closes) => self.end_loop(window),
            }
            self.count_skipped_line();
            next = next.plus(1);
        }
    }
}
