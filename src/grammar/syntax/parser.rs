//! Rules and expressions. The scopes of captures and of `%round` are checked on the way.

use hashbrown::{HashMap, HashSet};
use la_arena::Arena;

use super::cursor::{Cursor, is_name_byte};
use super::tree::{Definition, Expr, ExprId, Kind, Parameter, ROUND, Tree};
use super::{class, headings};
use crate::grammar::ir::{ANY_CHARACTER, LabelStyle, MessageKind};
use crate::grammar::text::Text;
use crate::native::deeper;
use crate::source::{Error, Result};

/// The greatest number in `{n,m}`.
const MOST_REPEATS: usize = 255;

const ITEM: &str =
    "a name, a literal, a class, `.`, `(`, `<`, `$`, `@`, `%`, `=` or output in backquotes";

const BUILT_INS: &str =
    "the built-ins are %each, %recover, %warn, %error, %round, %set, %get and %scope";

struct Parser<'a> {
    cursor: Cursor<'a>,
    tree: Tree<'a>,
    signatures: HashMap<&'a str, Vec<Parameter<'a>>>,
    /// The plain parameters of the rule being read.
    parameters: Vec<&'a str>,
    /// The captures in scope, the innermost last, and those that a plain argument shuts out.
    captures: Vec<&'a str>,
    shut_out: Vec<&'a str>,
    /// Where a `%round` stands that no loop has been found around yet.
    round: Option<usize>,
    /// Where the last call of a rule without parameters begins, and its name.
    bare_call: (usize, &'a str),
}

/// grammar = ("%text" ";")? (heading "=" choice ";")+
pub(crate) fn parse(text: &Text) -> Result<Tree<'_>> {
    let mut parser = Parser {
        cursor: Cursor { text, at: 0 },
        tree: Tree {
            is_text: false,
            definitions: Vec::new(),
            exprs: Arena::new(),
        },
        signatures: headings::find(text),
        parameters: Vec::new(),
        captures: Vec::new(),
        shut_out: Vec::new(),
        round: None,
        bare_call: (0, ""),
    };
    parser.cursor.skip_space();
    parser.tree.is_text = parser.cursor.eat_token("%text");
    if parser.tree.is_text && !parser.cursor.eat_token(";") {
        return Err(parser.cursor.expected("`;`"));
    }
    let mut names = HashSet::new();
    while parser.cursor.peek().is_some() {
        parser.definition(&mut names)?;
    }
    Ok(parser.tree)
}

impl<'a> Parser<'a> {
    fn add(&mut self, at: usize, kind: Kind<'a>) -> ExprId<'a> {
        let definition = self.tree.definitions.len();
        self.tree.exprs.alloc(Expr {
            at,
            definition,
            kind,
        })
    }

    fn error(&self, at: usize, message: impl Into<String>) -> Error {
        self.cursor.text.error(at, message)
    }

    fn definition(&mut self, names: &mut HashSet<&'a str>) -> Result<()> {
        let at = self.cursor.at;
        if self.cursor.eat("%text") {
            return Err(self.error(at, "`%text ;` stands once, before the first rule"));
        }
        let (name, parameters) = headings::heading(&mut self.cursor)?;
        if !names.insert(name) {
            return Err(self.error(at, format!("rule `{name}` is defined twice")));
        }
        if !self.cursor.eat_token("=") {
            return Err(self
                .cursor
                .expected("`=`")
                .note("a rule is written `name = ... ;`"));
        }
        let named = |is_text| {
            Vec::from_iter(
                parameters
                    .iter()
                    .filter(|p| p.is_text == is_text)
                    .map(|p| p.name),
            )
        };
        (self.parameters, self.captures) = (named(false), named(true));
        let body = self.choice(";")?;
        self.refuse_round("`%round` has no loop around it in its rule")?;
        self.tree.definitions.push(Definition {
            name,
            at,
            parameters,
            body,
        });
        self.cursor.skip_space();
        Ok(())
    }

    fn refuse_round(&self, message: &str) -> Result<()> {
        self.round.map_or(Ok(()), |at| Err(self.error(at, message)))
    }

    /// choice = sequence ("/" sequence)*, and then `closer`.
    fn choice(&mut self, closer: &str) -> Result<ExprId<'a>> {
        let (at, mut alternatives) = (self.cursor.at, Vec::new());
        while alternatives.is_empty() || self.cursor.eat_token("/") {
            alternatives.push(deeper(|| self.sequence())?);
        }
        if !self.cursor.eat(closer) {
            return Err(self.unclosed(closer));
        }
        Ok(match alternatives[..] {
            [only] => only,
            _ => self.add(at, Kind::Choice(alternatives)),
        })
    }

