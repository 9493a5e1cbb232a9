//! Seeded random macro sets, each with source lines after its definitions.
//!
//! Texts are drawn from a small alphabet, so that lines match templates, names are found in
//! the memory and comparisons hold. A deck is written with the usual flag line and then
//! respelled with another.

use fastrand::Rng;

/// The helpers that real macro sets have, and that the direct engine does in place.
const HELPERS: [(&str, &str); 11] = [
    ("SET '='", "#F3$"),
    ("' EQU '", "#F3$"),
    ("CALC '='", "#24#26 #F3$"),
    ("SKIP '", "#F4$"),
    ("IF '=' SKIP '", "#F50$"),
    ("IF '!' SKIP '", "#F51$"),
    ("IF '<' SKIP '", "#F6-$"),
    ("IF '>' SKIP '", "#F6+$"),
    ("IFEQ ',','", "#F60$"),
    ("SAY '", "<#10>#F1$"),
    ("BACK", "1#F2$"),
];

const NAMES: [&str; 8] = [
    "A",
    "B",
    "AB",
    "X",
    "N",
    "",
    "fifteen.letters",
    "sixteen..letters",
];

pub struct Generator {
    random: Rng,
    templates: Vec<String>,
    /// How many parameters the macro being written has.
    arity: usize,
    /// One choice in so many is a mistake, so that some decks run far and some fail often.
    tidiness: u32,
}

impl Generator {
    pub fn deck(seed: u64) -> Vec<u8> {
        let mut random = Rng::with_seed(seed);
        let tidiness = [6, 30, 300][random.usize(..3)];
        let mut generator = Self {
            random,
            templates: Vec::new(),
            arity: 0,
            tidiness,
        };
        let text = generator.text();
        generator.respell(&text)
    }

    fn one_in(&mut self, count: u32) -> bool {
        self.random.u32(..count) == 0
    }

    fn errs(&mut self) -> bool {
        self.one_in(self.tidiness)
    }

    fn pick(&mut self, choices: &[&str]) -> String {
        choices[self.random.usize(..choices.len())].into()
    }

    fn several(&mut self, most: usize, mut part: impl FnMut(&mut Self) -> String) -> String {
        (0..self.random.usize(..=most))
            .map(|_| part(self))
            .collect()
    }

    fn text(&mut self) -> String {
        let own = self.random.usize(1..8);
        self.templates = (0..own).map(|_| self.template()).collect();
        let helpers: Vec<_> = HELPERS.iter().filter(|_| !self.one_in(5)).collect();
        self.templates
            .extend(helpers.iter().map(|(template, _)| template.to_string()));

        let mut definitions: Vec<_> = helpers
            .iter()
            .map(|(template, body)| format!("{template};\n{body}\n"))
            .collect();
        for index in 0..own {
            let template = self.templates[index].clone();
            self.arity = template.matches('\'').count().min(9);
            let end = self.pick(&[";", ";", "; note", ""]);
            definitions.push(format!("{template}{end}\n{}", self.lines(index, 6, 0)));
        }
        self.random.shuffle(&mut definitions);

        self.arity = 0;
        let mut text = definitions.join("$\n") + &self.pick(&["$$\n", "$$ the end\n"]);
        for _ in 0..self.random.usize(3..16) {
            let among = if self.one_in(4) {
                self.templates.len()
            } else {
                own
            };
            let index = self.random.usize(..among);
            text += &self.instance(index, Self::argument);
            text += &self.pick(&[";\n", ";\n", "\n", "; a (note\n", ";\nSTOP\n"]);
        }
        if self.errs() && self.one_in(4) {
            text.truncate(self.random.usize(..text.len()));
        }
        text
    }

    fn template(&mut self) -> String {
        match self.random.u8(..20) {
            0 => self.pick(&["", "'", "''", "(')", "' '", "'(')", "',',',',',',',',',','"]),
            1..5 => self.several(7, |g| {
                g.pick(&["'", "'", "'", "A", "B", ",", "+", " ", "(", ")"])
            }),
            _ => {
                self.pick(&[
                    "M",
                    "M ",
                    "MA ",
                    "P(",
                    "Q ",
                    "SET ",
                    "a-rather-long-keyword ",
                ]) + &self.pick(&[
                    "", "'", "'", "','", "','", "'=' '", "(')", "',',')", "A'", "'+'", "' ' '",
                ])
            }
        }
    }

