//! Running routines, an instruction at a time.

mod calls;
mod describe;
mod execute;
mod fault;
mod output;
mod parameters;
mod state;
mod tables;
mod texts;
mod words;

pub(super) use fault::Stop;
pub(super) use output::Output;
pub(super) use state::Machine;
