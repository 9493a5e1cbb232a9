//! Grammars and programs in other forms: object grammars, machine text, listings, Cranelift
//! IR, FLUB and object files.

use std::fmt::Write;

use hashbrown::HashMap;

use super::built_in::M1_TO_FLUB;
use super::language::Language;
use super::machine::{Code, Machine};
use super::notation::object;
use super::options::Options;
use super::program::{load, load_interpreter};
use crate::channels::Channels;
#[cfg(feature = "cranelift")]
use crate::grammar::codegen;
use crate::grammar::ir::LabelStyle;
use crate::source::{Diagnostic, Error, ErrorKind, Input, Result, Setting, Source};
use crate::stage2;

/// Checks a classic grammar and gives its object grammar, or checks a program and gives its
/// machine text. Either is one line, with its newline.
pub fn compile(source: &Source, options: &Options) -> Result<Vec<u8>> {
    let line = match options.language_of(source)? {
        Language::Grammar | Language::Object => object::write(&options.read_grammar(source)?),
        Language::Extended => {
            options.read_grammar(source)?;
            let reason = "is a sound grammar, but has no object form: it becomes machine code";
            return Err(misuse(source, reason).about(Setting::DumpIr));
        }
        _ => load(source, options)?.1,
    };
    Ok([&line[..], b"\n"].concat())
}

/// Checks a grammar, and gives what is doubtful in it.
pub(crate) fn check(source: &Source, options: &Options) -> Result<Vec<Diagnostic>> {
    options.read_grammar(source).map(|checked| checked.warnings)
}

/// The same for a sound grammar. Any other source has no warnings.
pub(crate) fn warnings(source: &Source, options: &Options) -> Vec<Diagnostic> {
    check(source, options).unwrap_or_default()
}

fn misuse(source: &Source, reason: &str) -> Error {
    Error::new(ErrorKind::Usage, format!("{} {reason}", source.name()))
}

/// A program in mnemonics.
pub(crate) fn listing(source: &Source, options: &Options) -> Result<String> {
    let code = load(source, options)?.0;
    Ok(code.listing(|at| code.name_at(at).unwrap_or_else(|| at.to_string())))
}

/// What the fastest engine gives to Cranelift.
#[cfg(feature = "cranelift")]
pub(crate) fn cranelift_ir(source: &Source, options: &Options) -> Result<String> {
    match options.language_of(source)?.is_grammar() {
        true => codegen::cranelift_ir(&options.read_grammar(source)?.grammar),
        false => super::machine::cranelift_ir(&load(source, options)?.0),
    }
}

/// A grammar as an object file for `triple`, with its C.
#[cfg(feature = "cranelift")]
pub(crate) fn to_object(
    source: &Source,
    options: &Options,
    triple: &str,
) -> Result<codegen::Standalone> {
    codegen::to_object(&options.read_grammar(source)?.grammar, triple)
}

/// A grammar as one file of portable C99.
#[cfg(feature = "cranelift")]
pub(crate) fn to_c(source: &Source, options: &Options) -> Result<String> {
    codegen::to_c(&options.read_grammar(source)?.grammar)
}

/// An M1 program as FLUB, or a classic grammar together with the M1 program that runs it.
pub(crate) fn to_flub(source: &Source, options: &Options) -> Result<Source> {
    let mut lines = String::from("BEGIN\n");
    let code = match options.language_of(source)? {
        Language::Grammar | Language::Object => {
            for byte in object::write(&options.read_grammar(source)?) {
                let _ = writeln!(lines, "G HOLDS {byte}");
            }
            load_interpreter(Machine::M1)?
        }
        Language::Seedgol(Machine::M1) | Language::MachineText(Machine::M1) => {
            lines += "G IS READ\n";
            load(source, options)?.0
        }
        _ => {
            return Err(misuse(source, "does not run on M1, so it has no FLUB form"));
        }
    };
    lines += &format!("RUN\n{}END\n", with_flub_labels(&code, source)?);

    let mut flub = Vec::new();
    let macros = stage2::MacroSet::new(&M1_TO_FLUB.source(), &stage2::Options::new())?;
    macros.run(&mut Channels::new(&mut flub).input(Input::new(source.name(), lines.as_bytes())))?;
    Ok(Source::verbatim(source.name(), flub))
}

/// The listing, with labels of two characters. Those that start with `z` are the macros' own.
fn with_flub_labels(code: &Code, source: &Source) -> Result<String> {
    let digits = LabelStyle::DIGITS;
    let most = digits.len() * (digits.len() - 1);
    let mut numbers = HashMap::new();
    let listing = code.listing(|at| {
        let next = numbers.len();
        let number = *numbers.entry(at).or_insert(next);
        let digit = |place| char::from(digits[place % digits.len()]);
        String::from_iter([digit(number / digits.len()), digit(number)])
    });
    if numbers.len() > most {
        let message = format!(
            "{} needs {} labels, and FLUB has only {most} for it",
            source.name(),
            numbers.len()
        );
        return Err(Error::new(ErrorKind::Limit, message));
    }
    Ok(listing)
}
