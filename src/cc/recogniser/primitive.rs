//! Parameters, and the built-in classes that are not lists of categories.

use crate::cc::ids::ClassId;
use crate::cc::record::Records;
use crate::cc::symbol::Symbol;

/// Whether a parameter of class `given` is taken where `sought` is wanted.
pub(super) fn serves_as(given: ClassId, sought: ClassId) -> bool {
    match (given, sought) {
        (ClassId::AB, ClassId::ABN) => true,
        (ClassId::AS | ClassId::BS, _) => false,
        _ => given == sought,
    }
}

/// The category of the primitive phrase at `at`, and the place after it.
#[inline]
pub(super) fn primitive(class: ClassId, at: u32, records: &Records) -> Option<(i64, u32)> {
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
