//! Hosts for FLUB programs: their descriptions, their toolchains, and the bootstrap.
//!
//! A target is a folder of data. Nothing here knows any machine: the text of a program comes
//! from the target's macro sets, and the executable from the commands that it names.

mod bootstrap;
mod catalog;
mod description;
mod folder;
mod package;
mod process;
mod program;
mod route;
mod target;
mod toolchain;
mod translate;
mod trial;
mod verify;

pub(crate) use bootstrap::Bootstrap;
pub(crate) use catalog::write_skeleton;
#[cfg(fuzzing)]
pub use description::fuzz_target_description;
pub(crate) use program::Program;
pub(crate) use route::Route;
pub(crate) use target::Target;
pub(crate) use toolchain::Toolchain;
pub(crate) use verify::verify;
