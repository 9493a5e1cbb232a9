//! The built-in classes that are not lists of categories.

use super::{Recogniser, head};
use crate::cc::grammar::ClassId;
use crate::cc::record::{NodeId, Role, Span};
use crate::cc::symbol::Symbol;
use crate::source::Result;

const NIL: [Symbol; 3] = [Symbol::of('N'), Symbol::of('I'), Symbol::of('L')];

impl Recogniser<'_> {
    pub(super) fn primitive(&mut self, class: ClassId, at: u32) -> Result<Option<NodeId>> {
        let symbol = self.records.symbol(at);
        let after = |mark, radix| match symbol == Symbol::of(mark) {
            true => self.digits(at + 1, radix),
            false => None,
        };
        let found = match class {
            ClassId::N => self.digits(at, 10),
            ClassId::A => after('A', 10).filter(|&(number, _)| number > 0),
            ClassId::B => after('B', 10).filter(|&(number, _)| number > 0),
            ClassId::OW => after('*', 8),
            ClassId::ES => symbol.character().map(|_| (symbol.code().into(), at + 1)),
            ClassId::PI => symbol.parameter_class().map(|_| (0, at + 1)),
            _ => return self.phrase_of_parameter(class, at),
        };
        let head = found.map(|(category, end)| head(class, category, at, end));
        Ok(head.map(|head| self.records.leaf(head, Role::Plain)))
    }

    /// The value of all the digits from `start` on, and the place after them.
    fn digits(&self, start: u32, radix: u32) -> Option<(i64, u32)> {
        let (mut value, mut at) = (0_i64, start);
        let digit_at = |at| self.records.symbol(at).character()?.to_digit(radix);
        while let Some(digit) = digit_at(at) {
            value = value.checked_mul(radix.into())?.checked_add(digit.into())?;
            at += 1;
        }
        (at > start).then_some((value, at))
    }

    /// \[RESOLVED-P] or \[GENERATED-P]: a phrase of the class of the nearest \[PI] before it.
    fn phrase_of_parameter(&mut self, class: ClassId, at: u32) -> Result<Option<NodeId>> {
        let records = &*self.records;
        let mut earlier = records.pending.iter().rev().map(|&node| &records[node]);
        let subject = earlier.find(|node| node.class == ClassId::PI);
        let wanted = subject.and_then(|node| records.symbol(node.text.start).parameter_class());
        // After a handed-on [PI] the class is not known, so no phrase can be spelt.
        let Some(wanted) = wanted.filter(|wanted| wanted.is_ordinary()) else {
            return Ok(None);
        };

        let rest = records.spelling(Span::new(at, self.line.end));
        let (phrase, end) = if rest.starts_with(&NIL)
            && let Some(empty) = self.seek(wanted, self.line.end)?
        {
            (empty, at + NIL.len() as u32)
        } else if let Some(phrase) = self.seek(wanted, at)? {
            (phrase, self.records[phrase].text.end)
        } else {
            return Ok(None);
        };
        let first = self.records.pending.len();
        self.records.pending.push(phrase);
        Ok(Some(self.records.join(
            head(class, 1, at, end),
            Role::Plain,
            first,
        )))
    }
}
