//! The expression that is pending between commands, and numbers as digits.

use std::io::Write;

use smallvec::SmallVec;

use super::fault::{ErrorCode, Step};

/// The `m` and `n` that a command has taken.
pub(super) type Arguments = (Option<i64>, Option<i64>);

/// The value of a byte, or -1 where there is none.
#[inline]
pub(super) fn code_of(byte: Option<u8>) -> i64 {
    byte.map_or(-1, i64::from)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    And,
    Or,
}

impl Operator {
    #[inline]
    fn apply(self, left: i64, right: i64) -> Step<i64> {
        Ok(match self {
            Self::Add => left.wrapping_add(right),
            Self::Subtract => left.wrapping_sub(right),
            Self::Multiply => left.wrapping_mul(right),
            Self::Divide if right == 0 => return Err(ErrorCode::Div.into()),
            Self::Divide => left.wrapping_div(right),
            Self::And => left & right,
            Self::Or => left | right,
        })
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
#[repr(u8)]
enum State {
    #[default]
    Empty,
    Value,
    /// A minus with nothing before it, which is -1 if no operand follows.
    Minus,
    /// The value and an operator, and whether a unary minus has followed.
    Awaiting(Operator, bool),
}

/// What has been evaluated and not yet taken. Operators apply at once, so one value is enough.
#[derive(Clone, Copy, Default)]
pub(super) struct Pending {
    state: State,
    value: i64,
    /// The `m` of `m,n`.
    first: Option<i64>,
}

impl Pending {
    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        matches!(self.state, State::Empty) && self.first.is_none()
    }

    /// Whether an operator or a comma waits for its operand.
    #[inline]
    pub(super) fn is_incomplete(&self) -> bool {
        !matches!(self.state, State::Value) && !self.is_empty()
    }

    #[inline]
    pub(super) fn clear(&mut self) {
        self.state = State::Empty;
        self.first = None;
    }

    #[inline]
    pub(super) fn operand(&mut self, n: i64) -> Step {
        self.value = match self.state {
            State::Empty | State::Value => n,
            State::Minus => n.wrapping_neg(),
            State::Awaiting(operator, false) => operator.apply(self.value, n)?,
            State::Awaiting(operator, true) => operator.apply(self.value, n.wrapping_neg())?,
        };
        self.state = State::Value;
        Ok(())
    }

    /// Gives TECO's truth value as an operand: -1 or 0.
    #[inline]
    pub(super) fn status(&mut self, success: bool) -> Step {
        self.operand(-i64::from(success))
    }

    #[inline]
    pub(super) fn operator(&mut self, operator: Operator) -> Step {
        self.state = match (self.state, operator) {
            (State::Value, _) => State::Awaiting(operator, false),
            (State::Empty, Operator::Subtract) => State::Minus,
            (State::Empty, Operator::Add) | (State::Minus, Operator::Subtract) => {
                self.value = 0;
                State::Awaiting(Operator::Add, false)
            }
            (State::Awaiting(before, minus), Operator::Subtract) => State::Awaiting(before, !minus),
            (unchanged, Operator::Add) => unchanged,
            _ => return Err(ErrorCode::Ife.into()),
        };
        Ok(())
    }

    pub(super) fn comma(&mut self) -> Step {
        self.first = Some(self.required(ErrorCode::Nac)?);
        Ok(())
    }

    /// Takes a value that stands directly before the command, and leaves all else.
    #[inline]
    pub(super) fn value(&mut self) -> Option<i64> {
        matches!(self.state, State::Value).then(|| {
            self.state = State::Empty;
            self.value
        })
    }

    /// Takes the `n` of a command that returns a value. An operator stays, to receive it.
    #[inline]
    pub(super) fn count(&mut self) -> Option<i64> {
        match self.state {
            State::Minus => {
                self.state = State::Empty;
                Some(-1)
            }
            _ => self.value(),
        }
    }

    /// Takes `m,n` or `n` for a command that returns a value.
    #[inline]
    pub(super) fn counts(&mut self) -> Arguments {
        let n = self.count();
        (n.and_then(|_| self.first.take()), n)
    }

    /// Takes `m,n` or `n` for a command that is an operand without them, even after a minus.
    pub(super) fn setting(&mut self) -> Option<(Option<i64>, i64)> {
        self.value().map(|n| (self.first.take(), n))
    }

    /// Takes everything, as `m,n` or `n`, for a command that returns no value.
    #[inline]
    pub(super) fn arguments(&mut self) -> Step<Arguments> {
        match self.counts() {
            (_, None) if !self.is_empty() => Err(ErrorCode::Ife.into()),
            arguments => Ok(arguments),
        }
    }

    #[inline]
    pub(super) fn argument(&mut self) -> Step<Option<i64>> {
        Ok(self.arguments()?.1)
    }

    #[inline]
    pub(super) fn required(&mut self, missing: ErrorCode) -> Step<i64> {
        self.argument()?.ok_or_else(|| missing.into())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Radix {
    Octal = 8,
    Decimal = 10,
    Hexadecimal = 16,
}

impl Radix {
    pub(super) fn new(base: i64) -> Step<Self> {
        let all = [Self::Octal, Self::Decimal, Self::Hexadecimal];
        let radix = all.into_iter().find(|&radix| radix as i64 == base);
        radix.ok_or_else(|| ErrorCode::Ira.into())
    }

    /// The value of the digits that `text` starts with, modulo 2^64, and how many they are.
    pub(super) fn read(self, text: impl IntoIterator<Item = u8>) -> (i64, usize) {
        let digits = text
            .into_iter()
            .map_while(|byte| char::from(byte).to_digit(self as u32));
        digits.fold((0, 0), |(value, count), digit| {
            (
                value.wrapping_mul(self as i64).wrapping_add(digit.into()),
                count + 1,
            )
        })
    }

    /// Only decimal has a sign; the others show the two's complement.
    pub(super) fn write(self, n: i64) -> SmallVec<[u8; 24]> {
        let mut digits = [0; 24];
        let mut rest = &mut digits[..];
        let written = match self {
            Self::Decimal => rest.write_all(itoa::Buffer::new().format(n).as_bytes()),
            Self::Octal => write!(rest, "{n:o}"),
            Self::Hexadecimal => write!(rest, "{n:X}"),
        };
        written.expect("64 bits are at most 22 digits");
        let unused = rest.len();
        SmallVec::from_buf_and_len(digits, digits.len() - unused)
    }
}
