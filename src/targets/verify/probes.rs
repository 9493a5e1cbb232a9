//! The test programs: a first one for each operation, then thorough ones on awkward values.

use std::fmt::Write;

use super::operations::{END, OPERATIONS, Operation};
use crate::flub::WordSize;

/// Channel 1 of every probe.
pub(super) const INPUT: &[u8] = b"Az\xE9\n\nlast\n";

const FIRST_PROBES: &str = include_str!("first.probes");
const WIDTH_PROBES: &str = include_str!("width.probes");
const PRINT: &str = include_str!("print.flub");

/// Around the limits of immediate operands and of narrower words. Those that fit the word are
/// tried, and then its greatest and least numbers. Neighbours are compared.
const VALUES: [i64; 16] = [
    1,
    -1,
    7,
    -16,
    255,
    256,
    2047,
    2048,
    4095,
    4096,
    32768,
    65536,
    -65537,
    1 << 31,
    0,
    1 << 32,
];

/// The registers that hold those. A, B and C are the variables, and V to Z are for printing.
const CONSTANTS: &[u8; VALUES.len() + 2] = b"DEFGHIJKLMNOPQRSTU";

pub(super) struct Probe {
    pub(super) operation: &'static Operation,
    /// What it tries, if it is not the first probe of its operation.
    subject: &'static str,
    /// Replaces the operation's own list of helpers.
    helpers: Option<&'static str>,
    pub(super) is_thorough: bool,
    pub(super) text: String,
}

impl Probe {
    pub(super) fn title(&self) -> String {
        format!("{:21} {}", self.operation.template, self.subject)
            .trim_end()
            .into()
    }

    pub(super) fn uses(&self, operation: &Operation) -> bool {
        self.text.lines().any(|line| operation.matches(line))
    }

    /// The macros of a bare host that it puts to the test, if they are not just its operation's.
    pub(super) fn primitives(&self) -> Vec<&'static str> {
        // The first probe to have the channels is the first to run their routines.
        let operation = match self.subject {
            "its status" => Operation::named("WRITE NEXT '."),
            _ => self.operation,
        };
        operation.primitives().to_vec()
    }

    /// Whether it needs the line buffer or the status of a channel, and not just messages.
    pub(super) fn needs_channels(&self) -> bool {
        let marks = ["CHAR", "NEXT", "REWIND", "MESSAGE NOGO"];
        marks.iter().any(|mark| self.text.contains(mark))
    }

    /// The macros of an optimizing set that it puts to the test.
    pub(super) fn helpers(&self) -> impl Iterator<Item = &'static str> {
        self.helpers.unwrap_or(self.operation.helpers).split(' ')
    }
}

/// Every probe, each after those that prove what else it uses.
pub(super) fn all(size: WordSize) -> Vec<Probe> {
    let sections = |file: &'static str| file.split("\n# ").skip(1);
    let powers = powers_of_two(size.bits());
    let first = sections(FIRST_PROBES).map(|section| listed_probe(section, ""));
    let width = sections(WIDTH_PROBES).map(|section| listed_probe(section, &powers));
    let mut probes: Vec<_> = first.chain(width).collect();

    let fitting = VALUES
        .into_iter()
        .filter(|&value| size.wrap(value) == value);
    let values: &[i64] = &fitting
        .chain([size.greatest(), !size.greatest()])
        .collect::<Vec<_>>();
    let registers: Vec<char> = CONSTANTS[..values.len()]
        .iter()
        .map(|&name| name.into())
        .collect();
    let mut add = |template, subject, helpers, body: String| {
        probes.push(Probe {
            operation: Operation::named(template),
            subject,
            helpers,
            is_thorough: true,
            text: format!(
                "{}LOC GO.\n{body}STOP.\n{PRINT}{END}\n",
                constants(&registers, values)
            ),
        });
    };
    add(
        "VAL ' = PTR '.",
        "large constants",
        Some("@CONSTANT @MOVE"),
        copies(&registers),
    );
    for operation in &OPERATIONS {
        let words: Vec<_> = operation.template.split(' ').collect();
        let body = match words[..] {
            [field, "'", "=", "'", sign, _] => arithmetic(field, sign, &registers, values),
            ["TO", _, "IF", field @ ("VAL" | "PTR"), _, test, _] => {
                comparisons(field, test, &registers)
            }
            _ => continue,
        };
        add(operation.template, "awkward operands", None, body);
    }
    add(
        "GET ' = '.",
        "every register",
        Some("@LOAD @STORE"),
        register_pressure(),
    );
    add(
        "TO '' IF PTR ' = '.",
        "long branches",
        None,
        long_branches(size.bits()),
    );
    probes.push(Probe {
        operation: Operation::named("PTR ' = ' / '."),
        subject: "constants that wrap",
        helpers: Some("@DIVIDE @CONSTANT"),
        is_thorough: true,
        text: format!("{}STOP.\n{PRINT}{END}\n", wrapping_constants()),
    });
    probes
}

