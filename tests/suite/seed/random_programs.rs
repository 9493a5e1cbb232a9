//! Seeded random SEEDGOL and machine text give the same output and errors on both engines.

use fastrand::Rng;
use mps::seed::{self, Engine, Options, Program};
use mps::{ErrorKind, Source};

use super::{execute, readable};

/// What an expression is meant to yield.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Truth,
    Character,
    Text,
    /// On M1 an output pointer. On M0 nothing, having written.
    Output,
    /// A truth value, a string and an `Output`.
    Triple,
}

const PROCEDURES: [(&str, Kind); 5] = [
    ("A", Kind::Truth),
    ("B", Kind::Character),
    ("C", Kind::Text),
    ("D", Kind::Output),
    ("H", Kind::Triple),
];

struct Generator {
    random: Rng,
    is_m1: bool,
}

impl Generator {
    /// In a template, each small letter stands for an expression of that kind, and `s` for the same kind.
    fn templates(&self, kind: Kind) -> &'static [&'static str] {
        match (kind, self.is_m1) {
            (Kind::Truth, false) => &["TRUE", "FALSE", "ISNULLI(t)", "EQUAL(c,c)", "EQUAL(t,t)"],
            (Kind::Truth, true) => &[
                "TRUE",
                "BTEMP",
                "ISNULLI(t)",
                "EQUAL(c,c)",
                "BOOLEAN(SAVE(h))",
            ],
            (Kind::Character, _) => &["\"#\"", "FIRST(GP)", "FIRST(t)", "FIRST(t)"],
            (Kind::Text, false) => &[
                "IP",
                "RP",
                "REST(GP)",
                "IF ISNULLI(IP) THEN RP ELSE REST(IP)",
            ],
            (Kind::Text, true) => &[
                "IP",
                "RP",
                "REST(t)",
                "IF BOOLEAN(SAVE(h)) THEN ITEMP ELSE GP",
            ],
            (Kind::Output, false) => &["NULL", "OUTPUT(\"&\")", "OUTPUT(c)", "(o,o)"],
            (Kind::Output, true) => &[
                "OP",
                "OUTPUT(OP,\"&\")",
                "OUTPUT(o,c)",
                "IF BOOLEAN(SAVE(h)) THEN OTEMP ELSE o",
            ],
            (Kind::Triple, false) => &["(TRUE,IP)", "(FALSE,RP)", "(b,(t,o))"],
            (Kind::Triple, true) => &["(TRUE,IP,OP)", "(FALSE,RP,OP)", "(b,t,o)"],
        }
    }

    fn expression(&mut self, mut kind: Kind, depth: usize) -> String {
        if self.random.u8(..60) == 0 {
            kind = self.random.choice(PROCEDURES).unwrap().1;
        }
        let name = PROCEDURES
            .iter()
            .find(|procedure| procedure.1 == kind)
            .unwrap()
            .0;
        let template = match self.random.u8(..12) {
            _ if depth == 0 => self
                .random
                .choice(&self.templates(kind)[..2])
                .unwrap()
                .to_string(),
            0 | 1 => "IF b THEN s ELSE s".into(),
            2 if self.is_m1 => "CASE c OF \"#\":s c:s FIRST(IP):s ENDCASE".into(),
            3..6 => format!(
                "IF ISNULLI(IP) THEN s ELSE {name}(t,REST(IP){})",
                if self.is_m1 { ",o" } else { "" }
            ),
            _ => self
                .random
                .choice(self.templates(kind))
                .unwrap()
                .to_string(),
        };
        self.fill(&template, kind, depth.saturating_sub(1))
    }

    fn fill(&mut self, template: &str, same: Kind, depth: usize) -> String {
        let part = |letter| match letter {
            's' => self.expression(same, depth),
            'a'..='z' => self.expression(PROCEDURES["bctoh".find(letter).unwrap()].1, depth),
            _ => letter.into(),
        };
        template.chars().map(part).collect()
    }

    fn program(&mut self) -> String {
        let mut text = self.fill("(IF b THEN TRUE ELSE b,o);\n", Kind::Truth, 3);
        for (name, kind) in PROCEDURES {
            let last = if self.is_m1 { ",OP" } else { "" };
            text += &format!("DEFINE {name}(RP,IP{last})={};\n", self.expression(kind, 3));
        }
        text + "END"
    }
}

/// Counts the runs that were accepted, refused, and faulty.
fn compare(name: &str, text: &str, counts: &mut [usize; 3]) {
    let options = Options::new().depth_limit(50);
    let source = Source::new(name, text);
    let Ok(reference) = Program::new(
        &source,
        &options.clone().engine(Engine::Interp).step_limit(200_000),
    ) else {
        return;
    };
    let compiled = Program::new(&source, &options).unwrap();
    for input in ["", "#", "AB", "#&#", "A#BC&"] {
        let wanted = execute(&reference, "#A&B", input);
        if wanted
            .as_ref()
            .is_err_and(|error| error.to_string().contains("steps"))
        {
            continue;
        }
        assert_eq!(
            execute(&compiled, "#A&B", input),
            wanted,
            "{text}\non {input}"
        );
        counts[wanted.map_or_else(
            |error| 1 + usize::from(error.kind() != ErrorKind::Refused),
            |_| 0,
        )] += 1;
    }
}

/// Changes one cell of machine text, which makes code that no SEEDGOL gives.
fn with_one_cell_changed(text: &str, random: &mut Rng) -> String {
    let starts: Vec<_> = text.match_indices('I').map(|(at, _)| at).collect();
    let index = random.usize(..starts.len() - 1);
    let cell = random
        .choice(["", "I0", "I5", "I7", "I12", "I13", "I15", "D1", "D300"])
        .unwrap();
    format!(
        "{}{cell}{}",
        &text[..starts[index]],
        &text[starts[index + random.usize(..2)]..]
    )
}

fn on_machine(machine: u8) {
    let rounds = std::env::var("MPS_ROUNDS").map_or(60, |rounds| rounds.parse().unwrap());
    let mut generator = Generator {
        random: Rng::with_seed(1977),
        is_m1: machine == 1,
    };
    let mut counts = [0; 3];
    for _ in 0..rounds {
        let (name, text) = (format!("p.gol{machine}"), generator.program());
        let code = readable(seed::compile(&Source::new(&name, &text), &Options::new()).unwrap());
        compare(&name, &text, &mut counts);
        compare(
            &format!("p.m{machine}"),
            &with_one_cell_changed(&code, &mut generator.random),
            &mut counts,
        );
    }
    assert!(counts.iter().all(|&count| count > rounds / 4), "{counts:?}");
}

#[test]
fn m0() {
    on_machine(0);
}

#[test]
fn m1() {
    on_machine(1);
}
