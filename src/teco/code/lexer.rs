//! Cutting a macro's text into commands.
//!
//! This is also TECO's skipping: what counts as a bracket or a tag is decided here, once.

use super::op::{Action, Edit, Environment, FileCommand, Motion, Op, Scope, Search, Span};
use crate::teco::build::LetterCase;
use crate::teco::class::{FORM_FEED, Test, control};
use crate::teco::fault::ErrorCode;
use crate::teco::flags::Flag;
use crate::teco::name::{Name, TextName};
use crate::teco::value::{Operator, Radix};

const CONTROL_A: u8 = 0x01;
const ESCAPE: u8 = 0x1B;

/// A command, or the makings of one that needs an entry in a table.
pub(super) enum Lexeme {
    Op(Op),
    Search(Search),
    Goto(Span),
}

type Lexed<T> = Result<T, ErrorCode>;

/// A place between commands, with the modifiers that wait there. It decides all that follows.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Position {
    pub(super) offset: u32,
    at_sign: bool,
    colons: u8,
}

impl Position {
    /// With no modifiers.
    pub(super) fn at(offset: u32) -> Self {
        Self {
            offset,
            at_sign: false,
            colons: 0,
        }
    }
}

pub(super) struct Lexer<'a> {
    text: &'a [u8],
    next: usize,
    at_sign: bool,
    colons: u8,
}

impl Iterator for Lexer<'_> {
    type Item = u8;

    fn next(&mut self) -> Option<u8> {
        let byte = *self.text.get(self.next)?;
        self.next += 1;
        Some(byte)
    }
}

impl<'a> Lexer<'a> {
    pub(super) fn new(text: &'a [u8], start: Position) -> Self {
        Self {
            text,
            next: start.offset as usize,
            at_sign: start.at_sign,
            colons: start.colons,
        }
    }

    pub(super) fn position(&self) -> Position {
        Position {
            offset: self.offset(),
            at_sign: self.at_sign,
            colons: self.colons,
        }
    }

    fn offset(&self) -> u32 {
        self.next as u32
    }

    /// The next command, and where it starts after its modifiers.
    pub(super) fn lexeme(&mut self) -> (Lexeme, u32) {
        loop {
            let start = self.offset();
            let byte = match self.next() {
                None => return (Lexeme::Op(Op::End), start),
                // Only the form with a caret is the command `^L`.
                Some(FORM_FEED) => continue,
                Some(b'^') => self
                    .byte()
                    .and_then(|byte| control(byte).ok_or(ErrorCode::Iuc)),
                Some(byte) => Ok(byte.to_ascii_uppercase()),
            };
            match byte {
                Ok(b' ' | b'\r' | b'\n' | 0) => {}
                Ok(b'@') => self.at_sign = true,
                Ok(b':') => self.colons = 2.min(self.colons + 1),
                _ => {
                    // Modifiers may stand before a command's arguments, as in `:-2S`.
                    if let Some(op) = byte.ok().and_then(|byte| self.arithmetic(byte)) {
                        return (Lexeme::Op(op), start);
                    }
                    let lexeme = byte.and_then(|byte| self.command(byte));
                    (self.at_sign, self.colons) = (false, 0);
                    return (
                        lexeme.unwrap_or_else(|code| Lexeme::Op(Op::Fail(code))),
                        start,
                    );
                }
            }
        }
    }

    fn arithmetic(&mut self, byte: u8) -> Option<Op> {
        Some(match byte {
            b'0'..=b'9' => {
                let (value, count) =
                    Radix::Decimal.read(self.text[self.next - 1..].iter().copied());
                self.next += count - 1;
                Op::Digits(value)
            }
            b'+' => Op::Operator(Operator::Add),
            b'-' => Op::Operator(Operator::Subtract),
            b'*' => Op::Operator(Operator::Multiply),
            b'/' => Op::Operator(Operator::Divide),
            b'&' => Op::Operator(Operator::And),
            b'#' => Op::Operator(Operator::Or),
            b',' => Op::Comma,
            b'(' => Op::Open,
            b')' => Op::Close,
            b'.' => Op::Pointer,
            b'B' => Op::Constant(0),
            b'Z' => Op::Edit(Edit::Size),
            b'H' => Op::Edit(Edit::Whole),
            _ => return None,
        })
    }

