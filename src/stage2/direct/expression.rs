//! Integer expressions.

use smallvec::SmallVec;

use super::memory::{Memory, Symbol};
use super::span::Span;
use crate::stage2::syntax::Flags;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Class {
    Ordinary,
    Operator(Operator),
    Close,
}

/// Why an expression has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ExpressionError {
    MissingOperand,
    /// The operand, which begins with a digit.
    BadNumeral(Span),
    /// The name.
    BadValue(Span),
    MissingOperator,
    UnmatchedClose,
    Overflow,
    DivisionByZero,
    /// More groups are open than there is storage for.
    TooDeep,
}

/// How far the evaluation of one group has come: `sum ± product ×÷ ...`.
#[derive(Clone, Copy)]
struct Partial {
    sum: i64,
    adding: Operator,
    product: i64,
    multiplying: Operator,
}

const FRESH: Partial = Partial {
    sum: 0,
    adding: Operator::Add,
    product: 1,
    multiplying: Operator::Multiply,
};

/// The rules of arithmetic under one flag line.
pub(super) struct Arithmetic {
    flags: Flags,
    classes: [Class; 256],
    /// How many of 64 bits a word lacks, if numbers wrap.
    pub(super) unused_bits: Option<u32>,
    most_groups: usize,
    /// So many digits cannot overflow, and are not also operators.
    safe_digits: usize,
}

impl Arithmetic {
    pub(super) fn new(flags: Flags, word_bits: Option<u32>, storage: usize) -> Self {
        let mut classes = [Class::Ordinary; 256];
        for (character, class) in [
            (flags.close, Class::Close),
            (flags.divide, Class::Operator(Operator::Divide)),
            (flags.times, Class::Operator(Operator::Multiply)),
            (flags.minus, Class::Operator(Operator::Subtract)),
            (flags.plus, Class::Operator(Operator::Add)),
        ] {
            classes[usize::from(character)] = class;
        }
        let unused_bits = word_bits.map(|bits| i64::BITS - bits);
        Self {
            flags,
            classes,
            unused_bits,
            safe_digits: flags.ambiguous().map_or(i64::MAX.ilog10() as usize, |_| 0),
            most_groups: storage / (2 * size_of::<Partial>()),
        }
    }

    /// The value of digits that are too few to overflow, as most expressions are.
    #[inline(always)]
    pub(super) fn small_numeral(&self, digits: &[u8]) -> Option<i64> {
        if digits.len() > self.safe_digits {
            return None;
        }
        let add = |value: i64, &digit: &u8| Some(10 * value + i64::from(self.flags.digit(digit)?));
        Some(self.wrapped(digits.iter().try_fold(0, add)?))
    }

    #[inline(always)]
    pub(super) fn wrapped(&self, value: i64) -> i64 {
        self.unused_bits
            .map_or(value, |unused| value << unused >> unused)
    }

    pub(super) fn class(&self, character: u8) -> Class {
        self.classes[usize::from(character)]
    }

    /// The value of `text[span]`, if it has one.
    #[inline(always)]
    pub(super) fn value(&self, text: &[u8], span: Span, memory: &mut Memory) -> Option<i64> {
        match self.small_numeral(&text[span.range()]) {
            None => self.evaluate(text, span, memory).ok(),
            number => number,
        }
    }

    /// The value of `text[span]`, if it is one operand and not empty.
    #[inline(always)]
    pub(super) fn single_operand(
        &self,
        text: &[u8],
        span: Span,
        memory: &mut Memory,
    ) -> Option<i64> {
        let characters = &text[span.range()];
        let first = *characters.first()?;
        if self.flags.digit(first).is_none()
            && (first == self.flags.open || self.operand_length(characters) < characters.len())
        {
            return None;
        }
        self.operand(text, span, memory).ok()
    }

