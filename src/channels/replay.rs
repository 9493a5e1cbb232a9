//! Lines that have been read once, kept so that they can be read again.

use std::io::Cursor;
use std::sync::Arc;

use crate::source::{Input, Source};

/// Reading drops one CR from the end of a line. The text is kept with that added, so that it
/// reads the same whatever its lines end with.
pub(crate) struct Replay {
    name: String,
    text: Arc<[u8]>,
}

impl Replay {
    pub(crate) fn new<'a>(name: &str, lines: impl Iterator<Item = &'a [u8]>) -> Self {
        let mut text = Vec::new();
        for line in lines {
            text.extend_from_slice(line);
            text.extend_from_slice(b"\r\n");
        }
        Self {
            name: name.to_owned(),
            text: text.into(),
        }
    }

    pub(crate) fn of(source: &Source) -> Self {
        Self::new(source.name(), source.lines().map(|(_, line)| line))
    }

    pub(crate) fn input(&self) -> Input<'static> {
        Input::of_exact_lines(&self.name, Cursor::new(Arc::clone(&self.text)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::channels::{Channel, Channels};

    #[test]
    fn lines_come_back_unchanged_and_then_the_stream_goes_on() {
        let odd = [
            &b"\xef\xbb\xbfa\r"[..],
            b"",
            b"\xff\xfe",
            b"\x1a",
            b"\x1f\x8b",
        ];
        for first in 0..odd.len() {
            let mut channels = Channels::new(Vec::new()).input(Input::new("t", &b"x\ny\nz"[..]));
            assert_eq!(channels.read(Channel::INPUT), Ok(Ok(&b"x"[..])));
            channels.prepend(Replay::new("again", odd[first..].iter().copied()).input());
            for &line in odd[first..].iter().chain(&[&b"y"[..], b"z"]) {
                assert_eq!(channels.read(Channel::INPUT), Ok(Ok(line)));
            }
            assert_eq!(channels.input_position(), Some(("t", 3)));
        }
    }
}
