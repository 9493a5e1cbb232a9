//! Seeded random macros.

use fastrand::Rng;
use mps::teco::Options;

use super::{run_with, summary};

fn options() -> Options {
    Options::new().step_limit(2000).memory(100_000)
}

fn words<'a>(random: &mut Rng, choices: &'a str, most: usize) -> Vec<&'a str> {
    let choices: Vec<_> = choices.split_whitespace().collect();
    (0..random.usize(..most))
        .map(|_| choices[random.usize(..choices.len())])
        .collect()
}

/// A push and a pop change nothing, but keep commands from being run as one step.
#[test]
fn superinstructions_do_what_their_commands_do() {
    let phrases = "0~A 1~A QA 7 97 ^^b - - + , $ :C~$ UA 0~A~-~97~\"E QA~-~0~A~\"L 0~A~-~QA~\"G \
                   0~A~\"V 3~-~QA~\"N \"E @::S/a/~\"S @::S/^EA/~\"S @::S//~\"S 0~A~@:^UB// \
                   QA~@:^UB// 2< 0~; 7~; > @::S/A/~\"S @:^UB// | ' ' ^O ^D \
                   -1^X ^W 0^W 1ED 0ED :G_ %A~$ .~= ^S~=";
    let mut random = Rng::with_seed(1);
    let mut finished = 0;
    for _ in 0..20_000 {
        let text = String::from("1<")
            + &words(&mut random, phrases, 9).join("~")
            + "~''''''''' $> $ :GB .= QA=";
        let [quick, plain] =
            [" ", "[Z]Z"].map(|gap| summary(run_with(&options(), &text.replace('~', gap), "ab1a")));
        // The pushes and pops count as steps.
        assert!(
            quick == plain || plain.ends_with("?XAB"),
            "{text}: {quick} or {plain}"
        );
        finished += usize::from(!quick.contains('?'));
    }
    assert!(finished > 5000, "{finished}");
}

#[test]
fn any_macro_ends_well_or_with_a_code_and_a_place() {
    let pieces = "0 1 2 16^R 0F 1E ^O ^D 9223372036854775807 - + * / , ( ) . Z H ^Y ^S ^Q ^_ $ $ @ : \
                  A C R J L T V K D \\ = QA UA %A XA GA MA :MA M.A X.A [A ]A ^UA @^UA/ / / \"E \"N | ' \
                  < 2< > > ; 0; F< F> F' F| !a! Oa$ 1Oa,b$ Ia$ I Sa$ S$ -S^ES$ S^EGA$ S^EQA$ FSa$b$ \
                  FKb$ FRx$ FBa$ Na$ _a$ Y P EC ER ^ E F ^X é \
                  $$ 65^UA :^UA ED 1ED 80ED EU 32ET EZ ^V ^W S^Va$ G* G_ S^EQ_$ ^T ^Z ^E ^N :W W ? \
                  EO EJ EP EA EY EI$ :EIa$ EN$ :EQAa$ :E%Aa$ 1:A E_a$ F_a$b$ ^L";
    let mut random = Rng::with_seed(2);
    for _ in 0..50_000 {
        let text = words(&mut random, pieces, 14).concat();
        if let Err(error) = run_with(&options(), &text, "a b\nab\x0c  a").1 {
            let last = error.diagnostics().last().unwrap();
            assert!(
                last.message().starts_with('?') && last.location().is_some(),
                "{text}: {error}"
            );
        }
    }
}
