//! Grammars that once took quadratic time or memory. The inputs are so long that a test would
//! not end if they still did; the benchmarks measure them.

use mps::seed::{Engine, Options};

use super::{Everywhere, mutate, transcript, translator};
use crate::support::Folder;

#[track_caller]
fn says(rules: &str, input: &str, wanted: &str) {
    let run = transcript(&translator(rules, &Options::new()), input);
    assert!(
        run.error.is_none() && run.output == wanted,
        "{rules}: {:?} {:.200}",
        run.messages,
        run.output
    );
}

#[test]
fn a_search_that_fails_far_ahead_is_linear() {
    const MANY: usize = 2_000_000;
    for (pattern, unit) in [
        ("[a-z0-9]+ '@' [a-z.]+", "a"),
        ("[a-z]+ [0-9]", "a"),
        ("'(' <[^)]*> ')'", "(é"),
        ("'/*' (!'*/' <.>)* '*/'", "/* "),
        (r#"'"' ('\\' . / [^"\\])* '"'"#, r#"\""#),
        ("('ab' / 'ba')+ 'c'", "ab"),
        ("comment", "(*"),
    ] {
        let input = unit.repeat(if pattern == "comment" {
            MANY / 10
        } else {
            MANY
        });
        let comment = "comment = '(*' (comment / !'*)' .)* '*)' ;";
        for goal in [
            format!("({pattern} `X` / <.>)*"),
            format!("%each({pattern} `X` / <.>)"),
        ] {
            says(&format!("s = {goal} ; {comment}"), &input, &input);
        }
    }
}

#[test]
fn memoizing_is_local_and_needs_little_memory() {
    let rules = r"lines = (e <'\n'>)* ; e = u '=' e / s ; s = p ('+' p)* ; p = u ('*' u)* ;
                  u = '-' u / '(' e ')' / <[a-z]+> ;";
    let flat = "a+b*c\n".repeat(100_000);
    let input = format!("{flat}{}x{}\n{flat}", "(".repeat(40), ")".repeat(40));
    let folder = Folder::new();
    let ran = folder
        .write("g.seed", rules)
        .mps("seed run g.seed --memory 1M --stats", &input);
    assert_eq!(ran.success(), input.replace(['(', ')', '+', '*'], ""));
    assert!(
        ran.stderr.contains("memoization began: line 100001\n"),
        "{}",
        ran.stderr
    );
    assert!(
        !folder
            .mps("seed run g.seed --stats", &flat)
            .stderr
            .contains("memoization")
    );
}

#[test]
fn long_chains_of_operators_are_linear_whichever_way_they_group() {
    const MANY: usize = 1_500_000;
    let input = "1+".repeat(MANY) + "2";
    let right = "s = a:<[0-9]> ('+' b:s `(+ ${a} ${b})` / $a) ;";
    says(
        right,
        &input,
        &format!("{}2{}", "(+ 1 ".repeat(MANY), ")".repeat(MANY)),
    );
    let left = "s = a:s '+' b:<[0-9]> `(+ ${a} ${b})` / <[0-9]> ;";
    says(
        left,
        &input,
        &format!("{}1{} 2)", "(+ ".repeat(MANY), " 1)".repeat(MANY - 1)),
    );
}

#[test]
fn a_choice_of_many_words_keeps_its_order() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut word = move |most| {
        String::from_iter(
            (0..random.usize(1..=most)).map(|_| random.choice(['a', 'b', 'k', 'K', 'é']).unwrap()),
        )
    };
    let input = String::from_iter((0..300).map(|_| word(7) + " "));
    for shape in [
        "'W' `N`",
        "<'W'>",
        "'W'i `N`",
        "<'W'i>",
        "`N` 'W' ![a-k] `.`",
        "<'W'i> ![a-k]",
        "'W' <'a'> `N`",
    ] {
        let words = (0..200).map(|number| {
            shape
                .replace('W', &word(5))
                .replace('N', &number.to_string())
        });
        let words = Vec::from_iter(words).join(" / ");
        for goal in ["(word `|` / <.>)*", "(<word> `|` / .)*"] {
            assert!(
                Everywhere::new("g.seed", &format!("s = {goal} ; word = {words} ;"))
                    .says(&input)
                    .contains('|')
            );
        }
        let rules = format!("s = %each(word / <.>) ; word = {words} ;");
        let [compiled, wanted] = [Engine::Direct, Engine::Interp].map(|engine| {
            transcript(
                &translator(&rules, &Options::new().engine(engine).block_size(3).jobs(1)),
                &input,
            )
        });
        assert_eq!(compiled, wanted);
    }
}

#[test]
fn thirty_thousand_words_are_compiled() {
    let words = Vec::from_iter((0..30_000).map(|number| format!("'w{number}x' `{}`", number + 1)));
    let translator = translator(
        &format!("s = ({} / <' '>)* ;", words.join("/")),
        &Options::new(),
    );
    assert!(translator.warnings().is_empty());
    assert_eq!(transcript(&translator, "w29999x w7x").output, "30000 8");
    assert!(transcript(&translator, "w7x ?").messages[0].contains("expected one of 30001 words"));
}

/// Prefilters and the check of UTF-8 work on sixteen bytes at once, so every alignment is tried.
#[test]
fn what_is_skipped_by_vector_is_what_the_rounds_would_read() {
    let pieces = [
        "word ", "é", "文字", "🌱", "\u{800}", "\u{D7FF}", "a.b@c.d ", "1.2", "größe", "@@", "x",
        "\n",
    ];
    let spoilers = b"\x80\xBF\xC0\xC2\xE0\xED\xA0\xF0\xF4\x90\xF5\xFF@";
    let mut random = fastrand::Rng::with_seed(1);
    for rules in [
        r"s = <[^x]*> ('x' / [\x00-\xFF] `?`)? `|` <[\x00-\xFF]*> ;",
        "s = ([a-z.]+ '@' [a-z]+ `M` / [0-9]{1,3} '.' [0-9] `N` / <.>)* ;",
        r"s = ('größe' `G` / '@@' `A` / <[^\n]> / [\x00-\xFF] `?`)* ;",
        r"s = ([^ @]+ '@' `M` / .)* `|` <[\x00-\xFF]*> ;",
        r"s = ('word'i ' ' [\p{L}] `W` / <[\x00-\xFF]>)* ;",
    ] {
        let grammar = Everywhere::new("g.seed", rules);
        for round in 0..400 {
            let mut input =
                String::from_iter((0..random.usize(..30)).map(|_| random.choice(pieces).unwrap()))
                    .into_bytes();
            (0..round % 3).for_each(|_| mutate(&mut random, &mut input, spoilers));
            let _ = grammar.answer(input);
        }
    }
}
