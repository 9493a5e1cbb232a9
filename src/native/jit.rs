//! Executable memory that is freed with its owner.

use std::mem::ManuallyDrop;
use std::sync::Mutex;

use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::FuncId;

use super::settings::{Effort, host_isa};
use crate::source::{Error, ErrorKind, Result};

/// A module being compiled for this machine.
pub(crate) struct Jit(ManuallyDrop<JITModule>);

impl Jit {
    pub(crate) fn new(effort: Effort) -> Result<Self> {
        let names = cranelift_module::default_libcall_names();
        let builder = JITBuilder::with_isa(host_isa(effort)?, names);
        Ok(Self(ManuallyDrop::new(JITModule::new(builder))))
    }

    pub(crate) fn module(&mut self) -> &mut JITModule {
        &mut self.0
    }

    /// Makes the module executable, to be entered at `entry`.
    pub(crate) fn finish(self, entry: FuncId) -> Result<Code> {
        self.finish_with(entry, &[]).map(|(code, _)| code)
    }

    /// As `finish`, and also gives the addresses of `others`, valid while the code lives.
    pub(crate) fn finish_with(
        mut self,
        entry: FuncId,
        others: &[FuncId],
    ) -> Result<(Code, Vec<usize>)> {
        self.0.finalize_definitions().map_err(|_| {
            let message = "this system refuses executable memory";
            Error::new(ErrorKind::NoNativeCode, message)
        })?;
        let address = |&id: &FuncId| self.0.get_finalized_function(id).expose_provenance();
        let (entry, others) = (address(&entry), others.iter().map(address).collect());
        Ok((
            Code {
                entry,
                _memory: Mutex::new(self),
            },
            others,
        ))
    }
}

impl Drop for Jit {
    fn drop(&mut self) {
        // SAFETY: the module is not used again. Its code is reached only through `Code`,
        // which owns this value and so cannot be running.
        unsafe { ManuallyDrop::take(&mut self.0).free_memory() }
    }
}

/// Finished machine code, which threads may share.
pub(crate) struct Code {
    entry: usize,
    /// Never locked: the mutex only makes the module `Sync`.
    _memory: Mutex<Jit>,
}

impl Code {
    /// The address of the entry function, valid while `self` lives.
    pub(crate) fn entry(&self) -> *const u8 {
        std::ptr::with_exposed_provenance(self.entry)
    }
}
