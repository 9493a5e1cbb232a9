//! Machine text to [`Code`]. Skips must nest, and every procedure that is named must exist.

use hashbrown::HashMap;
use memchr::memmem;

use super::code::{Code, LOCALS, Op, Procedure};
use super::item::Item;
use super::kind::Machine;
use crate::grammar::text::{Text, quoted};
use crate::source::Result;

const M0_OPCODES: &[&str] = &[
    "GP", "RP", "IP", "FIRST", "REST", "OUTPUT", "ISNULLI", "EQUAL", "IF", "THEN", "ELSE", "PROCN",
    "CALL", "RETURN",
];

const M1_OPCODES: &[&str] = &[
    "GP", "PARM", "FIRST", "REST", "OUTPUT", "POP", "ISNULLI", "EQUAL", "CASE", "TEST", "ENDTST",
    "ENDCAS", "PROCN", "CALL", "RETURN", "SAVE",
];

enum Cell {
    Instruction(&'static str),
    Number(i64),
    Character(u8),
}

/// A construct whose end is still to come.
struct Open {
    /// The instruction that ends it.
    closer: &'static str,
    /// The instructions that skip to just past that one.
    skips: Vec<usize>,
}

/// A PROCN.
struct Reference {
    op: usize,
    name: Box<[u8]>,
    at: usize,
}

struct Loader<'a> {
    text: &'a Text,
    at: usize,
    machine: Machine,
    ops: Vec<Op>,
    open: Vec<Open>,
    references: Vec<Reference>,
}

/// If the text was compiled from `seedgol`, messages point there.
pub(in crate::seed) fn load(text: Text, machine: Machine, seedgol: Option<Text>) -> Result<Code> {
    let mut loader = Loader {
        text: &text,
        at: 0,
        machine,
        ops: Vec::new(),
        open: Vec::new(),
        references: Vec::new(),
    };
    let mut procedures = vec![loader.procedure([].into(), 0)?];
    while loader.at < text.bytes().len() {
        let at = loader.at;
        let name = loader.name()?;
        procedures.push(loader.procedure(name, at)?);
    }
    if loader.ops.len() > Item::MOST_PROCEDURES {
        return Err(text.error(
            0,
            format!(
                "the program has over {} instructions",
                Item::MOST_PROCEDURES
            ),
        ));
    }

    // Of two procedures with one name, the first is called.
    let named = procedures.iter().enumerate().rev();
    let indices: HashMap<_, _> = named
        .map(|(index, procedure)| (&procedure.name, index))
        .collect();
    for Reference { op, name, at } in &loader.references {
        let Some(&index) = indices.get(name) else {
            let message = format!("procedure {} is not defined", quoted(name));
            return Err(match &seedgol {
                Some(source) => source.error(find_call(source.bytes(), name), message),
                None => text.error(*at, message),
            });
        };
        loader.ops[*op] = Op::Procedure(index as u32);
    }
    drop(indices);
    if let Some(source) = &seedgol {
        let ends = memchr::memchr_iter(b';', source.bytes());
        procedures[1..]
            .iter_mut()
            .zip(ends)
            .for_each(|(procedure, end)| procedure.at = end + 1);
    }
    let ops = loader.ops;
    Ok(Code {
        machine,
        ops,
        procedures,
        text: seedgol.unwrap_or(text),
    })
}

/// Where a name is called in SEEDGOL: after a sign or a keyword, not in a longer name.
fn find_call(source: &[u8], name: &[u8]) -> usize {
    let starts_name = |&at: &usize| {
        let before = &source[..at];
        let keywords = ["IF", "THEN", "ELSE", "CASE", "OF"];
        !before.last().is_some_and(u8::is_ascii_uppercase)
            || keywords
                .iter()
                .any(|keyword| before.ends_with(keyword.as_bytes()))
    };
    let call = [name, b"("].concat();
    let calls = || memmem::find_iter(source, &call);
    calls().find(starts_name).or(calls().next()).unwrap_or(0)
}

