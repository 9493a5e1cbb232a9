//! From the lines of a code body to its statements.
//!
//! What an action swallows is known from the text alone, so it is settled here.

use super::body::{
    Action, Body, Condition, Extent, Format, Line, Nesting, Parameter, Parameters, Piece, Port,
    Statement,
};
use super::flags::Flags;
use super::listing::Offset;

pub(super) fn body<'a>(lines: impl Iterator<Item = (Offset, &'a [u8])>, flags: &Flags) -> Body {
    let mut body = Body::default();
    for (index, (start, line)) in lines.enumerate() {
        let first = body.text.len();
        let text = &mut body.text;
        let parser = Parser {
            line,
            start,
            next: 0,
            flags,
            text,
            ended: false,
            lost: None,
        };
        let (mut statements, rests) = parser.statements();

        // The format of an F1 is what is left of its line, or else the whole of the next.
        let before = body
            .lines
            .last_mut()
            .and_then(|line| line.statements.last_mut());
        let mut fields = None;
        for (statement, rest) in statements
            .iter_mut()
            .zip(rests)
            .chain(before.zip(Some(first)))
        {
            let is_needed = !statement.has_literal() && rest < body.text.len();
            if let (Action::Write(_, format), true) = (&mut statement.action, is_needed) {
                let fields = *fields.get_or_insert_with(|| named_in(&body.text[first..], flags));
                *format = Some(Format {
                    text: rest..body.text.len(),
                    line: index,
                    fields,
                });
            }
        }

        let nesting = match (&statements[0].pieces[..], &statements[0].action) {
            ([], Action::Repeat) => Nesting::Opens,
            ([], Action::Next) => Nesting::Closes,
            _ => Nesting::Level,
        };
        body.lines.push(Line {
            statements,
            nesting,
        });
    }
    body
}

fn named_in(text: &[u8], flags: &Flags) -> Parameters {
    let named = text
        .iter()
        .filter_map(|&character| Parameter::named(character, flags));
    named.fold(Parameters::default(), Parameters::with)
}

#[derive(Clone, Copy, PartialEq)]
enum Element {
    Literal(u8),
    Action(u8, u8),
    LineEnd,
}

struct Parser<'a> {
    line: &'a [u8],
    start: Offset,
    next: usize,
    flags: &'a Flags,
    /// The body's text, to which each element is added as it is read.
    text: &'a mut Vec<u8>,
    ended: bool,
    lost: Option<Offset>,
}

impl Parser<'_> {
    /// The statements of the line, and for each the place in the text where it stops.
    fn statements(mut self) -> (Vec<Statement>, Vec<usize>) {
        let (mut statements, mut rests) = (Vec::with_capacity(1), Vec::new());
        while !self.ended {
            statements.push(self.statement());
            rests.push(self.text.len());
        }
        (statements, rests)
    }

    fn statement(&mut self) -> Statement {
        let mut pieces = Vec::new();
        loop {
            let at = self.here();
            let action = match self.element() {
                Element::LineEnd => Action::Submit,
                Element::Literal(_) => {
                    let end = self.text.len() as u32;
                    match pieces.last_mut() {
                        Some((_, Piece::Literal(extent))) => extent.end = end,
                        _ => pieces.push((
                            at,
                            Piece::Literal(Extent {
                                start: end - 1,
                                end,
                            }),
                        )),
                    }
                    continue;
                }
                Element::Action(x, y) => match self.action(x, y) {
                    Ok(action) => action,
                    Err(piece) => {
                        pieces.push((at, piece));
                        continue;
                    }
                },
            };
            return Statement {
                pieces,
                action,
                at,
                lost: self.lost.take(),
            };
        }
    }

    /// The element `#xy`, which either ends a statement or is only a piece of one.
    fn action(&mut self, x: u8, y: u8) -> Result<Action, Piece> {
        let parameter = match self.flags.digit(x) {
            None => return Ok(self.function(y)),
            Some(0) => return Err(Piece::Created(y)),
            Some(number) => Parameter(number - 1),
        };
        Err(match self.flags.digit(y) {
            Some(0) => Piece::Value(parameter),
            Some(1) => Piece::Stored(parameter),
            Some(2) => Piece::Defined(parameter),
            Some(3) => Piece::Following(parameter),
            Some(4) => Piece::Evaluated(parameter),
            Some(5) => Piece::Length(parameter),
            Some(6) => {
                self.swallow();
                return Ok(Action::Set(parameter));
            }
            Some(7) => {
                let first = self.text.len();
                while self.element() != Element::LineEnd {}
                return Ok(Action::Iterate(parameter, first..self.text.len()));
            }
            Some(8) => Piece::Code(parameter),
            _ => Piece::UnknownConversion,
        })
    }

    fn function(&mut self, y: u8) -> Action {
        let action = match self.flags.digit(y) {
            Some(0) => return Action::Stop,
            Some(1) => Action::Write(self.port(), None),
            Some(2) => Action::Copy(self.port()),
            Some(3) => Action::Store,
            Some(4) => Action::Skip,
            Some(5) => Action::CompareText(match self.condition() {
                Condition::Equal => Condition::Equal,
                _ => Condition::Unequal,
            }),
            Some(6) => Action::CompareNumbers(self.condition()),
            Some(7) => Action::Repeat,
            Some(8) => Action::Next,
            Some(_) => return Action::Return,
            None => Action::Complain(y),
        };
        self.swallow();
        action
    }

    fn port(&mut self) -> Port {
        let channel = match self.element() {
            Element::LineEnd => return Port::OUTPUT,
            Element::Literal(character) => self.flags.digit(character),
            Element::Action(..) => None,
        };
        Port {
            channel,
            rewind: self.element() != Element::LineEnd,
        }
    }

    fn condition(&mut self) -> Condition {
        match self.element() {
            Element::Literal(sign) if sign == self.flags.zero => Condition::Equal,
            Element::Literal(sign) if sign == self.flags.minus => Condition::Less,
            Element::Literal(sign) if sign == self.flags.plus => Condition::Greater,
            _ => Condition::Unequal,
        }
    }

    fn swallow(&mut self) {
        let at = self.here();
        match self.element() {
            Element::LineEnd | Element::Literal(b' ' | b'\t') => {}
            Element::Literal(character) if character == self.flags.filler => {}
            _ => self.lost = Some(at),
        }
    }

    fn here(&self) -> Offset {
        self.start.plus(self.next)
    }

    /// The next element. The line end is never passed.
    fn element(&mut self) -> Element {
        let Flags {
            escape, body_end, ..
        } = *self.flags;
        let (character, width) = match self.line[self.next..] {
            [first, second, ..] if first == escape && (second == escape || second == body_end) => {
                (second, 2)
            }
            [first, x, y, ..] if first == escape => {
                self.text.extend([first, x, y]);
                self.next += 3;
                return Element::Action(x, y);
            }
            // An escape that the end of the line cuts off is a literal.
            [first, ..] if first == escape || first != body_end => (first, 1),
            _ => {
                self.ended = true;
                return Element::LineEnd;
            }
        };
        self.text.push(character);
        self.next += width;
        Element::Literal(character)
    }
}
