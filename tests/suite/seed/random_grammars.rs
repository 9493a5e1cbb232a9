//! Seeded random grammars in both notations give the same output and errors on every engine.

use mps::seed::{Engine, Machine, Options, Translator};
use mps::{ErrorKind, Source};

use super::generator::{Forms, Generator, Shape};
use super::{Everywhere, Transcript, mutate, transcript, translate, translator};

/// `MPS_ROUNDS` asks for more grammars than the usual.
fn wanted(usual: usize) -> usize {
    std::env::var("MPS_ROUNDS").map_or(usual, |rounds| rounds.parse().unwrap())
}

/// The plain engines may need exponential time, so only what ends soon is compared.
fn bounded() -> Options {
    Options::new().engine(Engine::Interp).step_limit(300_000)
}

/// The grammar on the bounded interpreter, unless it could loop.
fn scout(source: &Source, options: &Options) -> Option<Translator> {
    match Translator::new(source, options) {
        Err(error)
            if ["left-recursive", "match nothing"]
                .iter()
                .any(|words| error.to_string().contains(words)) =>
        {
            None
        }
        scout => Some(scout.unwrap_or_else(|error| panic!("{source:?}\n{error}"))),
    }
}

fn sample(rules: &[Shape], generator: &mut Generator, is_spoiled: bool) -> Vec<u8> {
    let mut input = Vec::new();
    rules[0].sample(rules, &mut generator.random, &mut 60, &mut input);
    if is_spoiled {
        mutate(&mut generator.random, &mut input, b"ABC(\xff");
    }
    input
}

fn compare(name: &str, usual: usize) {
    let wanted = wanted(usual);
    let is_classic = name.ends_with(".grammar");
    let mut generator = Generator::new(if is_classic {
        Forms::Classic
    } else {
        Forms::Plain
    });
    let (mut grammars, mut accepted, mut refused, mut on_m0) = (0, 0, 0, 0);
    while grammars < wanted {
        let (rules, text) = generator.rules();
        let text = text + if is_classic { "END" } else { "" };
        let source = Source::new(name, &text);
        let Some(scout) = scout(&source, &bounded()) else {
            continue;
        };
        let m0 = is_classic.then(|| {
            let options = [bounded(), Options::new().engine(Engine::Jit)];
            options.map(|options| Translator::new(&source, &options.machine(Machine::M0)).unwrap())
        });
        let everywhere = Everywhere::new(name, &text);
        grammars += 1;
        for round in 0..24 {
            let input = sample(&rules, &mut generator, round % 4 == 0);
            let ends = |translator| {
                !translate(translator, &input).is_err_and(|error| error.kind() == ErrorKind::Limit)
            };
            if !ends(&scout) {
                continue;
            }
            let answer = everywhere.answer(&input);
            *(if answer.is_ok() {
                &mut accepted
            } else {
                &mut refused
            }) += 1;
            for translator in m0.iter().filter(|m0| ends(&m0[0])).flatten() {
                assert_eq!(translate(translator, &input), answer, "{text}");
                on_m0 += 1;
            }
        }
    }
    assert!(
        accepted > 4 * wanted && refused > 4 * wanted,
        "{accepted} {refused}"
    );
    assert!(!is_classic || on_m0 > 20 * wanted, "{on_m0}");
}

#[test]
fn classic() {
    compare("g.grammar", 60);
}

#[test]
fn extended() {
    compare("g.seed", 150);
}

/// Lets `check` compare engines on grammars that have a table `t`, filled if it is there at all.
/// It is given the rules, the options, and a way to make input.
fn with_newer_forms(
    forms: Forms,
    usual: usize,
    mut check: impl FnMut(&str, &Options, &mut dyn FnMut(bool) -> Vec<u8>) -> bool,
) {
    let (mut generator, mut grammars) = (Generator::new(forms), 0);
    while grammars < wanted(usual) {
        let (rules, text) = generator.rules();
        let mut options = Options::new().error_limit(5);
        if text.contains("(t,") {
            options = options.table("t", Source::new("rows", "A\tfrom the file\n\tempty"));
        }
        grammars += usize::from(check(&text, &options, &mut |is_spoiled| {
            sample(&rules, &mut generator, is_spoiled)
        }));
    }
}

