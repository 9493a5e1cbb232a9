//! The FLUB operations, as the templates of their macros.

pub(super) const END: &str = "END PROGRAM.";

pub(super) struct Operation {
    pub(super) template: &'static str,
    /// The macros of a target to which targets/shared/optimizer.s2m passes it.
    pub(super) helpers: &'static str,
}

const fn operation(template: &'static str, helpers: &'static str) -> Operation {
    Operation { template, helpers }
}

pub(super) static OPERATIONS: [Operation; 31] = [
    operation("FLG ' = '.", "@MOVE"),
    operation("VAL ' = PTR '.", "@MOVE"),
    operation("PTR ' = VAL '.", "@MOVE"),
    operation("GET ' = '.", "@FETCH"),
    operation("STO ' = '.", "@ADDRESS"),
    operation("VAL ' = ' + '.", "@ADD"),
    operation("VAL ' = ' - '.", "@SUBTRACT"),
    operation("PTR ' = ' + '.", "@ADD"),
    operation("PTR ' = ' - '.", "@SUBTRACT"),
    operation("PTR ' = ' * '.", "@MULTIPLY"),
    operation("PTR ' = ' / '.", "@DIVIDE"),
    operation("STOP.", "@STOP"),
    operation("LOC ''.", "@PLACE"),
    operation("TO ''.", "@JUMP"),
    operation("TO '' BY '.", "@JUMP"),
    operation("RETURN BY '.", "@RETURN"),
    operation("TO '' IF FLG ' = '.", "@IF"),
    operation("TO '' IF FLG ' NE '.", "@IF"),
    operation("TO '' IF VAL ' = '.", "@IF"),
    operation("TO '' IF VAL ' NE '.", "@IF"),
    operation("TO '' IF PTR ' = '.", "@IF"),
    operation("TO '' IF PTR ' NE '.", "@IF"),
    operation("TO '' IF PTR ' GE '.", "@IF"),
    operation("TO '' IF PTR ' LT '.", "@IF"),
    operation("VAL ' = CHAR.", "@GETCHAR"),
    operation("CHAR = VAL '.", "@PUTCHAR"),
    operation("READ NEXT '.", "@READ"),
    operation("WRITE NEXT '.", "@WRITE"),
    operation("REWIND '.", "@REWIND"),
    operation("MESSAGE '''' TO '.", "@MESSAGE"),
    operation(END, "@BEGIN"),
];

impl Operation {
    pub(super) fn named(template: &str) -> &'static Self {
        let found = OPERATIONS
            .iter()
            .find(|operation| operation.template == template);
        found.unwrap_or_else(|| panic!("a probe names the unknown operation {template}"))
    }

    /// The macros of a bare host that stand behind it, if they are not just its own.
    pub(super) fn primitives(&self) -> &'static [&'static str] {
        const STORE: [&str; 4] = [
            "VAL ' = INPUT.",
            "BYTE ' = VAL '.",
            "VAL ' = BYTE '.",
            "PTR ' = BYTES.",
        ];
        match self.helpers {
            "@BEGIN" => &[END, "EXIT VAL '."],
            "@STOP" => &["EXIT VAL '."],
            "@MESSAGE" => &["OUTPUT VAL ' TO '.", "VAL ' = CODE '."],
            "@READ" => &STORE,
            "@GETCHAR" | "@PUTCHAR" | "@WRITE" | "@REWIND" => &STORE[1..],
            _ => &[],
        }
    }

    /// Whether a line of FLUB is an instance of it.
    pub(super) fn matches(&self, line: &str) -> bool {
        let mut pairs = self.template.bytes().zip(line.bytes());
        line.len() >= self.template.len()
            && pairs.all(|(wanted, found)| wanted == b'\'' || wanted == found)
    }
}

/// Whether a line of a macro set is the template `name`, or one whose first word is `name`.
pub(super) fn defines(line: &[u8], name: &str) -> bool {
    line.strip_prefix(name.as_bytes()).is_some_and(|rest| {
        name.ends_with('.') || rest.starts_with(b".") || rest.starts_with(b" '")
    })
}
