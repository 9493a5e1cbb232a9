//! The Compiler Compiler of Brooker and Morris: a compiler written as the phrases and formats
//! of its language, with a routine for each format.
//!
//! ```
//! use mps::cc::{Compiler, Options};
//! use mps::{Input, Source};
//!
//! let definitions = r#"
//!     PHRASE [REGISTER] = x, y, z
//!     FORMAT [SS] = clear [REGISTER]
//!     ROUTINE [SS] = clear [REGISTER]
//!         PRINT "xor [REGISTER], [REGISTER]"
//! "#;
//! let compiler = Compiler::new(&Source::new("clear.defs", definitions), &Options::new())?;
//! assert_eq!(compiler.record("[SS]", "clear z")?, "1 & 3");
//!
//! let program = Input::new("program", "clear y\nclear w\n".as_bytes());
//! let (mut output, mut errors) = (Vec::new(), Vec::new());
//! let outcome = compiler.translate([program], &mut output, |error| errors.push(error.clone()))?;
//! assert_eq!(output, b"xor y, y\n");
//! assert_eq!(outcome.errors(), 1);
//! assert_eq!(errors[0].location().map(|place| place.line()), Some(2));
//! # Ok::<(), mps::Error>(())
//! ```

// `definitions` reads the notation into a `grammar` and a library of `routine`s. `translation`
// gives each line of a program to the `recogniser`, and its `record` to the `machine`.
mod definitions;
mod draw;
mod grammar;
mod ids;
mod machine;
mod notation;
mod options;
mod pattern;
mod recogniser;
mod record;
mod routine;
mod symbol;
mod translation;

use std::borrow::Cow;
use std::io::Write;

use definitions::Language;
use grammar::Grammar;
use ids::ClassId;
use machine::Output;
use notation::{Item, invalid, quoted, without_blanks};
pub use options::Options;
use recogniser::Recogniser;
use record::{NodeId, Records};
pub use translation::Outcome;
use translation::Translation;

use crate::source::{Diagnostic, Error, ErrorKind, Input, Result, Source};

/// A set of definitions, analysed once. It can translate any number of programs, from any
/// thread; what one program defines or stores is not seen by the next.
#[derive(Clone, Debug)]
pub struct Compiler {
    language: Language,
    constants: Records,
    options: Options,
}

impl Compiler {
    /// Reads phrases, formats and routines. The error is the first one found.
    pub fn new(definitions: &Source, options: &Options) -> Result<Self> {
        let (mut language, mut constants) = (Language::new(options), Records::default());
        let mut block = language.block(definitions.name());
        for (number, (_, line)) in (1..).zip(definitions.lines()) {
            block.push(number, line, options)?;
        }
        language.define(&block, &mut constants, options)?;
        Ok(Self {
            language,
            constants,
            options: *options,
        })
    }

    /// Translates the inputs as one program.
    ///
    /// An unrecognised statement, a fault or an ERROR instruction is given to `report`, and
    /// the translation goes on. It ends with an error only for a bad DEFINE block, a line that
    /// is not UTF-8, a failure to read or write, or [`Options::step_limit`].
    pub fn translate<'a>(
        &self,
        inputs: impl IntoIterator<Item = Input<'a>>,
        mut output: impl Write,
        mut report: impl FnMut(&Diagnostic),
    ) -> Result<Outcome> {
        let output = Output::new(&mut output, &mut report);
        Translation::new(
            &self.language,
            self.constants.clone(),
            &self.options,
            output,
        )
        .run(inputs)
    }

    /// The analysis record of `text` as a phrase of `class`, such as `[V]`, in one line:
    /// each category number, then `&` for each class component, then their records.
    pub fn record(&self, class: &str, text: &str) -> Result<String> {
        let (_, records, root) = self.parse(class, text)?;
        draw::linear(&records, root, self.options.limits.memory)
    }

    /// The same record as a tree, with a line for each phrase: its class, its words and its text.
    pub fn tree(&self, class: &str, text: &str) -> Result<String> {
        let (grammar, records, root) = self.parse(class, text)?;
        draw::tree(&records, root, &grammar, self.options.limits.memory)
    }

    fn parse(&self, class: &str, text: &str) -> Result<(Cow<'_, Grammar>, Records, NodeId)> {
        let (grammar, class) = self.grammar_with(class)?;
        let mut records = Records::default();
        let line = records.spell_line(text.as_bytes(), self.options.limits.memory)?;
        let recogniser = Recogniser {
            grammar: &grammar,
            options: &self.options,
            line,
        };
        match recogniser.recognise(class, &mut records)? {
            Some(root) => Ok((grammar, records, root)),
            None => {
                let (_, reason) = recogniser.explain(&[class], &mut records).in_line(text);
                let message = format!("unrecognised {}: {reason}", grammar.identifier(class));
                Err(Error::new(ErrorKind::Refused, message))
            }
        }
    }

    /// The class that `spelling` names, in a grammar that has it: the definitions need never
    /// have used an `[X*]` or `[X?]`.
    fn grammar_with(&self, spelling: &str) -> Result<(Cow<'_, Grammar>, ClassId)> {
        let spelling = without_blanks(spelling);
        let identifier = match Item::all(&spelling).collect::<Result<Vec<_>>>()?[..] {
            [Item::Class(identifier)] if identifier.index.is_none() => identifier,
            _ => {
                let shown = quoted(&spelling);
                return Err(invalid(format!(
                    "{shown} is not a class identifier, such as [V]"
                )));
            }
        };
        if let Some(class) = self.language.grammar.find(&identifier) {
            return Ok((Cow::Borrowed(&self.language.grammar), class));
        }
        let mut grammar = self.language.grammar.clone();
        let class = grammar.class_of(&identifier)?;
        grammar.require(class)?;
        grammar.analyse();
        Ok((Cow::Owned(grammar), class))
    }
}
