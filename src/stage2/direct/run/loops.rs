//! Loops and skips.

use la_arena::Idx;

use super::state::{Kind, Loop, Run};
use crate::stage2::direct::code::{Address, Position, Register, Window};
use crate::stage2::direct::fault::{Fault, Step};
use crate::stage2::direct::span::Span;
use crate::stage2::direct::split::Breaks;
use crate::stage2::direct::text::Value;
use crate::stage2::syntax::Nesting;

/// How many bytes of dead text the turns of a loop may leave before they are reclaimed.
const GARBAGE: u32 = 8 * 1024;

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
    pub(super) fn repeat(&mut self, start: Address) -> Step {
        self.text.clear_line();
        match self.number {
            ..=0 => Ok(()),
            turns => self.open_loop(
                start,
                Kind::Count {
                    turns_left: turns - 1,
                },
            ),
        }
    }

    /// Conversion 7.
    #[inline(never)]
    pub(super) fn iterate(
        &mut self,
        start: Address,
        list: Span,
        breaks: Idx<Breaks>,
        item: Register,
        window: &mut Window,
    ) -> Step {
        if list.length == 0 {
            return Ok(());
        }
        let parts = self.program.breaks[breaks].first(self.text.bytes(), list);
        let (value, remainder) = outcome(parts, list.end());
        let saved = std::mem::replace(&mut window[item], value);
        self.open_loop(
            start,
            Kind::Context {
                item,
                saved,
                breaks,
                remainder,
                list_end: list.end() as u32,
            },
        )
    }

    #[inline(always)]
    fn open_loop(&mut self, start: Address, kind: Kind) -> Step {
        if self.loops.len() == self.loops.capacity()
            && 2 * size_of_val(&self.loops[..]) > self.options.storage()
        {
            return Err(Fault::OutOfStorage);
        }
        let floor = self.text.line().start;
        self.loops.push(Loop {
            depth: self.depth(),
            start,
            floor,
            ceiling: floor + GARBAGE,
            kind,
        });
        Ok(())
    }

    /// F8, in a call that has `size` registers. Gives the start of the loop, or else `onward`.
    #[inline(never)]
    pub(super) fn advance(
        &mut self,
        size: u8,
        window: &mut Window,
        onward: Address,
    ) -> Step<Address> {
        self.text.clear_line();
        let depth = self.depth();
        let Some(innermost) = self.loops.last_mut().filter(|each| each.depth == depth) else {
            return Ok(onward);
        };
        match &mut innermost.kind {
            Kind::Count {
                turns_left: left @ 1..,
            } => *left -= 1,
            Kind::Context {
                item,
                breaks,
                remainder,
                list_end,
                ..
            } if remainder.length > 0 => {
                let parts = self.program.breaks[*breaks].next(self.text.bytes(), *remainder);
                (window[*item], *remainder) = outcome(parts, *list_end as usize);
            }
            _ => {
                self.end_loop(window);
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
        let start = innermost.start;
        self.take_step().map(|()| start)
    }

    /// Ends this call's innermost loop, if it has one.
    #[inline(always)]
    fn end_loop(&mut self, window: &mut Window) {
        let depth = self.depth();
        if let Some(Loop {
            kind: Kind::Context { item, saved, .. },
            ..
        }) = self.loops.pop_if(|each| each.depth == depth)
        {
            window[item] = saved;
        }
    }

    /// Passes over the body lines after that of `address`, and gives the place to go on at.
    #[inline(never)]
    pub(super) fn skip_after(&mut self, address: Address, window: &mut Window) -> Address {
        let mut next = self.program.origin(address).next_line;
        let mut open = 0usize;
        loop {
            let line = self.program.lines[next];
            match line.nesting.filter(|_| self.skip != 0) {
                None => return line.start,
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
