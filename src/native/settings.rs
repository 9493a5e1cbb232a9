//! Cranelift's settings, for this machine and for others.

use cranelift_codegen::isa::{self, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_object::{ObjectBuilder, ObjectModule};

use super::error::compile_error;
use crate::source::{Error, ErrorKind, Result};

/// How hard Cranelift works on the IR that it is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effort {
    /// Only selects instructions and allocates registers.
    AsWritten,
    /// Also simplifies, and moves and merges computations.
    Optimize,
}

fn finish(builder: isa::Builder, effort: Effort, is_pic: bool) -> Result<OwnedTargetIsa> {
    let switch = |on| if on { "true" } else { "false" };
    let level = match effort {
        Effort::AsWritten => "none",
        Effort::Optimize => "speed",
    };
    let mut flags = settings::builder();
    for (name, value) in [
        ("opt_level", level),
        ("enable_verifier", switch(cfg!(debug_assertions))),
        ("is_pic", switch(is_pic)),
        ("unwind_info", "false"),
        // Tail calls need them on x86-64.
        ("preserve_frame_pointers", "true"),
        // A frame of more than a page must not step over the guard, and on Windows must
        // touch its pages in order.
        ("enable_probestack", "true"),
        ("probestack_strategy", "inline"),
    ] {
        flags.set(name, value).map_err(compile_error)?;
    }
    let isa = builder.finish(settings::Flags::new(flags));
    isa.map_err(compile_error)
}

pub(super) fn host_isa(effort: Effort) -> Result<OwnedTargetIsa> {
    let builder = cranelift_native::builder().map_err(|cause| {
        let message = format!("cannot compile for this machine: {cause}");
        Error::new(ErrorKind::NoNativeCode, message)
    })?;
    finish(builder, effort, false)
}

/// An empty position-independent object file for any machine of `triple`.
pub(crate) fn object_module(triple: &str, name: &str, effort: Effort) -> Result<ObjectModule> {
    let unsupported = |cause: String| {
        let message = format!("Cranelift cannot compile for {triple}: {cause}");
        Error::new(ErrorKind::NoNativeCode, message)
    };
    let parsed = triple.parse::<target_lexicon::Triple>();
    let parsed = parsed.map_err(|cause| unsupported(cause.to_string()))?;
    let builder = isa::lookup(parsed).map_err(|cause| unsupported(cause.to_string()))?;
    let isa = finish(builder, effort, true)?;
    let builder = ObjectBuilder::new(isa, name, cranelift_module::default_libcall_names());
    Ok(ObjectModule::new(
        builder.map_err(|cause| unsupported(cause.to_string()))?,
    ))
}
