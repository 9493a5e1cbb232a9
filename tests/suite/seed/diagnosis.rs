//! What is said of a grammar that is wrong or doubtful, and of input that it refuses.

use std::fs;

use mps::seed::{Engine, Options};

use super::{Everywhere, fault_in, transcript, translator};
use crate::support::{Folder, project};

fn warnings(rules: &str) -> Vec<String> {
    let translator = translator(rules, &Options::new().engine(Engine::Interp));
    translator
        .warnings()
        .iter()
        .map(ToString::to_string)
        .collect()
}

#[test]
fn what_cannot_have_been_meant_is_warned_of() {
    for (rules, warning) in [
        (
            "s = 'Jun' / 'June' ;",
            "1:13: this alternative is never reached",
        ),
        (
            "s = <m> `6` / 'Ju' 'ne' ; m = 'Jun' ;",
            "1:15: this alternative is never reached",
        ),
        (
            "s = [a-z]+ / 'if' ;",
            "1:14: this alternative is never reached",
        ),
        (
            "s = 'a'? / 'b'+ ;",
            "1:12: this alternative is never reached",
        ),
        ("s = y:[0-9]+ `${y}` ;", "1:5: `y` captures nothing"),
        ("s = t:<.> &$t ;", "1:11: this look-ahead is always true"),
        ("s = !('a'*) . ;", "1:5: this look-ahead is never true"),
        ("s = [a-z]* 'ing' ;", "1:12: this can never match"),
        (
            "s = w:<word> `-` 'ing' $w ; word = [a-z]+ ;",
            "1:18: this can never match",
        ),
        (
            "s = 'a' ; t = u ; u = t2 ; t2 = 'b' ;",
            "1:11: rule `t` is unused",
        ),
    ] {
        assert!(
            warnings(rules)
                .first()
                .is_some_and(|first| first.starts_with(&format!("g.seed:{warning}"))),
            "{rules}: {:?}",
            warnings(rules)
        );
    }
}

#[test]
fn sound_grammars_get_no_warning() {
    for rules in [
        "s = 'June' / 'Jun' ;",
        "s = 'Jun' ![a-z] / 'June' ;",
        "s = 'a' 'b'* 'c' / 'ab' ;",
        "s = [a-z]+ '(' / 'if' ;",
        "s = %get(t, <'a'>) / 'a' %set(t, ``, ``) ;",
        "s = (!'ing' [a-z])* 'ing' ;",
        "s = ([a-z] [0-9])* 'a' ;",
        "s = [a-z]{0,2} 'a' ;",
        "s = [a-z]* [0-9]? 'a' ;",
        "s = in:'' =in n:[a-z] ;",
        "s = t:<.> &=t . ;",
        "s = f('a'?) f('b') ; f(x) = x / 'c' ;",
        "s = '' / s 'a' ;",
    ] {
        assert_eq!(warnings(rules), [""; 0], "{rules}");
    }
    for folder in ["macros/examples", "macros/seed"] {
        let paths = fs::read_dir(project(folder))
            .unwrap()
            .map(|entry| entry.unwrap().path());
        for path in paths.filter(|path| path.extension().is_some_and(|ending| ending == "seed")) {
            let ran = Folder::new()
                .write("g.seed", fs::read(&path).unwrap())
                .mps("seed check g.seed --strict", "");
            assert!(
                ran.status == 0 || ran.stderr.contains("neither set nor filled"),
                "{path:?}: {}",
                ran.stderr
            );
        }
    }
}

