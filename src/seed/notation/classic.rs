//! The report's notation. `macros/seed/meta.grammar` accepts the same texts; this parser
//! knows where each rule is, and what is likely to have been meant.

use crate::grammar::check::{Checked, Draft};
use crate::grammar::ir::{Id, Node};
use crate::grammar::syntax::Cursor;
use crate::grammar::text::{Text, quoted};
use crate::native::deeper;
use crate::source::{Error, Result};

/// What a literal may hold besides capitals and digits.
const SIGNS: &str = " =;()/&>:#[]\"*+-?@,$%";

const ITEM: &str = "a rule's letter, `\"`, `[` or `(`";

struct Parser<'a> {
    cursor: Cursor<'a>,
    draft: Draft<'a>,
}

/// grammar = { letter "=" alternatives ";" } "END"
pub(super) fn parse(text: &Text) -> Result<Checked> {
    let mut parser = Parser {
        cursor: Cursor { text, at: 0 },
        draft: Draft::new(text),
    };
    while !parser.cursor.eat("END") {
        let at = parser.cursor.at;
        let name = parser.letter("a rule's letter or `END`")?;
        let rule = parser.draft.open_rule(name, at);
        parser.expect("=", "`=`")?;
        let body = parser.alternatives(";")?;
        parser.draft.close_rule(rule, body);
    }
    match parser.cursor.peek() {
        Some(_) => Err(parser.cursor.expected("nothing after `END`")),
        None => parser.draft.finish(),
    }
}

impl<'a> Parser<'a> {
    /// alternatives = sequence { "/" sequence }
    /// sequence = item { " " item }
    fn alternatives(&mut self, closer: &str) -> Result<Id> {
        let mut alternatives = Vec::new();
        while alternatives.is_empty() || self.cursor.eat("/") {
            let mut items = Vec::new();
            while items.is_empty() || self.cursor.eat(" ") {
                items.push(deeper(|| self.item())?);
            }
            alternatives.push(self.draft.grammar.sequence(&items));
        }
        match self.cursor.eat(closer) {
            true => Ok(self.draft.grammar.choice(&alternatives)),
            false => Err(self.unclosed(closer)),
        }
    }

    /// item = letter | "(" alternatives ")" | input literal | output literal
    fn item(&mut self) -> Result<Id> {
        let at = self.cursor.at;
        let node = if self.cursor.eat("(") {
            return self.alternatives(")");
        } else if self.cursor.eat("\"") {
            Node::Text(self.literal("\"")?.into())
        } else if self.cursor.eat("[") {
            Node::Write(self.literal("]")?.into())
        } else {
            let name = self.letter(ITEM)?;
            return Ok(self.draft.call(name, at));
        };
        Ok(self.draft.grammar.add(node))
    }

    /// A literal holds its own closer only as its one character.
    fn literal(&mut self, closer: &'static str) -> Result<&'a [u8]> {
        let belongs = |byte: u8| {
            let is_sign = SIGNS.as_bytes().contains(&byte) && [byte] != closer.as_bytes();
            byte.is_ascii_uppercase() || byte.is_ascii_digit() || is_sign
        };
        let (text, advice) = match self.cursor.eat(closer) {
            true => (closer.as_bytes(), "a literal cannot be empty".into()),
            false => {
                let advice = format!("a literal holds capitals, digits, blanks and{SIGNS}");
                (self.cursor.take_while(belongs), advice)
            }
        };
        match self.cursor.eat(closer) {
            true => Ok(text),
            false => Err(self.cursor.expected(&format!("`{closer}`")).note(advice)),
        }
    }

    fn letter(&mut self, wanted: &str) -> Result<&'a [u8]> {
        match self.cursor.peek() {
            Some(b'A'..=b'Z') => Ok(self.cursor.take(1)),
            _ => Err(self.unexpected(wanted)),
        }
    }

    fn expect(&mut self, word: &str, wanted: &str) -> Result<()> {
        match self.cursor.eat(word) {
            true => Ok(()),
            false => Err(self.unexpected(wanted)),
        }
    }

    #[cold]
    fn unclosed(&self, closer: &str) -> Error {
        let error = self.unexpected(&format!("a blank, `/` or `{closer}`"));
        match self.cursor.rest() {
            [b'A'..=b'Z', b'=', ..] | b"END" => error.note("each rule ends with `;`"),
            [b'A'..=b'Z' | b'"' | b'[' | b'(', ..] => error.note(
                "exactly one blank joins two items; a longer gap or a line end counts as nothing",
            ),
            _ => error,
        }
    }

    #[cold]
    fn unexpected(&self, wanted: &str) -> Error {
        let (text, at) = (self.cursor.text, self.cursor.at);
        let byte = |at: usize| text.bytes().get(at).copied();
        let is_operator = |byte: &u8| b"=/;()".contains(byte);
        for blank in [at, at.wrapping_sub(1)]
            .into_iter()
            .filter(|&at| byte(at) == Some(b' '))
        {
            let neighbours = [byte(blank + 1), byte(blank.wrapping_sub(1))];
            let mut operators = neighbours.into_iter().flatten().filter(is_operator);
            // In `= (` it is the `=` that cannot have a blank beside it.
            let operator = operators
                .clone()
                .find(|byte| b"=/;".contains(byte))
                .or(operators.next());
            if let Some(operator) =
                operator.filter(|_| blank == at || byte(at).is_some_and(|b| is_operator(&b)))
            {
                let message = format!("a blank is not allowed beside {}", quoted(&[operator]));
                return text
                    .error(blank, message)
                    .note("one blank joins two items, and stands nowhere else: `S=\"A\" B/C;`");
            }
        }
        let error = self.cursor.expected(wanted);
        match byte(at) {
            Some(b'a'..=b'z') => error.note("this notation has no lower case; `.seed` grammars do"),
            _ => error,
        }
    }
}
