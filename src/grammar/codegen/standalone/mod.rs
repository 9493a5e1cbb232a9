//! A grammar as a program of its own: `runtime.c`, with the grammar as an object file or as C.

use std::fmt::Write;

use super::abi::{self, Slot};
use super::program::{EFFORT, define};
use crate::grammar::explain::{Explained, MOST_LISTED, Rank, explained};
use crate::grammar::ir::{Grammar, MessageKind, StageKind};
use crate::grammar::job::DEFAULT_LIMITS;
use crate::grammar::optimize::{memoized, optimized};
use crate::native::{
    END_BYTE, Field, Functions, Listing, SLACK, STACK_MARGIN, StackSize, State, Stop, Word,
    compile_error, object_module,
};
use crate::source::Result;

/// The two halves of a translator. `cc main.c object.o -pthread` joins them.
pub(crate) struct Standalone {
    pub(crate) object: Vec<u8>,
    /// A whole C file.
    pub(crate) main: String,
}

/// The parts of the C file, between which the grammar goes.
const INTERFACE: &str = include_str!("interface.c");
const RUNTIME: [&str; 2] = [include_str!("runtime.c"), include_str!("main.c")];

pub(crate) fn to_object(grammar: &Grammar, triple: &str) -> Result<Standalone> {
    let mut module = object_module(triple, "grammar", EFFORT)?;
    let description = describe(grammar, &mut Functions::new(&mut module, None)?)?;
    let entries =
        "extern uint64_t mps_plain(uint64_t), mps_memoizing(uint64_t), mps_explaining(uint64_t);\n";
    Ok(Standalone {
        object: module.finish().emit().map_err(compile_error)?,
        main: [INTERFACE, entries, &description, RUNTIME[0], RUNTIME[1]].join("\n"),
    })
}

/// One C99 file.
pub(crate) fn to_c(grammar: &Grammar) -> Result<String> {
    // The module only numbers the functions, so any machine of 64 bits will do.
    let mut module = object_module("x86_64-unknown-linux-gnu", "grammar", EFFORT)?;
    let mut listing = Listing::c();
    let description = describe(
        grammar,
        &mut Functions::new(&mut module, Some(&mut listing))?,
    )?;
    Ok([
        INTERFACE,
        &listing.into_text(),
        &description,
        RUNTIME[0],
        RUNTIME[1],
    ]
    .join("\n"))
}

/// Defines the functions of the grammar, and gives the C that describes them. A program cannot
/// compile another form when it needs one, so it has them all. Explaining is rare, and so
/// always memoizes.
fn describe(grammar: &Grammar, functions: &mut Functions) -> Result<String> {
    let Explained {
        grammar,
        stages,
        expectations,
    } = explained(grammar);
    let mut explaining = grammar.clone();
    explaining.stages = stages;
    let mut c = numbers(&grammar, expectations.len());
    let plain = optimized(grammar.clone());
    plain.check_size()?;
    let (memoizing, explaining) = (memoized(&plain), memoized(&optimized(explaining)));
    for (name, form) in [
        ("plain", plain),
        ("memoizing", memoizing),
        ("explaining", explaining),
    ] {
        let (_, needs) = define(&form, &format!("mps_{name}"), functions)?;
        c += &array(&format!("{name}_data"), &needs.constants);
        let (data, rules) = (
            format!("{name}_data, {}", needs.constants.len()),
            needs.rules,
        );
        let _ = writeln!(
            c,
            "static const struct form {name} = {{mps_{name}, {data}, {rules}}};"
        );
    }

    let mut fillings = String::new();
    for (number, table) in grammar.tables.values().enumerate() {
        let rows = table
            .filling
            .as_ref()
            .map_or(&[][..], |source| source.bytes());
        c += &array(&format!("rows{number}"), rows);
        let _ = write!(fillings, "{{rows{number}, {}}}, ", rows.len());
    }
    let _ = writeln!(
        c,
        "static const struct filling fillings[] = {{{fillings}{{0, 0}}}};"
    );
    let repeats = grammar.stages.iter().map(|stage| {
        if stage.kind == StageKind::Once {
            "0, "
        } else {
            "1, "
        }
    });
    let _ = writeln!(
        c,
        "static const char stage_repeats[] = {{{}}};",
        String::from_iter(repeats)
    );
    c += "static const struct expectation expectations[] = {\n";
    for expectation in &expectations {
        let (words, rule) = (
            string(&expectation.words),
            string(expectation.rule.as_deref().unwrap_or("")),
        );
        let _ = writeln!(c, "    {{{words}, Rank{:?}, {rule}}},", expectation.rank);
    }
    Ok(c + "};\n")
}

