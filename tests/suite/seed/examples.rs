//! The `.seed` grammars of `macros/examples/`, against independent answers.

use fastrand::Rng;
use serde::de::IgnoredAny;

use super::{Everywhere, mutate, shipped};
use crate::support::Folder;

fn example(name: &str) -> Everywhere {
    Everywhere::new(name, &shipped(&format!("examples/{name}")))
}

/// The tokens of a JSON value.
fn json_tokens(random: &mut Rng, depth: usize, tokens: &mut Vec<String>) {
    let string = |random: &mut Rng| {
        let pieces = [
            "a",
            " b ",
            "é",
            "文",
            "🌱",
            "\x7f",
            "\\n",
            "\\\"",
            "\\\\",
            "\\/",
            "\\u00e9",
            "\\uD83c\\udf31",
            "[{,:",
        ];
        format!(
            "\"{}\"",
            String::from_iter((0..random.usize(..9)).map(|_| random.choice(pieces).unwrap()))
        )
    };
    let scalars = [
        "true", "false", "null", "0", "-0", "12", "-1.50", "0.0e0", "1E+400", "9e-07",
    ];
    match random.u8(..if depth == 0 { 2 } else { 5 }) {
        0 => tokens.push(string(random)),
        1 => tokens.push(random.choice(scalars).unwrap().into()),
        kind => {
            tokens.push(if kind == 2 { "{" } else { "[" }.into());
            for index in 0..random.usize(..4) {
                tokens.extend((index > 0).then(|| ",".into()));
                if kind == 2 {
                    tokens.extend([string(random), ":".into()]);
                }
                json_tokens(random, depth - 1, tokens);
            }
            tokens.push(if kind == 2 { "}" } else { "]" }.into());
        }
    }
}

#[test]
fn json_is_minified_and_checked_as_serde_json_checks_it() {
    let minify = example("json-minify.seed");
    let mut random = Rng::with_seed(8259);
    let mut counts = [0; 2];
    for _ in 0..1500 {
        let mut tokens = Vec::new();
        json_tokens(&mut random, 3, &mut tokens);
        let mut gap = || {
            random
                .choice(["", "", " ", "\t", "\r\n", "\n                    "])
                .unwrap()
        };
        let document =
            gap().to_owned() + &String::from_iter(tokens.iter().map(|token| token.clone() + gap()));
        assert_eq!(minify.says(&document), tokens.concat());
        for _ in 0..8 {
            let mut text = document.clone().into_bytes();
            mutate(
                &mut random,
                &mut text,
                b"\"\\,:[]{}01-+.eEu/tn \n\x0c\x00\x1f\x80\xc3\xed\xff",
            );
            // serde_json takes the UTF-8 of a string that it skips on trust.
            let is_json = str::from_utf8(&text)
                .is_ok_and(|text| serde_json::from_str::<IgnoredAny>(text).is_ok());
            assert_eq!(
                minify.answer(&text).is_ok(),
                is_json,
                "{}",
                text.escape_ascii()
            );
            counts[usize::from(is_json)] += 1;
        }
    }
    assert!(counts.iter().all(|&count| count > 2000), "{counts:?}");
}

#[test]
fn csv_becomes_json_with_the_same_fields() {
    let convert = example("csv-to-json.seed");
    let mut random = Rng::with_seed(4180);
    for _ in 0..500 {
        let field = |random: &mut Rng| -> String {
            let character =
                |random: &mut Rng| [random.char('\0'..='~'), 'é', '"', ',', 'a'][random.usize(..5)];
            (0..random.usize(..6)).map(|_| character(random)).collect()
        };
        let record =
            |random: &mut Rng| Vec::from_iter((0..random.usize(1..4)).map(|_| field(random)));
        let records = Vec::from_iter((0..random.usize(..4)).map(|_| record(&mut random)));
        let newline = random.choice(["\n", "\r\n", "\r"]).unwrap();
        let separator = match records.first() {
            Some(first) if first.len() > 1 => random.choice([",", ";", "\t"]).unwrap(),
            _ => ",",
        };
        let lines = records.iter().enumerate().map(|(index, record)| {
            let spell = |field: &String| {
                let is_ambiguous = field.contains(['"', '\r', '\n'])
                    || field.contains(separator)
                    || index == 0 && field.contains([',', ';', '\t'])
                    || record.len() == 1 && field.trim().is_empty();
                match is_ambiguous || random.bool() {
                    true => format!("\"{}\"", field.replace('"', "\"\"")),
                    false => field.clone(),
                }
            };
            Vec::from_iter(record.iter().map(spell)).join(separator) + newline
        });
        let json = convert.says(String::from_iter(lines));
        assert_eq!(
            serde_json::from_str::<Vec<Vec<String>>>(&json).ok(),
            Some(records),
            "{json}"
        );
    }
    assert_eq!(
        convert.says("\u{feff}a,\r\n,b"),
        "[\n[\"a\",\"\"],\n[\"\",\"b\"]\n]\n"
    );
    for (malformed, place) in [
        ("a\"b", "in:1:2:"),
        ("\"a\"b", "in:1:4:"),
        ("a\n\"b", "in:2:3:"),
        ("a;b\n\"1\",2", "in:2:4:"),
    ] {
        assert!(
            convert.says(malformed).starts_with(place),
            "{}",
            convert.says(malformed)
        );
    }
}

#[test]
fn the_first_record_of_csv_decides_the_separator_and_what_a_blank_line_is() {
    let convert = example("csv-to-json.seed");
    for (csv, json) in [
        ("a;b,c\td\n1;2,3", r#"[["a;b","c\td"],["1;2","3"]]"#),
        ("a;b\tc\n1,2\t3", r#"[["a;b","c"],["1,2","3"]]"#),
        ("a;\"b,c\"\n1,5;2", r#"[["a","b,c"],["1,5","2"]]"#),
        ("\n\na,b\r\n\r\n,\n\n", r#"[["a","b"],["",""]]"#),
        ("a\n\nb;c,d\n", r#"[["a"],[""],["b;c","d"]]"#),
        ("\n", r#"[[""]]"#),
        ("", "[]"),
    ] {
        assert_eq!(convert.says(csv).replace('\n', ""), json, "{csv:?}");
    }
}

#[test]
fn expressions_compile_to_flub_that_computes_them() {
    let program = "
        a = 1071; b = 462;
        while b != 0 { t = a % b; a = b; b = t; }  # Euclid
        print a;
        print 2 + 3 * (4 - 10) / 2 - 1;
        print 1 < 2 ? 2 <= 1 ? 10 : 20 : 30;
        print (3 >= 3) + (3 > 3) * 2 + (3 == 3) * 4 + !5 * 8;
        print 0 && 1 / 0 || 7;
        print -9223372036854775807 - 1;
        print 0;";
    let flub = example("expressions-to-flub.seed").answer(program).unwrap();
    let ran = Folder::new()
        .write("p.flub", flub)
        .mps("flub run p.flub", "");
    assert_eq!(ran.success(), "21\n-8\n20\n5\n7\n-9223372036854775808\n0\n");
}
