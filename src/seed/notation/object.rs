//! Object grammars: each rule is its letter and one prefix expression,
//! `&xy`, `/xy`, `:L`, `#c` or `>c`.

use crate::grammar::check::{Checked, Draft};
use crate::grammar::ir::{Grammar, Id, Node};
use crate::grammar::syntax::Cursor;
use crate::grammar::text::Text;
use crate::native::deeper;
use crate::source::Result;

pub(super) fn parse(text: &Text) -> Result<Checked> {
    let mut cursor = Cursor { text, at: 0 };
    let mut draft = Draft::new(text);
    while cursor.peek().is_some() {
        let at = cursor.at;
        let rule = draft.open_rule(letter(&mut cursor)?, at);
        let body = expression(&mut cursor, &mut draft)?;
        draft.close_rule(rule, body);
    }
    draft.finish()
}

fn letter<'a>(cursor: &mut Cursor<'a>) -> Result<&'a [u8]> {
    match cursor.peek() {
        Some(b'A'..=b'Z') => Ok(cursor.take(1)),
        _ => Err(cursor.expected("a rule's letter")),
    }
}

fn expression<'a>(cursor: &mut Cursor<'a>, draft: &mut Draft<'a>) -> Result<Id> {
    let at = cursor.at;
    match cursor.peek() {
        Some(b'&') => operands("&", cursor, draft).map(|items| draft.grammar.sequence(&items)),
        Some(b'/') => operands("/", cursor, draft).map(|items| draft.grammar.choice(&items)),
        Some(b':') => {
            cursor.take(1);
            Ok(draft.call(letter(cursor)?, at))
        }
        Some(b'#' | b'>') => match cursor.take(cursor.rest().len().min(2)) {
            [b'#', byte] => Ok(draft.grammar.add(Node::Text([*byte].into()))),
            [_, byte] => Ok(draft.grammar.add(Node::Write([*byte].into()))),
            _ => Err(cursor.expected("a character")),
        },
        _ => Err(cursor.expected("`&`, `/`, `:`, `#` or `>`")),
    }
}

/// Operators nest to the right, so `&x&yz` is one list.
fn operands<'a>(operator: &str, cursor: &mut Cursor<'a>, draft: &mut Draft<'a>) -> Result<Vec<Id>> {
    let mut operands = Vec::new();
    loop {
        let is_last = !cursor.eat(operator);
        operands.push(deeper(|| expression(cursor, draft))?);
        if is_last {
            return Ok(operands);
        }
    }
}

/// The object form of a grammar that was read from a classic notation.
pub(in crate::seed) fn write(checked: &Checked) -> Vec<u8> {
    let mut object = Vec::new();
    for &(rule, body) in &checked.definitions {
        object.extend(checked.grammar[rule].name.bytes());
        write_expression(&checked.grammar, body, &mut object);
    }
    object
}

fn write_expression(grammar: &Grammar, id: Id, object: &mut Vec<u8>) {
    let mut characters = |operator, text: &[u8]| {
        write_list(b'&', text, object, |&byte, object| {
            object.extend([operator, byte])
        });
    };
    let operand = |&id: &Id, object: &mut Vec<u8>| deeper(|| write_expression(grammar, id, object));
    match &grammar[id] {
        Node::Text(text) => characters(b'#', text),
        Node::Write(text) => characters(b'>', text),
        Node::Sequence(items) => write_list(b'&', items, object, operand),
        Node::Choice(items) => write_list(b'/', items, object, operand),
        Node::Call { rule, .. } => object.extend([b':', grammar[*rule].name.as_bytes()[0]]),
        node => unreachable!("no classic notation has {node:?}"),
    }
}

fn write_list<T>(
    operator: u8,
    items: &[T],
    object: &mut Vec<u8>,
    write: impl Fn(&T, &mut Vec<u8>),
) {
    for (index, item) in items.iter().enumerate() {
        object.extend((index + 1 < items.len()).then_some(operator));
        write(item, object);
    }
}
