//! What stands for the terminal in a batch run: the type-out, and the keyboard that `^T` reads.

use std::io::Write;

use super::build::LetterCase;
use super::flags::CaseFlagging;
use super::newline::{Newlines, Reader, Writer};
use crate::source::{Input, Result};

pub(super) struct Terminal<'a> {
    type_out: Writer<&'a mut dyn Write>,
    /// Absent once it has ended.
    keyboard: Option<Reader<'a>>,
}

impl<'a> Terminal<'a> {
    pub(super) fn new(keyboard: Option<Input<'a>>, type_out: &'a mut dyn Write) -> Self {
        Self {
            type_out: Writer::new(type_out, Newlines::Converted),
            keyboard: keyboard.map(|keys| Reader::new(keys, Newlines::Converted)),
        }
    }

    pub(super) fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.type_out.write(bytes)
    }

    /// Writes a text that `EU` applies to.
    pub(super) fn write_text(&mut self, text: &[u8], flagging: Option<CaseFlagging>) -> Result<()> {
        let Some(CaseFlagging { marked }) = flagging else {
            return self.write(text);
        };
        text.iter().try_for_each(|byte| {
            let is_marked = match marked {
                Some(LetterCase::Lower) => byte.is_ascii_lowercase(),
                Some(LetterCase::Upper) => byte.is_ascii_uppercase(),
                None => false,
            };
            self.write(&[b'\'', byte.to_ascii_uppercase()][usize::from(!is_marked)..])
        })
    }

    /// The next byte from the keyboard, unless it has ended.
    pub(super) fn read(&mut self) -> Result<Option<u8>> {
        let Some(keyboard) = &mut self.keyboard else {
            return Ok(None);
        };
        if keyboard.must_read() {
            // Whoever answers must see the prompt first.
            self.type_out.flush_so_far()?;
        }
        let byte = keyboard.peek()?.first().copied();
        match byte {
            Some(_) => keyboard.consume(1),
            None => self.keyboard = None,
        }
        Ok(byte)
    }

    pub(super) fn finish(self) -> Result<()> {
        self.type_out.finish().map(drop)
    }
}
