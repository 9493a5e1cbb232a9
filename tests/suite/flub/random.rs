//! Seeded random programs, faulting ones included, must do the same on both engines.

use std::collections::BTreeSet;

use fastrand::Rng;
use mps::flub::{Engine, Machine, Options, Program};
use mps::{Channels, Error, ErrorKind, Input, Source};

/// Small letters are holes: `r` any register, `p` one that tends to hold an address, `k` one
/// for return addresses, `c` a channel, `l` a label of the main program, `s` a subroutine.
const STATEMENTS: [&str; 37] = [
    "VAL r = PTR 9",
    "FLG r = r",
    "VAL r = PTR r",
    "PTR r = VAL r",
    "VAL r = r + r",
    "VAL r = r - r",
    "PTR r = r + r",
    "PTR r = r - r",
    "PTR r = r * r",
    "PTR r = r / r",
    "PTR r = r / 3",
    "PTR p = p + 7",
    "PTR p = 9 - 5",
    "GET r = p",
    "GET r = p",
    "STO p = r",
    "STO p = r",
    "STO p = k",
    "GET k = p",
    "PTR k = k + 0",
    "TO s BY k",
    "TO s BY K",
    "TO s BY K",
    "TO l IF FLG r = r",
    "TO l IF VAL r NE r",
    "TO l IF PTR r GE r",
    "TO l IF PTR r LT r",
    "TO l IF PTR r = r",
    "VAL r = CHAR",
    "VAL r = CHAR",
    "CHAR = VAL r",
    "CHAR = VAL r",
    "READ NEXT c",
    "WRITE NEXT c",
    "WRITE NEXT 3",
    "REWIND c",
    "MESSAGE A'\\% TO c",
];

fn statement(random: &mut Rng, registers: &str, text: &mut String) {
    for letter in STATEMENTS[random.usize(..STATEMENTS.len())].chars() {
        let (prefix, choices) = match letter {
            'r' => ("", registers),
            'p' => ("", "8PPQ"),
            'k' => ("", "KKL"),
            'c' => ("", "1112234A"),
            'l' => ("L", "01234567"),
            's' => ("S", "012"),
            _ => {
                text.push(letter);
                continue;
            }
        };
        *text += prefix;
        text.extend(random.choice(choices.chars().collect::<Vec<_>>()));
    }
    *text += ".\n";
}

fn random_program(random: &mut Rng) -> String {
    let registers =
        ["012AB", "01235ABCDP", "0123456789ABCDEFGHIJKLMNOPQRSTUVWXY"][random.usize(..3)];
    let mut text = String::new();
    let mut some = |most, text: &mut String| {
        (0..random.usize(..most)).for_each(|_| statement(random, registers, text));
    };
    // Z counts the labels passed, so that most programs end.
    for label in 0..8 {
        text += &format!("LOC L{label}.\nVAL Z = Z + 1.\nTO EN IF VAL Z = 9.\n");
        some(9, &mut text);
    }
    text += "LOC EN.\n";
    // Some fields are shown, and the rest are left for the compiler to find dead.
    for r in registers.chars().step_by(2) {
        text += &format!("PTR Z = {r} + 0.\nTO SH BY Y.\nPTR Z = VAL {r}.\nTO SH BY Y.\n");
        text += &format!("TO F{r} IF FLG {r} = 0.\nCHAR = VAL 7.\nLOC F{r}.\n");
    }
    text += "WRITE NEXT 3.\nSTOP.\n";
    for routine in 0..3 {
        text += &format!("LOC S{routine}.\n");
        some(4, &mut text);
        text += [
            "RETURN BY K.\n",
            "RETURN BY K.\n",
            "TO S0 IF VAL A = 9.\nRETURN BY L.\n",
        ][routine];
    }
    text + "LOC SH.\nPTR X = Z / 5.\nPTR X = X * 5.\nPTR Z = Z - X.\nVAL Z = PTR Z.\n\
            VAL Z = Z + 9.\nCHAR = VAL Z.\nRETURN BY Y.\nEND PROGRAM.\n"
}

fn run(program: &Program, options: Options) -> (Vec<u8>, Vec<u8>, Option<Error>) {
    let (mut output, mut messages) = (Vec::new(), Vec::new());
    let input = [&b"first\n\n\xff\x00 high\n"[..], &[b'x'; 256], b"\nlast"].concat();
    let channels = Channels::new(&mut output).messages(&mut messages);
    let machine = Machine::new(program.clone(), &options.memory(400)).unwrap();
    let error = machine
        .run(&mut channels.input(Input::new("in", &input[..])))
        .err();
    (output, messages, error)
}

#[test]
fn both_engines_agree() {
    let mut endings = BTreeSet::new();
    for seed in 0..1000 {
        let text = random_program(&mut Rng::with_seed(seed));
        let program = Program::parse(&Source::new("random", &text)).unwrap();
        let options = Options::new().word_bits([64, 64, 16, 32, 21][seed as usize % 5]);
        let wanted = run(
            &program,
            options.clone().engine(Engine::Interp).step_limit(20_000),
        );
        let error = wanted.2.as_ref();
        if error.is_none_or(|error| error.kind() != ErrorKind::Limit) {
            assert_eq!(run(&program, options), wanted, "seed {seed}:\n{text}");
            let last_word = |error: &Error| error.to_string().rsplit(' ').next().map(String::from);
            endings.insert(error.and_then(last_word).unwrap_or("stopped".into()));
        }
    }
    assert_eq!(
        Vec::from_iter(endings),
        ["255", "address", "stopped", "word", "zero"]
    );
}
