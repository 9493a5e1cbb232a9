//! Seeded random grammars, and input that they are likely to accept.

use fastrand::Rng;

const RULES: [&str; 4] = ["S", "T", "U", "V"];

/// Which forms a grammar may have. Each has those before it.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Forms {
    Classic,
    Plain,
    /// Messages, `%round`, `=name`, other cases, categories, parameters and left recursion.
    Stateless,
    /// Labels and tables as well.
    All,
}

/// The suffix of a part that is there only for the input that it makes.
const SILENT: &str = "silent";

/// An expression, with enough of its structure to make input that it is likely to accept.
#[derive(Clone)]
pub enum Shape {
    /// Its spelling, and texts that it reads.
    Leaf(String, &'static [&'static str]),
    Call(usize),
    Sequence(Vec<Shape>),
    Choice(Vec<Shape>),
    /// The body between a prefix and a suffix, and how many times it may be read.
    Around(String, Box<Shape>, &'static str, (usize, usize)),
    /// A built-in or a call, with the operands that it reads in turn.
    Applied(&'static str, Vec<Shape>),
    Recover(Box<[Shape; 2]>),
}

pub struct Generator {
    pub random: Rng,
    forms: Forms,
    /// How many loops are around the place, and whether the plain parameter `p` can be used.
    loops: usize,
    has_parameter: bool,
    /// The captures in scope are `c0`, `c1` and so on.
    captures: usize,
}

impl Generator {
    pub fn new(forms: Forms) -> Self {
        Self {
            random: Rng::with_seed(1977),
            forms,
            loops: 0,
            has_parameter: false,
            captures: 0,
        }
    }

    /// The rules, and their text. With the newer forms, `U` is left-recursive and `V` has parameters.
    pub fn rules(&mut self) -> (Vec<Shape>, String) {
        let (mut rules, mut text) = (Vec::new(), String::new());
        for name in RULES {
            let is_special = self.forms >= Forms::Stateless;
            self.has_parameter = is_special && name == "V";
            self.captures = usize::from(self.has_parameter);
            let mut rule = self.choice(2);
            let heading = if self.has_parameter {
                "V($c0, p)"
            } else {
                name
            };
            let mut body = rule.spelling();
            if is_special && name == "U" {
                let steps = [(); 2].map(|()| self.step());
                body = format!("{}/{body}/{}", steps[0].0, steps[1].0);
                let more = Shape::Around(
                    String::new(),
                    Shape::Choice(steps.map(|step| step.1).into()).into(),
                    "",
                    (0, 3),
                );
                rule = Shape::Sequence(vec![rule, more]);
            }
            text += &format!("{heading}={body};\n");
            rules.push(rule);
        }
        (self.has_parameter, self.captures) = (false, 0);
        (rules, text)
    }

    /// A left-recursive alternative, and what it reads after its first item.
    fn step(&mut self) -> (String, Shape) {
        let is_captured = self.random.u8(..4) > 0;
        self.captures = usize::from(is_captured);
        let sign = Shape::Leaf("'C'".into(), &["C"]);
        let rest = Shape::Sequence([vec![sign], self.sequence(1)].concat());
        self.captures = 0;
        let (first, last) = if is_captured {
            ("c0:U", "`[` $c0 `]`")
        } else {
            ("U", "")
        };
        (
            format!(
                "{first} {} {}",
                rest.spelling(),
                &last[..self.random.choice([0, last.len()]).unwrap()]
            ),
            rest,
        )
    }

    fn call(&mut self) -> Shape {
        let rule = self.random.usize(..RULES.len());
        if self.forms < Forms::Stateless || RULES[rule] != "V" {
            return Shape::Call(rule);
        }
        let text = self.item(0);
        let plain = match self.random.u8(..4) {
            0 if self.has_parameter => "p",
            0 | 1 => "<[AB]> `p`",
            _ => "'A' / T",
        };
        let arguments = Shape::Applied("V(", vec![text, Shape::Leaf(plain.into(), &[""])]);
        Shape::Sequence(vec![
            arguments,
            Shape::Around(String::new(), Shape::Call(rule).into(), SILENT, (1, 1)),
        ])
    }

    /// One of the newer forms.
    fn special(&mut self, depth: usize) -> Shape {
        let leaf = |spelling: &str, texts| Shape::Leaf(spelling.into(), texts);
        let key = |this: &mut Self| {
            if this.random.bool() {
                leaf("<[AB]>", &["A", "B"])
            } else {
                this.item(0)
            }
        };
        match self
            .random
            .u8(..if self.forms == Forms::All { 16 } else { 10 })
        {
            0 => Shape::Applied("%warn(", vec![self.item(depth)]),
            1 if self.random.u8(..4) == 0 => Shape::Applied("%error(", vec![self.item(depth)]),
            1 | 2 => Shape::Recover([self.item(depth), self.item(depth)].into()),
            3 | 4 if self.loops > 0 => leaf("%round", &[""]),
            3..=5 if self.captures > 0 => leaf(
                &format!("=c{}", self.random.usize(..self.captures)),
                &["", "A", "B"],
            ),
            6 if self.has_parameter => leaf("p", &["A", "B"]),
            6 | 7 => leaf("'aé'i", &["AÉ", "aé", "Aé"]),
            3..=9 => leaf(r"[\p{Ll}\p{Han}B]", &["é", "文", "B"]),
            10..=12 => Shape::Applied("%set(t,", vec![key(self), self.item(depth)]),
            13 | 14 => Shape::Applied("%get(t,", vec![key(self)]),
            _ => Shape::Applied("%scope(", vec![self.item(depth)]),
        }
    }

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
            (
                "<[^(]*>",
                &["", "AB\n", "ABCABCABCéé文ABCABCABC\nABCABCABC"],
            ),
            ("<'\\n'>", &["\n"]),
            ("''", &[""]),
            ("`1`", &[""]),
            ("`a text too long to be stored as constants`", &[""]),
            ("@", &[""]),
        ];
        match self.random.u8(..10) {
            0..3 => self.call(),
            3 | 4 if self.captures > 0 => {
                Shape::Leaf(format!("$c{}", self.random.usize(..self.captures)), &[""])
            }
            _ => {
                let (spelling, texts) = self
                    .random
                    .choice(match self.forms {
                        Forms::Classic => CLASSIC,
                        Forms::Stateless => &EXTENDED[..EXTENDED.len() - 1],
                        _ => EXTENDED,
                    })
                    .unwrap();
                Shape::Leaf(spelling.to_string(), texts)
            }
        }
    }

    fn item(&mut self, depth: usize) -> Shape {
        let (before, after, times) = match self.random.u8(..16) {
            _ if self.forms == Forms::Classic => ("", "", (1, 1)),
            0 | 1 => ("(", ")*", (0, 3)),
            2 => ("(", ")+", (1, 20)),
            3 => ("(", ")?", (0, 1)),
            4 => ("(", "){1,2}", (1, 2)),
            5 => ("(&(", "))", (0, 0)),
            6 => ("!(", ")", (0, 0)),
            7..10 => ("<", ">", (1, 1)),
            _ => ("", "", (1, 1)),
        };
        let is_loop = usize::from(times.1 > 1);
        self.loops += is_loop;
        let body = match self.random.u8(..12) {
            0..4 if depth > 0 => self.choice(depth - 1),
            4..7 if self.forms >= Forms::Stateless => self.special(depth.saturating_sub(1)),
            _ => self.leaf(),
        };
        self.loops -= is_loop;
        match before {
            "" => body,
            _ => Shape::Around(before.into(), body.into(), after, times),
        }
    }

    fn sequence(&mut self, depth: usize) -> Vec<Shape> {
        let outer = self.captures;
        let mut items = Vec::new();
        for _ in 0..self.random.usize(1..4) {
            let mut item = self.item(depth);
            if self.forms > Forms::Classic && self.random.u8(..8) == 0 {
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
    pub fn spelling(&self) -> String {
        let list = |shapes: &[Shape], between| {
            Vec::from_iter(shapes.iter().map(Shape::spelling)).join(between)
        };
        match self {
            Self::Leaf(spelling, _) => spelling.clone(),
            Self::Call(rule) => RULES[*rule].into(),
            Self::Sequence(items) => list(items, " "),
            Self::Choice(alternatives) => format!("({})", list(alternatives, "/")),
            Self::Applied(name, operands) => format!(
                "{name}{}{})",
                if name.ends_with('(') { "" } else { " " },
                list(operands, ",")
            ),
            Self::Recover(both) => format!("%recover({})", list(&**both, ",")),
            Self::Around(_, _, SILENT, _) => String::new(),
            Self::Around(before, body, after, _) => format!("{before}{}{after}", body.spelling()),
        }
    }

    pub fn sample(&self, rules: &[Shape], random: &mut Rng, fuel: &mut usize, text: &mut Vec<u8>) {
        let parts = match self {
            Self::Leaf(_, texts) => return text.extend(random.choice(*texts).unwrap().bytes()),
            _ if *fuel == 0 => return,
            Self::Call(rule) => vec![&rules[*rule]],
            Self::Sequence(items) | Self::Applied(_, items) => items.iter().collect(),
            Self::Recover(both) => vec![random.choice(&**both).unwrap()],
            Self::Choice(alternatives) => vec![random.choice(alternatives).unwrap()],
            Self::Around(_, body, _, (fewest, most)) => vec![&**body; random.usize(fewest..=most)],
        };
        *fuel -= 1;
        parts
            .iter()
            .for_each(|part| part.sample(rules, random, fuel, text));
    }
}
