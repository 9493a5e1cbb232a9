//! Building the texts of text instructions, and putting them to use.

use super::tables::Dictionary;
use super::{BLOCK, Fault, Machine, Run};
use crate::cc::options::out_of_memory;
use crate::cc::routine::Fragment;
use crate::source::{Error, ErrorKind, Result};

impl Machine<'_> {
    pub(super) fn write(&mut self, text: &[Fragment]) -> Run<()> {
        self.compose(text)?;
        if self.text.len() >= BLOCK {
            self.flush()?;
        }
        Ok(())
    }

    pub(super) fn report_text(&mut self, text: &[Fragment]) -> Run<()> {
        let message = self.consult(text, |_, text| {
            Ok(String::from_utf8_lossy(text).into_owned())
        })?;
        Ok(self.report(&Error::new(ErrorKind::Refused, message).at(self.location()))?)
    }

    /// Builds a text, gives it to `use_text` with the dictionary, and forgets it.
    pub(super) fn consult<T>(
        &mut self,
        text: &[Fragment],
        use_text: impl FnOnce(&mut Dictionary, &[u8]) -> Result<T>,
    ) -> Run<T> {
        let start = self.compose(text)?;
        let result = use_text(&mut self.dictionary, &self.text[start..]);
        self.text.truncate(start);
        Ok(result?)
    }

    /// Adds a text to the output, whole or not at all, and says where it starts.
    #[inline]
    fn compose(&mut self, text: &[Fragment]) -> Run<usize> {
        let start = self.text.len();
        let limit = start.saturating_add(self.options.memory);
        let composed = text
            .iter()
            .try_for_each(|fragment| self.append(fragment, limit));
        composed
            .map(|()| start)
            .inspect_err(|_| self.text.truncate(start))
    }

    #[inline(always)]
    fn append(&mut self, fragment: &Fragment, limit: usize) -> Run<()> {
        match fragment {
            Fragment::Literal(text) => self.text.extend_from_slice(text.as_bytes()),
            Fragment::Parameter(parameter) => {
                let node = self.record(parameter)?;
                self.records.write_text(node, &mut self.text, limit)?;
            }
            Fragment::Decimal(word) => {
                let value = self.word(word)?;
                self.text
                    .extend_from_slice(itoa::Buffer::new().format(value).as_bytes());
            }
            Fragment::Keyed(word) => {
                let key = self.word(word)?;
                let text = self.dictionary.text_of(key).ok_or(Fault::NoKey(key))?;
                if self.text.len() + text.len() > limit {
                    return Err(out_of_memory("a text").into());
                }
                self.text.extend_from_slice(text);
            }
        }
        Ok(())
    }
}
