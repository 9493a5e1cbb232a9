//! The kinds of input that break other parser generators.

use mps::seed::{Engine, Options, Translator};
use mps::{ErrorKind, Source};

use super::{Everywhere, engines_for, fault_in, shipped, translate};
use crate::support::{Folder, MPS, run};

const MANY: usize = 100_000;

const BRACKETS: [(&str, &str); 2] = [
    ("g.seed", "s = '(' s ')' `.` / 'X' ;"),
    ("g.grammar", r#"S="(" S ")" [*]/"X";END"#),
];

fn nested(open: usize, middle: &str, closed: usize) -> String {
    "(".repeat(open) + middle + &")".repeat(closed)
}

#[test]
fn deep_brackets_give_a_result() {
    for (name, rules) in BRACKETS {
        let grammar = Everywhere::new(name, rules);
        assert_eq!(grammar.says(nested(MANY, "X", MANY)).trim_end().len(), MANY);
        let message = "in:1:100001: expected `X` or `(`, found the end of the input";
        assert_eq!(grammar.says(nested(MANY, "", 0)), message);
    }
}

#[test]
fn brackets_past_the_limit_are_a_depth_error() {
    for (name, rules) in BRACKETS {
        for &engine in engines_for(name) {
            let options = Options::new().engine(engine).depth_limit(MANY / 2);
            let translator = Translator::new(&Source::new(name, rules), &options).unwrap();
            let error = translate(&translator, nested(MANY, "X", MANY)).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::Limit);
            assert!(
                error.to_string().starts_with("in:1:") && error.to_string().contains("depth limit")
            );
        }
    }
}

#[test]
fn inlined_calls_count_towards_the_depth() {
    let rules = "value = list / 'x' ; list = '(' items ')' ; items = value (',' value)* ;";
    let grammar = Everywhere::with("g.seed", rules, &Options::new().depth_limit(302)).unwrap();
    assert_eq!(grammar.says(nested(100, "x", 100)), "");
    for translator in &grammar.translators {
        assert_eq!(
            translate(translator, nested(101, "x", 101))
                .unwrap_err()
                .kind(),
            ErrorKind::Limit
        );
    }
}

#[test]
fn deep_brackets_in_a_grammar_give_a_result() {
    for (name, rules, input) in [
        (
            "g.seed",
            format!("s = {} ;", nested(MANY, "'X'", MANY)),
            "X",
        ),
        (
            "g.seed",
            format!("s = {}'X'{} ;", "<".repeat(MANY), ">".repeat(MANY)),
            "X",
        ),
        (
            "g.seed",
            format!("s = {}'X'{} . ;", "!(".repeat(MANY), ")".repeat(MANY)),
            "X",
        ),
        (
            "g.grammar",
            format!("S={};END", nested(MANY, "\"X\"", MANY)),
            "X",
        ),
        (
            "g.object",
            format!("S{}#X{}", "&".repeat(MANY), ">A".repeat(MANY)),
            "X",
        ),
        (
            "g.object",
            format!("S{}#X{}", "/".repeat(MANY), "#Y".repeat(MANY)),
            "X",
        ),
    ] {
        let folder = Folder::new();
        // M1 skips an operand by reading it, which is quadratic when operators nest to the left.
        let engines = ["direct", "interp"];
        for engine in &engines[..if name == "g.object" { 1 } else { 2 }] {
            let ran = folder
                .write(name, &rules)
                .mps(&format!("seed run {name} --engine {engine}"), input);
            assert_eq!(ran.status, 0, "{rules:.20}: {}", ran.stderr);
        }
    }
    assert!(
        fault_in("g.seed", &format!("s = {}", nested(MANY, "", 0))).contains(":1:100005: expected")
    );
    assert!(
        fault_in("g.grammar", &format!("S={}", nested(MANY, "", 0)))
            .contains(":1:100003: expected")
    );
}

#[test]
fn thousands_of_captures_give_a_result() {
    let captures: String = (0..5000).map(|n| format!("c{n}:`{n}` ")).collect();
    assert_eq!(
        Everywhere::new("g.seed", &format!("s = {captures} $c7 $c4999 ;")).says(""),
        "74999"
    );
}

