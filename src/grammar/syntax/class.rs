//! Character classes, which become choices between sequences of byte sets.

use super::cursor::Cursor;
use super::literal::Unit;
use crate::grammar::ir::{ANY_CHARACTER, Grammar, Id, Node};
use crate::source::{ByteSet, Result};

/// The first and last codes of a run of characters or bytes.
type Range = (u32, u32);

/// The characters, in runs whose UTF-8 has one length. The gap is the surrogates.
const CHARACTERS: [Range; 5] = [
    (0, 0x7F),
    (0x80, 0x7FF),
    (0x800, 0xD7FF),
    (0xE000, 0xFFFF),
    (0x1_0000, 0x10_FFFF),
];

/// `.`
pub(super) fn any_character(grammar: &mut Grammar) -> Id {
    let body = characters(&CHARACTERS, grammar);
    grammar.add(Node::Named(ANY_CHARACTER.into(), body))
}

/// class = "[" "^"? (unit ("-" unit)?)+ "]", of which the `[` has been read.
pub(super) fn parse(cursor: &mut Cursor, grammar: &mut Grammar) -> Result<Id> {
    let (text, start) = (cursor.text, cursor.at - 1);
    let is_negated = cursor.eat("^");
    let (mut has_bytes, mut has_wide_characters) = (false, false);
    let mut member = |cursor: &mut Cursor| match cursor.peek() {
        Some(b'[') => Err(text.error(cursor.at, "in a class, `[` is written `\\[`")),
        _ => cursor.unit("]").map(|unit| match unit {
            Unit::Character(character) => {
                has_wide_characters |= !character.is_ascii();
                u32::from(character)
            }
            Unit::Byte(byte) => {
                has_bytes = true;
                u32::from(byte)
            }
        }),
    };
    let mut ranges = Vec::new();
    while !cursor.eat("]") {
        let at = cursor.at;
        let first = member(cursor)?;
        let is_range = !cursor.rest().starts_with(b"-]") && cursor.eat("-");
        let last = if is_range { member(cursor)? } else { first };
        if last < first {
            return Err(text.error(at, "this range runs backwards"));
        }
        ranges.push((first, last));
    }
    if ranges.is_empty() {
        return Err(text
            .error(start, "a class cannot be empty")
            .note("in a class, `]` is written `\\]`"));
    }
    if has_bytes && has_wide_characters {
        let message = "a class holds bytes above `\\x7F` or characters above U+007F, not both";
        return Err(text.error(start, message));
    }
    // Each complement puts the ranges in order and joins those that touch.
    let end = if has_bytes { 0xFF } else { char::MAX.into() };
    let outside = complement(ranges, end);
    let ranges = if is_negated {
        outside
    } else {
        complement(outside, end)
    };
    let body = match has_bytes {
        true => {
            let bytes = ranges
                .iter()
                .flat_map(|&(first, last)| first as u8..=last as u8);
            grammar.add(Node::Set(ByteSet::of(bytes)))
        }
        false => characters(&ranges, grammar),
    };
    let name = String::from_utf8_lossy(&text.bytes()[start..cursor.at]);
    Ok(grammar.add(Node::Named(name.into(), body)))
}

fn complement(mut ranges: Vec<Range>, end: u32) -> Vec<Range> {
    ranges.sort_unstable();
    let mut next = 0;
    let mut gaps = Vec::new();
    for (first, last) in ranges.into_iter().chain([(end + 1, end + 1)]) {
        gaps.extend((next < first).then(|| (next, first - 1)));
        next = next.max(last + 1);
    }
    gaps
}

/// Reads the UTF-8 of one character of `ranges`.
fn characters(ranges: &[Range], grammar: &mut Grammar) -> Id {
    let mut forms = Vec::new();
    for &(first, last) in ranges {
        for (low, high) in CHARACTERS.map(|(low, high)| (low.max(first), high.min(last))) {
            if low <= high {
                encode(low, high, &mut forms);
            }
        }
    }
    let mut sequence = |form: &Vec<ByteSet>| {
        let sets: Vec<_> = form
            .iter()
            .map(|&set| grammar.add(Node::Set(set)))
            .collect();
        grammar.sequence(&sets)
    };
    let alternatives: Vec<_> = forms.iter().map(&mut sequence).collect();
    grammar.choice(&alternatives)
}

/// Adds the forms of a range of characters of one length. A range is one form if each of
/// its bytes varies freely between its ends; otherwise it is cut at a multiple of 64ⁿ.
fn encode(first: u32, last: u32, forms: &mut Vec<Vec<ByteSet>>) {
    for mask in [0x3F, 0xFFF, 0x3_FFFF] {
        if last > 0x7F && first & !mask != last & !mask {
            let cut = match (first & mask, last & mask) {
                (1.., _) => first | mask,
                (0, low) if low != mask => (last & !mask) - 1,
                _ => continue,
            };
            encode(first, cut, forms);
            return encode(cut + 1, last, forms);
        }
    }
    let utf8 = |code| String::from_iter(char::from_u32(code)).into_bytes();
    let ends = utf8(first).into_iter().zip(utf8(last));
    let form: Vec<_> = ends.map(|(low, high)| ByteSet::of(low..=high)).collect();
    match forms
        .iter_mut()
        .rev()
        .take(4)
        .find(|other| other[1..] == form[1..])
    {
        Some(other) => other[0] = other[0] | form[0],
        None => forms.push(form),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn reads(grammar: &Grammar, id: Id, bytes: &[u8]) -> bool {
        match &grammar[id] {
            Node::Set(set) => matches!(bytes, [byte] if set.contains(*byte)),
            Node::Choice(forms) => forms.iter().any(|&form| reads(grammar, form, bytes)),
            Node::Sequence(sets) => {
                let mut pairs = sets.iter().zip(bytes.chunks(1));
                sets.len() == bytes.len() && pairs.all(|(&set, byte)| reads(grammar, set, byte))
            }
            node => panic!("{node:?}"),
        }
    }

    #[test]
    fn a_range_reads_its_own_characters_and_no_others() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut code = move || random.u32(..=0x10_FFFF) >> random.u32(..14);
        for _ in 0..300 {
            let (a, b) = (code(), code());
            let (first, last) = (a.min(b), a.max(b));
            let mut grammar = Grammar::new();
            let id = characters(&[(first, last)], &mut grammar);
            let edges = [first.wrapping_sub(1), first, last, last + 1];
            for code in edges.into_iter().chain((0..200).map(|_| code())) {
                let utf8 = String::from_iter(char::from_u32(code));
                let is_inside = (first..=last).contains(&code) && !utf8.is_empty();
                assert_eq!(reads(&grammar, id, utf8.as_bytes()), is_inside, "{code:X}");
            }
        }
    }

    #[test]
    fn ill_formed_utf8_is_no_character() {
        let mut grammar = Grammar::new();
        let id = characters(&CHARACTERS, &mut grammar);
        let ill_formed: [&[u8]; 5] = [
            b"\x80",
            b"\xC1\xBF",
            b"\xE0\x9F\xBF",
            b"\xED\xA0\x80",
            b"\xF4\x90\x80\x80",
        ];
        assert!(!ill_formed.iter().any(|bytes| reads(&grammar, id, bytes)));
    }
}
