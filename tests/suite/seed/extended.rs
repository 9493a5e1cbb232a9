//! The `.seed` notation, construct by construct.

use mps::seed::{Engine, Options, Translator};
use mps::{ErrorKind, Source};

use super::{Everywhere, fault_in, mutate, shipped, translate};

fn grammar(rules: &str) -> Everywhere {
    Everywhere::new("g.seed", rules)
}

#[test]
fn each_construct_does_what_the_reference_says() {
    for (rules, input, output) in [
        ("s = 'a' \"b\" ; # nothing is added", "ab", ""),
        ("s = '' `x` `` ;", "", "x"),
        (
            r#"s = <"\t\r\n\\\"\'\x41\u{e9}"> `\`\${x}$x{}\u{1F331}` ;"#,
            "\t\r\n\\\"'Aé",
            "\t\r\n\\\"'Aé`${x}$x{}🌱",
        ),
        ("s = `two\nlines` ;", "", "two\nlines"),
        ("s = (<.> `|`)* ;", "aé文🌱\0", "a|é|文|🌱|\0|"),
        ("s = (<[α-ω]> / [^α-ω] `?`)* ;", "aβΩω", "?β?ω"),
        (r"s = <[-a\]\[^]+> <[a-c-]*> ;", "-]a[^b-", "-]a[^b-"),
        ("s = ('a' `1`){2} ('a' `2`){0,1} ;", "aaa", "112"),
        (
            "s = ('a' `1`){1,} ('b' `2`){0,3} 'c'{0} ;",
            "aaabb",
            "11122",
        ),
        ("s = &(<.> `no`) !('b' `no`) <.> ;", "a", "a"),
        ("s = (!'*/' <.>)* '*/' ;", "a*b/é*/", "a*b/é"),
        ("s = <t t> t ; t = 'a' `b` ;", "aaa", "aab"),
        ("s = 'a' `1` 'x' / 'a' `2` ;", "a", "2"),
        (
            "s = a:t b:<t> `${b}${a}` $a $b ; t = <.> `!` ;",
            "xy",
            "yx!x!y",
        ),
        ("s = a:(<.> ',')* b:'z'? `[${a}${b}]` ;", "x,y,", "[xy]"),
        ("s = k:<.> (v:<.> `${k}${v} `)* ;", "kab", "ka kb "),
        ("s = a:<.> s $a / '' ;", "abc", "cba"),
        ("s = (a:`1` 'x' $a / a:`2` $a) a:`3` $a ;", "", "23"),
        ("s = (l:@ . `${l}${l} `)* @ ;", "ab", "11 22 3"),
        ("s = @ 'x' / &@ <@ .> @ ;", "a", "a1"),
        (
            "s = ('a' n:@)* @1 ` ` @2 ` ` @3 ` ` @ ;",
            &"a".repeat(60),
            "z 10 011 64",
        ),
    ] {
        assert_eq!(grammar(rules).says(input), output, "{rules}");
    }
}

