//! Building strings from the registers and modes of the run.

use std::borrow::Cow;

use super::state::{Engine, LastSearch};
use crate::teco::build::{Mode, build};
use crate::teco::fault::Step;
use crate::teco::name::{Lookup, Name, TextName};

impl Engine<'_> {
    pub(super) fn build<'t>(&self, text: &'t [u8]) -> Step<Cow<'t, [u8]>> {
        build(text, self.flags.building(), Some(self), &self.memory)
    }
}

impl Lookup for Engine<'_> {
    fn number(&self, name: Name) -> i64 {
        self.registers.get(name).number
    }

    fn text(&self, name: TextName) -> Cow<'_, [u8]> {
        match (name, &self.last_search) {
            (TextName::Register(name), _) => self.registers.get(name).text().bytes(),
            (TextName::LastFile, _) => Cow::Borrowed(&self.files.last_name),
            (TextName::LastSearch, LastSearch::None) => Cow::Borrowed(&[]),
            (TextName::LastSearch, LastSearch::Built(text)) => Cow::Borrowed(text),
            (TextName::LastSearch, LastSearch::Prepared(code, index)) => {
                let text = code.text(code.searches[*index as usize].text);
                build(text, Mode::INITIAL, None, &self.memory).expect("the decoder has built it")
            }
        }
    }
}