    /// sequence = item+
    fn sequence(&mut self) -> Result<ExprId<'a>> {
        let (at, outer) = (self.cursor.at, self.captures.len());
        let mut items = vec![self.item()?];
        let starts_item = |byte| is_name_byte(byte) || b"\"'`[.(<$@&!%=".contains(&byte);
        while self.cursor.peek().is_some_and(starts_item) {
            items.push(self.item()?);
        }
        if let ([only], true) = (&items[..], self.captures.len() == outer) {
            return Ok(*only);
        }
        self.captures.truncate(outer);
        Ok(self.add(at, Kind::Sequence(items)))
    }

    /// item = (name ":" / "&" / "!")? term
    fn item(&mut self) -> Result<ExprId<'a>> {
        let at = self.cursor.at;
        let kind = if self.cursor.eat_token("&") {
            Kind::And(self.term()?)
        } else if self.cursor.eat_token("!") {
            Kind::Not(self.term()?)
        } else if let Some(name) = self.capture_name()? {
            let value = self.term()?;
            self.captures.push(name);
            Kind::Capture { name, value }
        } else {
            return self.term();
        };
        Ok(self.add(at, kind))
    }

    /// Passes `name:`, if that is next.
    #[inline(never)]
    fn capture_name(&mut self) -> Result<Option<&'a str>> {
        let at = self.cursor.at;
        let Some(name) = self.cursor.eat_name() else {
            return Ok(None);
        };
        self.cursor.skip_space();
        if self.cursor.eat_token(":") {
            return match self.captures.contains(&name) {
                true => Err(self.error(at, format!("there is a capture `{name}` here already"))),
                false => Ok(Some(name)),
            };
        }
        // Unless a capture follows at once, this is the heading of the next rule.
        let is_capture =
            |next: &str| self.captures.contains(&next) || self.shut_out.contains(&next);
        if self.cursor.eat("=") && !self.cursor.eat_name().is_some_and(is_capture) {
            return Err(self.error(
                at,
                format!("expected the end of the rule, and `;`, before `{name} =`"),
            ));
        }
        self.cursor.at = at;
        Ok(None)
    }

    /// term = primary ("*" / "+" / "?" / counts)?
    fn term(&mut self) -> Result<ExprId<'a>> {
        let outer = self.round.take();
        let body = self.primary()?;
        self.cursor.skip_space();
        let term = self.suffix(body)?;
        self.round = outer.or(self.round);
        Ok(term)
    }

    #[inline(never)]
    fn suffix(&mut self, body: ExprId<'a>) -> Result<ExprId<'a>> {
        let (at, is_loop) = (self.cursor.at, self.cursor.peek() != Some(b'?'));
        let (fewest, most) = match () {
            () if self.cursor.eat_token("*") => (0, None),
            () if self.cursor.eat_token("+") => (1, None),
            () if self.cursor.eat_token("?") => (0, Some(1)),
            () if self.cursor.eat_token("{") => self.counts()?,
            () => return Ok(body),
        };
        let is_counted = is_loop && self.round.take().is_some();
        Ok(self.add(
            at,
            Kind::Repeat {
                body,
                fewest,
                most,
                is_counted,
            },
        ))
    }

    /// counts = "{" number ("," number?)? "}"
    fn counts(&mut self) -> Result<(usize, Option<usize>)> {
        let fewest = self.number(0)?;
        let most = match self.cursor.eat_token(",") {
            true if self.cursor.peek() == Some(b'}') => None,
            true => Some(self.number(fewest)?),
            false => Some(fewest),
        };
        match self.cursor.eat_token("}") {
            true => Ok((fewest, most)),
            false => Err(self.cursor.expected("`}`")),
        }
    }

    fn number(&mut self, least: usize) -> Result<usize> {
        let at = self.cursor.at;
        let digits = self.cursor.take_while(|byte| byte.is_ascii_digit());
        self.cursor.skip_space();
        let number = String::from_utf8_lossy(digits).parse().ok();
        let number = number.filter(|number| (least..=MOST_REPEATS).contains(number));
        number.ok_or_else(|| {
            self.error(
                at,
                format!("expected a count from {least} to {MOST_REPEATS}"),
            )
        })
    }

    /// primary = "(" choice ")" / "<" choice ">" / atom
    fn primary(&mut self) -> Result<ExprId<'a>> {
        let at = self.cursor.at;
        if self.cursor.eat_token("(") {
            let (start, name) = self.bare_call;
            self.choice(")").map_err(|error| match self.cursor.peek() {
                Some(b',') if start + name.len() == at => {
                    self.error(start, format!("there is no rule `{name}` with parameters"))
                }
                _ => error,
            })
        } else if self.cursor.eat_token("<") {
            let body = self.choice(">")?;
            Ok(self.add(at, Kind::Copy(body)))
        } else {
            self.atom()
        }
    }

    /// atom = call / built-in / literal / output / class / "." / ("$" / "=") name / "@" [1-9]?
    #[inline(never)]
    fn atom(&mut self) -> Result<ExprId<'a>> {
        let at = self.cursor.at;
        let kind = match () {
            () if self.cursor.eat("\"") => self.literal("\"")?,
            () if self.cursor.eat("'") => self.literal("'")?,
            () if self.cursor.eat("`") => self.output()?,
            () if self.cursor.eat("[") => {
                let class = class::parse(&mut self.cursor)?;
                let spelling = &self.cursor.text.bytes()[at..self.cursor.at];
                Kind::Class(class, String::from_utf8_lossy(spelling).into())
            }
            () if self.cursor.eat(".") => Kind::Class(class::any_character(), ANY_CHARACTER.into()),
            () if self.cursor.eat("$") => Kind::Recall(self.capture()?),
            () if self.cursor.eat("=") => Kind::BackReference(self.capture()?),
            () if self.cursor.eat("@") => self.label(),
            () if self.cursor.eat("%") => self.built_in(at)?,
            () => self.call()?,
        };
        // `@name` and `a..b` mean nothing yet, and so can be given a meaning.
        let is_closed = self.cursor.text.bytes()[self.cursor.at - 1] == b')';
        match self.cursor.peek() {
            Some(next) if !is_closed && (is_name_byte(next) || next == b'.') => {
                Err(self.cursor.expected("a blank"))
            }
            _ => Ok(self.add(at, kind)),
        }
    }

    /// call = name ("(" choice ("," choice)* ")")?
    fn call(&mut self) -> Result<Kind<'a>> {
        let (at, name) = (self.cursor.at, self.cursor.name(ITEM)?);
        if let Some(number) = self
            .parameters
            .iter()
            .position(|parameter| *parameter == name)
        {
            return Ok(Kind::Parameter(number));
        }
        let (wanted, mut arguments) = (
            self.signatures.get(name).cloned().unwrap_or_default(),
            Vec::new(),
        );
        if !wanted.is_empty() && self.cursor.eat_token("(") {
            let mut is_last = false;
            while !is_last {
                let is_text = wanted
                    .get(arguments.len())
                    .is_none_or(|parameter| parameter.is_text);
                arguments.push(if is_text {
                    self.choice("")?
                } else {
                    self.plain_argument()?
                });
                is_last = !self.cursor.eat_token(",");
            }
            if !self.cursor.eat(")") {
                return Err(self.unclosed(")"));
            }
        }
        if arguments.len() != wanted.len() {
            let plural = if wanted.len() == 1 { "" } else { "s" };
            let message = format!(
                "rule `{name}` takes {} argument{plural}, not {}",
                wanted.len(),
                arguments.len()
            );
            return Err(self
                .error(at, message)
                .note("arguments stand in brackets straight after the name"));
        }
        self.bare_call = (at, name);
        Ok(Kind::Call { name, arguments })
    }

    /// It is run inside another rule, where nothing around it here is known.
    fn plain_argument(&mut self) -> Result<ExprId<'a>> {
        let (round, outer) = (self.round.take(), self.shut_out.len());
        self.shut_out.append(&mut self.captures);
        let argument = self.choice("")?;
        self.refuse_round("in a plain argument, `%round` needs a loop inside that argument")?;
        (self.captures, self.round) = (self.shut_out.split_off(outer), round);
        Ok(argument)
    }

    /// built-in = "%" name ("(" (table ",")? choice ("," choice)* ")")?
    fn built_in(&mut self, at: usize) -> Result<Kind<'a>> {
        let name = self
            .cursor
            .name("the name of a built-in")
            .map_err(|error| error.note(BUILT_INS))?;
        match name {
            "round" => {
                self.round.get_or_insert(at);
                return Ok(Kind::Recall(ROUND));
            }
            "each" | "recover" | "warn" | "error" | "set" | "get" | "scope" => {}
            "text" => return Err(self.error(at, "`%text ;` stands once, before the first rule")),
            _ => {
                return Err(self
                    .error(at, format!("there is no built-in `%{name}`"))
                    .note(BUILT_INS));
            }
        }
        if !self.cursor.eat_token("(") {
            return Err(self
                .cursor
                .expected(&format!("`(` straight after `%{name}`")));
        }
        Ok(match name {
            "each" => Kind::Each {
                body: self.choice(")")?,
                is_counted: self.round.take().is_some(),
            },
            "recover" => Kind::Recover(self.not_last()?, self.choice(")")?),
            "warn" => Kind::Message(MessageKind::Warning, self.choice(")")?),
            "error" => Kind::Message(MessageKind::Error, self.choice(")")?),
            "set" => Kind::Set {
                table: self.table()?,
                key: self.not_last()?,
                value: self.choice(")")?,
            },
            "get" => Kind::Get {
                table: self.table()?,
                key: self.choice(")")?,
            },
            _ => Kind::Scope(self.choice(")")?),
        })
    }

    /// An argument that another follows.
    fn not_last(&mut self) -> Result<ExprId<'a>> {
        let argument = self.choice(",")?;
        self.cursor.skip_space();
        Ok(argument)
    }

    fn table(&mut self) -> Result<&'a str> {
        let name = self.cursor.name("the name of a table")?;
        self.cursor.skip_space();
        match self.cursor.eat_token(",") {
            true => Ok(name),
            false => Err(self.cursor.expected("`,`")),
        }
    }

    /// literal = quote unit* quote "i"?
    fn literal(&mut self, quote: &str) -> Result<Kind<'a>> {
        let (at, mut text) = (self.cursor.at - 1, Vec::new());
        while !self.cursor.eat(quote) {
            self.cursor.unit(quote)?.append_to(&mut text);
        }
        if !self.cursor.eat("i") {
            return Ok(Kind::Literal(text));
        }
        let text = String::from_utf8(text).map(Kind::AnyCase);
        text.map_err(|_| {
            self.error(
                at,
                "a literal that is read in any case must be Unicode, not bytes",
            )
        })
    }

    /// output = "`" (unit / "${" name "}")* "`"
    fn output(&mut self) -> Result<Kind<'a>> {
        let (start, mut items) = (self.cursor.at - 1, Vec::new());
        while !self.cursor.eat("`") {
            let at = self.cursor.at;
            if self.cursor.eat("${") {
                let name = self.capture()?;
                items.push(self.add(at, Kind::Recall(name)));
                if !self.cursor.eat("}") {
                    return Err(self.cursor.expected("`}`"));
                }
                continue;
            }
            let mut text = Vec::new();
            while !matches!(self.cursor.rest(), [b'`', ..] | [b'$', b'{', ..]) {
                if self.cursor.peek().is_none() {
                    return Err(self.error(start, "this backquote is never closed"));
                }
                self.cursor.unit("`")?.append_to(&mut text);
            }
            items.push(self.add(at, Kind::Write(text)));
        }
        Ok(Kind::Sequence(items))
    }

    /// The name of a capture that is in scope.
    fn capture(&mut self) -> Result<&'a str> {
        let (at, name) = (self.cursor.at, self.cursor.name("the name of a capture")?);
        if self.captures.contains(&name) {
            return Ok(name);
        }
        let advice = match () {
            () if self.shut_out.contains(&name) => {
                "a plain argument cannot use a capture from outside it; a `$` parameter can be given one"
            }
            () if self.parameters.contains(&name) => {
                "a parameter is a capture only if its heading gives it a `$`"
            }
            () => "a capture `name:item` lasts to the end of its sequence",
        };
        Err(self
            .error(at, format!("there is no capture `{name}` here"))
            .note(advice))
    }

    fn label(&mut self) -> Kind<'a> {
        Kind::Label(match self.cursor.peek() {
            Some(b'1'..=b'9') => LabelStyle {
                base: LabelStyle::DIGITS.len() as u8,
                width: self.cursor.take(1)[0] - b'0',
            },
            _ => LabelStyle::DECIMAL,
        })
    }

    #[cold]
    fn unclosed(&self, closer: &str) -> Error {
        self.cursor
            .unexpected(&format!("an item, `/` or `{closer}`"))
    }
}
