//! The symbols of the working area, and the texts of records.

use super::area::{NodeId, Records, Span};
use crate::cc::notation::{is_blank, utf8};
use crate::cc::options::out_of_memory;
use crate::cc::symbol::Symbol;
use crate::source::Result;

impl Records {
    #[inline(always)]
    pub(in crate::cc) fn symbol(&self, at: u32) -> Symbol {
        self.symbols[at as usize]
    }

    #[inline(always)]
    pub(in crate::cc) fn spelling(&self, text: Span) -> &[Symbol] {
        &self.symbols[text.start as usize..text.end as usize]
    }

    /// Adds symbols, and says where they are. [`Symbol::END`] follows them.
    #[inline]
    pub(in crate::cc) fn spell(&mut self, symbols: impl IntoIterator<Item = Symbol>) -> Span {
        let start = self.symbols.len() as u32;
        for symbol in symbols {
            self.symbols.push(symbol);
        }
        let end = self.symbols.len() as u32;
        self.symbols.push(Symbol::END);
        Span::new(start, end)
    }

    /// Adds a line without its blanks, and checks on the way that it is UTF-8.
    pub(in crate::cc) fn spell_line(&mut self, mut line: &[u8], memory: usize) -> Result<Span> {
        let capacity = memory.saturating_sub(self.bytes()) / size_of::<Symbol>();
        if line.len() > capacity && utf8(line)?.chars().filter(|&c| !is_blank(c)).count() > capacity
        {
            return Err(out_of_memory("this line"));
        }
        let start = self.symbols.len() as u32;
        while let Some((&byte, rest)) = line.split_first() {
            if byte.is_ascii() {
                if byte > b' ' || !is_blank(byte.into()) {
                    self.symbols.push(Symbol::of(byte.into()));
                }
                line = rest;
            } else {
                let (character, rest) = line.split_at(line.len().min(byte.leading_ones() as usize));
                self.symbols.push(
                    utf8(character)?
                        .chars()
                        .next()
                        .map_or(Symbol::END, Symbol::of),
                );
                line = rest;
            }
        }
        Ok(Span::new(start, self.spell([]).end))
    }

    /// Appends the text of a record. That of a generated one fails once `text` is over `limit`.
    #[inline(always)]
    pub(in crate::cc) fn write_text(
        &self,
        node: NodeId,
        text: &mut Vec<u8>,
        limit: usize,
    ) -> Result<()> {
        let start = text.len();
        for symbol in self.spelling(self.text(node)) {
            match symbol.ascii() {
                Some(byte) => text.push(byte),
                None => {
                    text.truncate(start);
                    return self.write_any_text(node, text, limit);
                }
            }
        }
        Ok(())
    }

    /// The text of a generated phrase has a mark in the place of each component's.
    #[inline(never)]
    fn write_any_text(&self, node: NodeId, text: &mut Vec<u8>, limit: usize) -> Result<()> {
        let open = |node| (self.spelling(self.text(node)).iter(), self.components(node));
        let mut inner = open(node);
        let mut outer = Vec::new();
        // Shared parts can make a record vast although its text is empty.
        let mut opened = 0;
        while text.len() + opened <= limit {
            match inner.0.next().map(|symbol| symbol.character()) {
                Some(Some(character)) => text.extend(character.encode_utf8(&mut [0; 4]).bytes()),
                Some(None) => {
                    let component = inner.1.next().expect("each mark has its component");
                    outer.push(std::mem::replace(&mut inner, open(component)));
                    opened += 1;
                }
                None => match outer.pop() {
                    Some(resumed) => inner = resumed,
                    None => return Ok(()),
                },
            }
        }
        Err(out_of_memory("a text"))
    }
}
