//! Seeded random grammars in both notations give the same output and errors on every engine.

use fastrand::Rng;
use mps::seed::{Engine, Machine, Options, Translator};
use mps::{ErrorKind, Source};

use super::{Everywhere, mutate, translate};

const RULES: [&str; 4] = ["S", "T", "U", "V"];

/// An expression, with enough of its structure to make input that it is likely to accept.
#[derive(Clone)]
enum Shape {
    /// Its spelling, and texts that it reads.
    Leaf(String, &'static [&'static str]),
    Call(usize),
    Sequence(Vec<Shape>),
    Choice(Vec<Shape>),
    /// The body between a prefix and a suffix, and how many times it may be read.
    Around(String, Box<Shape>, &'static str, (usize, usize)),
}

struct Generator {
    random: Rng,
    is_classic: bool,
    /// The captures in scope are `c0`, `c1` and so on.
    captures: usize,
}

impl Generator {
    fn leaf(&mut self) -> Shape {
        const CLASSIC: &[(&str, &[&str])] = &[
            ("\"A\"", &["A"]),
            ("\"B\"", &["B"]),
            ("\"C\"", &["C"]),
            ("\"AB\"", &["AB"]),
            ("\"A\" [A]", &["A"]),
            ("[B] \"B\"", &["B"]),
            ("\"(\"", &["("]),
            ("[1]", &[""]),
            ("[23]", &[""]),
        ];
        const EXTENDED: &[(&str, &[&str])] = &[
            ("'A'", &["A"]),
            ("'B'", &["B"]),
            ("'AB'", &["AB"]),
            ("'ABCABCABCé'", &["ABCABCABCé"]),
            ("'é'", &["é"]),
            ("'('", &["("]),
            ("('A' `A`)", &["A"]),
            ("[AB]", &["A", "B"]),
            ("[^A]", &["B", "C", "é"]),
            ("[B-é]", &["C", "é"]),
            ("[ACEGIKMO(]", &["A", "C", "("]),
            (r"[C-\xFF]", &["C"]),
            (".", &["A", "é", "("]),
            ("''", &[""]),
            ("`1`", &[""]),
            ("`a text too long to be stored as constants`", &[""]),
            ("@", &[""]),
        ];
        match self.random.u8(..10) {
            0..3 => Shape::Call(self.random.usize(..RULES.len())),
            3 | 4 if self.captures > 0 => {
                Shape::Leaf(format!("$c{}", self.random.usize(..self.captures)), &[""])
            }
            _ => {
                let (spelling, texts) = self
                    .random
                    .choice(if self.is_classic { CLASSIC } else { EXTENDED })
                    .unwrap();
                Shape::Leaf(spelling.to_string(), texts)
            }
        }
    }

    fn item(&mut self, depth: usize) -> Shape {
        let body = if depth > 0 && self.random.u8(..3) == 0 {
            self.choice(depth - 1)
        } else {
            self.leaf()
        };
        let (before, after, times) = match self.random.u8(..16) {
            _ if self.is_classic => return body,
            0 | 1 => ("(", ")*", (0, 3)),
            2 => ("(", ")+", (1, 20)),
            3 => ("(", ")?", (0, 1)),
            4 => ("(", "){1,2}", (1, 2)),
            5 => ("(&(", "))", (0, 0)),
            6 => ("!(", ")", (0, 0)),
            7..10 => ("<", ">", (1, 1)),
            _ => return body,
        };
        Shape::Around(before.into(), body.into(), after, times)
    }

    fn sequence(&mut self, depth: usize) -> Vec<Shape> {
        let outer = self.captures;
        let mut items = Vec::new();
        for _ in 0..self.random.usize(1..4) {
            let mut item = self.item(depth);
            if !self.is_classic && self.random.u8(..8) == 0 {
                item = Shape::Around(format!("c{}:(", self.captures), item.into(), ")", (1, 1));
                self.captures += 1;
            }
            items.push(item);
        }
        self.captures = outer;
        items
    }

