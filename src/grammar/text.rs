//! The text that a grammar or a machine reads, and the way back to places in the user's file.

use std::ops::DerefMut;

use crate::native::{END_BYTE, SLACK, large_pages};
use crate::source::{Error, ErrorKind, Input, Location, Result, Source};

/// Which white space of a file counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Spacing {
    /// All of it, as in `.seed` grammars.
    All,
    /// Only a blank with no other white space beside it: classic grammars and their input.
    LoneBlanks,
    /// None: SEEDGOL.
    None,
    /// All but line ends: object grammars and machine text.
    WithinLines,
}

impl Spacing {
    fn keeps(self, bytes: &[u8], at: usize) -> bool {
        let is_white = |at| matches!(bytes.get(at), Some(b' ' | b'\t' | b'\r' | b'\n'));
        match self {
            _ if !is_white(at) => true,
            Self::All => true,
            Self::LoneBlanks => {
                bytes[at] == b' ' && !is_white(at.wrapping_sub(1)) && !is_white(at + 1)
            }
            Self::None => false,
            Self::WithinLines => !matches!(bytes[at], b'\r' | b'\n'),
        }
    }

    /// The offsets of the bytes that count.
    fn kept(self, bytes: &[u8]) -> impl Iterator<Item = usize> {
        (0..bytes.len()).filter(move |&at| self.keeps(bytes, at))
    }
}

pub(crate) struct Text {
    /// The bytes that count, then `SLACK` of `END_BYTE`, and perhaps unused room.
    memory: Box<dyn DerefMut<Target = [u8]> + Send + Sync>,
    length: usize,
    origin: Origin,
}

enum Origin {
    /// The bytes are the whole of the file with this name.
    Exact(String),
    Spaced(Source, Spacing),
}

impl Text {
    pub fn new(source: Source, spacing: Spacing) -> Self {
        let bytes = source.bytes();
        let mut kept = Vec::with_capacity(bytes.len() + SLACK);
        spacing.kept(bytes).for_each(|at| kept.push(bytes[at]));
        let length = kept.len();
        kept.extend([END_BYTE; SLACK]);
        Self {
            memory: Box::new(kept),
            length,
            origin: Origin::Spaced(source, spacing),
        }
    }

    /// Reads a stream byte for byte. A long one goes straight into large pages.
    pub fn exact(mut input: Input<'_>) -> Result<Self> {
        const SHORT: usize = 64 << 10;
        const LONG: usize = 64 << 20;
        let mut text = Self {
            memory: Box::new(vec![0; SHORT]),
            length: 0,
            origin: Origin::Exact(input.name().into()),
        };
        loop {
            if text.padded().len() == text.memory.len() {
                let mut larger = large_pages((2 * text.memory.len()).max(LONG))?;
                larger[..text.length].copy_from_slice(text.bytes());
                text.memory = Box::new(larger);
            }
            let room = text.length..text.memory.len() - SLACK;
            match input.read(&mut text.memory[room])? {
                0 => break,
                count => text.length += count,
            }
        }
        text.memory[text.length..][..SLACK].fill(END_BYTE);
        Ok(text)
    }

    pub fn bytes(&self) -> &[u8] {
        &self.memory[..self.length]
    }

    pub fn padded(&self) -> &[u8] {
        &self.memory[..self.length + SLACK]
    }

    pub fn name(&self) -> &str {
        match &self.origin {
            Origin::Exact(name) => name,
            Origin::Spaced(source, _) => source.name(),
        }
    }

    /// The place in the file of one of the bytes that count, or of the end of the last.
    pub fn locate(&self, at: usize) -> Location {
        match &self.origin {
            Origin::Exact(name) => Source::verbatim(name, self.bytes().to_vec()).locate(at),
            Origin::Spaced(source, spacing) => {
                let offset = spacing.kept(source.bytes()).take(at + 1).last();
                let past = usize::from(at >= self.bytes().len());
                source.locate(offset.map_or(0, |offset| offset + past))
            }
        }
    }

    /// What stands at a place, in words.
    pub fn found(&self, at: usize) -> String {
        let rest = &self.bytes()[at..];
        let Some(chunk) = rest[..rest.len().min(4)].utf8_chunks().next() else {
            return "the end of the input".into();
        };
        match chunk.valid().chars().next() {
            Some('\u{feff}') => "a byte-order mark".into(),
            Some(character) => quoted(&rest[..character.len_utf8()]),
            None => format!("the byte {}, which is not UTF-8", quoted(&rest[..1])),
        }
    }

    /// The text is a grammar or a program, and is malformed here.
    pub fn error(&self, at: usize, message: impl Into<String>) -> Error {
        Error::new(ErrorKind::Invalid, message).at(self.locate(at))
    }

    pub fn expected(&self, at: usize, wanted: &str) -> Error {
        self.error(at, format!("expected {wanted}, found {}", self.found(at)))
    }
}

/// Bytes as a message shows them.
pub(crate) fn quoted(bytes: &[u8]) -> String {
    const LONGEST: usize = 40;
    match bytes {
        b" " => return "a blank".into(),
        b"\n" => return "a line end".into(),
        _ => {}
    }
    let mut words = String::from("`");
    for chunk in bytes[..bytes.len().min(LONGEST)].utf8_chunks() {
        for character in chunk.valid().chars() {
            match character {
                '"' | '\'' | '\\' => words.push(character),
                _ => words.extend(character.escape_debug()),
            }
        }
        words.extend(chunk.invalid().iter().map(|byte| format!("\\x{byte:02X}")));
    }
    words + if bytes.len() > LONGEST { "...`" } else { "`" }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_spacing_keeps_its_own_white_space() {
        let kept = |spacing| Text::new(Source::new("t", " a b  c\td \r\n e"), spacing);
        assert_eq!(kept(Spacing::LoneBlanks).bytes(), b" a bcde");
        assert_eq!(kept(Spacing::None).bytes(), b"abcde");
        assert_eq!(kept(Spacing::WithinLines).bytes(), b" a b  c\td  e");
    }

    #[test]
    fn places_are_those_of_the_file() {
        let text = Text::new(Source::new("t", "a\n   bc\n\n"), Spacing::LoneBlanks);
        let places = [0, 1, 2, 3].map(|at| text.locate(at).to_string());
        assert_eq!(places, ["t:1:1", "t:2:4", "t:2:5", "t:2:6"]);
    }
}
