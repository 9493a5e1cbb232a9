//! The flag line and the definitions: all of channel 1 up to the line that begins `$$`.

use std::ops::Range;

use super::body::Body;
use super::flags::Flags;
use super::listing::{Listing, Offset};
use super::parser;
use super::quote::quote;
use crate::channels::{Channel, Channels};
use crate::source::{Error, ErrorKind, Result, Setting};
use crate::stage2::errors::Code;
use crate::stage2::options::Options;

/// What compiling takes, roughly, in bytes: for each character of the definitions, and for
/// each line, action or parameter flag.
const CHARACTER_COST: usize = 8;
const ELEMENT_COST: usize = 256;

/// A macro's place among the definitions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(in crate::stage2) struct MacroId(u32);

impl MacroId {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Indices of lines in the listing.
struct Definition {
    template: usize,
    body: Range<usize>,
}

/// The definitions of a macro set, not yet compiled.
pub(crate) struct Deck {
    pub(in crate::stage2) listing: Listing,
    pub(in crate::stage2) flags: Flags,
    definitions: Vec<Definition>,
}

impl Deck {
    /// Reads channel 1 as far as the end of the definitions. If they have none, or are too
    /// large, the classic message goes to channel 4.
    pub(crate) fn read(channels: &mut Channels, options: &Options) -> Result<Self> {
        let storage = options.storage();
        let mut listing = Listing::default();
        let found = listing.read_line(channels, storage)?;
        let Some(flags) = found.then(|| Flags::parse(listing.line(0))).flatten() else {
            let mut error = Error::new(ErrorKind::Invalid, "the flag line is missing or too short");
            if let Some(place) = channels.input_location() {
                error = error.at(place);
            }
            let error = error.note("a macro set begins with a line such as ;'$#0 (+-*/)");
            return issue(channels, Code::Ioch, error);
        };
        let mut deck = Self {
            listing,
            flags,
            definitions: Vec::new(),
        };
        let mut open = None;
        let mut cost = 0usize;
        while deck.listing.read_line(channels, storage)? {
            let index = deck.listing.len() - 1;
            let line = deck.listing.line(index);
            let elements = memchr::memchr2_iter(flags.parameter, flags.escape, line).count() + 1;
            cost = (cost.saturating_add(line.len().saturating_mul(CHARACTER_COST)))
                .saturating_add(elements.saturating_mul(ELEMENT_COST));
            if cost > storage {
                return issue(channels, Code::Full, deck.too_large());
            }
            match open {
                None => open = Some(index),
                Some(template) if line.first() == Some(&flags.body_end) => {
                    deck.definitions.push(Definition {
                        template,
                        body: template + 1..index,
                    });
                    if line.get(1) == Some(&flags.body_end) {
                        return Ok(deck);
                    }
                    open = None;
                }
                Some(_) => {}
            }
        }
        issue(channels, Code::Ioch, deck.cut_short(open))
    }

    fn terminator(&self) -> String {
        quote(&[self.flags.body_end; 2])
    }

    fn too_large(&self) -> Error {
        let listing = &self.listing;
        Error::limit(Setting::Memory, "the definitions do not fit in the memory")
            .at(listing.locate(listing.start(listing.len() - 1)))
            .note(format!(
                "no line up to here begins with {}",
                self.terminator()
            ))
    }

    /// Points at the end of the macro file, though any text after it has been read too.
    fn cut_short(&self, open: Option<usize>) -> Error {
        let listing = &self.listing;
        let last = listing.end_of_first_file();
        let message = format!(
            "the input ends before {} has closed the definitions",
            self.terminator()
        );
        let mut error = Error::new(ErrorKind::Invalid, message)
            .at(listing.locate(listing.start(last).plus(listing.line(last).len())));
        if let Some(template) = open.filter(|&template| template <= last) {
            let (name, place) = (
                quote(self.template_on(template)),
                listing.cite(listing.start(template)),
            );
            error = error.note(format!(
                "the definition of {name} at {place} has no closing line"
            ));
        }
        if last + 1 < listing.len() {
            let next = listing.cite(listing.start(last + 1));
            error = error.note(format!(
                "the lines from {next} on were read as definitions too"
            ));
        }
        error
    }

    fn template_on(&self, index: usize) -> &[u8] {
        let line = self.listing.line(index);
        &line[..memchr::memchr(self.flags.source_end, line).unwrap_or(line.len())]
    }

    /// Every definition in order, even one whose template was defined before.
    pub(in crate::stage2) fn macros(&self) -> impl Iterator<Item = MacroId> + use<> {
        (0..self.definitions.len() as u32).map(MacroId)
    }

    pub(in crate::stage2) fn template(&self, id: MacroId) -> &[u8] {
        self.template_on(self.definitions[id.index()].template)
    }

    /// The template with its end flag and comment.
    pub(in crate::stage2) fn template_line(&self, id: MacroId) -> &[u8] {
        self.listing.line(self.definitions[id.index()].template)
    }

    /// The number of parameter flags in the template, which may be more than nine.
    pub(in crate::stage2) fn arity(&self, id: MacroId) -> usize {
        self.template(id)
            .iter()
            .filter(|&&character| character == self.flags.parameter)
            .count()
    }

    /// Where the template is.
    pub(in crate::stage2) fn start(&self, id: MacroId) -> Offset {
        self.listing.start(self.definitions[id.index()].template)
    }

    /// The template and its place, for a message.
    pub(in crate::stage2) fn name(&self, id: MacroId) -> String {
        format!(
            "{} ({})",
            quote(self.template(id)),
            self.listing.cite(self.start(id))
        )
    }

    pub(in crate::stage2) fn body(&self, id: MacroId) -> Body {
        let lines = self.definitions[id.index()].body.clone();
        parser::body(
            lines.map(|n| (self.listing.start(n), self.listing.line(n))),
            &self.flags,
        )
    }
}

fn issue(channels: &mut Channels, code: Code, error: Error) -> Result<Deck> {
    channels.message(Channel::MESSAGES, code.letters())?;
    channels.flush()?;
    Err(error)
}