    fn command(&mut self, byte: u8) -> Lexed<Lexeme> {
        let colon = self.colons > 0;
        let file = |command| Op::File { command, colon };
        let moving = |motion| Op::Move { motion, colon };
        Ok(Lexeme::Op(match byte {
            b'!' => Op::Tag(self.text_until(b'!')?),
            b'O' => return self.text().map(Lexeme::Goto),
            b'S' => return self.search(Scope::Buffer, Some(Action::Pass)),
            b'N' => return self.search(Scope::WrittenPages, Some(Action::Pass)),
            b'_' => {
                return self.search(
                    Scope::DroppedPages { is_protected: true },
                    Some(Action::Pass),
                );
            }
            b'F' => return self.f_command(),
            b'E' => return self.e_command(),
            b'Y' => file(FileCommand::Yank { is_protected: true }),
            b'P' if self.eat(b"W") => file(FileCommand::WritePage),
            b'P' => file(FileCommand::Page),
            b'"' => Op::If(Test::named(self.byte()?)),
            b'|' => Op::Else,
            b'\'' => Op::EndIf,
            b'<' => Op::Loop { outer: None },
            b'>' => Op::EndLoop,
            b';' => Op::Leave { colon },
            b'A' if colon => file(FileCommand::Append),
            b'A' => Op::Character,
            b'W' if colon => Op::Environment(Environment::TerminalSetting),
            b'W' | b'?' => Op::Discard,
            b'C' => moving(Motion::Forward),
            b'R' => moving(Motion::Back),
            b'J' => moving(Motion::Jump),
            b'Q' if !colon => Op::Get(self.name()?),
            b'U' => Op::Set(self.name()?),
            b'%' => Op::Increment(self.name()?),
            b'M' => {
                let name = self.name()?;
                Op::Call {
                    name,
                    shares_locals: colon || name.is_local(),
                }
            }
            ..=0x1F => self.control_command(byte + b'@')?,
            _ => Op::Edit(self.edit_command(byte)?),
        }))
    }

    fn edit_command(&mut self, byte: u8) -> Lexed<Edit> {
        let colon = self.colons > 0;
        Ok(match byte {
            b'L' => Edit::Line,
            b'T' => Edit::TypeLines,
            b'V' => Edit::View,
            b'K' => Edit::Kill,
            b'D' => Edit::Delete { colon },
            b'I' => Edit::Insert(self.text()?),
            b'\\' => Edit::Backslash,
            b'Q' => Edit::TextLength(self.name()?),
            b'X' => Edit::Extract {
                name: self.name()?,
                colon,
            },
            b'G' => Edit::Recall {
                name: TextName::read(self, ErrorCode::Utc)?,
                colon,
            },
            b'[' => Edit::Push(self.name()?),
            b']' => Edit::Pop {
                name: self.name()?,
                colon,
            },
            b'=' if self.eat(b"==") => Edit::TypeNumber {
                radix: Radix::Hexadecimal,
                colon,
            },
            b'=' if self.eat(b"=") => Edit::TypeNumber {
                radix: Radix::Octal,
                colon,
            },
            b'=' => Edit::TypeNumber {
                radix: Radix::Decimal,
                colon,
            },
            _ => return Err(ErrorCode::Ill),
        })
    }

    /// The command that is written as a caret and `character`.
    fn control_command(&mut self, character: u8) -> Lexed<Op> {
        Ok(match character {
            b'[' if self.eat(&[ESCAPE]) || self.eat(b"^[") => Op::Return,
            b'[' => Op::Discard,
            b'^' => Op::Constant(self.byte()?),
            b'_' => Op::Complement,
            b'A' => Op::Type(self.text_until(CONTROL_A)?),
            b'C' => Op::Stop,
            b'U' => self.store()?,
            b'I' => Op::Edit(Edit::InsertAfterTab(self.text()?)),
            b'L' => Op::Edit(Edit::TypeFormFeed),
            b'Q' => Op::Edit(Edit::LineDistance),
            b'S' => Op::Edit(Edit::LastLength),
            b'T' => Op::Edit(Edit::TypeOrReadByte),
            b'Y' => Op::Edit(Edit::LastRange),
            _ => Op::Environment(match character {
                b'B' => Environment::Date,
                b'D' => Environment::SetRadix(Radix::Decimal),
                b'E' => Environment::AtFormFeed,
                b'H' => Environment::Time,
                b'N' => Environment::AtEnd,
                b'O' => Environment::SetRadix(Radix::Octal),
                b'R' => Environment::Radix,
                b'V' => Environment::TextCase(LetterCase::Lower),
                b'W' => Environment::TextCase(LetterCase::Upper),
                b'X' => Environment::Flag(Flag::SearchCase),
                b'Z' => Environment::RegisterSpace,
                _ => return Err(ErrorCode::Ill),
            }),
        })
    }

    /// `^U`
    fn store(&mut self) -> Lexed<Op> {
        let colon = self.colons > 0;
        let (name, start, text) = (self.name(), self.offset(), self.text());
        let name = name?;
        if self.at_sign || text.is_ok_and(Span::is_empty) {
            return Ok(Op::Store {
                name,
                colon,
                text: text?,
            });
        }
        Ok(Op::StoreUndelimited {
            name,
            colon,
            text: text.unwrap_or(Span { start, end: start }),
            is_closed: text.is_ok(),
        })
    }

