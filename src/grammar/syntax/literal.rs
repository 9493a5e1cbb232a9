//! The characters and escapes of `.seed` literals, classes and output.

use super::cursor::Cursor;
use crate::source::Result;

/// One character or escape.
#[derive(Clone, Copy)]
pub(super) enum Unit {
    Character(char),
    /// `\x80` to `\xFF`.
    Byte(u8),
}

impl Unit {
    pub fn append_to(self, bytes: &mut Vec<u8>) {
        match self {
            Self::Character(character) => bytes.extend(character.encode_utf8(&mut [0; 4]).bytes()),
            Self::Byte(byte) => bytes.push(byte),
        }
    }
}

impl Cursor<'_> {
    /// Reads one unit of something that `closer` ends.
    pub(super) fn unit(&mut self, closer: &str) -> Result<Unit> {
        if self.eat("\\") {
            return self.escape();
        }
        let start = &self.rest()[..self.rest().len().min(4)];
        let chunk = start.utf8_chunks().next();
        match chunk.and_then(|chunk| chunk.valid().chars().next()) {
            Some(character) if character != '\n' || closer == "`" => {
                self.take(character.len_utf8());
                Ok(Unit::Character(character))
            }
            _ if closer == "`" => Err(self.expected("a closing backquote")),
            _ => Err(self.expected(&format!("a closing `{closer}`"))),
        }
    }

    fn escape(&mut self) -> Result<Unit> {
        let at = self.at - 1;
        let character = match self.peek() {
            Some(b'n') => '\n',
            Some(b'r') => '\r',
            Some(b't') => '\t',
            Some(sign @ (b'\\' | b'"' | b'\'' | b'`' | b'[' | b']' | b'-' | b'^' | b'$')) => {
                sign.into()
            }
            Some(b'x') => {
                self.take(1);
                let byte = self.hexadecimal(2, 2)? as u8;
                return Ok(if byte.is_ascii() {
                    Unit::Character(byte.into())
                } else {
                    Unit::Byte(byte)
                });
            }
            _ if self.eat("u{") => {
                let code = self.hexadecimal(1, 6)?;
                if self.peek() != Some(b'}') {
                    return Err(self.expected("`}`"));
                }
                let message = || format!("U+{code:04X} is not a Unicode character");
                char::from_u32(code).ok_or_else(|| self.text.error(at, message()))?
            }
            _ => {
                let escapes =
                    r#"the escapes are \n \r \t \xHH \u{H...} and \ before one of \"'`[]-^$"#;
                return Err(self.expected("an escape").note(escapes));
            }
        };
        self.take(1);
        Ok(Unit::Character(character))
    }

    fn hexadecimal(&mut self, fewest: usize, most: usize) -> Result<u32> {
        let digits = self
            .rest()
            .iter()
            .take(most)
            .map_while(|&byte| char::from(byte).to_digit(16));
        let (count, value) = digits.fold((0, 0), |(count, value), digit| {
            (count + 1, value * 16 + digit)
        });
        self.take(count);
        match count < fewest {
            true => Err(self.expected("a hexadecimal digit")),
            false => Ok(value),
        }
    }
}
