//! SEED beyond its cases: both notations, SEEDGOL and the machines, on every engine.

mod built;
mod case;
mod classic;
mod cliffs;
mod commands;
mod diagnosis;
mod examples;
mod extended;
mod generator;
mod machines;
mod pitfalls;
mod published;
mod random_grammars;
mod random_programs;
mod records;
mod tools;

use std::fs;

use mps::seed::{Engine, Options, Program, Translator};
use mps::{Error, ErrorKind, Input, Source};

pub use case::GrammarCase;

use crate::support::project;

/// The output of a run, or its error.
type Answer = Result<String, Error>;

fn engines_for(name: &str) -> &'static [Engine] {
    match name.ends_with(".seed") {
        true => &[Engine::Interp, Engine::Direct],
        false => &[Engine::Interp, Engine::Jit, Engine::Direct],
    }
}

/// The text of a file in `macros/`.
fn shipped(path: &str) -> String {
    fs::read_to_string(project("macros").join(path)).unwrap()
}

/// Bytes that are not UTF-8 become escapes, so that no two outputs look alike.
fn readable(bytes: Vec<u8>) -> String {
    String::from_utf8(bytes).unwrap_or_else(|error| error.as_bytes().escape_ascii().to_string())
}

fn translate(translator: &Translator, input: impl AsRef<[u8]>) -> Answer {
    let mut output = Vec::new();
    let outcome = translator.translate(Input::new("in", input.as_ref()), &mut output);
    assert!(outcome.is_ok() || output.is_empty());
    outcome.map(|_| readable(output))
}

/// All that a run gives: its output, its messages in full, and the kind of its error.
#[derive(Debug, PartialEq)]
struct Transcript {
    output: String,
    messages: Vec<String>,
    error: Option<ErrorKind>,
}

fn transcript(translator: &Translator, input: impl AsRef<[u8]>) -> Transcript {
    let (mut output, mut messages) = (Vec::new(), Vec::new());
    let input = Input::new("in", input.as_ref());
    let error = translator
        .translate_with(input, &mut output, |message| messages.push(message))
        .err();
    messages.extend(error.iter().flat_map(|error| error.diagnostics().to_vec()));
    Transcript {
        output: readable(output),
        messages: messages
            .iter()
            .map(|message| message.render(false))
            .collect(),
        error: error.map(|error| error.kind()),
    }
}

#[track_caller]
fn translator(rules: &str, options: &Options) -> Translator {
    Translator::new(&Source::new("g.seed", rules), options)
        .unwrap_or_else(|error| panic!("{rules:.2000}\n{error}"))
}

fn execute(program: &Program, object: &str, input: &str) -> Answer {
    let mut output = Vec::new();
    let outcome = program.run(
        &Source::new("g", object),
        Input::new("in", input.as_bytes()),
        &mut output,
    );
    assert!(outcome.is_ok() || output.is_empty());
    outcome.map(|_| readable(output))
}

/// One grammar on all of its engines.
struct Everywhere {
    rules: String,
    translators: Vec<Translator>,
}

impl Everywhere {
    fn with(name: &str, rules: &str, options: &Options) -> Result<Self, Error> {
        let on =
            |&engine| Translator::new(&Source::new(name, rules), &options.clone().engine(engine));
        Ok(Self {
            rules: rules.into(),
            translators: engines_for(name).iter().map(on).collect::<Result<_, _>>()?,
        })
    }

    #[track_caller]
    fn new(name: &str, rules: &str) -> Self {
        Self::with(name, rules, &Options::new()).unwrap_or_else(|error| panic!("{error}"))
    }

    /// What all the engines answer, errors included.
    #[track_caller]
    fn answer(&self, input: impl AsRef<[u8]>) -> Answer {
        let input = input.as_ref();
        let first = translate(&self.translators[0], input);
        for other in &self.translators[1..] {
            let answer = translate(other, input);
            assert!(
                answer == first,
                "{:.2000}\non {}:\n{answer:?}\n{first:?}",
                self.rules,
                input.escape_ascii()
            );
        }
        first
    }

    /// The output, or the error on one line.
    #[track_caller]
    fn says(&self, input: impl AsRef<[u8]>) -> String {
        self.answer(input).unwrap_or_else(|error| error.to_string())
    }
}

/// Why a grammar is not accepted, on one line for each fault.
#[track_caller]
fn fault_in(name: &str, rules: &str) -> String {
    let result = Translator::new(&Source::new(name, rules), &Options::new());
    result
        .err()
        .unwrap_or_else(|| panic!("accepted: {rules:.200}"))
        .to_string()
}

/// Deletes, replaces or inserts one byte.
fn mutate(random: &mut fastrand::Rng, text: &mut Vec<u8>, alphabet: &[u8]) {
    let at = random.usize(..=text.len());
    let removed = random.usize(..=1).min(text.len() - at);
    let added = random
        .choice(alphabet)
        .filter(|_| removed == 0 || random.bool());
    text.splice(at..at + removed, added.copied());
}
