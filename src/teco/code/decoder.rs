//! Putting a [`Code`] together from the lexer's commands.

use foldhash::HashMap;

use super::command::{Command, Exits, resolve_exits};
use super::lexer::{Lexeme, Lexer};
use super::op::{Op, Pc, Search, Span};
use super::script::Script;
use super::superinstruction;
use super::tags::{Goto, Tag, Tags};
use super::unit::Code;
use crate::teco::build::build;
use crate::teco::fault::Step;
use crate::teco::memory::Memory;
use crate::teco::pattern::Pattern;
use crate::teco::value::Radix;

/// Fails only for want of memory: a malformed command is an error when it is executed.
pub(in crate::teco) fn decode(script: &Script, memory: &Memory) -> Step<Code> {
    Decoder::new(script, memory).decode(false)
}

/// Adds the readings of the text that begin where a hexadecimal number ends.
pub(super) fn decode_for_hexadecimal(script: &Script, memory: &Memory) -> Step<Code> {
    Decoder::new(script, memory).decode(true)
}

struct Decoder<'a> {
    text: &'a [u8],
    memory: &'a Memory,
    code: Code,
    /// Where each command ends in the text. A superinstruction has no end.
    ends: Vec<Option<u32>>,
    /// The `<` of the loop that is open where the lexer is.
    open_loop: Option<Pc>,
}

impl<'a> Decoder<'a> {
    fn new(script: &'a Script, memory: &'a Memory) -> Self {
        let code = Code {
            script: script.clone(),
            commands: Vec::new(),
            searches: Vec::new(),
            gotos: Vec::new(),
            tags: Tags::default(),
            resumptions: HashMap::default(),
            size: size_of::<Code>() + script.text().len(),
        };
        Self {
            text: script.text(),
            memory,
            code,
            ends: Vec::new(),
            open_loop: None,
        }
    }

    fn decode(mut self, for_hexadecimal: bool) -> Step<Code> {
        self.read_from(0)?;
        if for_hexadecimal {
            self.read_after_hexadecimal_numbers()?;
        }
        self.code.commands.shrink_to_fit();
        Ok(self.code)
    }

    /// Adds the commands from `offset` until the text ends or a known reading is met.
    fn read_from(&mut self, offset: usize) -> Step {
        let first = self.code.commands.len();
        let mut lexer = Lexer::new(self.text, offset);
        loop {
            let (lexeme, offset) = lexer.lexeme();
            let op = self.op(lexeme, offset)?;
            self.insert(self.code.commands.len(), op, offset, Some(lexer.offset()))?;
            if matches!(op, Op::End) {
                break;
            }
            if let Some(&next) = self.code.resumptions.get(&lexer.offset()) {
                self.insert(self.code.commands.len(), Op::Rejoin(next), offset, None)?;
                break;
            }
            if let Some((superinstruction, start)) =
                superinstruction::ending(&self.code.commands[first..], &self.code.searches)
            {
                let offset = self.code.commands[first + start].offset;
                self.insert(
                    first + start,
                    Op::Superinstruction(superinstruction),
                    offset,
                    None,
                )?;
            }
        }
        resolve_exits(&mut self.code.commands, first);
        Ok(())
    }

    /// Makes sure that there is a command to go on with after every number, read in radix 16.
    fn read_after_hexadecimal_numbers(&mut self) -> Step {
        let (mut pc, mut noted) = (0, 0);
        while pc < self.code.commands.len() {
            for before in noted..self.code.commands.len() - 1 {
                let resumption = self.ends[before].map(|end| (end, before as Pc + 1));
                self.code.resumptions.extend(resumption);
                self.charge(2 * size_of::<(u32, Pc)>())?;
            }
            noted = self.code.commands.len();
            let Command { op, offset, .. } = self.code.commands[pc];
            if matches!(op, Op::Digits(_)) {
                let digits = self.text[offset as usize..].iter().copied();
                let end = offset + Radix::Hexadecimal.read(digits).1 as u32;
                if !self.code.resumptions.contains_key(&end) {
                    self.read_from(end as usize)?;
                    self.code.resumptions.insert(end, noted as Pc);
                }
            }
            pc += 1;
        }
        Ok(())
    }

    fn op(&mut self, lexeme: Lexeme, offset: u32) -> Step<Op> {
        let pc = self.code.commands.len() as Pc;
        Ok(match lexeme {
            Lexeme::Op(Op::Loop { .. }) => Op::Loop {
                outer: self.open_loop.replace(pc),
            },
            Lexeme::Op(Op::EndLoop) => {
                self.open_loop = self
                    .open_loop
                    .and_then(|pc| self.code.commands[pc as usize].outer_loop());
                Op::EndLoop
            }
            Lexeme::Op(op) => op,
            Lexeme::Tag(text) => {
                self.charge(Tags::ENTRY_SIZE + text.range().len())?;
                let outer = self.open_loop;
                self.code
                    .tags
                    .add(&self.text[text.range()], Tag { pc, offset, outer });
                Op::Discard
            }
            Lexeme::Goto(text) => self.goto(text)?,
            Lexeme::Search(search) => self.search(search)?,
        })
    }

    fn goto(&mut self, text: Span) -> Step<Op> {
        let mut goto = Goto {
            text,
            whole: None,
            entries: Box::default(),
        };
        if let Ok(built) = build(&self.text[text.range()], None, self.memory) {
            let entries = built.split(|&byte| byte == b',');
            let labels = entries.clone().count() + 1;
            self.charge(labels.saturating_mul(Tags::ENTRY_SIZE) + 2 * built.len())?;
            goto.whole = Some(self.code.tags.intern(&built));
            let label = |entry: &[u8]| (!entry.is_empty()).then(|| self.code.tags.intern(entry));
            goto.entries = entries.map(label).collect();
        }
        self.code.gotos.push(goto);
        Ok(Op::Goto(self.code.gotos.len() as u32 - 1))
    }

    fn search(&mut self, mut search: Search) -> Step<Op> {
        let built = build(&self.text[search.text.range()], None, self.memory).ok();
        let built = built.filter(|built| !built.is_empty());
        search.pattern = built.and_then(|built| Pattern::parse(&built, None, self.memory).ok());
        self.charge(2 * size_of::<Search>() + search.pattern.as_ref().map_or(0, Pattern::size))?;
        self.code.searches.push(search);
        Ok(Op::Search(self.code.searches.len() as u32 - 1))
    }

    fn insert(&mut self, pc: usize, op: Op, offset: u32, end: Option<u32>) -> Step {
        self.charge(size_of::<Command>())?;
        let exits = Exits::NONE;
        self.code.commands.insert(pc, Command { op, offset, exits });
        self.ends.insert(pc, end);
        Ok(())
    }

    fn charge(&mut self, bytes: usize) -> Step {
        self.code.size = self.code.size.saturating_add(bytes);
        self.memory.check(self.code.size)
    }
}
