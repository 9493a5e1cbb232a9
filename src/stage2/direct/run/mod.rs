//! The interpreter of the bytecode.

mod calls;
mod execute;
mod explain;
mod interpret;
mod io;
mod loops;
mod pieces;
mod print;
mod profile;
#[cfg(feature = "cranelift")]
mod resume;
mod state;
mod strict;
mod watch;

pub(super) use interpret::Pause;
pub(super) use state::Run;
pub(crate) use watch::Watch;
#[cfg(feature = "cranelift")]
pub(super) use {
    loops::GARBAGE,
    profile::Sample,
    state::{Frame, Loop},
};
