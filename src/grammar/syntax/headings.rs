//! The headings of rules. They are looked for before the rules are read, since a bracket
//! after a name opens arguments only if that name's rule has parameters.

use hashbrown::HashMap;

use super::cursor::Cursor;
use super::tree::Parameter;
use crate::grammar::ir::Rule;
use crate::grammar::text::Text;
use crate::source::Result;

/// heading = name ("(" parameter ("," parameter)* ")")?
/// parameter = "$"? name
pub(super) fn heading<'a>(cursor: &mut Cursor<'a>) -> Result<(&'a str, Vec<Parameter<'a>>)> {
    let (name, mut parameters) = (cursor.name("the name of a rule")?, Vec::<Parameter>::new());
    if cursor.eat_token("(") {
        while parameters.is_empty() || cursor.eat_token(",") {
            let (at, is_text) = (cursor.at, cursor.eat("$"));
            let name = cursor.name("the name of a parameter")?;
            if parameters.iter().any(|other| other.name == name) {
                return Err(cursor
                    .text
                    .error(at, format!("there is a parameter `{name}` already")));
            } else if parameters.len() == Rule::MOST_PARAMETERS as usize {
                let message = format!("a rule can have only {} parameters", Rule::MOST_PARAMETERS);
                return Err(cursor.text.error(at, message));
            }
            parameters.push(Parameter { name, is_text });
            cursor.skip_space();
        }
        if !cursor.eat(")") {
            return Err(cursor.expected("`,` or `)`"));
        }
    }
    cursor.skip_space();
    Ok((name, parameters))
}

/// The parameters of each rule that has any. What is malformed is left for the parser to find.
pub(super) fn find(text: &Text) -> HashMap<&str, Vec<Parameter<'_>>> {
    let (mut cursor, mut found) = (Cursor { text, at: 0 }, HashMap::new());
    while cursor.peek().is_some() {
        cursor.skip_space();
        let mut ahead = Cursor { ..cursor };
        // Only a heading with a bracket can fail, and a failure costs a search for its line.
        if ahead.eat_name().is_some() && ahead.peek() == Some(b'(') {
            let Ok((name, parameters)) = heading(&mut cursor) else {
                break;
            };
            found.entry(name).or_insert(parameters);
        }
        skip_rule(&mut cursor);
    }
    found
}

fn skip_rule(cursor: &mut Cursor) {
    let mut closer = None;
    while let Some(byte) = cursor.peek() {
        cursor.take(1);
        match (closer, byte) {
            (None, b';') => return,
            (None, b'"' | b'\'' | b'`') => closer = Some(byte),
            (None, b'[') => closer = Some(b']'),
            (None, b'#') => drop(cursor.take_while(|byte| byte != b'\n')),
            (Some(_), b'\\') => drop(cursor.take(cursor.rest().len().min(1))),
            _ => closer = closer.filter(|&closer| closer != byte),
        }
    }
}
