//! Running a grammar on input of any length.
//!
//! Engines work on a window of the input. A round that looks at the window's end while more
//! may come is run again on a longer window; doubling keeps that linear. For several cores,
//! workers speculate on the blocks that follow the window.

mod driver;
mod messages;
mod speculate;
mod window;

pub(crate) use driver::{Listener, Settings, translate};
pub(crate) use window::Window;
