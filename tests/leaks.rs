//! Compiling and dropping a translator many times leaves the memory of the process flat.
//! This is a process of its own, so that no other test disturbs the figure.
#![cfg(target_os = "linux")]

use std::io::sink;

use mps::{Channels, Input, Source, cc, flub, seed, stage2, teco};

/// Pages of address space and pages resident.
fn pages() -> [usize; 2] {
    let figures = std::fs::read_to_string("/proc/self/statm").unwrap();
    let mut figures = figures.split(' ').map(|figure| figure.parse().unwrap());
    [(); 2].map(|()| figures.next().unwrap())
}

fn stays_flat(what: &str, mut round: impl FnMut() -> mps::Result<()>) {
    (0..100).for_each(|_| round().unwrap());
    let before = pages();
    (0..10_000).for_each(|_| round().unwrap());
    // Machine code takes at least a page, so a leak of it would show forty times over.
    for (before, after) in before.into_iter().zip(pages()) {
        assert!(
            after < before + 250,
            "{what}: {before} pages became {after}"
        );
    }
}

#[test]
fn ten_thousand_rounds() {
    let input = || Input::new("input", &b"A"[..]);
    let source = Source::new("p", "READ NEXT 1.\nWRITE NEXT 3.\nEND PROGRAM.");
    stays_flat("FLUB", || {
        let machine = flub::Machine::new(flub::Program::parse(&source)?, &flub::Options::new())?;
        machine
            .run(&mut Channels::new(sink()).input(input()))
            .map(drop)
    });
    let source = Source::new("m", ";'$#0 (+-*/)\nA;\nB#F1$\n$$");
    stays_flat("STAGE2", || {
        stage2::MacroSet::new(&source, &stage2::Options::new())?.translate(input(), sink())
    });
    let source = Source::new("g.grammar", "S=\"A\" [B];END");
    stays_flat("a grammar", || {
        seed::Translator::new(&source, &seed::Options::new())?
            .translate(input(), sink())
            .map(drop)
    });
    let source = Source::new("p.m1", "D1I14");
    stays_flat("M1", || {
        seed::Program::new(&source, &seed::Options::new()).map(drop)
    });
    let source = Source::new("m", "HT");
    stays_flat("TECO", || {
        teco::Macro::new(&source, &teco::Options::new())?
            .run(input(), sink())
            .map(drop)
    });
    let source = Source::new("d", "FORMAT [SS] = A");
    stays_flat("the Compiler Compiler", || {
        cc::Compiler::new(&source, &cc::Options::new()).map(drop)
    });
}
