//! Lines of output that go straight into the buffer of channel 3, and are never constructed.

use super::state::Run;
use crate::channels::Reservation;
use crate::stage2::direct::code::{Hole, Pattern};
use crate::stage2::direct::fault::Step;
use crate::stage2::direct::memory::{Memory, Symbol};
use crate::stage2::direct::text::{CHUNK, Text, Value};
use crate::stage2::direct::window::{Register, Window};

// No pattern can fill the buffer, so wrapping a place only spares a check.
const _: () = assert!(2 * CHUNK * Pattern::MOST_SEGMENTS < Reservation::PLACES);

impl Run<'_, '_, '_> {
    /// Writes a pattern whose registers are counted from `first`. It writes nothing, and says
    /// so, if any part is long, undefined or not yet in the memory.
    #[inline(always)]
    pub(super) fn print(
        &mut self,
        pattern: &Pattern,
        first: Register,
        window: &Window,
    ) -> Step<bool> {
        let mut buffer = match self.channels.reserve_output() {
            Ok(buffer) => buffer,
            Err(error) => return Err(self.fail(error)),
        };
        let mut at = 0;
        for segment in &pattern.0 {
            buffer.put(at, &segment.literal);
            at += usize::from(segment.length);
            let value = &window[first.plus(segment.register.0)];
            match fill(
                &mut buffer,
                at,
                segment.hole,
                value,
                &self.text,
                &mut self.memory,
            ) {
                Some(length) => at += length as usize,
                None => return Ok(false),
            }
        }
        buffer.keep(at);
        Ok(true)
    }
}

/// Puts the text of a hole at `at`, and gives its length.
#[inline(always)]
fn fill(
    buffer: &mut Reservation,
    at: usize,
    hole: Hole,
    value: &Value,
    text: &Text,
    memory: &mut Memory,
) -> Option<u32> {
    if hole == Hole::Value {
        buffer.put(at, text.chunk(value.span)?);
        return Some(value.span.length);
    }
    if hole == Hole::None {
        return Some(0);
    }
    let symbol = match value.symbol {
        Symbol::UNKNOWN => memory.find(text.bytes(), value.defined()?),
        known => known,
    };
    let cell = memory.cell(symbol);
    let (chunk, length) = cell
        .chunk()
        .filter(|_| cell.is_present || hole == Hole::Stored)?;
    buffer.put(at, chunk);
    Some(length)
}
