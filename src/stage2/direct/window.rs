//! The registers of a call.

use std::ops::{Index, IndexMut};

use super::fault::{Fault, Step};
use super::span::Span;
use super::text::Value;
use crate::stage2::syntax::Parameter;

/// The text of a parameter.
#[inline(always)]
pub(super) fn defined(window: &Window, register: Register) -> Step<Span> {
    window[register].defined().ok_or(Fault::Undefined)
}

/// A place among the values of the running call. Its parameters come first; above them it
/// prepares those of the next call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Register(pub(super) u8);

impl Register {
    #[inline(always)]
    pub(super) fn plus(self, count: u8) -> Self {
        Self(self.0.wrapping_add(count))
    }
}

impl From<Parameter> for Register {
    fn from(parameter: Parameter) -> Self {
        Self(parameter.0)
    }
}

/// As many values as a register can name, so that no access needs a check. The windows of
/// successive calls overlap.
pub(super) type Window = [Value; WINDOW];
pub(super) const WINDOW: usize = 1 << u8::BITS;

impl Index<Register> for Window {
    type Output = Value;

    #[inline(always)]
    fn index(&self, register: Register) -> &Value {
        &self[usize::from(register.0)]
    }
}

impl IndexMut<Register> for Window {
    #[inline(always)]
    fn index_mut(&mut self, register: Register) -> &mut Value {
        &mut self[usize::from(register.0)]
    }
}