impl Loader<'_> {
    fn cell(&mut self, wanted: &str) -> Result<Cell> {
        let (text, at) = (self.text, self.at);
        match text.bytes()[at..] {
            [b'"', byte, ..] => {
                self.at += 2;
                Ok(Cell::Character(byte))
            }
            [b'"'] => Err(text.expected(at + 1, "a character")),
            [b'D', ..] => self
                .number("a number", Item::GREATEST_NUMBER)
                .map(Cell::Number),
            [b'I', ..] => {
                let names = if self.machine == Machine::M0 {
                    M0_OPCODES
                } else {
                    M1_OPCODES
                };
                let opcode = self.number("an opcode", names.len() as i64 - 1)?;
                Ok(Cell::Instruction(names[opcode as usize]))
            }
            _ => Err(text.expected(at, wanted)),
        }
    }

    /// Passes a cell's letter and reads its digits.
    fn number(&mut self, what: &str, greatest: i64) -> Result<i64> {
        let start = self.at + 1;
        let digits = self.text.bytes()[start..]
            .iter()
            .take_while(|byte| byte.is_ascii_digit());
        self.at = start + digits.count();
        let number = String::from_utf8_lossy(&self.text.bytes()[start..self.at])
            .parse()
            .ok();
        let message = || format!("expected {what} from 0 to {greatest}");
        number
            .filter(|&number| number <= greatest)
            .ok_or_else(|| self.text.error(start, message()))
    }

    fn name(&mut self) -> Result<Box<[u8]>> {
        const WANTED: &str = "the name of a procedure: characters, and then a blank";
        let mut name = Vec::new();
        loop {
            let at = self.at;
            match self.cell(WANTED)? {
                Cell::Character(b' ') if !name.is_empty() => return Ok(name.into()),
                Cell::Character(byte) if byte != b' ' => name.push(byte),
                _ => return Err(self.text.expected(at, WANTED)),
            }
        }
    }

    fn procedure(&mut self, name: Box<[u8]>, at: usize) -> Result<Procedure> {
        let start = self.ops.len();
        while self.ops[start..].last() != Some(&Op::Return) {
            let at = self.at;
            let op = match self.cell("`I`, `D` or `\"`, and at last a RETURN")? {
                Cell::Instruction(mnemonic) => self.instruction(mnemonic, at)?,
                Cell::Number(number) => Op::Constant(Item::number(number)),
                Cell::Character(byte) => Op::Constant(Item::character(byte)),
            };
            self.ops.push(op);
        }
        let ops = start..self.ops.len();
        Ok(Procedure { name, ops, at })
    }

    fn instruction(&mut self, mnemonic: &str, at: usize) -> Result<Op> {
        let index = self.ops.len();
        let within = match mnemonic {
            "TEST" => Some("ENDCAS"),
            "THEN" | "ELSE" | "ENDTST" | "ENDCAS" => Some(mnemonic),
            _ => None,
        };
        let due = self.open.last().map(|open| open.closer);
        if (within.is_some() || mnemonic == "RETURN") && within != due {
            return Err(self.text.error(
                at,
                match due {
                    Some(closer) => format!("expected {closer} before {mnemonic}"),
                    None => format!("{mnemonic} is outside any IF or CASE"),
                },
            ));
        }
        if within == Some(mnemonic) {
            self.close();
        }
        let mut open = |closer, skips| self.open.push(Open { closer, skips });
        Ok(match mnemonic {
            "GP" => Op::Grammar,
            "RP" => Op::Local(0),
            "IP" => Op::Local(1),
            "PARM" => self.local()?,
            "FIRST" => Op::First,
            "REST" => Op::Rest,
            "OUTPUT" if self.machine == Machine::M0 => Op::Append,
            "OUTPUT" => Op::Store,
            "POP" => Op::Pop,
            "ISNULLI" => Op::IsNull,
            "EQUAL" => Op::Equal,
            "IF" => {
                open("THEN", vec![index]);
                Op::If(0)
            }
            "THEN" => {
                open("ELSE", vec![index]);
                Op::Skip(0)
            }
            "CASE" => {
                open("ENDCAS", Vec::new());
                Op::Marker
            }
            "TEST" => {
                open("ENDTST", vec![index]);
                Op::Test(0)
            }
            "ENDTST" => {
                self.open
                    .last_mut()
                    .into_iter()
                    .for_each(|case| case.skips.push(index));
                Op::Skip(0)
            }
            "PROCN" => {
                let name = self.name()?;
                self.references.push(Reference {
                    op: index,
                    name,
                    at,
                });
                Op::Procedure(0)
            }
            "CALL" => Op::Call,
            "RETURN" => Op::Return,
            "SAVE" => Op::Save,
            _ => Op::Marker,
        })
    }

    /// The instruction being read ends the innermost construct.
    fn close(&mut self) {
        let past = self.ops.len() as u32 + 1;
        for skip in self.open.pop().into_iter().flat_map(|open| open.skips) {
            if let Op::Test(target) | Op::If(target) | Op::Skip(target) = &mut self.ops[skip] {
                *target = past;
            }
        }
    }

    fn local(&mut self) -> Result<Op> {
        const WANTED: &str = "`D0` to `D5` after PARM";
        let at = self.at;
        match self.cell(WANTED)? {
            Cell::Number(local) if local < LOCALS as i64 => Ok(Op::Local(local as u8)),
            _ => Err(self.text.error(at, format!("expected {WANTED}"))),
        }
    }
}