    /// Alternatives often start alike, or end in a call, as they do in real grammars.
    fn choice(&mut self, depth: usize) -> Shape {
        let mut alternatives: Vec<Vec<Shape>> = Vec::new();
        for _ in 0..self.random.usize(1..4) {
            alternatives.push(match (alternatives.last(), self.random.u8(..4)) {
                (Some(last), 0) => last[..self.random.usize(1..=last.len())].to_vec(),
                (Some(last), 1) => vec![last[0].clone(), self.leaf()],
                _ => self.sequence(depth),
            });
        }
        Shape::Choice(alternatives.into_iter().map(Shape::Sequence).collect())
    }
}

impl Shape {
    fn spelling(&self) -> String {
        let list = |shapes: &[Shape], between| {
            Vec::from_iter(shapes.iter().map(Shape::spelling)).join(between)
        };
        match self {
            Self::Leaf(spelling, _) => spelling.clone(),
            Self::Call(rule) => RULES[*rule].into(),
            Self::Sequence(items) => list(items, " "),
            Self::Choice(alternatives) => format!("({})", list(alternatives, "/")),
            Self::Around(before, body, after, _) => format!("{before}{}{after}", body.spelling()),
        }
    }

    fn sample(&self, rules: &[Shape], random: &mut Rng, fuel: &mut usize, text: &mut Vec<u8>) {
        let parts = match self {
            Self::Leaf(_, texts) => return text.extend(random.choice(*texts).unwrap().bytes()),
            _ if *fuel == 0 => return,
            Self::Call(rule) => vec![&rules[*rule]],
            Self::Sequence(items) => items.iter().collect(),
            Self::Choice(alternatives) => vec![random.choice(alternatives).unwrap()],
            Self::Around(_, body, _, (fewest, most)) => vec![&**body; random.usize(fewest..=most)],
        };
        *fuel -= 1;
        parts
            .iter()
            .for_each(|part| part.sample(rules, random, fuel, text));
    }
}

/// `MPS_ROUNDS` asks for more grammars than the usual.
fn compare(name: &str, usual: usize) {
    let wanted = std::env::var("MPS_ROUNDS").map_or(usual, |rounds| rounds.parse().unwrap());
    let is_classic = name.ends_with(".grammar");
    let mut generator = Generator {
        random: Rng::with_seed(1977),
        is_classic,
        captures: 0,
    };
    let (mut grammars, mut accepted, mut refused, mut on_m0) = (0, 0, 0, 0);
    while grammars < wanted {
        let rules = RULES.map(|_| generator.choice(2));
        let definitions = RULES
            .iter()
            .zip(&rules)
            .map(|(name, rule)| format!("{name}={};\n", rule.spelling()));
        let text = String::from_iter(definitions) + if is_classic { "END" } else { "" };
        let source = Source::new(name, &text);
        // The plain engines may need exponential time, so only what ends soon is compared.
        let bounded = Options::new().engine(Engine::Interp).step_limit(300_000);
        let scout = match Translator::new(&source, &bounded) {
            Ok(scout) => scout,
            Err(error)
                if ["left-recursive", "match nothing"]
                    .iter()
                    .any(|s| error.to_string().contains(s)) =>
            {
                continue;
            }
            Err(error) => panic!("{text}{error}"),
        };
        let m0 = is_classic.then(|| {
            let options = [bounded, Options::new().engine(Engine::Jit)];
            options.map(|options| Translator::new(&source, &options.machine(Machine::M0)).unwrap())
        });
        let everywhere = Everywhere::new(name, &text);
        grammars += 1;
        for round in 0..24 {
            let mut input = Vec::new();
            rules[0].sample(&rules, &mut generator.random, &mut 60, &mut input);
            if round % 4 == 0 {
                mutate(&mut generator.random, &mut input, b"ABC(\xff");
            }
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
