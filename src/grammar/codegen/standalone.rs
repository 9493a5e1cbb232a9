//! A grammar as an object file, and the C program that runs it.

use std::fmt::Write;

use super::{EFFORT, lower};
use crate::grammar::explain;
use crate::grammar::ir::Grammar;
use crate::grammar::optimize::{memoized, optimized};
use crate::grammar::verdict::DEFAULT_LIMITS;
use crate::native::{
    END_BYTE, FIRST_STACK, Field, Functions, SLACK, STACK_MARGIN, State, Stop, compile_error,
    object_module,
};
use crate::source::Result;

/// The two halves of a translator. `cc main.c object.o -pthread` joins them.
pub(crate) struct Standalone {
    pub(crate) object: Vec<u8>,
    /// A whole C file.
    pub(crate) main: String,
}

const MAIN: &str = include_str!("standalone.c");

/// The line of `MAIN` that the description of the grammar replaces.
const PLACEHOLDER: &str = "#include \"grammar.h\"\n";

pub(crate) fn standalone(grammar: &Grammar, triple: &str) -> Result<Standalone> {
    let mut module = object_module(triple, "grammar", EFFORT)?;
    let mut functions = Functions::new(&mut module, None)?;
    let mut header = interface();
    let (explaining, expectations) = explain::explaining(grammar);
    for (job, grammar) in [("translate", grammar), ("explain", &explaining)] {
        let plain = optimized(grammar);
        for (form, grammar) in [("memoized", &memoized(&plain)), ("plain", &plain)] {
            let name = format!("{job}_{form}");
            let (_, needs) = lower::lower(grammar, &format!("mps_{name}"), &mut functions)?;
            let (data, rules) = (c_bytes(&needs.constants), needs.memoized_rules);
            let length = needs.constants.len();
            let _ = writeln!(header, "extern uint64_t mps_{name}(uint64_t *state);");
            let _ = writeln!(
                header,
                "static const struct form {name} = {{mps_{name}, {data}, {length}, {rules}}};"
            );
        }
    }
    header += "static const struct expectation expectations[] = {\n";
    for expectation in expectations {
        let words = c_bytes(expectation.words.as_bytes());
        let _ = writeln!(
            header,
            "    {{{words}, {}}},",
            u8::from(expectation.is_minor)
        );
    }
    header += "};\n";
    Ok(Standalone {
        object: module.finish().emit().map_err(compile_error)?,
        main: MAIN.replacen(PLACEHOLDER, &header, 1),
    })
}

/// The numbers on which the C and the compiled code must agree.
fn interface() -> String {
    use Field::{
        Depth, Detail, Input, InputEnd, Output, OutputLimit, Stack, Table, TableBytes, Unmet,
    };

    let fields = [
        Depth,
        Detail,
        Input,
        InputEnd,
        Output,
        OutputLimit,
        Stack,
        Table,
        TableBytes,
        Unmet,
    ];
    let fields = fields.map(|field| (format!("Field{field:?}"), field as usize));
    let stops = Stop::ALL.map(|stop| (format!("Stop{stop:?}"), stop as usize));
    let sizes = [
        ("FIELDS", State::FIELDS),
        ("SLACK", SLACK),
        ("END_BYTE", END_BYTE.into()),
        ("FIRST_STACK", FIRST_STACK),
        ("STACK_MARGIN", STACK_MARGIN),
        ("MEMO_ENTRY_BYTES", lower::MEMO_ENTRY_BYTES),
        ("MOST_LISTED", explain::MOST_LISTED),
        ("MAX_DEPTH", DEFAULT_LIMITS.depth),
        ("MAX_MEMORY", DEFAULT_LIMITS.memory),
    ];
    let numbers = sizes
        .map(|(name, size)| (name.into(), size))
        .into_iter()
        .chain(fields)
        .chain(stops);
    numbers
        .map(|(name, number)| format!("#define {name} {number}U\n"))
        .collect()
}

/// A string literal in which every byte is an escape, so that no text can become code.
fn c_bytes(bytes: &[u8]) -> String {
    let escapes: String = bytes.iter().map(|byte| format!("\\{byte:o}")).collect();
    format!("\"{escapes}\"")
}

#[cfg(test)]
mod tests {
    use std::process::Command;

    use crate::source::Source;

    /// The C is whole only with a grammar's description, so this is its lint.
    #[test]
    fn the_c_compiles_without_warnings() {
        let grammar = Source::new("g.seed", "s = '(' s ')' / <[a-z\"]+> `*/` ;");
        let main = crate::seed::to_object(
            &grammar,
            &crate::seed::Options::new(),
            "x86_64-unknown-linux-gnu",
        )
        .unwrap()
        .main;
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("main.c"), main).unwrap();
        let flags = "-std=c99 -O2 -Wall -Wextra -Wshadow -Werror -c main.c".split(' ');
        match Command::new("gcc")
            .args(flags)
            .current_dir(&folder)
            .output()
        {
            Ok(ran) => assert!(
                ran.status.success(),
                "{}",
                String::from_utf8_lossy(&ran.stderr)
            ),
            Err(_) => assert!(std::env::var_os("CI").is_none(), "gcc is missing"),
        }
    }
}
