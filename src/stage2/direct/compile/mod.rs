//! From definitions to code.

mod baseline;
mod calls;
mod emit;
mod optimized;
mod pattern;
mod summary;

use emit::Compiler;
use la_arena::{Arena, Idx};
use summary::Summary;

use super::code::{Entry, Line, Op, Origin, Position, Program, TOP_LEVEL};
use super::expression::Arithmetic;
use super::memory::Memory;
use crate::stage2::options::Options;
use crate::stage2::syntax::{Deck, MacroId};
use crate::stage2::templates::Templates;

pub(in crate::stage2) fn compile(deck: &Deck, options: &Options) -> Program {
    let summaries: Vec<_> = deck.macros().map(|id| Summary::new(deck, id)).collect();
    let program = Program {
        flags: deck.flags,
        templates: Templates::new(deck),
        arithmetic: Arithmetic::new(deck.flags, options.word_bits, options.storage()),
        code: Vec::new(),
        optimized_start: TOP_LEVEL,
        origins: Vec::new(),
        entries: Vec::new(),
        lines: Arena::new(),
        formats: Arena::new(),
        breaks: Arena::new(),
        formulas: Arena::new(),
        patterns: Arena::new(),
        constants: Vec::new(),
        memory: Memory::new(),
    };
    let mut compiler = Compiler {
        program,
        summaries: &summaries,
        origin: Origin::of(MacroId::default()),
        literal: Vec::new(),
        body_text: None,
        speculations: Vec::new(),
        first_line: Idx::at(0),
    };

    // A call from the top level returns to the second `Read`, and so does a skip.
    compiler.emit(Op::Read);
    let start = compiler.emit(Op::Read);
    compiler.program.lines.alloc(Line {
        start,
        nesting: None,
    });

    let baseline: Vec<_> = deck.macros().map(|id| compiler.baseline_body(id)).collect();
    compiler.program.optimized_start = compiler.program.end();
    // Optimized code relies on each character of a number having one meaning.
    let can_optimize = deck.flags.ambiguous().is_none();
    for (id, baseline) in deck.macros().zip(baseline) {
        let entry = match can_optimize {
            true => compiler.optimized_body(id, &baseline),
            false => Entry {
                baseline: baseline.entry,
                optimized: baseline.entry,
                pattern: None,
            },
        };
        compiler.program.entries.push(entry);
    }
    compiler.program
}
