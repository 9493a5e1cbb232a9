//! Every system runs through the library with its default options, whichever features are on.

use mps::{Channels, Input, Source, cc, flub, hiteco, seed, simcmp, stage2, teco};

#[track_caller]
fn output_of<T>(text: &str, run: impl FnOnce(Input, &mut Vec<u8>) -> mps::Result<T>) -> String {
    let mut output = Vec::new();
    run(Input::new("in", text.as_bytes()), &mut output).unwrap();
    String::from_utf8(output).unwrap()
}

#[test]
fn stage2_directly_and_in_flub() {
    let source = Source::new("m", ";'$#0 (+-*/)\nTWICE ';\n#10#10#F1$\n$$\n");
    for options in [
        stage2::Options::new(),
        stage2::Options::new().engine(stage2::Engine::Interp),
    ] {
        let macros = stage2::MacroSet::new(&source, &options).unwrap();
        assert_eq!(
            output_of("TWICE ab", |input, output| macros.translate(input, output)),
            "abab\n"
        );
    }
}

#[test]
fn simcmp() {
    let deck = ".'$'0\nTWICE '.\n'10'10$\n$$\nTWICE a.\n";
    assert_eq!(
        output_of(deck, |input, output| simcmp::Simcmp::new()
            .translate([input], output)),
        "aa\n"
    );
}

#[test]
fn flub() {
    let program = || {
        flub::Program::parse(&Source::new(
            "p",
            "READ NEXT 1.\nWRITE NEXT 3.\nEND PROGRAM.",
        ))
        .unwrap()
    };
    let machine = flub::Machine::new(program(), &flub::Options::new()).unwrap();
    assert_eq!(
        output_of("a", |input, output| machine
            .run(&mut Channels::new(output).input(input))),
        "a\n"
    );
    let jit = flub::Machine::new(program(), &flub::Options::new().engine(flub::Engine::Jit));
    let refusal = cfg!(not(feature = "cranelift")).then_some(mps::ErrorKind::NoNativeCode);
    assert_eq!(jit.err().map(|error| error.kind()), refusal);
}

#[test]
fn grammars_stream_and_take_no_exponential_time() {
    let rules =
        r"s = %each(e <'\n'>) ; e = `+` t '+' e / `-` t '-' e / t ; t = '(' e ')' / <[a-zé]> ;";
    let translator =
        seed::Translator::new(&Source::new("g.seed", rules), &seed::Options::new()).unwrap();
    let text = format!("a+b\n{}é{}\n", "(".repeat(60), ")".repeat(60));
    assert_eq!(
        output_of(&text, |input, output| translator.translate(input, output)),
        "+ab\né\n"
    );
    assert!(translator.warnings().is_empty());
}

#[test]
fn seedgol() {
    let source = Source::new("p.gol1", "(TRUE, OUTPUT(OP, FIRST(IP))); END");
    let program = seed::Program::new(&source, &seed::Options::new()).unwrap();
    assert_eq!(
        output_of("AB", |input, output| program.run(
            &Source::new("g", "G"),
            input,
            output
        )),
        "A\n"
    );
}

#[test]
fn teco_and_hiteco() {
    let count = teco::Macro::new(&Source::new("m", "Z="), &teco::Options::new()).unwrap();
    assert_eq!(
        output_of("abc", |input, output| count.run(input, output)),
        "3\n"
    );
    let compiler = hiteco::Compiler::new(hiteco::Generation::Four, &teco::Options::new()).unwrap();
    let program = compiler
        .compile(&Source::new(
            "p",
            r#"DECLARE main . PROCEDURE main = REP "ping" GEN "pong~" ."#,
        ))
        .unwrap();
    assert_eq!(
        output_of("ping", |input, output| program.run(input, output)),
        "pong\n"
    );
}

#[test]
fn the_compiler_compiler() {
    let definitions = Source::new(
        "autocode.defs",
        include_str!("../macros/examples/autocode.defs"),
    );
    let compiler = cc::Compiler::new(&definitions, &cc::Options::new()).unwrap();
    let program = include_str!("../macros/examples/primes.auto");
    assert!(
        output_of(program, |input, output| compiler.translate(
            [input],
            output,
            |error| panic!("{error}")
        ))
        .ends_with("END PROGRAM.\n")
    );
}
