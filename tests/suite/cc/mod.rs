//! The Compiler Compiler, rule by rule. Whole programs are in `tests/cases/cc`.

mod autocode;
mod command;
mod definitions;
mod limits;
mod parameters;
mod plain;
mod recogniser;
mod routines;
mod texts;

use mps::cc::{Compiler, Options};
use mps::{Diagnostic, Input, Source};

/// Classes that many tests share, on lines 1 to 3.
const WORDS: &str = "[L] = a, ..., z\n[V] = [L*]\n[PAIR] = [V]:[N], [V]\n";

/// What a translation wrote, and its errors as `FILE:LINE: message`.
#[derive(Debug)]
struct Translated {
    output: String,
    errors: Vec<String>,
}

impl Translated {
    /// The output of a translation that must have had no error.
    #[track_caller]
    fn clean(self) -> String {
        assert!(self.errors.is_empty(), "{self:?}");
        self.output
    }

    /// The output of a translation that must have had one error, which holds each of `parts`.
    #[track_caller]
    fn despite(self, parts: &[&str]) -> String {
        assert_eq!(self.errors.len(), 1, "{self:?}");
        for part in parts {
            assert!(self.errors[0].contains(part), "no `{part}` in {self:?}");
        }
        self.output
    }
}

fn one_line(diagnostic: &Diagnostic) -> String {
    let place = diagnostic.location().expect("every error has a place");
    format!(
        "{}:{}: {}",
        place.file(),
        place.line(),
        diagnostic.message()
    )
}

#[track_caller]
fn compile(definitions: &str) -> Compiler {
    Compiler::new(&Source::new("defs", definitions), &Options::new()).unwrap()
}

fn translate_with(options: Options, definitions: &str, program: &str) -> Translated {
    let (mut output, mut errors) = (Vec::new(), Vec::new());
    let ended = Compiler::new(&Source::new("defs", definitions), &options).and_then(|compiler| {
        let program = Input::new("in", program.as_bytes());
        compiler.translate([program], &mut output, |error| errors.push(one_line(error)))
    });
    errors.extend(
        ended
            .err()
            .iter()
            .flat_map(|e| e.diagnostics())
            .map(one_line),
    );
    let output = String::from_utf8(output).unwrap();
    Translated { output, errors }
}

fn translate(definitions: &str, program: &str) -> Translated {
    translate_with(Options::new(), definitions, program)
}

/// Definitions of formats, each with its routine. A routine is written as its heading and its
/// instructions with `;` between them, and `SS=` or `AS=` in front.
fn formats(routines: &[&str]) -> String {
    let define = |routine: &&str| {
        let (class, routine) = routine.split_once('=').unwrap();
        let heading = routine.split(';').next().unwrap();
        let lines = routine.replace(';', "\n");
        format!("FORMAT [{class}] = {heading}\nROUTINE [{class}] = {lines}\n")
    };
    WORDS.to_owned() + &routines.iter().map(define).collect::<String>()
}

/// Runs instructions, with `;` between them, as the routine of a statement.
fn execute(instructions: &str) -> Translated {
    translate(&formats(&[&format!("SS=go;{instructions}")]), "go")
}

/// The record of a text, or `FAIL`.
#[track_caller]
fn record(definitions: &str, class: &str, text: &str) -> String {
    match compile(definitions).record(class, text) {
        Err(error) if error.kind() == mps::ErrorKind::Refused => "FAIL".into(),
        other => other.unwrap(),
    }
}

/// Checks rows of a class, a text and its record.
#[track_caller]
fn records(definitions: &str, rows: &[(&str, &str, &str)]) {
    for (class, text, wanted) in rows {
        assert_eq!(record(definitions, class, text), *wanted, "{class} {text}");
    }
}
