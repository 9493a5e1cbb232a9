//! Waite's I/O package: ten channels of lines, and the line buffer of the FLUB machine.

mod channel;
mod line_buffer;
mod replay;
mod scratch;
mod sink;
mod stream;
mod table;

pub(crate) use channel::{Channel, Status};
pub(crate) use line_buffer::LineBuffer;
pub(crate) use replay::Replay;
pub(crate) use sink::Reservation;
pub use table::Channels;
