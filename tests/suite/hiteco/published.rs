//! Compatibility with von Thun's compilers, which are kept outside the project.

use std::fs;

use fastrand::Rng;
use mps::Source;
use mps::hiteco::{Compiler, Generation};

use super::{compile, languages, options, ours};
use crate::support::{Folder, published};

const LISTED: [Generation; 3] = [Generation::One, Generation::Two, Generation::Four];

fn listing(generation: Generation, ending: &str) -> Option<String> {
    let path = published(&format!("hiteco/hiteco{}.{ending}", generation as u8))?;
    Some(fs::read_to_string(path).unwrap())
}

fn load(target: &str) -> Compiler {
    Compiler::from_target(&Source::new("compiler.tec", target), None, &options()).unwrap()
}

fn theirs(generation: Generation) -> Option<Compiler> {
    listing(generation, "tec").map(|target| load(&target))
}

/// The procedures of a generation 4 target, without its heading.
fn procedures(target: &str) -> &str {
    target[target.find("@^U").unwrap()..].trim_end()
}

#[test]
fn each_compiles_its_source_to_its_target() {
    for generation in LISTED {
        let Some((source, target)) = listing(generation, "hit").zip(listing(generation, "tec"))
        else {
            return;
        };
        let folder = Folder::new();
        folder.write("c.hit", source).write("c.tec", &target);
        let made = folder
            .mps("hiteco compile c.hit --compiler c.tec", "")
            .success();
        assert_eq!(made, target.replace("! 368 U9", "! 369 U9"));
        folder.write("bad.hit", "\n\n?");
        let ran = folder.mps("hiteco compile bad.hit --compiler c.tec", "");
        ran.fails_with(&["syntax error", "bad.hit:3:1"]);
    }
}

#[test]
fn ours_compile_their_sources_to_compilers_that_work() {
    for generation in LISTED {
        let Some((source, target)) = listing(generation, "hit").zip(listing(generation, "tec"))
        else {
            return;
        };
        let made = load(&compile(&ours(generation), &source).unwrap());
        assert_eq!(
            compile(&made, &source).unwrap(),
            target.replace("! 368 U9", "! 1 U9")
        );
    }
}

#[test]
fn they_compile_our_sources_to_compilers_that_work() {
    for generation in LISTED {
        let Some(theirs) = theirs(generation) else {
            return;
        };
        let path =
            crate::support::project(&format!("macros/hiteco/hiteco{}.hit", generation as u8));
        let source = fs::read_to_string(path).unwrap();
        let made = load(&compile(&theirs, &source).unwrap());
        assert_eq!(compile(&made, &source), compile(&ours(generation), &source));
    }
}

#[test]
fn programs_behave_under_them_as_under_ours() {
    let checks = [
        languages::generation_1,
        languages::generation_2,
        languages::generation_4,
    ];
    for (generation, check) in LISTED.into_iter().zip(checks) {
        let Some(theirs) = theirs(generation) else {
            return;
        };
        check(&theirs);
    }
}

/// Generation 4. A word in angle brackets stands for one of its forms, of which the first ends soonest.
fn forms(class: &str) -> &'static str {
    match class {
        "s" => {
            "SKIP|GNR <g>|NUMBER|GETCH|RESTART|exit|CODE|QUOTE|MESSAGE|PUT <t>|GEN <t>|PRD sub <a>|\
             PRD ( IF <c> THEN CODE )|RETURN <e>|APP <e>|SEARCH <t>|TYPE <a>|LINE <a>|JUMP <a>|WRITE <t>|\
             LASTWISH <t>|LOOP <s>|( <s> ; <s> )|( <s> )|REP <t> <s>|CHECK <t> <t>|OPT <t> <s>|\
             SEQ <s> SEP <t>|CHOICE \"a\" <s> \"b\" <s> OTHERWISE <s>|CHOICE OTHERWISE <s>|\
             OPCODES \"a\" -> <t> \"b\" -> <t> OTHERWISE <s>|while <c> do <s>|UNTIL <c> DO <s>|\
             TO <e> DO <s>|IF <c> THEN <s>|IF <c> THEN <s> ELSE <s>|\"x\" <t>|main <a>|sUB <a>|\
             CASE <e> OF 0 : <s> 12 : <s> OTHERWISE <s>|X := <e>|number|( subtle )"
        }
        "c" => {
            "MATCH <t>|<e> = <e>|<e> < <e>|<e> > <e>|<e> DIGIT|<e> ALPHABETIC|<e> CONSTITUENT|<e> LOWERCASE|<e> UPPERCASE"
        }
        "e" => {
            "7|120|Z|PARAMETER|ch|POINTER|TAB|LF|CR|SP|PROCEDUREQUOTE|NEWLINEMARKER|DOUBLEQUOTE|\
             PERIOD|LOOKUP|( <e> )|( <e> + <e> * <e> )|( <e> - <e> / <e> )"
        }
        "a" => "|( <e> )|( <e> , <e> )",
        "t" => "''|\"a b\"|'x~\"y'|/(*!/|~a~|zaz",
        _ => "number|rep1|check1|opt1|seq3|cas1|LOOK0",
    }
}

fn generate(random: &mut Rng, form: &str, depth: usize, text: &mut String) {
    for word in form.split_whitespace() {
        match word
            .strip_prefix('<')
            .and_then(|word| word.strip_suffix('>'))
        {
            Some(class) => {
                let forms: Vec<_> = forms(class).split('|').collect();
                let choice = if depth == 0 {
                    0
                } else {
                    random.usize(..forms.len())
                };
                generate(random, forms[choice], depth.saturating_sub(1), text);
            }
            None => {
                let gaps = [
                    " ",
                    " ",
                    " ",
                    "\n",
                    "\t",
                    " (* ; *) ",
                    " ! ; ! ",
                    " (* (* a *) b *) ",
                ];
                text.extend([word, gaps[random.usize(..gaps.len())]]);
            }
        }
    }
}

#[test]
fn random_programs_of_generation_4_get_the_same_code_or_the_same_refusal() {
    let Some(theirs) = theirs(Generation::Four) else {
        return;
    };
    let (ours, mut random, mut accepted) = (ours(Generation::Four), Rng::with_seed(1), 0);
    for _ in 0..2000 {
        let mut source = String::new();
        let form = "DECLARE main number sub subtle . PROCEDURE main = <s> PROCEDURE 7 = <s> .";
        generate(&mut random, form, 5, &mut source);
        match (compile(&ours, &source), compile(&theirs, &source)) {
            (Ok(our), Ok(their)) => {
                assert_eq!(procedures(&our), procedures(&their), "{source}");
                accepted += 1;
            }
            (Err(_), Err(_)) => {}
            different => panic!("{source}\n{different:?}"),
        }
    }
    assert!((1500..2000).contains(&accepted), "{accepted}");
}
