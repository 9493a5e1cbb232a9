//! A stack whose free places are initialized too, so that machine code can push onto it.

use std::ops::{Deref, DerefMut};

#[derive(Default)]
pub(super) struct Stack<T> {
    pub(super) places: Vec<T>,
    pub(super) height: usize,
}

impl<T: Copy + Default> Stack<T> {
    #[inline(always)]
    pub(super) fn len(&self) -> usize {
        self.height
    }

    #[inline(always)]
    pub(super) fn is_full(&self) -> bool {
        self.height >= self.places.len()
    }

    /// Makes sure that there are places for so many more.
    #[inline(always)]
    pub(super) fn reserve(&mut self, more: usize) {
        if self.height + more > self.places.len() {
            self.grow(self.height + more);
        }
    }

    #[cold]
    fn grow(&mut self, least: usize) {
        self.places.resize(least + least / 4 + 8, T::default());
    }

    #[inline(always)]
    pub(super) fn push(&mut self, item: T) {
        if self.is_full() {
            self.grow(self.height + 1);
        }
        self.places[self.height] = item;
        self.height += 1;
    }

    /// The stack is not empty.
    #[inline(always)]
    pub(super) fn top(&mut self) -> &mut T {
        &mut self.places[self.height.wrapping_sub(1)]
    }

    #[inline(always)]
    pub(super) fn pop(&mut self) -> &T {
        self.height = self.height.wrapping_sub(1);
        &self.places[self.height]
    }
}

impl<T> Deref for Stack<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.places[..self.height]
    }
}

impl<T> DerefMut for Stack<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.places[..self.height]
    }
}