#[test]
fn input_is_taken_byte_for_byte() {
    let bytes = grammar(r"s = <[\x00-\xFF]*> ;");
    assert_eq!(bytes.says("\u{feff}a\r\n b  "), "\u{feff}a\r\n b  ");
    assert_eq!(bytes.says(b"\xff\xfea\0\xff"), r"\xff\xfea\x00\xff");
    // The byte that follows every input in memory must not be taken for input.
    let ends = grammar(r#"s = "a\xFF\xFF" `2` / "a\xFF" `1` / "a" [\xF0-\xFF]? `0` ;"#);
    assert_eq!(
        [&b"a"[..], b"a\xff", b"a\xff\xff"].map(|input| ends.says(input)),
        ["0", "1", "2"]
    );
}

#[test]
fn runs_and_copies_of_every_length_are_exact() {
    let runs = grammar(r"s = (a:(<[a-z]*> `.`) <[ \t]*> b:<[^;]*> ';' $b $a)* ;");
    for length in 0..100 {
        let [word, gap, rest] = ["x", " ", "é"].map(|unit| unit.repeat(length));
        let output = format!("{gap}{rest}{word}.");
        assert_eq!(
            runs.says(format!("{word}{gap}{rest};").repeat(2)),
            output.repeat(2)
        );
    }
}

#[test]
fn output_and_captures_may_be_far_longer_than_the_input() {
    let rules = format!("s = a:('x' `{}`)* $a $a ;", "0123456789".repeat(100));
    assert_eq!(
        grammar(&rules).says("x".repeat(5000)),
        "0123456789".repeat(1_000_000)
    );
    let bounded = Everywhere::with("g.seed", &rules, &Options::new().memory(1 << 20)).unwrap();
    assert_eq!(
        bounded.says("x".repeat(5000)),
        "the output needs more than 1048576 bytes"
    );
}

#[test]
fn refusals_say_what_was_expected_at_the_farthest_place() {
    for (rules, input, message) in [
        (
            "s = 'a'+ ;",
            &b""[..],
            "1:1: expected `a`, found the end of the input",
        ),
        (
            "s = 'a'+ ;",
            b"aa\n",
            "1:3: expected `a` or the end of the input, found a line end",
        ),
        (
            "s = 'é' 'größe' ;",
            "égrüße".as_bytes(),
            "1:4: expected the rest of `größe`, found `ü`",
        ),
        (
            "s = _ [0-9] ; _ = [ \\n]* ;",
            b"\n x",
            "2:2: expected [0-9], found `x`",
        ),
        (
            "s = _ 'a' ; _ = ('{' [^}]* '}')* ;",
            b"{a",
            "1:3: expected [^}] or `}`, found the end of the input",
        ),
        (
            "s = !'if' [a-z]+ ;",
            b"if",
            "1:1: expected something else, found `i`",
        ),
        ("s = !'abc' 'b' ;", b"abd", "1:1: expected `b`, found `a`"),
        (
            "s = a:<.> !($a 'x') 'y' !. ;",
            b"ayy",
            "1:3: expected the end of the input, found `y`",
        ),
        (
            "s = .* ;",
            b"a\xe9",
            "1:2: expected a character or the end of the input, found the byte `\\xE9`, which is not UTF-8",
        ),
        (
            "s = 'a' ;",
            b"\xef\xbb\xbfa",
            "1:1: expected `a`, found a byte-order mark",
        ),
    ] {
        let error = grammar(rules).answer(input).unwrap_err();
        assert_eq!(
            (error.kind(), error.to_string()),
            (ErrorKind::Refused, format!("in:{message}"))
        );
    }
}

#[test]
fn what_the_notation_does_not_define_is_refused() {
    for (rules, message) in [
        ("# only this", "1:1: the grammar has no rules"),
        ("s <- 'a' ;", "1:3: expected `=`"),
        (
            "s = 'a' | 'b' ;",
            "1:9: expected an item, `/` or `;`, found `|`",
        ),
        ("s = 'a' / ;", "1:11: expected a name, a literal"),
        ("s = () ;", "1:6: expected a name, a literal"),
        (
            "s = t\nt = 'a' ;",
            "2:1: expected the end of the rule, and `;`, before `t =`",
        ),
        ("s = 'a' ;\ns = 'b' ;", "2:1: rule `s` is defined twice"),
        (
            "s = 'a\n' ;",
            "1:7: expected a closing `'`, found a line end",
        ),
        ("s = `a ;\n", "1:5: this backquote is never closed"),
        ("s = 'a'j ; j = '' ;", "1:8: expected a blank, found `j`"),
        ("s = 'a'..'z' ;", "1:8: expected a blank, found `.`"),
        ("s = @top ;", "1:6: expected a blank, found `t`"),
        ("s = @0 ;", "1:6: expected a blank, found `0`"),
        ("s = 'a'*? ;", "1:9: expected an item"),
        ("s = !!'a' ;", "1:6: expected a name"),
        (r"s = '\d' ;", "1:7: expected an escape, found `d`"),
        (r"s = '\x4' ;", "1:9: expected a hexadecimal digit"),
        (
            r"s = '\u{D800}' ;",
            "1:6: U+D800 is not a Unicode character",
        ),
        ("s = [] ;", "1:5: a class cannot be empty"),
        ("s = [z-a] ;", "1:6: this range runs backwards"),
        ("s = [[:alpha:]] ;", "1:6: in a class, `[` is written `\\[`"),
        (r"s = [é\xFF] ;", "1:5: a class holds bytes above"),
        ("s = 'a'{3,2} ;", "1:11: expected a count from 3 to 255"),
        (
            "s = 'a'{99999999999999999999} ;",
            "1:9: expected a count from 0 to 255",
        ),
        ("s = (a:'a') $a ;", "1:14: there is no capture `a` here"),
        ("s = a:`${a}` ;", "1:10: there is no capture `a` here"),
        (
            "s = a:'a' (a:'b')* ;",
            "1:12: there is a capture `a` here already",
        ),
        ("s = a:'a' `${a` ;", "1:15: expected `}`"),
    ] {
        let fault = fault_in("g.seed", rules);
        assert!(
            fault.starts_with(&format!("g.seed:{message}")),
            "{rules}: {fault}"
        );
    }
}

const SHIPPED: [&str; 6] = [
    "seed/notation.seed",
    "examples/json-minify.seed",
    "examples/csv-to-json.seed",
    "examples/csv-to-objects.seed",
    "examples/expressions-to-flub.seed",
    "examples/tiny-to-c.seed",
];

const NEWER_FORMS: &str = r#"%text ;
s = a:'x'i =a %each(%recover(l(t, $a `${a}`) %round, "y")) t(t)* ;
l(p, $q) = %scope(%set(k, p, $q) %get(k, t =q)) (%warn(p) / %error([\p{Zs}-\P{Ogham}a-c])) ;
t = [^\p{Zs}] ;
"#;

#[test]
fn the_notation_describes_itself() {
    let first = grammar(&shipped(SHIPPED[0]));
    let second = grammar(&first.answer(shipped(SHIPPED[0])).unwrap());
    for path in SHIPPED {
        let even = first.answer(shipped(path)).unwrap();
        assert_eq!(second.says(shipped(path)), even);
        assert_eq!(second.says(&even), even);
    }
    assert_eq!(first.says(NEWER_FORMS), NEWER_FORMS);
}

#[test]
fn the_parser_accepts_what_the_description_does() {
    let description = Source::new("notation.seed", shipped(SHIPPED[0]));
    let description = Translator::new(&description, &Options::new()).unwrap();
    let beyond_syntax = [
        "rule `",
        "capture `",
        "a count from",
        "backwards",
        "Unicode",
        "not both",
        "table `",
        "parameter `",
        "`%round` has",
        "`%each` can",
        // `a =b` is the heading of a rule unless `b` is a capture.
        "the end of the rule",
    ];
    let originals = [shipped(SHIPPED[0]), shipped(SHIPPED[1]), NEWER_FORMS.into()];
    let mut random = fastrand::Rng::with_seed(6);
    let mut counts = [0; 2];
    for round in 0..4000 {
        let mut text = originals[round % 3].clone().into_bytes();
        mutate(
            &mut random,
            &mut text,
            b"\"'`[]()<>{}/\\^-$@:;=*+?!&.,# \na1ux%ip",
        );
        let parsed = Translator::new(
            &Source::new("g.seed", &text),
            &Options::new().engine(Engine::Interp),
        );
        let is_described = translate(&description, &text).is_ok();
        let fault = parsed.err().map(|error| error.to_string());
        if !fault
            .iter()
            .any(|fault| beyond_syntax.iter().any(|words| fault.contains(words)))
        {
            assert_eq!(
                fault.is_none(),
                is_described,
                "{fault:?}\n{}",
                String::from_utf8_lossy(&text)
            );
            counts[usize::from(is_described)] += 1;
        }
    }
    assert!(counts.iter().all(|&count| count > 500), "{counts:?}");
}
