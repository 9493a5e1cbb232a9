//! Decoded code as a run holds it.

use std::cell::OnceCell;
use std::ops::Deref;
use std::rc::Rc;
use std::sync::Arc;

use super::decoder::decode_for_hexadecimal;
use super::unit::Code;
use crate::teco::fault::Step;
use crate::teco::memory::Memory;

/// Code in use by a run, which is charged for it as long as a register or a call holds it.
pub(in crate::teco) struct Loaded {
    code: Arc<Code>,
    hexadecimal: OnceCell<Rc<Loaded>>,
    memory: Memory,
}

impl Loaded {
    pub(in crate::teco) fn new(code: Arc<Code>, memory: &Memory) -> Step<Rc<Self>> {
        memory.charge(code.size)?;
        Ok(Rc::new(Self {
            code,
            hexadecimal: OnceCell::new(),
            memory: memory.clone(),
        }))
    }

    /// The same commands at the same indices, and after them the other readings of the text
    /// that begin where a number takes letters as digits: `0FS` is `0F` and `S` in radix 16.
    pub(in crate::teco) fn for_hexadecimal(self: &Rc<Self>) -> Step<Rc<Self>> {
        if !self.resumptions.is_empty() {
            return Ok(Rc::clone(self));
        }
        if let Some(known) = self.hexadecimal.get() {
            return Ok(Rc::clone(known));
        }
        let code = decode_for_hexadecimal(&self.script, &self.memory)?;
        let loaded = Self::new(code.into(), &self.memory)?;
        Ok(Rc::clone(self.hexadecimal.get_or_init(|| loaded)))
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
