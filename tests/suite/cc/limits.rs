//! Deep, long and runaway input: each gives a result or an error, never a crash or a hang.

use mps::cc::Options;

use super::{WORDS, compile, formats, translate, translate_with};

/// Every category starts with the same class, and no two neighbours share it.
const BRACKETS: &str = "PHRASE [E] = [T]+[E], -, [T]-[E], *, [T]\n[T] = ([E]), x\n";

fn brackets(opened: usize, closed: usize) -> String {
    format!("{}x{}", "(".repeat(opened), ")".repeat(closed))
}

fn small() -> Options {
    Options::new().memory(1 << 20)
}

#[test]
fn deep_brackets_do_not_take_exponential_time() {
    let definitions = formats(&["SS=[E];WRITE \"ok\""]) + BRACKETS;
    for depth in [25, 1000, 100_000] {
        assert_eq!(
            translate(&definitions, &brackets(depth, depth)).clean(),
            "ok"
        );
        let column = format!("in column {},", 2 * depth + 1);
        translate(&definitions, &brackets(depth, depth - 1)).despite(&[&column, "`)`"]);
    }
}

#[test]
fn nesting_beyond_the_limit_is_a_fault_and_translation_goes_on() {
    let definitions = formats(&["SS=[P];WRITE \"ok\""]) + "PHRASE [P] = ([P]), [L*]";
    // [SS], and a [P] for each bracket and for the middle.
    let program = format!(
        "{}\n{}\n{}",
        brackets(98, 98),
        brackets(99, 99),
        "x".repeat(500)
    );
    let ran = translate_with(Options::new().nesting_limit(100), &definitions, &program);
    assert_eq!(ran.despite(&["in:2: phrases lie over 100 deep"]), "okok");
    let ran = translate(&definitions, &format!("{}\nx", "(".repeat(600_000)));
    assert_eq!(ran.despite(&["in:1: phrases lie over 500000 deep"]), "ok");
}

#[test]
fn long_lists_are_translated_and_indexed() {
    let definitions = formats(&[
        "SS=[L*];A1 = NUMBER OF [L*];1] A2 = CATEGORY OF [L(A1)];B1 = B1 + A2;A1 = A1 - 1;JUMP 1 IF A1 > 0;PRINT \"{B1}\"",
        "SS=:[LIST];1] B2 = B2 + 1;JUMP 1 IF [LIST] = [N],[LIST];PRINT \"{B2}\"",
    ]) + "PHRASE [LIST] = [N], [N][COMMA][LIST]";
    let program = format!("{}\n:{}1", "ab".repeat(100_000), "1,".repeat(99_999));
    assert_eq!(
        translate(&definitions, &program).clean(),
        "300000\n100000\n"
    );
}

#[test]
fn deep_phrases_are_printed_generated_and_spelt_in_routines() {
    let text = brackets(50_000, 50_000);
    let words = compile(BRACKETS).record("[T]", &text).unwrap();
    assert_eq!(words, "1 & 5 & ".repeat(50_000) + "2");
    let grow =
        "SS=go;LET [T] = x;1] LET [T] = ([T]);A1 = A1 + 1;JUMP 1 IF A1 < 50000;WRITE \"[T]\"";
    let definitions = formats(&[&format!("{grow};RESOLVE [T] = {text}")]) + BRACKETS;
    assert_eq!(translate(&definitions, "go").clean(), text);
}

#[test]
fn a_long_chain_of_classes_is_analysed() {
    let chain: String = (0..30_000)
        .map(|n| format!("[C{n}] = [C{}]\n", n + 1))
        .collect();
    let words = compile(&(chain + "[C30000] = x"))
        .record("[C0]", "x")
        .unwrap();
    assert_eq!(words, "1 & ".repeat(30_000) + "1");
}

#[test]
fn statements_and_calls_give_their_memory_back() {
    let definitions = formats(&[
        "SS=[V];A1 = A1 + 1",
        "SS=1;1] wrap a[L*](A1);A1 = A1 + 1;JUMP 1 IF A1 < 50000;WRITE \"ok\"",
        "AS=wrap a[PI]([WORD]);LET [ADDR] = A1 + 1",
    ]);
    let program = "abcdefghij\n".repeat(50_000) + "1";
    assert_eq!(
        translate_with(small(), &definitions, &program).clean(),
        "ok"
    );
}

