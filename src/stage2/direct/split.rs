//! Taking the next item from the list of a context loop.
//!
//! This is the search for the templates `'b')`, `'b'`, `')` and `'`, written out.

use super::span::Span;
use crate::stage2::scan::Stops;
use crate::stage2::syntax::Flags;

/// An item and the remainder.
type Parts = (Span, Span);

pub(super) struct Breaks {
    /// `None` if there are no breaks, and every character is an item.
    pub(super) stops: Option<Stops>,
    parentheses: Stops,
    open: u8,
    close: u8,
}

impl Breaks {
    pub(super) fn new(characters: &[u8], flags: &Flags) -> Self {
        Self {
            stops: (!characters.is_empty()).then(|| Stops::new(characters.iter().copied(), flags)),
            parentheses: Stops::new([], flags),
            open: flags.open,
            close: flags.close,
        }
    }

    /// Splits a whole list, which is not empty.
    #[inline(always)]
    pub(super) fn first(&self, text: &[u8], list: Span, is_balanced: bool) -> Option<Parts> {
        let (start, end) = (list.start as usize, list.end());
        if is_balanced && text[start] != self.open {
            return self.next(text, list);
        }
        if self.stops.is_some()
            && text[start] == self.open
            && let Some(parts) = self.split(text, start + 1, end, false)
        {
            return Some(parts);
        }
        let whole = (list, Span::default());
        match self
            .stops
            .as_ref()
            .is_some_and(|stops| stops.prefilter().covers(text, start, end))
        {
            true => Some(whole),
            false => self.split(text, start, end, false),
        }
    }

    /// Splits a remainder, which is not empty. It was a parameter, so it is balanced, and so
    /// is what follows any ordinary break in it.
    #[inline(always)]
    pub(super) fn next(&self, text: &[u8], remainder: Span) -> Option<Parts> {
        let (start, end) = (remainder.start as usize, remainder.end());
        if let Some(stops) = self.stops.as_ref().filter(|stops| !stops.at_open) {
            let at = stops.seek_nearby(text, start, end);
            return Some((
                Span::between(start, at),
                Span::between(end.min(at + 1), end),
            ));
        }
        self.split(text, start, end, true)
    }

    #[inline(never)]
    fn split(&self, text: &[u8], start: usize, end: usize, is_balanced: bool) -> Option<Parts> {
        let Some(stops) = &self.stops else {
            return Some((
                Span::between(start, start + 1),
                Span::between(start + 1, end),
            ));
        };
        let parts = |at: usize, last| Some((Span::between(start, at), Span::between(at + 1, last)));
        let mut at = start;
        loop {
            at = stops.seek_nearby(text, at, end);
            if at == end {
                return parts(at, at + 1);
            }
            let character = text[at];
            if character != self.open && character != self.close {
                if is_balanced {
                    return parts(at, end);
                }
                match self.remainder_end(text, at + 1, end) {
                    Ok(last) => return parts(at, last),
                    // Every break before the obstacle would fail in the same way.
                    Err(obstacle) => at = obstacle,
                }
                continue;
            }
            let is_break = if character == self.open {
                stops.at_open
            } else {
                stops.at_close
            };
            if is_break && let Ok(last) = self.remainder_end(text, at + 1, end) {
                return parts(at, last);
            }
            if character == self.close && at + 1 == end {
                return parts(at, end);
            }
            at = stops.step(text, at, end)?;
        }
    }

    /// Where a remainder that begins at `at` ends, or else the parenthesis that is in its way.
    #[inline]
    fn remainder_end(&self, text: &[u8], at: usize, end: usize) -> Result<usize, usize> {
        let last = self.parentheses.seek_nearby(text, at, end);
        match last == end || (last + 1 == end && text[last] == self.close) {
            true => Ok(last),
            false => Err(last),
        }
    }
}
