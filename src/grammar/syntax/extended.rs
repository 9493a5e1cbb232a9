//! The `.seed` notation, which `macros/seed/notation.seed` describes in itself.

use super::class;
use super::cursor::Cursor;
use crate::grammar::check::{Checked, Draft};
use crate::grammar::ir::{Grammar, Id, LabelStyle, Node};
use crate::grammar::text::Text;
use crate::native::deeper;
use crate::source::{Error, Result};

/// The greatest number in `{n,m}`.
const MOST_REPEATS: usize = 255;

/// The most operators that an item with a count may stand for.
const MOST_WRITTEN_OUT: u64 = 1 << 24;

const ITEM: &str = "a name, a literal, a class, `.`, `(`, `<`, `$`, `@` or output in backquotes";

struct Parser<'a> {
    cursor: Cursor<'a>,
    draft: Draft<'a>,
    /// The captures in scope, the innermost last.
    captures: Vec<&'a [u8]>,
}

/// An item of a sequence.
enum Item {
    Plain(Id),
    Captured(Id),
}

/// grammar = (name "=" choice ";")+
pub(crate) fn parse(text: &Text) -> Result<Checked> {
    let mut parser = Parser {
        cursor: Cursor { text, at: 0 },
        draft: Draft::new(text),
        captures: Vec::new(),
    };
    parser.skip_space();
    while parser.cursor.peek().is_some() {
        let at = parser.cursor.at;
        let name = parser.name("the name of a rule")?;
        if parser.draft.is_defined(name) {
            return Err(text.error(
                at,
                format!("rule `{}` is defined twice", name.escape_ascii()),
            ));
        }
        let rule = parser.draft.open_rule(name, at);
        parser.skip_space();
        if !parser.eat("=") {
            return Err(parser
                .cursor
                .expected("`=`")
                .note("a rule is written `name = ... ;`"));
        }
        let body = parser.choice(";")?;
        parser.draft.close_rule(rule, body);
        parser.skip_space();
    }
    parser.draft.finish()
}

fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

impl<'a> Parser<'a> {
    fn grammar(&mut self) -> &mut Grammar {
        &mut self.draft.grammar
    }

    fn skip_space(&mut self) {
        loop {
            self.cursor.take_while(|byte| b" \t\r\n".contains(&byte));
            if !self.cursor.eat("#") {
                return;
            }
            self.cursor.take_while(|byte| byte != b'\n');
        }
    }

    /// Passes `word`, if it is next, and the space after it.
    fn eat(&mut self, word: &str) -> bool {
        let is_next = self.cursor.eat(word);
        if is_next {
            self.skip_space();
        }
        is_next
    }

