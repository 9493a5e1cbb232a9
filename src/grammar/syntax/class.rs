//! Classes of characters, and of bytes.

use regex_syntax::hir::{self, ClassUnicode, ClassUnicodeRange, HirKind};

use super::cursor::Cursor;
use super::literal::Unit;
use super::tree::Class;
use crate::grammar::ir::first_character;
use crate::source::{ByteSet, Result};

/// `.`
pub(super) fn any_character() -> Class {
    Class::Characters(ClassUnicode::new([ClassUnicodeRange::new('\0', char::MAX)]))
}

/// class = "[" "^"? (property / unit ("-" unit)?)+ "]", of which the `[` has been read.
pub(super) fn parse(cursor: &mut Cursor) -> Result<Class> {
    let (text, start) = (cursor.text, cursor.at - 1);
    let is_negated = cursor.eat("^");
    let (mut has_bytes, mut has_wide_characters) = (false, false);
    // Until the end, a byte stands as the character with its code.
    let mut member = |cursor: &mut Cursor| match cursor.peek() {
        Some(b'[') => Err(text.error(cursor.at, "in a class, `[` is written `\\[`")),
        _ => cursor.unit("]").map(|unit| match unit {
            Unit::Character(character) => {
                has_wide_characters |= !character.is_ascii();
                character
            }
            Unit::Byte(byte) => {
                has_bytes = true;
                char::from(byte)
            }
        }),
    };
    let (mut ranges, mut has_properties) = (Vec::new(), false);
    while !cursor.eat("]") {
        let at = cursor.at;
        if let [b'\\', b'p' | b'P', ..] = cursor.rest() {
            ranges.extend(property(cursor)?.iter());
            has_properties = true;
            continue;
        }
        let first = member(cursor)?;
        let is_range = !cursor.rest().starts_with(b"-]") && cursor.eat("-");
        let last = if is_range { member(cursor)? } else { first };
        if last < first {
            return Err(text.error(at, "this range runs backwards"));
        }
        ranges.push(ClassUnicodeRange::new(first, last));
    }
    if ranges.is_empty() && !has_properties {
        return Err(text
            .error(start, "a class cannot be empty")
            .note("in a class, `]` is written `\\]`"));
    }
    if has_bytes && (has_wide_characters || has_properties) {
        let message = "a class holds bytes above `\\x7F` or characters above U+007F, not both";
        return Err(text.error(start, message));
    }
    if has_bytes {
        let set = ByteSet::of(
            ranges
                .iter()
                .flat_map(|range| range.start() as u8..=range.end() as u8),
        );
        return Ok(Class::Bytes(if is_negated { !set } else { set }));
    }
    let mut class = ClassUnicode::new(ranges);
    if is_negated {
        class.negate();
    }
    Ok(Class::Characters(class))
}

/// property = ("\\p" / "\\P") "{" name "}"
fn property(cursor: &mut Cursor) -> Result<ClassUnicode> {
    let (at, is_negated) = (cursor.at, cursor.take(2)[1] == b'P');
    if !cursor.eat("{") {
        return Err(cursor
            .expected("`{`")
            .note("a category or a script is written like `\\p{L}`"));
    }
    let name = cursor.name("the name of a Unicode category or script")?;
    if !cursor.eat("}") {
        return Err(cursor.expected("`}`"));
    }
    let found = regex_syntax::parse(&format!("\\p{{{name}}}")).map(hir::Hir::into_kind);
    let mut class = match found {
        Ok(HirKind::Class(hir::Class::Unicode(class))) => class,
        Ok(HirKind::Literal(only)) => ClassUnicode::new(
            first_character(&only.0).map(|only| ClassUnicodeRange::new(only, only)),
        ),
        _ => {
            let error = cursor.text.error(
                at,
                format!("Unicode has no general category or script `{name}`"),
            );
            return Err(error
                .note("categories are such as `L`, `Lu` and `Nd`, and scripts such as `Greek`"));
        }
    };
    if is_negated {
        class.negate();
    }
    Ok(class)
}
