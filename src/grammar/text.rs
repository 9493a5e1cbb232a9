//! A grammar, a program or classic input, with the way back to places in the user's file.

use crate::source::{Error, ErrorKind, Location, Source};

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
    /// The bytes that count.
    bytes: Vec<u8>,
    source: Source,
    spacing: Spacing,
}

impl Text {
    pub fn new(source: Source, spacing: Spacing) -> Self {
        let all = source.bytes();
        let bytes = spacing.kept(all).map(|at| all[at]).collect();
        Self {
            bytes,
            source,
            spacing,
        }
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub fn name(&self) -> &str {
        self.source.name()
    }

    /// The place in the file of one of the bytes that count, or of the end of the last.
    pub fn locate(&self, at: usize) -> Location {
        let offset = self.spacing.kept(self.source.bytes()).take(at + 1).last();
        let past = usize::from(at >= self.bytes.len());
        self.source.locate(offset.map_or(0, |offset| offset + past))
    }

    /// The text is a grammar or a program, and is malformed here.
    pub fn error(&self, at: usize, message: impl Into<String>) -> Error {
        Error::new(ErrorKind::Invalid, message).at(self.locate(at))
    }

    pub fn expected(&self, at: usize, wanted: &str) -> Error {
        self.error(
            at,
            format!("expected {wanted}, found {}", found(&self.bytes[at..])),
        )
    }
}

/// What stands at the start of `rest`, in words.
pub(crate) fn found(rest: &[u8]) -> String {
    let Some(chunk) = rest[..rest.len().min(4)].utf8_chunks().next() else {
        return "the end of the input".into();
    };
    match chunk.valid().chars().next() {
        Some('\u{feff}') => "a byte-order mark".into(),
        Some(character) => quoted(&rest[..character.len_utf8()]),
        None => format!("the byte {}, which is not UTF-8", quoted(&rest[..1])),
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
