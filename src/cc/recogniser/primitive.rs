//! Parameters, and the built-in classes that are not lists of categories.

use super::watch::Watch;
use super::{Holder, Search};
use crate::cc::grammar::{ClassId, Kind};
use crate::cc::record::{Head, NodeId, Records, Role, Span};
use crate::cc::symbol::Symbol;

const NIL: [Symbol; 3] = [Symbol::of('N'), Symbol::of('I'), Symbol::of('L')];

impl<W: Watch> Search<'_, W> {
    /// Seeks a class that has no category for this symbol in its table of openings.
    #[inline(never)]
    pub(super) fn seek_specially(&mut self, id: ClassId, holder: Holder) -> Option<NodeId> {
        let (class, given) = (&self.classes[id.0 as usize], self.symbol.parameter_class());
        match given {
            Some(given) if serves_as(given, id) => Some(self.take_parameter(id)),
            _ if class.kind == Kind::Primitive => self.take_primitive(id, holder),
            // Any category may start with a parameter, in a component.
            Some(_) => self.trial(class.categories.first()?),
            None => None,
        }
    }

    #[cold]
    fn take_parameter(&mut self, class: ClassId) -> NodeId {
        let text = Span::new(self.at, self.at + 1);
        self.move_to(text.end);
        self.records
            .join_as(Role::Parameter, Head::new(class, 0, 0), text, &[])
    }

    #[inline(never)]
    fn take_primitive(&mut self, class: ClassId, holder: Holder) -> Option<NodeId> {
        if let ClassId::RESOLVED | ClassId::GENERATED = class {
            return self.take_phrase(class, class_of_subject(holder, &self.records)?);
        }
        let (category, end) = primitive(class, self.at, &self.records)?;
        let text = Span::new(self.at, end);
        self.move_to(end);
        Some(self.records.make(&Head::new(class, category, 0), text, []))
    }

    /// A \[RESOLVED-P] or \[GENERATED-P], whose one component is a phrase of `wanted`.
    #[cold]
    fn take_phrase(&mut self, class: ClassId, wanted: ClassId) -> Option<NodeId> {
        let start = self.at;
        let mut empty = None;
        if self
            .records
            .spelling(Span::new(start, self.end))
            .starts_with(&NIL)
        {
            self.move_to(self.end);
            empty = self.seek(wanted, Holder::NONE);
            self.move_to(start + empty.map_or(0, |_| NIL.len() as u32));
        }
        let phrase = empty.or_else(|| self.seek(wanted, Holder::NONE))?;
        Some(self.records.join(
            &Head::new(class, 1, 1),
            Span::new(start, self.at),
            &[phrase],
        ))
    }
}

/// Whether a parameter of class `given` is taken where `sought` is wanted.
fn serves_as(given: ClassId, sought: ClassId) -> bool {
    match (given, sought) {
        (ClassId::AB, ClassId::ABN) => true,
        (ClassId::AS | ClassId::BS, _) => false,
        _ => given == sought,
    }
}

/// The class of the last \[PI] among the components that a node has so far. That of a
/// handed-on \[PI] is not known, so no phrase can be spelt for it.
fn class_of_subject(holder: Holder, records: &Records) -> Option<ClassId> {
    let mut earlier = (0..holder.filled).map(|index| records.component(holder.node, index));
    let subject = earlier.rfind(|&component| records.class(component) == ClassId::PI)?;
    let class = records
        .symbol(records.text(subject).start)
        .parameter_class();
    class.filter(|class| class.is_ordinary())
}

/// The category of the primitive phrase at `at`, and the place after it.
#[inline]
fn primitive(class: ClassId, at: u32, records: &Records) -> Option<(i64, u32)> {
    let symbol = records.symbol(at);
    let after = |mark, radix| match symbol == Symbol::of(mark) {
        true => digits(at + 1, radix, records),
        false => None,
    };
    match class {
        ClassId::N => digits(at, 10, records),
        ClassId::A => after('A', 10).filter(|&(number, _)| number > 0),
        ClassId::B => after('B', 10).filter(|&(number, _)| number > 0),
        ClassId::OW => after('*', 8),
        ClassId::ES => symbol.character().map(|_| (symbol.code().into(), at + 1)),
        _ => symbol.parameter_class().map(|_| (0, at + 1)),
    }
}

/// The value of all the digits from `start` on, and the place after them.
#[inline]
fn digits(start: u32, radix: u8, records: &Records) -> Option<(i64, u32)> {
    let (mut value, mut at) = (0_i64, start);
    let digit_at = |at| Some(records.symbol(at).key().wrapping_sub(b'0')).filter(|&d| d < radix);
    while let Some(digit) = digit_at(at) {
        value = value.checked_mul(radix.into())?.checked_add(digit.into())?;
        at += 1;
    }
    (at > start).then_some((value, at))
}
