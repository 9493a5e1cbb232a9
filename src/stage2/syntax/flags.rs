//! The flag line, which chooses every character that has a meaning.

use crate::source::ByteSet;

/// What positions 6-12 are when the flag line stops short of them.
const USUAL_TAIL: &[u8; 7] = b" (+-*/)";

#[derive(Clone, Copy, Debug)]
pub(in crate::stage2) struct Flags {
    pub source_end: u8,
    pub parameter: u8,
    pub body_end: u8,
    pub escape: u8,
    pub zero: u8,
    pub filler: u8,
    pub open: u8,
    pub plus: u8,
    pub minus: u8,
    pub times: u8,
    pub divide: u8,
    pub close: u8,
}

impl Flags {
    /// `None` if the line has fewer than five characters.
    pub fn parse(line: &[u8]) -> Option<Self> {
        let (&[source_end, parameter, body_end, escape, zero], rest) = line.split_first_chunk()?;
        let [filler, open, plus, minus, times, divide, close] =
            std::array::from_fn(|n| *rest.get(n).unwrap_or(&USUAL_TAIL[n]));
        Some(Self {
            source_end,
            parameter,
            body_end,
            escape,
            zero,
            filler,
            open,
            plus,
            minus,
            times,
            divide,
            close,
        })
    }

    /// The value of a digit.
    #[inline]
    pub fn digit(&self, character: u8) -> Option<u8> {
        Some(character.wrapping_sub(self.zero)).filter(|&value| value < 10)
    }

    /// The digits and the minus sign.
    pub fn numeral_characters(&self) -> ByteSet {
        let digits = (0..10).map(|digit| self.zero.wrapping_add(digit));
        ByteSet::of(digits.chain([self.minus]))
    }

    /// A character that the flag line gives two meanings which can be confused.
    pub fn ambiguous(&self) -> Option<u8> {
        let signs = [
            self.open,
            self.plus,
            self.minus,
            self.times,
            self.divide,
            self.close,
        ];
        let in_numbers = (0..signs.len())
            .find(|&n| signs[..n].contains(&signs[n]) || self.digit(signs[n]).is_some());
        (in_numbers.map(|n| signs[n]))
            .or((self.source_end == self.parameter).then_some(self.parameter))
            .or((self.body_end == self.escape).then_some(self.escape))
    }

    /// Writes a number into `room` with this flag line's digits and minus.
    pub fn numeral<'a>(&self, number: i64, room: &'a mut [u8; 20]) -> &'a [u8] {
        let mut digits = itoa::Buffer::new();
        let usual = digits.format(number).as_bytes();
        for (ours, &usual) in room.iter_mut().zip(usual) {
            *ours = usual.wrapping_sub(b'0').wrapping_add(self.zero);
        }
        if number < 0 {
            room[0] = self.minus;
        }
        &room[..usual.len()]
    }
}
