//! Building the texts of text instructions, and putting them to use.

use super::fault::{Fault, RunResult};
use super::output::Output;
use super::state::Machine;
use super::tables::Dictionary;
use crate::cc::options::out_of_memory;
use crate::cc::routine::{Insertion, Plain, Text};
use crate::source::{Error, ErrorKind, Result};

/// Output is passed on in blocks of about this size.
const BLOCK: usize = 64 * 1024;

impl Machine {
    #[inline(always)]
    pub(super) fn write(&self, text: &Text, output: &mut Output) -> RunResult<()> {
        self.compose(text, &mut output.text)?;
        if output.text.len() >= BLOCK {
            output.flush()?;
        }
        Ok(())
    }

    #[inline(never)]
    pub(super) fn report(&mut self, text: &Text, output: &mut Output) -> RunResult<()> {
        let message = self.with_text(text, output, |_, text| {
            Ok(String::from_utf8_lossy(text).into_owned())
        })?;
        Ok(output.report(&Error::new(ErrorKind::Refused, message).at(output.location()))?)
    }

    /// Builds a text, gives it to `use_text` with the dictionary, and forgets it.
    #[inline(never)]
    pub(super) fn with_text<T>(
        &mut self,
        text: &Text,
        output: &mut Output,
        use_text: impl FnOnce(&mut Dictionary, &[u8]) -> Result<T>,
    ) -> RunResult<T> {
        let start = output.text.len();
        self.compose(text, &mut output.text)?;
        let result = use_text(&mut self.dictionary, &output.text[start..]);
        output.text.truncate(start);
        Ok(result?)
    }

    /// Appends a text, whole or not at all.
    #[inline(always)]
    fn compose(&self, text: &Text, bytes: &mut Vec<u8>) -> RunResult<()> {
        let start = bytes.len();
        append(&text.start, bytes);
        for (insertion, plain) in &text.rest {
            if let Err(fault) = self.insert(insertion, bytes, start + self.limits.memory) {
                bytes.truncate(start);
                return Err(fault);
            }
            append(plain, bytes);
        }
        Ok(())
    }

    #[inline(always)]
    fn insert(&self, insertion: &Insertion, bytes: &mut Vec<u8>, limit: usize) -> RunResult<()> {
        match insertion {
            Insertion::Parameter(parameter) => {
                self.records
                    .write_text(self.record(parameter)?, bytes, limit)?
            }
            Insertion::Decimal(word) => match self.word(word)? as u64 {
                digit @ ..10 => bytes.push(b'0' + digit as u8),
                value => append_decimal(value as i64, bytes),
            },
            _ => self.insert_slow(insertion, bytes)?,
        }
        match bytes.len() > limit {
            true => Err(out_of_memory("a text").into()),
            false => Ok(()),
        }
    }

    #[inline(never)]
    fn insert_slow(&self, insertion: &Insertion, bytes: &mut Vec<u8>) -> RunResult<()> {
        if let Insertion::Keyed(word) = insertion {
            let key = self.word(word)?;
            match self.dictionary.text_of(key) {
                Some(text) => bytes.extend_from_slice(text),
                None => return Fault::NoKey(key).raise(),
            }
        }
        Ok(())
    }
}

/// Copying all the bytes and then dropping some is faster than copying a varying number.
#[inline(always)]
fn append(plain: &Plain, bytes: &mut Vec<u8>) {
    let end = bytes.len() + plain.length;
    bytes.extend_from_slice(&plain.bytes);
    bytes.truncate(end);
}

#[inline(never)]
fn append_decimal(value: i64, bytes: &mut Vec<u8>) {
    bytes.extend_from_slice(itoa::Buffer::new().format(value).as_bytes());
}
