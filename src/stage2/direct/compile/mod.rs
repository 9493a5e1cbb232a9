//! From definitions to bytecode.

mod baseline;
mod calls;
mod emit;
mod facts;
mod fold;
mod functions;
mod guards;
mod optimized;
mod output;
mod summary;

use emit::Compiler;
use la_arena::Arena;
use summary::Summary;

use super::code::{Entry, Line, Op, Program, TOP_LEVEL};
use super::expression::Arithmetic;
use super::memory::Memory;
use crate::stage2::options::Options;
use crate::stage2::syntax::{Deck, Parameters};
use crate::stage2::templates::Templates;

pub(super) fn compile(deck: &Deck, options: &Options) -> Program {
    let summaries: Vec<_> = deck.macros().map(|id| Summary::new(deck, id)).collect();
    let program = Program {
        flags: deck.flags,
        templates: Templates::new(deck),
        arithmetic: Arithmetic::new(deck.flags, options.word_bits, options.storage()),
        code: Vec::new(),
        optimized_start: TOP_LEVEL,
        origins: Vec::new(),
        entries: Arena::new(),
        lines: Arena::new(),
        formats: Arena::new(),
        breaks: Arena::new(),
        formulas: Arena::new(),
        patterns: Arena::new(),
        guards: Arena::new(),
        constants: Vec::new(),
        memory: Memory::new(deck.flags),
    };
    let mut compiler = Compiler::new(program, &summaries);

    // A call from the top level returns to the second `Read`, and so does a skip.
    compiler.emit(Op::Read);
    let start = compiler.emit(Op::Read);
    compiler.program.lines.alloc(Line::new(start, None));
    compiler.emit(Op::Return);

    let baselines: Vec<_> = deck.macros().map(|id| compiler.baseline_body(id)).collect();
    compiler.program.optimized_start = compiler.program.end();
    for (owner, body) in deck.macros().zip(&baselines) {
        let summary = &summaries[owner.index()];
        compiler.program.entries.alloc(Entry {
            owner,
            baseline: body.entry,
            optimized: body.entry,
            end: body.entry,
            free: summary.free,
            defined: Parameters::first(summary.arity).without(summary.items),
            pattern: None,
        });
    }
    // Optimized code relies on each character of a number having one meaning.
    if deck.flags.ambiguous().is_none() {
        for (id, baseline) in deck.macros().zip(&baselines) {
            compiler.optimized_body(Entry::general(id), &[], baseline);
        }
        while let Some((entry, constants)) = compiler.waiting.pop() {
            let owner = compiler.program.entries[entry].owner;
            compiler.optimized_body(entry, &constants, &baselines[owner.index()]);
        }
    }
    compiler.program
}
