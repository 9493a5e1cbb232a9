//! HITECO: the bootstrap, the languages, their errors, and the published compilers.

mod bootstrap;
mod errors;
mod languages;
mod published;

use mps::hiteco::{Compiler, Generation};
use mps::teco::Options;
use mps::{Input, Source};

fn options() -> Options {
    Options::new().step_limit(50_000_000)
}

fn ours(generation: Generation) -> Compiler {
    Compiler::new(generation, &options()).unwrap()
}

fn compile(compiler: &Compiler, source: &str) -> mps::Result<String> {
    let program = compiler.compile(&Source::new("p.hit", source))?;
    Ok(String::from_utf8_lossy(program.target()).into())
}

/// What a program prints, and then any error in brackets.
#[track_caller]
fn translate(compiler: &Compiler, source: &str, input: &str) -> String {
    let program = compiler.compile(&Source::new("p.hit", source));
    let program = program.unwrap_or_else(|error| panic!("{error}\n{source}"));
    let mut output = Vec::new();
    let result = program.run(Input::new("in", input.as_bytes()), &mut output);
    let error = result.err().map(|error| format!("[{error}]"));
    String::from_utf8_lossy(&output).into_owned() + &error.unwrap_or_default()
}
