//! Putting a [`Code`] together from the lexer's commands.

use foldhash::HashMap;

use super::command::{Command, Exits, resolve_exits};
use super::lexer::{Lexeme, Lexer, Position};
use super::op::{Op, Pc, Search, Span};
use super::script::Script;
use super::superinstruction;
use super::tags::{Goto, Tag, Tags};
use super::unit::Code;
use crate::teco::build::{Mode, build};
use crate::teco::fault::{ErrorCode, Step};
use crate::teco::memory::Memory;
use crate::teco::pattern::Pattern;
use crate::teco::value::Radix;

/// Fails only for want of memory: a malformed command is an error when it is executed.
pub(in crate::teco) fn decode(script: &Script, memory: &Memory) -> Step<Code> {
    Decoder::new(script, memory).decode(false)
}

/// Adds the readings of the text that only a run can choose; see [`Code::alternatives`].
pub(super) fn decode_with_alternatives(script: &Script, memory: &Memory) -> Step<Code> {
    Decoder::new(script, memory).decode(true)
}

struct Decoder<'a> {
    text: &'a [u8],
    memory: &'a Memory,
    code: Code,
    /// Where each command ends in the text. A superinstruction has no end.
    ends: Vec<Option<Position>>,
    /// The command that comes next at each position of the readings that are complete.
    known: HashMap<Position, Pc>,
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
            main_length: 0,
            alternatives: HashMap::default(),
            size: size_of::<Code>() + script.text().len(),
        };
        Self {
            text: script.text(),
            memory,
            code,
            ends: Vec::new(),
            known: HashMap::default(),
            open_loop: None,
        }
    }

    fn decode(mut self, with_alternatives: bool) -> Step<Code> {
        self.read_from(Position::at(0))?;
        self.code.main_length = self.code.commands.len();
        if with_alternatives {
            self.read_alternatives()?;
        }
        self.code.commands.shrink_to_fit();
        Ok(self.code)
    }

    /// Adds the commands from `start` until the text ends or a known reading is met.
    fn read_from(&mut self, start: Position) -> Step {
        let first = self.code.commands.len();
        let mut lexer = Lexer::new(self.text, start);
        loop {
            let (lexeme, offset) = lexer.lexeme();
            let op = self.op(lexeme, offset)?;
            self.insert(self.code.commands.len(), op, offset, Some(lexer.position()))?;
            if matches!(op, Op::End) {
                break;
            }
            if let Some(&next) = self.known.get(&lexer.position()) {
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

    /// Reads on from the other end of every command that has two, in the new readings too.
    fn read_alternatives(&mut self) -> Step {
        let (mut pc, mut noted) = (0, 0);
        while pc < self.code.commands.len() {
            for before in noted..self.code.commands.len() - 1 {
                if let Some(end) = self.ends[before] {
                    self.known.entry(end).or_insert(before as Pc + 1);
                }
            }
            noted = self.code.commands.len();
            if let Some(end) = self.other_end(pc) {
                if !self.known.contains_key(&end) {
                    // One more reading must not overflow the indices.
                    if noted > (Pc::MAX / 4) as usize {
                        return Err(ErrorCode::Mem.saying("the macro has too many commands"));
                    }
                    self.read_from(end)?;
                    self.known.insert(end, noted as Pc);
                }
                self.charge(2 * size_of::<(Pc, Pc)>())?;
                self.code.alternatives.insert(pc as Pc, self.known[&end]);
            }
            pc += 1;
        }
        Ok(())
    }

    /// Where a command may end when it runs, if that is not where it ends when it is skipped.
    fn other_end(&self, pc: usize) -> Option<Position> {
        let (Command { op, offset, .. }, usual) = (&self.code.commands[pc], self.ends[pc]?);
        match op {
            Op::Digits(_) => {
                let digits = self.text[*offset as usize..].iter().copied();
                let mut end = usual;
                end.offset = offset + Radix::Hexadecimal.read(digits).1 as u32;
                (end != usual).then_some(end)
            }
            Op::StoreUndelimited { text, .. } => Some(Position::at(text.start)),
            _ => None,
        }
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
            Lexeme::Op(Op::Tag(text)) if self.code.main_length == 0 => {
                self.charge(Tags::ENTRY_SIZE + text.range().len())?;
                let outer = self.open_loop;
                self.code
                    .tags
                    .add(&self.text[text.range()], Tag { pc, offset, outer });
                Op::Tag(text)
            }
            Lexeme::Op(op) => op,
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
        if let Ok(built) = build(&self.text[text.range()], Mode::INITIAL, None, self.memory) {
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
        let built = build(
            &self.text[search.text.range()],
            Mode::INITIAL,
            None,
            self.memory,
        )
        .ok();
        let built = built.filter(|built| !built.is_empty());
        search.pattern = built.and_then(|built| Pattern::parse(&built, None, self.memory).ok());
        self.charge(2 * size_of::<Search>() + search.pattern.as_ref().map_or(0, Pattern::size))?;
        self.code.searches.push(search);
        Ok(Op::Search(self.code.searches.len() as u32 - 1))
    }

    fn insert(&mut self, pc: usize, op: Op, offset: u32, end: Option<Position>) -> Step {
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
