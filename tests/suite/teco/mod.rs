//! TECO, rule by rule. In the macros here `$` stands for ESC, and `␁` for a real control-A.

mod batch_cases;
mod command_strings;
mod control;
mod editing;
mod files;
mod flags;
mod keyboard;
mod limits;
mod random;
mod searching;
mod streams;
mod values;

use mps::teco::{Macro, Options, Outcome};
use mps::{Input, Source};

fn commands(text: &str) -> String {
    text.replace('$', "\x1b").replace('␁', "\x01")
}

/// The type-out of a macro, and how its run ended.
fn run_with(options: &Options, text: &str, buffer: &str) -> (String, mps::Result<Outcome>) {
    let program = Macro::new(&Source::new("m.tec", commands(text)), options);
    let mut typed = Vec::new();
    let input = Input::new("buffer", buffer.as_bytes());
    let result = program.and_then(|program| program.run(input, &mut typed));
    (String::from_utf8_lossy(&typed).into(), result)
}

fn run(text: &str, buffer: &str) -> (String, mps::Result<Outcome>) {
    run_with(&Options::new().step_limit(10_000_000), text, buffer)
}

/// The type-out with a blank for each newline but a last, and then the code of any error.
fn summary((typed, result): (String, mps::Result<Outcome>)) -> String {
    let code = result
        .err()
        .map(|error| error.diagnostics().last().unwrap().message()[..4].to_owned());
    let text = typed + &code.unwrap_or_default();
    text.strip_suffix('\n').unwrap_or(&text).replace('\n', " ")
}

/// Runs each macro on a fresh copy of `buffer`, and compares its [`summary`].
#[track_caller]
fn check(buffer: &str, rows: &[(&str, &str)]) {
    let wrong: Vec<_> = rows
        .iter()
        .map(|&(text, wanted)| (text, wanted, summary(run(text, buffer))))
        .filter(|(_, wanted, got)| wanted != got)
        .map(|(text, wanted, got)| format!("{text:?} gave {got:?}, not {wanted:?}"))
        .collect();
    assert!(wrong.is_empty(), "\n{}", wrong.join("\n"));
}
