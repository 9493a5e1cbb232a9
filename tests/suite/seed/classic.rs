//! The report's notation and its object form.

use mps::seed::{self, Options, Translator};
use mps::{ErrorKind, Source};

use super::{Everywhere, fault_in, mutate, shipped, translate};
use crate::support::{Folder, cases};

fn object_of(name: &str, text: impl AsRef<[u8]>) -> mps::Result<String> {
    seed::compile(&Source::new(name, text), &Options::new()).map(super::readable)
}

#[test]
fn operators_nest_to_the_right_and_brackets_are_kept() {
    let object = object_of(
        "g.grammar",
        r#"S=("AB" T) [CD] T/"""/[]];T=("X"/"Y")/"Z";END"#,
    )
    .unwrap();
    assert_eq!(object, "S/&&&#A#B:T&&>C>D:T/#\">]T//#X#Y#Z\n");
    assert_eq!(object_of("g.object", &object).unwrap(), object);
}

#[test]
fn an_object_grammar_keeps_blanks_and_any_byte_but_not_line_ends() {
    let grammar = Everywhere::new("g.object", "S&#a&# \r\n&> &#b>.");
    assert_eq!(grammar.says("a b"), " .\n");
    assert_eq!(grammar.says("a  b"), "in:1:4: expected a blank, found `b`");
}

#[test]
fn a_blank_beside_an_operator_is_named() {
    for (rules, message) in [
        ("S =\"A\";END", "1:2: a blank is not allowed beside `=`"),
        ("S= (\"A\");END", "1:3: a blank is not allowed beside `=`"),
        (
            "S=\"A\";\nT=\"A\" /\"B\";END",
            "2:6: a blank is not allowed beside `/`",
        ),
        (
            "S=\"A\"/ \"B\";END",
            "1:7: a blank is not allowed beside `/`",
        ),
        (
            "S=\"A\"\n /\"B\" ;END",
            "2:6: a blank is not allowed beside `;`",
        ),
        ("S=(\"A\" );END", "1:7: a blank is not allowed beside `)`"),
    ] {
        assert_eq!(fault_in("g.grammar", rules), format!("g.grammar:{message}"));
    }
}

#[test]
fn syntax_errors_are_placed_in_the_file() {
    for (name, rules, message) in [
        (
            "g.grammar",
            "",
            "1:1: expected a rule's letter or `END`, found the end of the input",
        ),
        ("g.grammar", "END", "1:1: the grammar has no rules"),
        (
            "g.grammar",
            "S=\"A\"\n     \"B\";END",
            "2:6: expected a blank, `/` or `;`, found `\"`",
        ),
        (
            "g.grammar",
            "S=\"A\";\n\n",
            "1:7: expected a rule's letter or `END`, found the end of the input",
        ),
        ("g.grammar", "S=\"a\";END", "1:4: expected `\"`, found `a`"),
        ("g.grammar", "S=[A.];END", "1:5: expected `]`, found `.`"),
        ("g.grammar", "S=\"\";END", "1:5: expected `\"`, found `;`"),
        (
            "g.grammar",
            "S=\"A\";END;",
            "1:10: expected nothing after `END`, found `;`",
        ),
        (
            "g.grammar",
            "S=T;\n  T=\"A\" U;END",
            "2:9: rule `U` is not defined",
        ),
        (
            "g.object",
            "S&#A",
            "1:5: expected `&`, `/`, `:`, `#` or `>`, found the end of the input",
        ),
        (
            "g.object",
            "S#A\n#B",
            "2:1: expected a rule's letter, found `#`",
        ),
        (
            "g.object",
            "S>",
            "1:3: expected a character, found the end of the input",
        ),
    ] {
        assert_eq!(fault_in(name, rules), format!("{name}:{message}"));
    }
}

#[test]
fn of_two_rules_with_one_name_the_first_is_used() {
    let rules = "S=T;T=\"A\" [1];\nT=T U;END";
    assert_eq!(Everywhere::new("g.grammar", rules).says("A"), "1\n");
    assert_eq!(object_of("g.grammar", rules).unwrap(), "S:TT&#A>1T&:T:U\n");
    let ran = Folder::new()
        .write("g.grammar", rules)
        .mps("seed run g.grammar", "A");
    assert!(
        ran.stderr.contains("rule `T` is defined again") && ran.stderr.contains("g.grammar:2:1"),
        "{ran:?}"
    );
}

#[test]
fn refused_input_is_placed_in_the_file_and_letters_are_summed_up() {
    let grammar = Everywhere::new("g.grammar", &shipped("seed/meta.grammar"));
    let message = "in:3:7: expected `A` to `Z`, `\"`, `[` or `(`, found `?`";
    assert_eq!(grammar.says("S=A;\r\n\r\n\t A=B ?;END"), message);
}

/// The metagrammar is the definition of the notation, and the parser must agree with it.
#[test]
fn the_parser_accepts_what_the_metagrammar_does() {
    let meta = Source::new("meta.grammar", shipped("seed/meta.grammar"));
    let meta = Translator::new(&meta, &Options::new()).unwrap();
    let mut random = fastrand::Rng::with_seed(4);
    let mut counts = [0; 2];
    for case in cases("seed", &["grammar"]) {
        for round in 0..150 {
            let mut text = std::fs::read(&case).unwrap();
            (0..round % 3).for_each(|_| mutate(&mut random, &mut text, b"\"[]()/ ;=AE1a.%\n\t"));
            match (translate(&meta, &text), object_of("g.grammar", &text)) {
                (Ok(wanted), Ok(object)) => {
                    assert_eq!(object, wanted);
                    counts[0] += 1;
                }
                (Ok(_), Err(error)) => assert!(error.to_string().contains("rule `"), "{error}"),
                (Err(error), parsed) => {
                    assert_eq!(error.kind(), ErrorKind::Refused);
                    let lines = [error, parsed.unwrap_err()]
                        .map(|error| error.diagnostics()[0].location().unwrap().line());
                    assert!(lines[0].abs_diff(lines[1]) <= 1, "{}", text.escape_ascii());
                    counts[1] += 1;
                }
            }
        }
    }
    assert!(counts.iter().all(|&count| count > 500), "{counts:?}");
}