/// A section of a file of probes: `TEMPLATE | subject | helpers`, then statements.
fn listed_probe(section: &'static str, opening: &str) -> Probe {
    let (heading, body) = section.split_once('\n').unwrap_or((section, ""));
    let mut parts = heading.split('|').map(str::trim);
    Probe {
        operation: Operation::named(parts.next().unwrap_or_default()),
        subject: parts.next().unwrap_or_default(),
        helpers: parts.next(),
        is_thorough: false,
        text: format!("{opening}{}\n{END}\n", body.replace(". ", ".\n")),
    }
}

/// The registers that width.probes describes.
fn powers_of_two(bits: u32) -> String {
    let mut text =
        String::from("LOC 00.\nPTR Z = 0 + 0.\nPTR U = 1 + 0.\nPTR T = U + U.\nPTR A = 1 + 0.\n");
    let half = (bits - 1) / 2;
    for exponent in 1..bits {
        text += "PTR A = A + A.\n";
        for (register, wanted) in [('S', half), ('R', bits - 1 - half), ('H', bits - 2)] {
            if exponent == wanted {
                let _ = writeln!(text, "PTR {register} = A + Z.");
            }
        }
    }
    text
}

/// Squares and quotients before any label, where an optimizer may work them out itself.
fn wrapping_constants() -> String {
    let quotients = ['B', 'C', 'D', 'E', 'F'];
    let step = |r| format!("PTR A = A * A.\nPTR {r} = A / 3.\n");
    let steps = quotients.map(step).concat();
    let printing = quotients.map(|r| print("PTR", r)).concat();
    format!("PTR A = 5 + 1.\n{steps}LOC GO.\n{printing}")
}

/// Gives each register its value in PTR and VAL, digit by digit, before any label or jump.
fn constants(registers: &[char], values: &[i64]) -> String {
    let mut text = String::new();
    for (r, value) in registers.iter().zip(values) {
        let (magnitude, sign) = (value.unsigned_abs(), if *value < 0 { '-' } else { '+' });
        for digit in magnitude.to_string().chars() {
            let _ = write!(
                text,
                "PTR {r} = {r} * 5.\nPTR C = VAL {digit}.\nPTR {r} = {r} {sign} C.\n"
            );
        }
        let _ = writeln!(text, "VAL {r} = PTR {r}.");
    }
    text
}

fn print(field: &str, register: char) -> String {
    match field {
        "VAL" => format!("PTR Z = VAL {register}.\nTO PN BY Y.\n"),
        _ => format!("PTR Z = {register} + 0.\nTO PN BY Y.\n"),
    }
}

fn copies(registers: &[char]) -> String {
    registers
        .iter()
        .map(|r| format!("VAL A = PTR {r}.\n{}", print("VAL", 'A')))
        .collect()
}