/// Whether the run, or the search for the place of its refusal, took too many steps.
fn is_cut_short(run: &Transcript) -> bool {
    run.messages
        .last()
        .is_some_and(|last| last.contains("has not ended"))
}

fn interpreted(rules: &str, options: &Options) -> Option<Translator> {
    scout(
        &Source::new("g.seed", rules),
        &options.clone().engine(Engine::Interp).step_limit(300_000),
    )
}

/// The third grammar first backtracks at the end of its input, and so memoizes all of it.
#[test]
fn every_form_plain_and_memoized() {
    const TROUBLE: &str = r"X = `+` Y '+' X / `-` Y '-' X / Y ; Y = '(' X ')' / 'x' ;";
    let end = format!("#{}x{}", "(".repeat(30), ")".repeat(30));
    let (mut accepted, mut with_messages) = (0, 0);
    with_newer_forms(Forms::All, 80, |rules, options, input| {
        let plain = format!(r"G = S [\x00-\xFF]* ; {rules}");
        let Some(reference) = interpreted(&plain, options) else {
            return false;
        };
        let troubled = format!(r"G = &([^#\xFE]* '#' X) S [\x00-\xFF]* ; {rules} {TROUBLE}");
        let [plain, troubled] = [&plain, &troubled].map(|rules| translator(rules, options));
        for round in 0..24 {
            let input = [input(round % 4 == 0), end.clone().into()].concat();
            let wanted = transcript(&reference, &input);
            if is_cut_short(&wanted) {
                continue;
            }
            assert_eq!(
                transcript(&plain, &input),
                wanted,
                "{rules}on {}",
                input.escape_ascii()
            );
            if wanted.error.is_none() {
                assert_eq!(
                    transcript(&troubled, &input),
                    wanted,
                    "{rules}on {}",
                    input.escape_ascii()
                );
                accepted += 1;
                with_messages += usize::from(!wanted.messages.is_empty());
            }
        }
        true
    });
    assert!(
        accepted > 8 * wanted(80) && with_messages > wanted(80) / 2,
        "{accepted} {with_messages}"
    );
}

fn streams(forms: Forms) {
    // Braces stand for `%each` and its brackets.
    const GOALS: [&str; 5] = [
        "{S / <.>}",
        r"{%recover(S, [^\n]* '\n')}",
        "k:<.?> `(` {S $k / <[^(]>} `|` {'(' / <.>} `)`",
        r"{&S <.> `!` / [\x00-\xFF]}",
        "{S %round / <[^(]>} '('* `end`",
    ];
    let (mut random, mut counts) = (fastrand::Rng::with_seed(1), [0; 2]);
    with_newer_forms(forms, 50, |rules, options, input| {
        let goal = random.choice(GOALS).unwrap();
        let text = format!(
            "G = {} ; {rules}",
            goal.replace('{', "%each(").replace('}', ")")
        );
        let Some(reference) = interpreted(&text, options) else {
            return false;
        };
        let starred = goal.replace('{', "(").replace('}', ")*");
        let whole = translator(&format!("G = {starred} ; {rules}"), options);
        let windowed = [
            (Engine::Direct, 1),
            (Engine::Direct, 9),
            (Engine::Direct, 40),
            (Engine::Interp, 7),
        ]
        .map(|(engine, most)| {
            let options = options
                .clone()
                .engine(engine)
                .block_size(random.usize(most / 2..=most));
            translator(&text, &options.jobs(random.usize(1..=4)))
        });
        for round in 0..5 {
            let input = Vec::from_iter(
                (0..12).flat_map(|part| [input(round == 4 && part == 8), b"\n".into()].concat()),
            );
            let wanted = transcript(&reference, &input);
            if is_cut_short(&wanted) {
                continue;
            }
            for translator in windowed
                .iter()
                .chain(wanted.error.is_none().then_some(&whole))
            {
                assert_eq!(
                    transcript(translator, &input),
                    wanted,
                    "{text}on {}",
                    input.escape_ascii()
                );
            }
            counts[usize::from(wanted.error.is_none())] += 1;
        }
        true
    });
    assert!(
        counts.iter().all(|&count| count > wanted(50) / 3),
        "{counts:?}"
    );
}

#[test]
fn streams_of_independent_rounds() {
    streams(Forms::Stateless);
}

#[test]
fn streams_with_labels_and_tables() {
    streams(Forms::All);
}
