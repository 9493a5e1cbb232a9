//! Decoded code as a run holds it.

use std::cell::OnceCell;
use std::ops::Deref;
use std::rc::Rc;
use std::sync::Arc;

use super::decoder::decode_with_alternatives;
use super::unit::Code;
use crate::teco::fault::Step;
use crate::teco::memory::Memory;

/// Code in use by a run, which is charged for it as long as a register or a call holds it.
pub(in crate::teco) struct Loaded {
    code: Arc<Code>,
    extended: OnceCell<Rc<Loaded>>,
    memory: Memory,
}

impl Loaded {
    pub(in crate::teco) fn new(code: Arc<Code>, memory: &Memory) -> Step<Rc<Self>> {
        memory.charge(code.size)?;
        Ok(Rc::new(Self {
            code,
            extended: OnceCell::new(),
            memory: memory.clone(),
        }))
    }

    /// The same commands at the same indices, and after them the alternative readings.
    pub(in crate::teco) fn with_alternatives(self: &Rc<Self>) -> Step<Rc<Self>> {
        if !self.alternatives.is_empty() {
            return Ok(Rc::clone(self));
        }
        if let Some(known) = self.extended.get() {
            return Ok(Rc::clone(known));
        }
        let code = decode_with_alternatives(&self.script, &self.memory)?;
        let loaded = Self::new(code.into(), &self.memory)?;
        Ok(Rc::clone(self.extended.get_or_init(|| loaded)))
    }
}

impl Deref for Loaded {
    type Target = Code;

    #[inline]
    fn deref(&self) -> &Code {
        &self.code
    }
}

impl Drop for Loaded {
    fn drop(&mut self) {
        self.memory.release(self.code.size);
    }
}