    /// The value of `text[span]`.
    #[inline(never)]
    pub(super) fn evaluate(
        &self,
        text: &[u8],
        span: Span,
        memory: &mut Memory,
    ) -> Result<i64, ExpressionError> {
        if span.length == 0 {
            return Ok(0);
        }
        let mut groups = SmallVec::<[Partial; 4]>::new();
        let (mut at, whole) = (span.start as usize, &text[..span.end()]);
        let mut partial = FRESH;
        loop {
            if *whole.get(at).ok_or(ExpressionError::MissingOperand)? == self.flags.open {
                if groups.len() >= self.most_groups {
                    return Err(ExpressionError::TooDeep);
                }
                groups.push(std::mem::replace(&mut partial, FRESH));
                at += 1;
                continue;
            }
            let operand = Span::between(at, at + self.operand_length(&whole[at..]));
            let mut value = self.operand(text, operand, memory)?;
            at = operand.end();
            if operand == span {
                return Ok(value);
            }

            // Each turn takes what follows an operand or a group. The end closes any group.
            loop {
                partial.product = self.apply(partial.product, partial.multiplying, value)?;
                let next = whole
                    .get(at)
                    .map_or(Class::Close, |&c| self.classes[usize::from(c)]);
                at += 1;
                if let Class::Operator(multiplying @ (Operator::Multiply | Operator::Divide)) = next
                {
                    partial.multiplying = multiplying;
                    break;
                }
                value = self.apply(partial.sum, partial.adding, partial.product)?;
                match next {
                    Class::Operator(adding) => {
                        partial = Partial {
                            sum: value,
                            adding,
                            ..FRESH
                        };
                        break;
                    }
                    Class::Ordinary => return Err(ExpressionError::MissingOperator),
                    Class::Close => match groups.pop() {
                        Some(outer) => partial = outer,
                        None if at >= whole.len() => return Ok(value),
                        None => return Err(ExpressionError::UnmatchedClose),
                    },
                }
            }
        }
    }

    fn operand_length(&self, text: &[u8]) -> usize {
        text.iter()
            .take_while(|&&c| self.classes[usize::from(c)] == Class::Ordinary)
            .count()
    }

    #[inline(always)]
    fn operand(
        &self,
        text: &[u8],
        operand: Span,
        memory: &mut Memory,
    ) -> Result<i64, ExpressionError> {
        let characters = &text[operand.range()];
        if self.is_numeral(characters) {
            if let Some(value) = self.small_numeral(characters) {
                return Ok(value);
            }
            return self
                .numeral(characters, Operator::Add)
                .unwrap_or(Err(ExpressionError::BadNumeral(operand)));
        }
        let symbol = memory.find(text, operand);
        self.stored(symbol, memory)
            .unwrap_or(Err(ExpressionError::BadValue(operand)))
    }

    /// An empty operand counts as one.
    pub(super) fn is_numeral(&self, operand: &[u8]) -> bool {
        operand
            .first()
            .is_none_or(|&first| self.flags.digit(first).is_some())
    }

    /// `None` unless these are all digits. They are subtracted for a negative number, so that
    /// the least of all can be read.
    #[inline(never)]
    pub(super) fn numeral(
        &self,
        digits: &[u8],
        sign: Operator,
    ) -> Option<Result<i64, ExpressionError>> {
        let mut value = Ok(0);
        for &character in digits {
            let digit = i64::from(self.flags.digit(character)?);
            value = value.and_then(|value| {
                self.apply(self.apply(value, Operator::Multiply, 10)?, sign, digit)
            });
        }
        Some(value)
    }

    /// The number in the memory, or `None` if other text is there.
    #[inline(always)]
    pub(super) fn stored(
        &self,
        symbol: Symbol,
        memory: &mut Memory,
    ) -> Option<Result<i64, ExpressionError>> {
        match memory.cell(symbol).number() {
            Some(number) => Some(Ok(number)),
            None => self.parse_stored(symbol, memory),
        }
    }

    #[inline(never)]
    fn parse_stored(
        &self,
        symbol: Symbol,
        memory: &mut Memory,
    ) -> Option<Result<i64, ExpressionError>> {
        let number = match memory.text(symbol) {
            [first, digits @ ..] if *first == self.flags.minus => {
                self.numeral(digits, Operator::Subtract)
            }
            digits => {
                (self.small_numeral(digits).map(Ok)).or_else(|| self.numeral(digits, Operator::Add))
            }
        }?;
        if let Ok(number) = number {
            memory.note_number(symbol, number);
        }
        Some(number)
    }

    #[inline(always)]
    pub(super) fn apply(
        &self,
        left: i64,
        operator: Operator,
        right: i64,
    ) -> Result<i64, ExpressionError> {
        let (value, overflowed) = match operator {
            Operator::Add => left.overflowing_add(right),
            Operator::Subtract => left.overflowing_sub(right),
            Operator::Multiply => left.overflowing_mul(right),
            Operator::Divide if right == 0 => return Err(ExpressionError::DivisionByZero),
            Operator::Divide => left.overflowing_div(right),
        };
        match overflowed && self.unused_bits.is_none() {
            true => Err(ExpressionError::Overflow),
            false => Ok(self.wrapped(value)),
        }
    }
}
