//! SIMCMP: the smallest macro processor, whose parameters are single characters.
//!
//! ```
//! use mps::{Input, simcmp::Simcmp};
//!
//! let deck = ".'$'0\nSWAP '/'.\n'20/'10$\n$$\nSWAP A/B.\n";
//! let mut output = Vec::new();
//! Simcmp::new().translate([Input::new("deck", deck.as_bytes())], &mut output)?;
//! assert_eq!(output, b"B/A\n");
//! # Ok::<(), mps::Error>(())
//! ```

mod definitions;

use std::io::Write;

use definitions::{Definitions, Macro, Piece, before};

use crate::channels::{Channel, Channels};
use crate::source::{Input, Result};

const FIRST_CREATED_SYMBOL: u64 = 100;

/// The macro processor, in the version of the 1969 paper unless [`pad`](Self::pad) is set.
#[derive(Clone, Debug, Default)]
pub struct Simcmp {
    pad: bool,
}

impl Simcmp {
    /// The version of the 1969 paper.
    pub fn new() -> Self {
        Self::default()
    }

    /// Writes character codes with three digits, as the 1973 revision does.
    #[must_use]
    pub fn pad(mut self, pad: bool) -> Self {
        self.pad = pad;
        self
    }

    /// Reads the inputs as one stream: a flag line, definitions, and lines to translate.
    pub fn translate<'a>(
        &self,
        inputs: impl IntoIterator<Item = Input<'a>>,
        output: impl Write + 'a,
    ) -> Result<()> {
        let mut channels = inputs
            .into_iter()
            .fold(Channels::new(output), Channels::input);
        let definitions = Definitions::read(&mut channels)?;
        let mut counter = FIRST_CREATED_SYMBOL;
        let mut result = Vec::new();
        while let Ok(line) = channels.read(Channel::INPUT)? {
            if line.first() == Some(&definitions.flags.source_end) {
                break;
            }
            let text = before(definitions.flags.source_end, line);
            result.clear();
            match definitions.find(text) {
                Some(found) => {
                    self.expand(found, text, counter, definitions.flags.zero, &mut result);
                    counter += found.created_symbols;
                }
                None => result.extend(line.iter().chain(b"\n")),
            }
            if let Some(lines) = result.strip_suffix(b"\n") {
                channels.write(Channel::OUTPUT, lines)?;
            }
        }
        channels.flush()
    }

    fn expand(&self, found: &Macro, text: &[u8], counter: u64, zero: u8, result: &mut Vec<u8>) {
        let number = |value: u64, width: usize, result: &mut Vec<u8>| {
            let mut digits = itoa::Buffer::new();
            let digits = digits.format(value);
            result.extend(std::iter::repeat_n(
                zero,
                width.saturating_sub(digits.len()),
            ));
            result.extend(digits.bytes().map(|digit| zero.wrapping_add(digit - b'0')));
        };
        let code_width = if self.pad { 3 } else { 0 };
        for piece in &found.body {
            match *piece {
                Piece::Copy(character) => result.push(character.in_line(text)),
                Piece::Code(character) => {
                    number(character.in_line(text).into(), code_width, result)
                }
                Piece::Created(offset) => number(counter + u64::from(offset), 0, result),
            }
        }
    }
}
