//! Channels 3 and 4: buffered streams that are only written.

use std::io::Write;

use crate::source::{Error, Result};

const BLOCK: usize = 64 * 1024;

/// The most bytes that [`Reservation::put`] takes.
const WIDEST: usize = 64;
const RESERVED: usize = Reservation::PLACES + WIDEST;

/// The spare capacity of a buffer, for writing in pieces of a fixed size that may overlap.
pub(crate) struct Reservation<'a> {
    bytes: &'a mut [u8; RESERVED],
    filled: &'a mut usize,
}

impl Reservation<'_> {
    pub(crate) const PLACES: usize = 4096;

    /// `at` is below [`PLACES`](Self::PLACES).
    #[inline(always)]
    pub(crate) fn put<const N: usize>(&mut self, at: usize, piece: &[u8; N]) {
        const { assert!(N <= WIDEST) };
        self.bytes[at % Self::PLACES..][..N].copy_from_slice(piece);
    }

    /// Writes the first `length` bytes, which are whole lines. Without this nothing is written.
    #[inline(always)]
    pub(crate) fn keep(self, length: usize) {
        *self.filled += length;
    }
}

pub(super) struct Sink<'a> {
    writer: Box<dyn Write + 'a>,
    /// Empty until something is written.
    buffer: Vec<u8>,
    filled: usize,
}

impl<'a> Sink<'a> {
    pub(super) fn new(writer: impl Write + 'a) -> Self {
        Self {
            writer: Box::new(writer),
            buffer: Vec::new(),
            filled: 0,
        }
    }

    #[inline]
    pub(super) fn write_line(&mut self, line: &[u8]) -> Result<()> {
        let reserved = self.buffer.get_mut(self.filled..=self.filled + line.len());
        let Some((end, reserved)) = reserved.and_then(<[u8]>::split_last_mut) else {
            return self.write_line_slow(line);
        };
        reserved.copy_from_slice(line);
        *end = b'\n';
        self.filled += line.len() + 1;
        Ok(())
    }

    #[cold]
    fn write_line_slow(&mut self, line: &[u8]) -> Result<()> {
        self.grow_and_flush()?;
        if line.len() < self.buffer.len() {
            return self.write_line(line);
        }
        self.writer.write_all(line).map_err(Error::writing)?;
        self.write_line(&[])
    }

    #[inline(always)]
    pub(super) fn reserve(&mut self) -> Result<Reservation<'_>> {
        if self.filled + RESERVED > self.buffer.len() {
            self.grow_and_flush()?;
        }
        let bytes = self.buffer[self.filled..]
            .first_chunk_mut()
            .expect("the buffer has grown");
        Ok(Reservation {
            bytes,
            filled: &mut self.filled,
        })
    }

    /// The buffer starts small, for most runs write little.
    #[cold]
    fn grow_and_flush(&mut self) -> Result<()> {
        let length = if self.buffer.is_empty() {
            2 * RESERVED
        } else {
            BLOCK + RESERVED
        };
        self.buffer.resize(length, 0);
        self.flush()
    }

    #[cold]
    pub(super) fn flush(&mut self) -> Result<()> {
        if self.filled == 0 {
            return Ok(());
        }
        let written = self
            .writer
            .write_all(&self.buffer[..std::mem::take(&mut self.filled)]);
        written
            .and_then(|()| self.writer.flush())
            .map_err(Error::writing)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_of_any_length_and_composed_ones_come_out_in_order() {
        let mut random = fastrand::Rng::with_seed(1);
        let (mut written, mut wanted) = (Vec::new(), Vec::<u8>::new());
        let mut sink = Sink::new(&mut written);
        for turn in 0..2000 {
            let line = vec![
                random.u8(b'a'..);
                random.usize(..if turn % 99 == 0 { 2 * BLOCK } else { 999 })
            ];
            sink.write_line(&line).unwrap();
            wanted.extend(line.iter().chain(b"\n"));

            let mut reserved = sink.reserve().unwrap();
            reserved.put(0, b"ab\n...");
            if random.bool() {
                reserved.keep(3);
                wanted.extend(b"ab\n");
            }
        }
        sink.flush().unwrap();
        drop(sink);
        assert!(written == wanted);
    }
}
