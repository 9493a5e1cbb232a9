//! Turning lines of output into a [`Pattern`].

use crate::stage2::direct::code::{Hole, Pattern, Register, Segment};
use crate::stage2::direct::text::CHUNK;
use crate::stage2::syntax::{Body, Piece, Statement};

impl Pattern {
    /// `None` if the lines are long, or have other conversions than 0, 1 and 2.
    pub(super) fn of(lines: &[&Statement], body: &Body) -> Option<Self> {
        let mut pattern = Self::default();
        for line in lines {
            for (_, piece) in &line.pieces {
                let (hole, parameter) = match *piece {
                    Piece::Literal(ref range) => {
                        body.text[range.clone()]
                            .iter()
                            .try_for_each(|&c| pattern.push(c))?;
                        continue;
                    }
                    Piece::Value(parameter) => (Hole::Value, parameter),
                    Piece::Stored(parameter) => (Hole::Stored, parameter),
                    Piece::Defined(parameter) => (Hole::Defined, parameter),
                    _ => return None,
                };
                let last = pattern.open_segment(0)?;
                (last.hole, last.register) = (hole, parameter.into());
            }
            pattern.push(b'\n')?;
        }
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
