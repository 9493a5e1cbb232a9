//! Memory accounting: all that can grow in a run counts against one limit.

use std::cell::Cell;
use std::rc::Rc;

use super::fault::{ErrorCode, Fault, Step};
use crate::source::Setting;

/// The bytes that a run may still use. Clones share the count.
#[derive(Clone)]
pub(super) struct Memory {
    available: Rc<Cell<usize>>,
    limit: usize,
}

impl Memory {
    pub(super) fn new(limit: usize) -> Self {
        let available = Rc::new(Cell::new(limit));
        Self { available, limit }
    }

    /// Checks that a temporary of this size fits.
    #[inline]
    pub(super) fn check(&self, bytes: usize) -> Step {
        match bytes <= self.available.get() {
            true => Ok(()),
            false => Err(self.exhausted()),
        }
    }

    #[inline]
    pub(super) fn charge(&self, bytes: usize) -> Step {
        self.check(bytes)?;
        self.available.set(self.available.get() - bytes);
        Ok(())
    }

    #[inline]
    pub(super) fn release(&self, bytes: usize) {
        self.available.set(self.available.get() + bytes);
    }

    /// Pushes onto a stack of the engine, which is charged for its capacity and never shrinks.
    #[inline]
    pub(super) fn push<T>(&self, stack: &mut Vec<T>, item: T) -> Step {
        if stack.len() == stack.capacity() {
            self.grow(stack)?;
        }
        stack.push(item);
        Ok(())
    }

    #[cold]
    fn grow<T>(&self, stack: &mut Vec<T>) -> Step {
        let more = stack.len() / 2 + 4;
        self.charge(more * size_of::<T>())?;
        stack.reserve_exact(more);
        Ok(())
    }

    #[cold]
    fn exhausted(&self) -> Fault {
        ErrorCode::Mem
            .saying(format_args!(
                "the buffer, registers and macros need more than the limit of {} bytes",
                self.limit
            ))
            .about(Setting::Memory)
    }
}
