//! The engine that runs decoded macros.
//!
//! Calls and loops live on stacks of their own, so no macro can overflow the machine's.

mod control;
mod dispatch;
mod edit;
mod environment;
mod files;
mod goto;
mod pages;
mod run;
mod search;
mod state;
mod streams;
mod strings;
mod superinstruction;
mod traceback;

pub(crate) use state::{Engine, Halt};
