//! The one budget from which a run draws all that can grow.

use std::cell::Cell;
use std::rc::Rc;

use super::fault::{ErrorCode, Fault, Step};

/// The bytes that a run may still use. Clones share the budget.
#[derive(Clone)]
pub(super) struct Memory {
    room: Rc<Cell<usize>>,
    limit: usize,
}

impl Memory {
    pub(super) fn new(limit: usize) -> Self {
        let room = Rc::new(Cell::new(limit));
        Self { room, limit }
    }

    /// Checks that there is room for something that will not be kept.
    #[inline]
    pub(super) fn afford(&self, bytes: usize) -> Step {
        match bytes <= self.room.get() {
            true => Ok(()),
            false => Err(self.exhausted()),
        }
    }

    #[inline]
    pub(super) fn take(&self, bytes: usize) -> Step {
        self.afford(bytes)?;
        self.room.set(self.room.get() - bytes);
        Ok(())
    }

    #[inline]
    pub(super) fn give_back(&self, bytes: usize) {
        self.room.set(self.room.get() + bytes);
    }

    /// Pushes onto one of the engine's stacks, which pay for their capacity and never shrink.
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
        self.take(more * size_of::<T>())?;
        stack.reserve_exact(more);
        Ok(())
    }

    #[cold]
    fn exhausted(&self) -> Fault {
        ErrorCode::Mem.saying(format_args!(
            "the buffer, registers and macros need more than the limit of {} bytes (--memory)",
            self.limit
        ))
    }
}
