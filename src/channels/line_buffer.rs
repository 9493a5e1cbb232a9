//! The one line buffer of the FLUB machine.

use super::channel::{Channel, Status};
use super::table::Channels;
use crate::source::Result;

/// A line with separate read and write positions.
///
/// The fields are open because compiled code moves characters itself.
#[derive(Default)]
pub(crate) struct LineBuffer {
    /// The line is the first `length` of these, and the rest are spare capacity.
    pub(crate) bytes: Vec<u8>,
    pub(crate) length: usize,
    pub(crate) read: usize,
    /// Never beyond `length`.
    pub(crate) write: usize,
}

impl LineBuffer {
    /// The character at the read position, or `None` at or past the end of the line.
    #[inline]
    pub(crate) fn next(&mut self) -> Option<u8> {
        let character = *self.bytes[..self.length].get(self.read)?;
        self.read += 1;
        Some(character)
    }

    #[inline]
    pub(crate) fn put(&mut self, character: u8) {
        self.reserve(self.write + 1);
        self.bytes[self.write] = character;
        self.write += 1;
        self.length = self.length.max(self.write);
    }

    /// Ends the line at the write position, which returns to the start.
    #[inline]
    pub(crate) fn cut(&mut self) {
        self.length = std::mem::take(&mut self.write);
    }

    #[inline]
    pub(crate) fn reserve(&mut self, length: usize) {
        if length > self.bytes.len() {
            self.bytes.resize(length.max(256).next_power_of_two(), 0);
        }
    }

    #[inline]
    pub(crate) fn read_from(&mut self, channels: &mut Channels, from: Channel) -> Result<Status> {
        let line = match channels.read(from)? {
            Ok(line) => line,
            Err(status) => return Ok(status),
        };
        self.reserve(line.len());
        self.bytes[..line.len()].copy_from_slice(line);
        self.length = line.len();
        self.read = 0;
        self.write = self.write.min(self.length);
        Ok(Status::Done)
    }

    #[inline]
    pub(crate) fn write_to(&mut self, channels: &mut Channels, to: Channel) -> Result<Status> {
        self.write = 0;
        channels.write(to, &self.bytes[..self.length])
    }
}