#[test]
fn each_misuse_of_the_newer_forms_is_refused_with_its_place() {
    for (rules, message) in [
        (
            "s = (%each('a'))* ;",
            "1:6: `%each` can only be a plain item",
        ),
        (
            "s = c:%each('a') ;",
            "1:7: `%each` can only be a plain item",
        ),
        (
            "s = %each('a') t ; t = '(' s ;",
            "1:28: no rule can call the goal `s`",
        ),
        (
            "s = %each ('a') ;",
            "1:10: expected `(` straight after `%each`",
        ),
        ("s = %eech('a') ;", "1:5: there is no built-in `%eech`"),
        ("s = %recover('a') ;", "1:17: expected an item, `/` or `,`"),
        (
            "s = %set('t', 'a', 'b') ;",
            "1:10: expected the name of a table",
        ),
        (
            "s = ('a' %round)? ;",
            "1:10: `%round` has no loop around it",
        ),
        (
            "s = ('a' f(%round))* ; f(x) = x ;",
            "1:12: in a plain argument, `%round` needs a loop",
        ),
        (
            "s = c:<.> f($c) ; f(x) = x ;",
            "1:14: there is no capture `c` here",
        ),
        (
            "s = f ('a') ; f(x) = x ;",
            "1:5: rule `f` takes 1 argument, not 0",
        ),
        (
            "s = f('a') ; f(x, $x) = x ;",
            "1:19: there is a parameter `x` already",
        ),
        (
            "s = g('a', 'b') ; f(x, y) = x y ;",
            "1:5: there is no rule `g` with parameters",
        ),
        ("s(x) = x ;", "1:1: the goal `s` cannot have parameters"),
        (
            "s = f('a') ; f(x) = '(' f(g(x)) / x ; g(y) = y ;",
            "1:27: the arguments of rule `g` grow",
        ),
        (
            "s = f('a'?) ; f(x) = x* ;",
            "1:23: a loop in rule `f` can match nothing",
        ),
        (
            "s = f(s) ; f(x) = x 'a' ;",
            "1:1: rule `s` is left-recursive: s -> f -> s",
        ),
        ("s = 'a' ; f(x) = g x ;", "1:18: rule `g` is not defined"),
        ("s = <s> 'a' / 'b' ;", "1:1: rule `s` is left-recursive"),
        (
            "s = s 'a'* / 'b' ;",
            "1:5: the rest of a left-recursive alternative in rule `s` can match nothing",
        ),
        (
            "s = 'a' ; %text ;",
            "1:11: `%text ;` stands once, before the first rule",
        ),
        (
            r"s = [\p{Elvish}] ;",
            "1:6: Unicode has no general category or script `Elvish`",
        ),
        (r"s = [\p{L}\xFF] ;", "1:5: a class holds bytes above"),
        (
            r"s = '\xE9'i ;",
            "1:5: a literal that is read in any case must be Unicode",
        ),
    ] {
        let fault = fault_in("g.seed", rules);
        assert!(
            fault.starts_with(&format!("g.seed:{message}")),
            "{rules}: {fault}"
        );
    }
}

#[test]
fn a_refusal_says_what_matters() {
    let spaced =
        "s = 'let' _ name ; name = [a-z]+ ; _ = (blank / comment)* ; blank = ' ' ; comment = '#' ;";
    let reserved = "s = name ; name = !keyword [a-z]+ ; keyword = 'if' ;";
    for (rules, input, message) in [
        (spaced, "let 1", "1:5: expected [a-z], found `1`"),
        (reserved, "if", "1:1: a `keyword` is not allowed here"),
        (
            "s = t:<[a-z]> =t ;",
            "ab",
            "1:2: expected the text of `t`, found `b`",
        ),
        (
            "s = 'select'i ;",
            "x",
            "1:1: expected `select` in any case, found `x`",
        ),
        (
            "s = %set(t, ``, ``) %get(t, <.>) ;",
            "a",
            "1:2: the table `t` has no such key",
        ),
    ] {
        assert_eq!(
            Everywhere::new("g.seed", rules).says(input),
            format!("in:{message}")
        );
    }
    assert!(
        transcript(&translator(spaced, &Options::new()), "let 1").messages[0]
            .contains("in rule `name`")
    );
}

#[test]
fn a_refusal_names_an_encoding_as_its_cause() {
    let folder = Folder::new();
    folder.write("g.seed", "s = [a-zé]* ;");
    let wide = ["the input is UTF-16", "%text", "--encoding"];
    folder
        .mps("seed run g.seed", b"\xFF\xFEa\0b\0")
        .fails_with(&wide);
    folder
        .mps("seed run g.seed", b"a\0b\0c\0")
        .fails_with(&wide);
    folder.mps("seed run g.seed", b"caf\xE9").fails_with(&[
        "not UTF-8",
        "Windows-1252",
        "--encoding",
    ]);
    folder
        .mps("seed run g.seed", "\u{feff}a")
        .fails_with(&["byte-order mark", "%text"]);
}