/// Each shape of operands: variables, constants, and a result that replaces an operand.
fn arithmetic(field: &str, sign: &str, registers: &[char], values: &[i64]) -> String {
    let mut text = String::new();
    for (index, &x) in registers.iter().enumerate() {
        // The divisor of the least number comes round to -1.
        let other = (index + 2) % registers.len();
        let y = registers[other];
        if sign == "/" && values[other] == 0 {
            continue;
        }
        let shapes = [
            ['C', 'A', 'B'],
            ['C', 'A', y],
            ['C', x, 'B'],
            ['A', 'A', 'B'],
            ['B', 'A', 'B'],
        ];
        let _ = write!(text, "{field} A = {x} + 0.\n{field} B = {y} + 0.\n");
        for [a, b, c] in shapes {
            let _ = write!(text, "{field} {a} = {b} {sign} {c}.\n{}", print(field, a));
        }
    }
    text
}

fn comparisons(field: &str, test: &str, registers: &[char]) -> String {
    let mut text = String::new();
    let mut labels =
        ('a'..='z').flat_map(|first| ('a'..='z').map(move |second| format!("{first}{second}")));
    for pair in registers.windows(2) {
        let (x, y) = (pair[0], pair[1]);
        let _ = write!(text, "{field} A = {x} + 0.\n{field} B = {y} + 0.\n");
        for ([a, b], label) in [
            ['A', 'B'],
            ['B', 'A'],
            ['A', x],
            ['A', y],
            [x, 'A'],
            [y, 'A'],
        ]
        .into_iter()
        .zip(&mut labels)
        {
            let _ = write!(
                text,
                "TO {label} IF {field} {a} {test} {b}.\nMESSAGE {x}{y}{a}{b} TO 3.\nLOC {label}.\n"
            );
        }
    }
    text
}

/// Changes more fields than any machine has registers, and passes them through memory.
fn register_pressure() -> String {
    let names = || ('A'..='U').chain(['4', '6']);
    let mut text = String::from("PTR V = 8 + 0.\n");
    for (r, flag) in names().zip("123".chars().cycle()) {
        let _ = write!(
            text,
            "VAL {r} = {r} - 7.\nPTR {r} = {r} + 3.\nFLG {r} = {flag}.\nSTO V = {r}.\nPTR V = V + 7.\n"
        );
    }
    for r in names() {
        let _ = write!(text, "PTR V = V - 7.\nGET {r} = V.\n");
    }
    for r in names() {
        let _ = write!(
            text,
            "{}{}TO x{r} IF FLG {r} = 2.\nMESSAGE FLG{r} TO 3.\nLOC x{r}.\n",
            print("VAL", r),
            print("PTR", r)
        );
    }
    text
}

/// Branches forward and back over some tens of kilobytes, or a few on a 16-bit machine.
fn long_branches(bits: u32) -> String {
    let rounds = if bits > 16 { 300 } else { 100 };
    let filler = "PTR B = B + A.\nPTR B = B * 3.\nPTR B = B / 3.\nPTR B = B - A.\n".repeat(rounds);
    let rest = print("PTR", 'A');
    format!(
        "LOC 01.\nPTR A = A + 1.\nTO 02 IF PTR A = 2.\n{filler}TO 01 IF PTR A = 1.\nLOC 02.\n{rest}"
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_probe_uses_only_its_own_operation_and_those_before_it() {
        let mut proved = Vec::new();
        for probe in all(WordSize::default()) {
            proved.push(probe.operation.template);
            for operation in OPERATIONS.iter().filter(|operation| probe.uses(operation)) {
                assert!(
                    proved.contains(&operation.template),
                    "{}: {}",
                    probe.title(),
                    operation.template
                );
            }
            assert!(probe.uses(probe.operation), "{}", probe.title());
        }
        assert!(
            OPERATIONS
                .iter()
                .all(|operation| proved.contains(&operation.template))
        );
    }
}