/// The numbers on which the C and the compiled code must agree.
fn numbers(grammar: &Grammar, expectations: usize) -> String {
    let fields = [
        Field::Depth,
        Field::Stack,
        Field::Output,
        Field::OutputLimit,
        Field::Input,
        Field::InputEnd,
        Field::Detail,
    ];
    let sizes = [
        ("FIELDS", State::FIELDS),
        ("SLACK", SLACK),
        ("END_BYTE", END_BYTE.into()),
        ("FIRST_STACK", StackSize::FIRST),
        ("STACK_MARGIN", STACK_MARGIN),
        ("REFILL", abi::REFILL),
        ("FILL", abi::FILL),
        ("EPOCH", abi::EPOCH as usize),
        ("MESSAGE_HEADER", abi::MESSAGE_HEADER),
        ("MEMO_ENTRY_BYTES", abi::MEMO_ENTRY_BYTES),
        ("FIRST_MEMO_ENTRIES", abi::FIRST_MEMO_ENTRIES),
        ("MOST_MEMO_ENTRIES", abi::MOST_MEMO_ENTRIES),
        ("BYTES_PER_BUCKET", abi::BYTES_PER_BUCKET),
        ("FIRST_ENTRIES_BYTES", abi::FIRST_ENTRIES_BYTES),
        ("MOST_LISTED", MOST_LISTED),
        ("MAX_DEPTH", DEFAULT_LIMITS.depth),
        ("MAX_MEMORY", DEFAULT_LIMITS.memory),
        ("STAGES", grammar.stages.len()),
        ("TABLES", grammar.tables.len()),
        ("EXPECTATIONS", expectations),
        ("IS_TEXT", grammar.is_text.into()),
    ];
    let numbers = (sizes.map(|(name, size)| (name.into(), size)).into_iter())
        .chain(fields.map(|field| (format!("Field{field:?}"), field.index())))
        .chain(Slot::OF_HOST.map(|slot| (format!("Slot{slot:?}"), slot.index())))
        .chain(Stop::ALL.map(|stop| (format!("Stop{stop:?}"), stop as usize)))
        .chain(MessageKind::ALL.map(|kind| (format!("Kind{kind:?}"), kind as usize)))
        .chain(
            [Rank::Major, Rank::Remark, Rank::Minor]
                .map(|rank| (format!("Rank{rank:?}"), rank as usize)),
        );
    numbers
        .map(|(name, number): (String, _)| format!("#define {name} {number}U\n"))
        .collect()
}

/// The bytes as numbers, with slack after them.
fn array(name: &str, bytes: &[u8]) -> String {
    let mut c = format!(
        "static const unsigned char {name}[{} + SLACK] = {{",
        bytes.len()
    );
    for line in bytes.chunks(32) {
        c += "\n    ";
        c.extend(line.iter().map(|byte| format!("{byte},")));
    }
    c + "0};\n"
}

/// A literal in which every byte is an escape, so that no text can become code.
fn string(text: &str) -> String {
    format!(
        "\"{}\"",
        String::from_iter(text.bytes().map(|byte| format!("\\{byte:o}")))
    )
}