#[test]
fn whatever_grows_without_end_meets_the_memory_limit() {
    let doubling = "LET [E] = x;1] LET [E] = ([E][E]);A1 = A1 + 1;JUMP 1 IF A1 < 80;WRITE \"[E]\"";
    let rows = [
        (
            "1] LET [ADDR] = A1;JUMP 1".to_owned(),
            "the records of this statement",
        ),
        ("1] A1 = A1 + 1000;(A1) = 1;JUMP 1".into(), "the store"),
        (
            "1] A1 = A1 + 1;ENTER 1 UNDER \"{A1}\";JUMP 1".into(),
            "the dictionary",
        ),
        (
            "A1 = KEY \"ab\";1] A1 = KEY \"{$A1}{$A1}\";JUMP 1".into(),
            "the dictionary",
        ),
        (doubling.into(), "a text"),
        (
            (1..99).map(|n| format!("A{n} = 1;")).collect::<String>() + "go",
            "the parameters",
        ),
    ];
    for (instructions, what) in rows {
        let definitions = formats(&[&format!("SS=go;{instructions}"), "SS=on;WRITE \"on\""]);
        let definitions = definitions + "PHRASE [E] = x, ([E][E])";
        let ran = translate_with(small(), &definitions, "go\non");
        assert_eq!(ran.despite(&["in:1: no room for", what]), "on");
    }
}

#[test]
fn a_line_or_definitions_too_large_for_the_memory_are_refused() {
    let definitions = formats(&["SS=[V];WRITE \"ok\""]);
    for (length, what) in [
        (100_000, "the record of this line"),
        (300_000, "for this line"),
    ] {
        let ran = translate_with(small(), &definitions, &("a".repeat(length) + "\na"));
        assert_eq!(ran.despite(&["in:1: no room", what]), "ok");
    }
    let long = format!("{WORDS}[X] = {}", "a".repeat(40_000));
    translate_with(small(), &long, "").despite(&["defs:4: no room for more definitions"]);
    let many: String = (0..1000).map(|n| format!("[C{n}] = a\n")).collect();
    translate_with(small(), &many, "").despite(&["no room for more classes"]);
}

#[test]
fn a_vast_record_of_an_empty_text_is_refused() {
    let doubling: String = (0..60)
        .map(|n| format!("[C{n}] = [C{0}][C{0}]\n", n + 1))
        .collect();
    let definitions = doubling + "[C60] = NIL\n";
    let source = mps::Source::new("defs", &definitions);
    let compiler = mps::cc::Compiler::new(&source, &small()).unwrap();
    for shown in [compiler.record("[C0]", ""), compiler.tree("[C0]", "")] {
        assert_eq!(shown.unwrap_err().kind(), mps::ErrorKind::Limit);
    }
    let generated = (0..60)
        .rev()
        .map(|n| format!("LET [C{n}] = [C{0}][C{0}]\n", n + 1));
    let generated = String::from_iter(generated);
    let writer = format!("{definitions}ROUTINE START\nLET [C60] = NIL\n{generated}WRITE \"[C0]\"");
    translate_with(small(), &writer, "").despite(&["defs:62: no room for a text"]);
    let definitions = definitions + "ROUTINE R1\nLET [C0] = NIL";
    translate_with(small(), &definitions, "").despite(&["defs:63: no room"]);
}

#[test]
fn the_step_limit_ends_the_translation() {
    let definitions = formats(&["SS=go;1] WRITE \"x\";JUMP 1"]);
    let ran = translate_with(Options::new().step_limit(5), &definitions, "go\ngo");
    assert_eq!(
        ran.despite(&["in:1: the run has not ended after 5 instructions"]),
        "xxx"
    );
}

/// Every case, cut and spliced at random, must end in a result or in errors with a place.
#[test]
fn damaged_definitions_and_programs_never_panic() {
    let mut random = fastrand::Rng::with_seed(8);
    let options = small().step_limit(20_000);
    let mut translated = 0;
    for case in crate::support::cases("cc", &["defs"]) {
        let read = |ending| String::from_utf8(crate::support::companion(&case, ending)).unwrap();
        for _ in 0..150 {
            let mut texts = [read("defs"), read("in")].map(|text| Vec::from_iter(text.chars()));
            let text = &mut texts[usize::from(random.u8(..4) == 0)];
            let [from, to] = [(); 2].map(|()| random.usize(..text.len()));
            let copied: Vec<_> = text[from..]
                .iter()
                .copied()
                .take(random.usize(..8))
                .collect();
            text.splice(to..text.len().min(to + random.usize(..4)), copied);
            let [definitions, program] = texts.map(String::from_iter);
            let ran = translate_with(options, &definitions, &program);
            translated += usize::from(!ran.output.is_empty());
        }
    }
    assert!(
        translated > 200,
        "only {translated} runs got as far as a routine"
    );
}
