//! The optimizing macros, on seeded random programs.

use fastrand::Rng;

use super::ways::{Built, Way, have_tools, interpreted_for};

const PROGRAMS: u64 = 12;

/// Small letters are holes: `r` any register of the program's own, `p` one that holds an
/// address, `l` a later label. The first seven can be done in the opening.
const SHAPES: [&str; 22] = [
    "VAL r = r + r",
    "VAL r = r - r",
    "PTR r = r + r",
    "PTR r = r - r",
    "PTR r = r * r",
    "VAL r = PTR r",
    "PTR r = VAL r",
    "PTR r = r / 3",
    "PTR r = r * 1",
    "GET r = p",
    "GET r = p",
    "STO p = r",
    "STO p = r",
    "PTR p = p + 7",
    "VAL r = CHAR",
    "TO SR BY R",
    "TO l IF VAL r = r",
    "TO l IF PTR r LT r",
    "TO l IF PTR r GE r",
    "FLG r = r",
    "TO l IF FLG r NE r",
    "REWIND r",
];

/// Three rounds of a body with forward jumps, then a report of the registers.
fn program(seed: u64) -> String {
    let mut random = Rng::with_seed(seed);
    let registers = ["05AB", "0456ABCDEFG", "0456ABCDEFGHIJKLMNO"][seed as usize % 3];
    // Without the last three shapes no FLG is looked at, which the optimizer makes use of.
    let uses_flags = seed.is_multiple_of(2);
    let shapes = &SHAPES[..SHAPES.len() - if uses_flags { 0 } else { 3 }];
    let mut statement = |shapes: &[&str], label: usize| {
        let shape = shapes[random.usize(..shapes.len())].replace('l', &format!("{label:02}"));
        let fill = |letter| match letter {
            'r' => random
                .choice(registers.as_bytes())
                .map_or(letter, |&name| name.into()),
            'p' => random.char('P'..='Q'),
            _ => letter,
        };
        shape.chars().map(fill).collect::<String>() + ".\n"
    };
    let mut text = String::from("PTR P = 8 + 0.\nPTR Q = 8 + 0.\nREAD NEXT 1.\n");
    text.extend((0..40).map(|n| statement(&shapes[..if n < 30 { 7 } else { 14 }], 0)));
    text += "LOC GO.\n";
    for label in 0..30 {
        text.extend((0..6).map(|_| statement(shapes, label)));
        text += &format!("LOC {label:02}.\n");
    }
    text += "VAL Z = Z + 1.\nTO GO IF VAL Z NE 3.\n";
    for r in registers.chars() {
        text += &format!("PTR Z = {r} + Y.\nTO SH BY R.\nPTR Z = VAL {r}.\nTO SH BY R.\n");
        if uses_flags {
            text += &format!("TO F{r} IF FLG {r} = Y.\nMESSAGE FLG{r} TO 3.\nLOC F{r}.\n");
        }
    }
    text += "STOP.\nLOC SR.\n";
    text.extend((0..4).map(|_| statement(&shapes[..14], 0)));
    // SH writes the bits of PTR Z as the characters 8 and 9.
    text + "RETURN BY R.\nLOC SH.\nPTR X = 1 + Y.\nLOC S1.\nVAL X = 8 + Y.\nTO S2 IF PTR Z GE Y.\nVAL X = 9 + Y.\n\
            LOC S2.\nCHAR = VAL X.\nPTR Z = Z + Z.\nPTR X = X + X.\nTO S1 IF PTR X NE Y.\n\
            VAL X = Y - 1.\nCHAR = VAL X.\nWRITE NEXT 3.\nRETURN BY R.\nEND PROGRAM.\n"
}

pub(super) fn optimized_programs_do_as_the_interpreter(target: &'static str) {
    if !have_tools(target) {
        return;
    }
    // Most of the optimizer is shared, so each target takes seeds of its own.
    let first = target.bytes().map(u64::from).sum::<u64>() * PROGRAMS;
    for seed in first..first + PROGRAMS {
        let (text, input) = (program(seed), "some \u{e9} characters to read\n");
        let wanted = interpreted_for(target, text.as_bytes(), input.as_bytes());
        assert_eq!(wanted.status, 0, "seed {seed}: {}", wanted.stderr);
        let found = Built::flub(Way(target, "stage2"), &text).run("", input);
        assert!(found == wanted, "seed {seed}:\n{text}");
    }
}