    /// A line that probably matches the template.
    fn instance(&mut self, index: usize, argument: fn(&mut Self) -> String) -> String {
        let template = self.templates[index].clone();
        let last = template.matches('\'').count();
        let mut line = String::new();
        for (number, literal) in template.split('\'').enumerate() {
            line += &match number {
                0 => String::new(),
                _ if number == last
                    && (template.contains("SKIP") || template.contains("IFEQ"))
                    && !self.errs() =>
                {
                    self.pick(&["0", "1", "1", "1", "2", "3", "N", "1+1"])
                }
                _ => argument(self),
            };
            line += &if self.errs() {
                literal.replacen(' ', "", 1)
            } else {
                literal.into()
            };
        }
        line
    }

    fn argument(&mut self) -> String {
        match self.random.u8(..12) {
            _ if self.errs() => self.several(8, |g| {
                g.pick(&["A", "1", ",", "(", ")", "+", " ", "=", "'"])
            }),
            0..4 => self.pick(&NAMES),
            4..6 => self.random.u8(..4).to_string(),
            6..9 => self.expression(2),
            9 => format!("({},{})", self.argument(), self.argument()),
            10 => self.argument() + &self.pick(&[",", "+", "/"]) + &self.argument(),
            _ => self
                .pick(&["x", "y,", "(z)"])
                .repeat([5, 8, 11, 16, 17, 33, 90][self.random.usize(..7)]),
        }
    }

    fn expression(&mut self, depth: u8) -> String {
        let operand = |g: &mut Self| match g.random.u8(..8) {
            _ if g.errs() => g.pick(&[
                "9223372036854775807",
                "9223372036854775808",
                "(0-9223372036854775807-1)",
                "4294967296",
                "(-1)",
                "1X",
                "(1)2",
                "(2",
                "2)",
                "00000000000000000000007",
            ]),
            0 if depth > 0 => format!("({})", g.expression(depth - 1)),
            0..4 => g.pick(&NAMES[..5]),
            _ => g.random.u8(..13).to_string(),
        };
        operand(self) + &self.several(2, |g| g.pick(&["+", "+", "-", "-", "*", "/"]) + &operand(g))
    }

    fn parameter(&mut self) -> usize {
        let most = if self.errs() { 9 } else { self.arity.max(1) };
        self.random.usize(1..=most)
    }

    /// Something for the constructed line.
    fn piece(&mut self) -> String {
        match self.random.u8(..16) {
            _ if self.errs() => {
                let conversion = self.pick(&["8", "9", "x", "$", "0"]);
                format!("#{}{conversion}", self.parameter())
            }
            0 => format!("#0{}", self.pick(&["0", "1", "7", "8", "a", "$"])),
            1 => self.pick(&["##", "#$", ";", "'"]),
            2..11 if self.arity > 0 => {
                let conversion =
                    self.pick(&["0", "0", "0", "0", "0", "1", "1", "2", "3", "4", "5"]);
                format!("#{}{conversion}", self.parameter())
            }
            _ => self.argument(),
        }
    }

    fn pieces(&mut self) -> String {
        self.piece()
            + &if self.one_in(3) {
                self.several(2, Self::piece)
            } else {
                String::new()
            }
    }

    fn port(&mut self) -> String {
        match self.errs() {
            true => self.pick(&["1", " ", "#10", "1R", "3R ", "4Rx", "0", "2R"]),
            false => self.pick(&["", "", "", "", "3", "4", "2", "5", "9R"]),
        }
    }

    /// Body lines for the macro at `index`, inside `depth` loops.
    fn lines(&mut self, index: usize, most: usize, depth: u8) -> String {
        self.several(most, |g| match g.random.u8(..8) {
            0 if depth < 2 => g.whole_loop(index, depth),
            _ => g.line(index) + &g.pick(&["$\n", "$\n", "$\n", "$ note\n", "\n"]),
        })
    }

    fn whole_loop(&mut self, index: usize, depth: u8) -> String {
        let arity = self.arity;
        let opening = if self.one_in(3) {
            self.pick(&["2", "3", "1", "0", "", "N", "1+1", "#15"]) + "#F7"
        } else {
            let list = match self.one_in(2) {
                true => self.pieces(),
                false => self.several(9, |g| {
                    g.pick(&["A", "B", "1", ",", ",", "+", "(", ")", "(A,B)"])
                }),
            };
            let item = self.random.usize(1..=(arity + 1).min(9));
            self.arity = arity.max(item);
            format!(
                "{list}#{item}7{}",
                self.pick(&[",", ",", ",", "+-", "", "(", ")", ",()", "+,/ ", "#10"])
            )
        };
        let inside = self.lines(index, 4, depth + 1);
        self.arity = arity;
        let closing = if self.errs() {
            self.pick(&["", " #F8$\n", "#F8 x$\n"])
        } else {
            "#F8$\n".into()
        };
        format!("{opening}$\n{inside}{closing}")
    }

