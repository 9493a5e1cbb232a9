//! A whole text in memory.

use std::path::Path;

use super::diagnostic::Location;
use super::error::Result;
use super::input::{Form, Input};
use super::lines::{END_MARK, LineReader};

/// A program, macro set or grammar: its name and its text.
///
/// A byte-order mark, UTF-16, lines that end in CRLF or all in CR, a missing final newline and
/// padding with Ctrl-Z or NUL all read as the clean text, in which every line ends with one LF.
#[derive(Clone, Debug)]
pub struct Source {
    name: String,
    bytes: Vec<u8>,
    /// The text with its lone CRs and its padding, if it had any.
    unaltered: Option<Vec<u8>>,
}

impl Source {
    /// Takes text that is already in memory.
    pub fn new(name: impl Into<String>, text: impl AsRef<[u8]>) -> Self {
        let input = Input::new(name, text.as_ref()).decoded();
        Self::read(input.in_form(Form::Declared)).expect("nothing here is refused")
    }

    /// Reads a file.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::read(Input::open(path)?)
    }

    /// Reads a stream to its end. An archive, or UTF-16 with no byte-order mark, is an error.
    pub fn read(input: Input<'_>) -> Result<Self> {
        let (mut input, mut saved) = (input.text(), Vec::new());
        input.read_to_end(&mut saved)?;
        let has_nul_at_an_end = saved
            .iter()
            .take(2)
            .chain(saved.last())
            .any(|&byte| byte == 0);
        if !has_nul_at_an_end && memchr::memchr2(b'\r', END_MARK, &saved).is_none() {
            if saved.last().is_some_and(|&byte| byte != b'\n') {
                saved.push(b'\n');
            }
            return Ok(Self::verbatim(input.name(), saved));
        }
        let mut again = Input::new(input.name(), &saved[..]).in_form(input.form);
        again.warn = input.warn;
        let mut lines = LineReader::new(again);
        let mut bytes = Vec::with_capacity(saved.len() + 1);
        while let Some(line) = lines.next_line()? {
            bytes.extend_from_slice(line);
            bytes.push(b'\n');
        }
        let is_altered = lines.is_altered();
        drop(lines);
        Ok(Self {
            unaltered: is_altered.then_some(saved),
            ..Self::verbatim(input.name(), bytes)
        })
    }

    /// Takes bytes exactly as they are.
    pub(crate) fn verbatim(name: impl Into<String>, bytes: Vec<u8>) -> Self {
        Self {
            name: name.into(),
            bytes,
            unaltered: None,
        }
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The text for a language in which CR, Ctrl-Z and NUL are ordinary characters.
    pub(crate) fn unaltered_bytes(&self) -> &[u8] {
        self.unaltered.as_ref().unwrap_or(&self.bytes)
    }

    /// Each line without its end, after the offset at which it starts.
    pub(crate) fn lines(&self) -> impl Iterator<Item = (usize, &[u8])> {
        let mut next = 0;
        std::iter::from_fn(move || {
            let start = next;
            let rest = self.bytes.get(start..).filter(|rest| !rest.is_empty())?;
            let length = memchr::memchr(b'\n', rest).unwrap_or(rest.len());
            next += length + 1;
            Some((start, &rest[..length]))
        })
    }

    /// The place of a byte. This scans the text, so it is for diagnostics only.
    pub(crate) fn locate(&self, offset: usize) -> Location {
        locate(&self.name, &self.bytes, offset)
    }
}

/// The end of a text counts as the end of its last line.
fn locate(name: &str, bytes: &[u8], offset: usize) -> Location {
    let bytes = bytes.strip_suffix(b"\n").unwrap_or(bytes);
    let offset = offset.min(bytes.len());
    let start = memchr::memrchr(b'\n', &bytes[..offset]).map_or(0, |end| end + 1);
    let end = memchr::memchr(b'\n', &bytes[offset..]).map_or(bytes.len(), |n| offset + n);
    let line = bytecount::count(&bytes[..start], b'\n') + 1;
    Location::new(name, line, &bytes[start..end], offset - start)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_of_saving_a_text_reads_the_same() {
        let utf16 = |unit: fn(u16) -> [u8; 2]| -> Vec<u8> {
            "\u{feff}aé\r\n\r\nb"
                .encode_utf16()
                .flat_map(unit)
                .collect()
        };
        let saved = [
            "aé\n\nb\n".into(),
            "aé\r\n\r\nb\r\n".into(),
            "\u{feff}aé\n\nb".into(),
            "aé\r\rb\r\x1astale\n".into(),
            "aé\n\nb\n\0\0".into(),
            utf16(u16::to_le_bytes),
            utf16(u16::to_be_bytes),
        ];
        for bytes in saved {
            assert_eq!(Source::new("t", bytes).bytes(), "aé\n\nb\n".as_bytes());
        }
    }

    #[test]
    fn other_bytes_are_kept() {
        assert_eq!(
            Source::new("t", b"\xff\r\0\x80\n").bytes(),
            b"\xff\r\0\x80\n"
        );
        assert_eq!(Source::new("t", b"\xef\xbb\xbf\xe9\n").bytes(), b"\xe9\n");
        assert_eq!(Source::new("t", b"").bytes(), b"");
        assert_eq!(Source::new("t", b"\x1f\x8b\n").bytes(), b"\x1f\x8b\n");
        assert_eq!(Source::new("t", "a\r\x1a=").unaltered_bytes(), b"a\r\x1a=");
    }

    #[test]
    fn offsets_become_lines_and_columns() {
        let source = Source::new("t", "ab\n\ncd\n");
        let places = [0, 2, 3, 5, 99].map(|offset| source.locate(offset).to_string());
        assert_eq!(places, ["t:1:1", "t:1:3", "t:2:1", "t:3:2", "t:3:3"]);
    }
}
