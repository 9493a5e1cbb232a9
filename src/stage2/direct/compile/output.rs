//! Optimized code for lines that are known to be output.

use super::emit::Compiler;
use crate::stage2::direct::code::{Hole, Op, Pattern, Segment, TOP_LEVEL};
use crate::stage2::direct::text::CHUNK;
use crate::stage2::direct::window::Register;
use crate::stage2::syntax::{Format, Parameter, Piece, Port};
use crate::stage2::templates::Token;

impl Compiler<'_> {
    /// Writes lines to channel 3, and gives their pattern if they have one.
    pub(super) fn output(&mut self, lines: &[Token]) -> Option<Pattern> {
        let pattern = Pattern::of(lines);
        let id = pattern
            .clone()
            .map(|each| self.program.patterns.alloc(each));
        let print = id.map(|id| self.emit(Op::Print(id, TOP_LEVEL)));
        self.append(lines);
        self.emit(Op::Output);
        if let Some(print) = print {
            self.land(print);
        }
        pattern
    }

    /// F1 with an empty line. The format is parsed here, and not each time.
    pub(super) fn formatted(&mut self, port: Port, format: &Format) {
        let flags = self.program.flags;
        let field = |&character: &u8| Parameter::named(character, &flags);
        let text = &self.summary.body.text[format.text.clone()];
        for run in text.chunk_by(|one, other| field(one) == field(other)) {
            if let Some(parameter) = field(&run[0]) {
                let literal = self.short_literal();
                self.emit(Op::Field(literal, parameter.into(), run.len() as u32));
            } else {
                self.literal.extend_from_slice(run);
            }
        }
        self.emit(match port {
            Port::OUTPUT => Op::Output,
            _ => Op::Write(port, None),
        });
        self.emit_to_line(Op::Jump(TOP_LEVEL), format.line + 1);
    }
}

impl Pattern {
    /// `None` if the lines are long, or have other conversions than 0, 1 and 2.
    fn of(lines: &[Token]) -> Option<Self> {
        let mut pattern = Self::default();
        for &token in lines {
            let (hole, parameter) = match token {
                Token::Known(character) => {
                    pattern.push(character)?;
                    continue;
                }
                Token::Unknown(Piece::Value(parameter)) => (Hole::Value, parameter),
                Token::Unknown(Piece::Stored(parameter)) => (Hole::Stored, parameter),
                Token::Unknown(Piece::Defined(parameter)) => (Hole::Defined, parameter),
                Token::Unknown(_) => return None,
            };
            let last = pattern.open_segment(0)?;
            (last.hole, last.register) = (hole, parameter.into());
        }
        pattern.push(b'\n')?;
        Some(pattern)
    }

    fn push(&mut self, character: u8) -> Option<()> {
        let last = self.open_segment(1)?;
        last.literal[usize::from(last.length)] = character;
        last.length += 1;
        Some(())
    }

    /// A last segment that has no hole yet, and room for `more` characters.
    fn open_segment(&mut self, more: usize) -> Option<&mut Segment> {
        let is_open =
            |last: &Segment| last.hole == Hole::None && usize::from(last.length) + more <= CHUNK;
        if !self.0.last().is_some_and(is_open) {
            self.0.push(Segment {
                literal: [0; CHUNK],
                length: 0,
                hole: Hole::None,
                register: Register(0),
            });
        }
        let fits = self.0.len() <= Self::MOST_SEGMENTS;
        self.0.last_mut().filter(|_| fits)
    }
}