    fn line(&mut self, index: usize) -> String {
        match self.random.u8(..24) {
            _ if self.errs() => self.odd_line(),
            0..12 => {
                // Calls of later macros cannot recurse.
                let first = if self.errs() {
                    0
                } else {
                    (index + 1).min(self.templates.len() - 1)
                };
                let called = self.random.usize(first..self.templates.len());
                self.instance(called, Self::pieces)
            }
            12..14 => format!("[{}]", self.pieces()),
            14..17 => format!("{}:{}#F1{}", self.pieces(), self.pieces(), self.port()),
            17 => {
                let format = self.several(5, |g| {
                    g.pick(&["111", "2", "22222222", "9", "0", " ", "|", "##", "#10"])
                });
                format!(
                    "{}#F1{}$\n{format}",
                    self.several(1, Self::piece),
                    self.port()
                )
            }
            18..21 => {
                let (value, to) = (
                    self.pieces(),
                    self.random.usize(1..=(self.arity + 1).min(9)),
                );
                self.arity = self.arity.max(to);
                format!(
                    "{value}#{to}6{}",
                    if self.one_in(3) {
                        format!(" {}", self.line(index))
                    } else {
                        String::new()
                    }
                )
            }
            21 => self.pick(&[
                "1#36 #F50",
                "2#36 #F5x",
                "1#36 #F6-",
                "2#36 #F6+",
                "1#36 #F60",
                "1#36 #F6",
                "#F3",
                "1#16 #F4",
            ]),
            22 => self.pick(&[
                "STOP#16 #F2",
                "STOP#16 #F22",
                "#16 2R#F2",
                "BACK#F15$\n#16 5R#F2",
                "STOP#F19$\nSTOP#16 9R#F2$\nBACK",
            ]),
            _ => self.pick(&["#F9", "#F8", "#F7", "", "x#F1"]),
        }
    }

    /// Elements in any order, whatever swallows what.
    fn odd_line(&mut self) -> String {
        match self.random.u8(..12) {
            0 => "#00#01#02#03#04#05#06#07#08#09#0a#00".into(),
            1 => self.pick(&[
                "#F0",
                "-1#16 #F4",
                "a#\n",
                "a#1\n",
                "4#F2",
                "1R#F2",
                "x#F2",
                "0#F2",
                "3R#F2",
            ]),
            _ => self.several(5, |g| match g.random.u8(..4) {
                0 => g.piece(),
                1 => g.pick(&[" ", "0", "2", "R", "-", "+"]),
                2 => format!("#{}{}", g.parameter(), g.random.u8(..10)),
                _ => format!(
                    "#{}{}",
                    g.pick(&["F", "F", "x", " "]),
                    g.pick(&[
                        "1", "1", "2", "3", "4", "5", "6", "7", "8", "9", "E", "z", "$"
                    ])
                ),
            }),
        }
    }

    /// Puts a flag line first, and changes the characters to suit it.
    fn respell(&mut self, text: &str) -> Vec<u8> {
        let mut codes: Vec<u8> = (0..=u8::MAX).collect();
        let mut flags = String::from(";'$#0 (+-*/)");
        match self.random.u8(..8) {
            0 => codes[usize::from(b'#')] = b'\'',
            1 => codes[usize::from(b';')] = b'$',
            2 => flags.truncate(if self.errs() {
                self.random.usize(..5)
            } else {
                self.random.usize(5..12)
            }),
            3 => flags = flags.replace(' ', ".") + " and a remark",
            4 | 5 => {
                // Any bytes will do, but for those that end a line or can begin a byte-order mark.
                let zero = [b'0', b'a', 14, 0x80, 246, 250][self.random.usize(..6)];
                let digits: Vec<_> = (0..10).map(|digit| zero.wrapping_add(digit)).collect();
                let is_free =
                    |code: &u8| !digits.contains(code) && !b"\n\r\xef\xfe\xff".contains(code);
                let mut free: Vec<_> = (0..=u8::MAX).filter(is_free).collect();
                self.random.shuffle(&mut free);
                (b' '..=b'~')
                    .zip(free)
                    .for_each(|(usual, code)| codes[usize::from(usual)] = code);
                codes[usize::from(b'0')..][..10].copy_from_slice(&digits);
            }
            6 if self.one_in(2) => {
                // One of the characters gets a second meaning.
                let [one, other] = [(); 2].map(|()| b";'$#1 (+-*/)"[self.random.usize(..12)]);
                codes[usize::from(one)] = other;
            }
            _ => {}
        }
        format!("{flags}\n{text}")
            .bytes()
            .map(|byte| codes[usize::from(byte)])
            .collect()
    }
}
