//! Rebuilding the object forms in `macros/seed/` from their sources, on M1 and M0.
//!
//! The seed is the metagrammar's object form and M1's grammar interpreter. The first
//! generation is made with those. The second is made with the first's, on each machine,
//! and is the same: a fixed point.

use super::built_in::{BuiltIn, METAGRAMMAR};
use super::machine::Machine;
use super::options::Options;
use super::program::Program;
use crate::grammar::text::{Spacing, Text};
use crate::source::{Error, ErrorKind, Input, Result, Source};

const MACHINES: [Machine; 2] = [Machine::M0, Machine::M1];

/// A file that a generation has made, the same as the one built in.
pub(crate) struct Product {
    pub(crate) generation: u8,
    pub(crate) machine: Machine,
    pub(crate) from: &'static str,
    pub(crate) name: &'static str,
    pub(crate) bytes: Vec<u8>,
}

impl Product {
    fn source(&self) -> Source {
        Source::new(self.name, &self.bytes)
    }
}

/// Every product of both generations, in the order they were made.
pub(crate) fn bootstrap(options: &Options) -> Result<Vec<Product>> {
    let seed = (
        Machine::M1.interpreter().made.source(),
        METAGRAMMAR.made.source(),
    );
    let mut products = generation(1, Machine::M1, &seed.0, &seed.1, options)?;
    for machine in [Machine::M1, Machine::M0] {
        let first = |file: BuiltIn| {
            products
                .iter()
                .find(|product| product.name == file.name)
                .map(Product::source)
        };
        let tools = first(machine.interpreter().made).zip(first(METAGRAMMAR.made));
        let (interpreter, metagrammar) = tools.expect("a generation makes every file");
        products.extend(generation(2, machine, &interpreter, &metagrammar, options)?);
    }
    Ok(products)
}

fn generation(
    generation: u8,
    machine: Machine,
    interpreter: &Source,
    metagrammar: &Source,
    options: &Options,
) -> Result<Vec<Product>> {
    let interpreter = Program::new(interpreter, options)?;
    let mut products = Vec::new();
    let mut make = |grammar: &Source, from: BuiltIn, spacing, wanted: BuiltIn| {
        let (text, mut bytes) = (Text::new(from.source(), spacing), Vec::new());
        interpreter.run(grammar, Input::new(from.name, text.bytes()), &mut bytes)?;
        if bytes != wanted.text.as_bytes() {
            let message = format!(
                "no fixed point: generation {generation} makes another {}",
                wanted.name
            );
            return Err(Error::new(ErrorKind::Fault, message));
        }
        let product = Product {
            generation,
            machine,
            from: from.name,
            name: wanted.name,
            bytes,
        };
        let source = product.source();
        products.push(product);
        Ok(source)
    };
    let metagrammar = make(
        metagrammar,
        METAGRAMMAR.written,
        Spacing::All,
        METAGRAMMAR.made,
    )?;
    for target in MACHINES {
        let (compiler, interpreter) = (target.compiler(), target.interpreter());
        let compiler = make(&metagrammar, compiler.written, Spacing::All, compiler.made)?;
        make(
            &compiler,
            interpreter.written,
            Spacing::None,
            interpreter.made,
        )?;
    }
    Ok(products)
}