    fn e_command(&mut self) -> Lexed<Lexeme> {
        let colon = self.colons > 0;
        let file = |command| Op::File { command, colon };
        let flag = |flag| Op::Environment(Environment::Flag(flag));
        Ok(Lexeme::Op(match self.byte()?.to_ascii_uppercase() {
            b'_' => {
                return self.search(
                    Scope::DroppedPages {
                        is_protected: false,
                    },
                    Some(Action::Pass),
                );
            }
            b'R' => file(FileCommand::Read(self.text()?)),
            b'W' => file(FileCommand::Write(self.text()?)),
            b'B' => file(FileCommand::Both(self.text()?)),
            b'N' => file(FileCommand::List(self.text()?)),
            b'Q' => {
                let (register, name) = self.name_and_text()?;
                file(FileCommand::ReadRegister(register, name))
            }
            b'%' => {
                let (register, name) = self.name_and_text()?;
                file(FileCommand::WriteRegister(register, name))
            }
            b'P' => file(FileCommand::SecondaryInput),
            b'A' => file(FileCommand::SecondaryOutput),
            b'Y' => file(FileCommand::Yank {
                is_protected: false,
            }),
            b'F' => file(FileCommand::Close),
            b'K' => file(FileCommand::Abandon),
            b'C' => file(FileCommand::Finish),
            b'X' => file(FileCommand::Exit),
            b'I' => Op::Include {
                name: self.text()?,
                colon,
            },
            b'D' => flag(Flag::Ed),
            b'H' => flag(Flag::Eh),
            b'S' => flag(Flag::Es),
            b'T' => flag(Flag::Et),
            b'U' => flag(Flag::Eu),
            b'V' => flag(Flag::Ev),
            b'Z' => flag(Flag::Ez),
            b'O' => Op::Environment(Environment::Version),
            b'J' => Op::Environment(Environment::System),
            b'G' => self
                .text()
                .map(|_| Op::Environment(Environment::SystemCommand))?,
            _ => return Err(ErrorCode::Iec),
        }))
    }

    fn f_command(&mut self) -> Lexed<Lexeme> {
        Ok(Lexeme::Op(match self.byte()?.to_ascii_uppercase() {
            b'S' => return self.search(Scope::Buffer, None),
            b'D' => return self.search(Scope::Buffer, Some(Action::Delete)),
            b'K' => return self.search(Scope::Buffer, Some(Action::DeleteThrough)),
            b'B' => return self.search(Scope::Range, Some(Action::Pass)),
            b'C' => return self.search(Scope::Range, None),
            b'N' => return self.search(Scope::WrittenPages, None),
            b'_' => return self.search(Scope::DroppedPages { is_protected: true }, None),
            b'R' => Op::Edit(Edit::ReplaceLast(self.text()?)),
            b'<' => Op::Restart,
            b'>' => Op::Continue,
            b'\'' => Op::SkipToEndIf,
            b'|' => Op::SkipToElse,
            _ => return Err(ErrorCode::Ifc),
        }))
    }

    /// With no `action`, a second text follows, which replaces the match.
    fn search(&mut self, scope: Scope, action: Option<Action>) -> Lexed<Lexeme> {
        let delimiter = self.delimiter(ESCAPE)?;
        let text = self.span_until(delimiter)?;
        let action = match action {
            Some(action) => action,
            None => Action::Replace(self.span_until(delimiter)?),
        };
        Ok(Lexeme::Search(Search {
            scope: if self.colons > 1 {
                Scope::Pointer
            } else {
                scope
            },
            action,
            colon: self.colons > 0,
            before_semicolon: self.text.get(self.next) == Some(&b';'),
            text,
            pattern: None,
        }))
    }

    fn byte(&mut self) -> Lexed<u8> {
        self.next().ok_or(ErrorCode::Utc)
    }

    fn eat(&mut self, wanted: &[u8]) -> bool {
        let next = self.text.get(self.next..self.next + wanted.len());
        let found = next.is_some_and(|next| next.eq_ignore_ascii_case(wanted));
        self.next += if found { wanted.len() } else { 0 };
        found
    }

    fn name(&mut self) -> Lexed<Name> {
        Name::read(self, ErrorCode::Utc)
    }

    /// Skipping passes the text even if the name is bad.
    fn name_and_text(&mut self) -> Lexed<(Name, Span)> {
        let (name, text) = (self.name(), self.text());
        Ok((name?, text?))
    }

    fn text(&mut self) -> Lexed<Span> {
        self.text_until(ESCAPE)
    }

    fn text_until(&mut self, usual: u8) -> Lexed<Span> {
        let delimiter = self.delimiter(usual)?;
        self.span_until(delimiter)
    }

    fn delimiter(&mut self, usual: u8) -> Lexed<u8> {
        if self.at_sign { self.byte() } else { Ok(usual) }
    }

    fn span_until(&mut self, delimiter: u8) -> Lexed<Span> {
        let start = self.offset();
        let length = memchr::memchr(delimiter, &self.text[self.next..]);
        self.next = length.map_or(self.text.len(), |length| self.next + length + 1);
        let end = start + length.ok_or(ErrorCode::Utc)? as u32;
        Ok(Span { start, end })
    }
}