#[test]
fn deep_brackets_in_seedgol_give_a_result() {
    let folder = Folder::new();
    folder.write("g", "G");
    folder.write(
        "deep.gol1",
        format!("{};END", nested(MANY, "TRUE,OUTPUT(OP,FIRST(GP))", MANY)),
    );
    assert_eq!(
        folder.mps("seed exec deep.gol1 --object g", "").success(),
        "G\n"
    );
    // Each `REST(` could also start a call, which doubles the work of a plain parser.
    folder.write("open.gol1", "REST(".repeat(5000));
    folder
        .mps("seed compile open.gol1", "")
        .fails_with(&["expected", "open.gol1:1:25001"]);
}

#[test]
fn a_long_right_recursive_list_is_translated() {
    let list = vec!["A"; MANY].join(",");
    for (name, rules) in [
        ("g.seed", "s = 'A' `B` ',' s / 'A' `B` ;"),
        ("g.seed", "s = `B` 'A,' s / 'A' `B` ;"),
        ("g.seed", "s = 'A' (',' s `B` / `B`) ;"),
        ("g.grammar", r#"S=I "," S/I;I="A" [B];END"#),
    ] {
        assert_eq!(
            Everywhere::new(name, rules).says(&list).trim_end(),
            "B".repeat(MANY),
            "{rules}"
        );
    }
}

#[test]
fn shared_prefixes_are_not_exponential_on_the_default_engine() {
    for (name, rules, output) in [
        (
            "g.seed",
            "e = t '+' e / t '-' e / t ; t = '(' e ')' / <'X'> ;",
            "X",
        ),
        (
            "g.seed",
            "e = `+` t '+' e / `-` t '-' e / t ; t = '(' e ')' / <'X'> ;",
            "X",
        ),
        (
            "g.seed",
            "e = sum / difference / t ; sum = a:t '+' e $a ; difference = @ t '-' e ; t = '(' e ')' / <'X'> ;",
            "X",
        ),
        (
            "g.seed",
            "e = (t '+')* (t '-')? &t t ; t = '(' e ')' / <'X'> ;",
            "X",
        ),
        (
            "g.grammar",
            r#"E=T "+" E/T "-" E/T;T="(" E ")"/"X" [X];END"#,
            "X\n",
        ),
        (
            "g.grammar",
            r#"E=[+] T "+" E/[-] T "-" E/T;T="(" E ")"/"X" [X];END"#,
            "X\n",
        ),
    ] {
        let translator = Translator::new(&Source::new(name, rules), &Options::new()).unwrap();
        for depth in [25, 60, 20_000] {
            assert_eq!(
                translate(&translator, nested(depth, "X", depth)).unwrap(),
                output
            );
            let error = translate(&translator, nested(depth, "X", 0))
                .unwrap_err()
                .to_string();
            assert!(
                error.starts_with(&format!("in:1:{}: expected", depth + 2)),
                "{error}"
            );
            assert!(
                ["`+`", "`-`", "`)`"]
                    .iter()
                    .all(|sign| error.contains(sign)),
                "{error}"
            );
        }
    }
}

#[test]
fn nor_are_they_without_recursion() {
    let levels: String = (0..50)
        .map(|n| format!("r{n} = `a` r{0} '+' / `b` r{0} '-' / r{0} ;", n + 1))
        .collect();
    let translator = Translator::new(
        &Source::new("g.seed", levels + "r50 = <'x'> ;"),
        &Options::new(),
    )
    .unwrap();
    assert_eq!(translate(&translator, "x-+").unwrap(), "abx");
}

#[test]
fn grammars_that_cannot_run_are_refused_by_name() {
    for (name, rules, message) in [
        (
            "g.seed",
            "a = 'x'? a ;",
            "1:1: rule `a` is left-recursive: a -> a",
        ),
        (
            "g.seed",
            "s = 'y' a ;\na = 'x'? b ;\nb = 'z' / &a ;",
            "2:1: rule `a` is left-recursive: a -> b -> a",
        ),
        (
            "g.seed",
            "a = 'x' / e c:`out` a ; e = '' ;",
            "1:1: rule `a` is left-recursive: a -> a",
        ),
        (
            "g.grammar",
            r#"A=("X"/[Y]) A;END"#,
            "1:1: rule `A` is left-recursive: A -> A",
        ),
        (
            "g.grammar",
            "A=\"X\"/B;\nB=[Y] A;END",
            "1:1: rule `A` is left-recursive: A -> B -> A",
        ),
        (
            "g.object",
            "A/#X:A",
            "1:1: rule `A` is left-recursive: A -> A",
        ),
        (
            "g.seed",
            "a = 'x' b+ ; b = 'y'* ;",
            "1:10: a loop in rule `a` can match nothing, so it would never end",
        ),
        (
            "g.seed",
            "a = (!'x' / 'y'){2,} ;",
            "1:17: a loop in rule `a` can match nothing, so it would never end",
        ),
        (
            "g.seed",
            "a = 'x' ;\nb = digit ;",
            "2:5: rule `digit` is not defined",
        ),
        ("g.object", "A&#X:B", "1:5: rule `B` is not defined"),
    ] {
        assert_eq!(fault_in(name, rules), format!("{name}:{message}"));
    }
}

#[test]
fn a_wrong_keyword_in_a_long_input_is_found() {
    let lines = "BEGIN X END;\n".repeat(2000);
    let input = format!("{lines}BEGIN X EMD;\n{lines}");
    for (name, rules) in [
        ("g.seed", r"s = ('BEGIN X ' 'END' ';\n')* ;"),
        ("g.grammar", r#"S=B S/B;B="BEGIN X " "END" ";";END"#),
    ] {
        assert_eq!(
            Everywhere::new(name, rules).says(&input),
            "in:2001:10: expected the rest of `END`, found `M`"
        );
    }
}

#[test]
fn every_way_of_saving_a_file_gives_the_same_result() {
    let savings: [fn(&str) -> Vec<u8>; 4] = [
        |text| text.replace('\n', "\r\n").into(),
        |text| format!("\u{feff}{text}").into(),
        |text| text.trim_end().into(),
        |text| {
            format!("\u{feff}{text}")
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect()
        },
    ];
    let folder = Folder::new();
    for save in savings {
        for name in [
            "meta.grammar",
            "meta.object",
            "interpreter.gol1",
            "interpreter.m0",
        ] {
            folder.write(name, save(&shipped(&format!("seed/{name}"))));
        }
        for command in [
            "seed run meta.grammar meta.grammar",
            "seed run meta.object meta.grammar",
            "seed exec interpreter.gol1 meta.grammar --object meta.object",
            "seed exec interpreter.m0 meta.grammar --object meta.object",
        ] {
            assert_eq!(
                folder.mps(command, "").success(),
                shipped("seed/meta.object")
            );
        }
        folder.write("g.seed", save("s = `a\nb` # comment\n  ;\n"));
        assert_eq!(folder.mps("seed run g.seed", "").success(), "a\nb");
    }
}

#[test]
fn a_step_limit_bounds_the_interpreters() {
    for (name, rules) in BRACKETS {
        let options = Options::new().step_limit(1000);
        let source = Source::new(name, rules);
        assert_eq!(
            Translator::new(&source, &options).err().unwrap().kind(),
            ErrorKind::Usage
        );
        let translator = Translator::new(&source, &options.engine(Engine::Interp)).unwrap();
        assert!(translate(&translator, "X").is_ok());
        assert_eq!(
            translate(&translator, nested(999, "X", 999))
                .unwrap_err()
                .kind(),
            ErrorKind::Limit
        );
    }
}

#[test]
fn nested_counts_do_not_multiply_without_bound() {
    for count in ["{0,255}", "{255}", "{255,}"] {
        let rules = format!("s = ((((('a'?){count}){count}){count}){count}){count} ;");
        let fault = fault_in("g.seed", &rules);
        assert!(fault.contains("over 16777216 operators"), "{fault}");
    }
    let rules = "s = a{0,99} `ok`; a = b{0,99}; b = c{0,99}; c = d{0,99}; d = 'x'{0,99};";
    let translator = Translator::new(&Source::new("g.seed", rules), &Options::new()).unwrap();
    assert_eq!(translate(&translator, "x").unwrap(), "ok");
}

#[cfg(unix)]
#[test]
fn a_deep_grammar_in_a_small_address_space_is_an_error() {
    let folder = Folder::new();
    folder.write(
        "g.seed",
        format!("s = {} ;", nested(2 * MANY, "'X'", 2 * MANY)),
    );
    let script = r#"ulimit -v 100000; exec "$0" seed run g.seed"#;
    run(folder.command("sh").args(["-c", script, MPS]), b"X").fails_with(&["memory"]);
}