    fn name(&mut self, wanted: &str) -> Result<&'a [u8]> {
        match self.cursor.peek() {
            Some(b'A'..=b'Z' | b'a'..=b'z' | b'_') => Ok(self.cursor.take_while(is_name_byte)),
            _ => Err(self.unexpected(wanted)),
        }
    }

    /// choice = sequence ("/" sequence)*, and then `closer`.
    fn choice(&mut self, closer: &str) -> Result<Id> {
        let mut alternatives = Vec::new();
        while alternatives.is_empty() || self.eat("/") {
            alternatives.push(deeper(|| self.sequence())?);
        }
        match self.cursor.eat(closer) {
            true => Ok(self.grammar().choice(&alternatives)),
            false => Err(self.unclosed(closer)),
        }
    }

    /// sequence = item+
    fn sequence(&mut self) -> Result<Id> {
        let mut items = vec![self.item()?];
        let starts_item = |byte| is_name_byte(byte) || b"\"'`[.(<$@&!".contains(&byte);
        while self.cursor.peek().is_some_and(starts_item) {
            items.push(self.item()?);
        }
        Ok(self.join(&items))
    }

    /// The scope of a capture is the rest of its sequence.
    fn join(&mut self, items: &[Item]) -> Id {
        let mut reversed = Vec::new();
        for item in items.iter().rev() {
            match *item {
                Item::Plain(id) => reversed.push(id),
                Item::Captured(value) => {
                    reversed.reverse();
                    let scope = self.grammar().sequence(&reversed);
                    reversed = vec![self.grammar().add(Node::Capture { value, scope })];
                    self.captures.pop();
                }
            }
        }
        reversed.reverse();
        self.grammar().sequence(&reversed)
    }

    /// item = (name ":" / "&" / "!")? term
    fn item(&mut self) -> Result<Item> {
        for (sign, operator) in [("&", Node::And as fn(Id) -> Node), ("!", Node::Not)] {
            if self.eat(sign) {
                let body = self.term()?;
                return Ok(Item::Plain(self.grammar().add(operator(body))));
            }
        }
        let Some(name) = self.capture_name()? else {
            return self.term().map(Item::Plain);
        };
        let value = self.term()?;
        self.captures.push(name);
        Ok(Item::Captured(value))
    }

    /// Passes `name:`, if that is next.
    fn capture_name(&mut self) -> Result<Option<&'a [u8]>> {
        let at = self.cursor.at;
        let name = self.cursor.take_while(is_name_byte);
        let is_name = name.first().is_some_and(|first| !first.is_ascii_digit());
        self.skip_space();
        let (name_text, text) = (name.escape_ascii(), self.cursor.text);
        if is_name && self.cursor.peek() == Some(b'=') {
            let message = format!("expected the end of the rule, and `;`, before `{name_text} =`");
            Err(text.error(at, message))
        } else if !(is_name && self.eat(":")) {
            self.cursor.at = at;
            Ok(None)
        } else if self.captures.contains(&name) {
            Err(text.error(at, format!("there is a capture `{name_text}` here already")))
        } else {
            Ok(Some(name))
        }
    }

    /// term = primary ("*" / "+" / "?" / counts)?
    fn term(&mut self) -> Result<Id> {
        let body = self.primary()?;
        self.skip_space();
        let at = self.cursor.at;
        let (fewest, most) = match () {
            () if self.eat("*") => (0, None),
            () if self.eat("+") => (1, None),
            () if self.eat("?") => (0, Some(1)),
            () if self.eat("{") => {
                let (fewest, most) = self.counts()?;
                self.check_copies(body, most.unwrap_or(fewest), at)?;
                (fewest, most)
            }
            () => return Ok(body),
        };
        let mut items = vec![body; fewest];
        match most {
            Some(most) => items.resize(most, self.grammar().choice(&[body, Grammar::NOTHING])),
            None => items.push(self.draft.repeat(body, at)),
        }
        Ok(self.grammar().sequence(&items))
    }

    /// Nested counts multiply, and a body that reads nothing is run every time. Only rules
    /// are memoized, so without a bound one short rule could run for years on no input.
    #[inline(never)]
    fn check_copies(&mut self, body: Id, copies: usize, at: usize) -> Result<()> {
        let size = u64::from(self.grammar().facts(body).size);
        if size * copies as u64 <= MOST_WRITTEN_OUT {
            return Ok(());
        }
        let message = format!("written out, this count makes over {MOST_WRITTEN_OUT} operators");
        let error = self.cursor.text.error(at, message);
        Err(error.note("nested counts multiply; put the inner one in a rule of its own"))
    }

    /// counts = "{" number ("," number?)? "}"
    fn counts(&mut self) -> Result<(usize, Option<usize>)> {
        let fewest = self.number(0)?;
        let most = match self.eat(",") {
            true if self.cursor.peek() == Some(b'}') => None,
            true => Some(self.number(fewest)?),
            false => Some(fewest),
        };
        match self.eat("}") {
            true => Ok((fewest, most)),
            false => Err(self.cursor.expected("`}`")),
        }
    }

    fn number(&mut self, least: usize) -> Result<usize> {
        let at = self.cursor.at;
        let digits = self.cursor.take_while(|byte| byte.is_ascii_digit());
        self.skip_space();
        let number = String::from_utf8_lossy(digits).parse().ok();
        number
            .filter(|number| (least..=MOST_REPEATS).contains(number))
            .ok_or_else(|| {
                let message = format!("expected a count from {least} to {MOST_REPEATS}");
                self.cursor.text.error(at, message)
            })
    }

    /// primary = "(" choice ")" / "<" choice ">" / atom
    fn primary(&mut self) -> Result<Id> {
        if self.eat("(") {
            self.choice(")")
        } else if self.eat("<") {
            let body = self.choice(">")?;
            Ok(self.grammar().add(Node::Copy(body)))
        } else {
            self.atom()
        }
    }

    /// atom = name / literal / output / class / "." / "$" name / "@" [1-9]?
    #[inline(never)]
    fn atom(&mut self) -> Result<Id> {
        let at = self.cursor.at;
        let atom = match () {
            () if self.cursor.eat("\"") => self.literal("\"")?,
            () if self.cursor.eat("'") => self.literal("'")?,
            () if self.cursor.eat("`") => self.output()?,
            () if self.cursor.eat("[") => class::parse(&mut self.cursor, &mut self.draft.grammar)?,
            () if self.cursor.eat(".") => class::any_character(self.grammar()),
            () if self.cursor.eat("$") => self.recall()?,
            () if self.cursor.eat("@") => self.label(),
            () => self.name(ITEM).map(|name| self.draft.call(name, at))?,
        };
        // `"a"i`, `@name` and `a..b` mean nothing yet, and so can be given a meaning.
        match self.cursor.peek() {
            Some(next) if is_name_byte(next) || next == b'.' => {
                Err(self.cursor.expected("a blank"))
            }
            _ => Ok(atom),
        }
    }

    fn literal(&mut self, quote: &str) -> Result<Id> {
        let mut text = Vec::new();
        while !self.cursor.eat(quote) {
            self.cursor.unit(quote)?.append_to(&mut text);
        }
        Ok(match text.is_empty() {
            true => Grammar::NOTHING,
            false => self.grammar().add(Node::Text(text.into())),
        })
    }

    /// output = "`" (unit / "${" name "}")* "`"
    fn output(&mut self) -> Result<Id> {
        let start = self.cursor.at - 1;
        let mut items = Vec::new();
        while !self.cursor.eat("`") {
            if self.cursor.eat("${") {
                items.push(self.recall()?);
                if !self.cursor.eat("}") {
                    return Err(self.cursor.expected("`}`"));
                }
                continue;
            }
            let mut text = Vec::new();
            while !matches!(self.cursor.rest(), [b'`', ..] | [b'$', b'{', ..]) {
                if self.cursor.peek().is_none() {
                    return Err(self
                        .cursor
                        .text
                        .error(start, "this backquote is never closed"));
                }
                self.cursor.unit("`")?.append_to(&mut text);
            }
            items.push(self.grammar().add(Node::Write(text.into())));
        }
        Ok(self.grammar().sequence(&items))
    }

    fn recall(&mut self) -> Result<Id> {
        let at = self.cursor.at;
        let name = self.name("the name of a capture")?;
        let Some(distance) = self.captures.iter().rev().position(|other| *other == name) else {
            let message = format!("there is no capture `{}` here", name.escape_ascii());
            let error = self.cursor.text.error(at, message);
            return Err(error.note("a capture `name:item` lasts to the end of its sequence"));
        };
        Ok(self.grammar().add(Node::Recall(distance as u32)))
    }

    fn label(&mut self) -> Id {
        let style = match self.cursor.peek() {
            Some(b'1'..=b'9') => LabelStyle {
                base: LabelStyle::DIGITS.len() as u8,
                width: self.cursor.take(1)[0] - b'0',
            },
            _ => LabelStyle { base: 10, width: 1 },
        };
        self.grammar().add(Node::Label(style))
    }

    #[cold]
    fn unclosed(&self, closer: &str) -> Error {
        self.unexpected(&format!("an item, `/` or `{closer}`"))
    }

    #[cold]
    fn unexpected(&self, wanted: &str) -> Error {
        let error = self.cursor.expected(wanted);
        match self.cursor.peek() {
            Some(b'|') => error.note("alternatives are separated by `/`"),
            Some(b'/') => {
                error.note("an empty alternative is written `\"\"`; a comment starts with `#`")
            }
            Some(b'*' | b'+' | b'?') => {
                error.note("an item takes one suffix; brackets allow another")
            }
            _ => error,
        }
    }
}
