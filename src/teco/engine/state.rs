//! The state of a run. The other files of this folder add the commands to [`Engine`].

use std::io::Write;
use std::rc::Rc;

use super::streams::Files;
use crate::source::{Budget, Diagnostic, Input};
use crate::teco::buffer::Buffer;
use crate::teco::code::{Loaded, Pc};
use crate::teco::fault::Step;
use crate::teco::flags::Flags;
use crate::teco::memory::Memory;
use crate::teco::name::Name;
use crate::teco::options::Options;
use crate::teco::registers::Registers;
use crate::teco::terminal::Terminal;
use crate::teco::value::{Pending, Radix};

/// Why the engine has stopped without an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    /// The macro has come to its end.
    Finished,
    /// `^C` or `EX` has ended the run.
    Stopped,
    /// The register with the breakpoint has just been called. [`Engine::resume`] goes on with it.
    Breakpoint,
}

pub(crate) struct Engine<'a> {
    pub(super) options: Options,
    pub(super) memory: Memory,
    pub(super) buffer: Buffer,
    /// What diagnostics call the buffer.
    pub(super) buffer_name: String,
    pub(super) pointer: usize,
    pub(super) registers: Registers,
    pub(super) pending: Pending,
    /// The expressions that wait for a `)` or for the result of a macro.
    pub(super) outer: Vec<Pending>,
    /// The active macros, with the running one last.
    pub(super) frames: Vec<Frame>,
    pub(super) loops: Vec<Loop>,
    /// Where the running macro's loops start.
    pub(super) first_loop: usize,
    pub(super) radix: Radix,
    pub(super) flags: Flags,
    /// The guard of all that the decoder has prepared: numbers and texts mean what it assumed.
    pub(super) has_initial_modes: bool,
    /// The length of the text last found or inserted.
    pub(super) last_length: usize,
    pub(super) last_search: LastSearch,
    pub(super) terminal: Terminal<'a>,
    pub(super) files: Files,
    /// The commands executed. They are checked against the budget only at calls and jumps back.
    pub(super) steps: u64,
    pub(super) budget: Budget,
    pub(super) breakpoint: Option<Name>,
    pub(super) warnings: Warnings,
}

/// An active macro.
pub(super) struct Frame {
    pub(super) code: Rc<Loaded>,
    /// Its next command, as of the last time that the engine left it.
    pub(super) pc: Pc,
    /// The first command of its current command string.
    pub(super) start: Pc,
    pub(super) kind: FrameKind,
    /// The caller had an operator waiting, which was saved for the result.
    pub(super) is_operand: bool,
    /// Where its parentheses start among the outer expressions.
    pub(super) first_parenthesis: usize,
    pub(super) callers_first_loop: usize,
    /// Absent if it shares the caller's local registers.
    pub(super) callers_scope: Option<usize>,
}

/// Where an active macro came from. Only a file can hold several command strings.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum FrameKind {
    Register,
    /// The file given to the run.
    Main,
    /// A file that `EI` has read.
    Included {
        colon: bool,
    },
}

/// A running loop.
pub(super) struct Loop {
    /// The command after its `<`.
    pub(super) start: Pc,
    /// The iterations that are left, counting this one.
    pub(super) iterations: u64,
}

impl Loop {
    /// More iterations than any machine can run.
    pub(super) const WITHOUT_LIMIT: u64 = u64::MAX;
}

/// The search text that an empty one repeats.
#[derive(Clone)]
pub(super) enum LastSearch {
    None,
    /// That of a search in some code, whose pattern was prepared when it was decoded.
    Prepared(Rc<Loaded>, u32),
    Built(Rc<[u8]>),
}

/// One warning for each command that has caused one, however often.
#[derive(Default)]
pub(super) struct Warnings(pub(super) Vec<(Rc<Loaded>, u32, Diagnostic)>);

impl Warnings {
    pub(super) fn into_diagnostics(self) -> Vec<Diagnostic> {
        // A file that `EI` reads again is new code, with the same warnings.
        let mut distinct = Vec::new();
        for (.., warning) in self.0 {
            if !distinct.contains(&warning) {
                distinct.push(warning);
            }
        }
        distinct
    }
}

impl<'a> Engine<'a> {
    pub(crate) fn new(
        options: &Options,
        keyboard: Option<Input<'a>>,
        type_out: &'a mut dyn Write,
    ) -> Self {
        let memory = Memory::new(options.limits.memory);
        Self {
            options: options.clone(),
            buffer: Buffer::new(memory.clone()),
            buffer_name: String::new(),
            pointer: 0,
            registers: Registers::new(memory.clone()),
            pending: Pending::default(),
            outer: Vec::new(),
            frames: Vec::new(),
            loops: Vec::new(),
            first_loop: 0,
            radix: Radix::Decimal,
            flags: Flags::new(),
            has_initial_modes: true,
            last_length: 0,
            last_search: LastSearch::None,
            terminal: Terminal::new(keyboard, type_out),
            files: Files::default(),
            steps: 0,
            budget: options.limits.budget(),
            breakpoint: None,
            warnings: Warnings::default(),
            memory,
        }
    }

    pub(super) fn empty_buffer(&mut self) {
        self.buffer.delete(0..self.buffer.len());
        self.pointer = 0;
    }

    /// Inserts at the pointer, which ends after the text.
    pub(super) fn insert(&mut self, text: &[u8]) -> Step {
        self.buffer.insert(self.pointer, text)?;
        self.pass_inserted(text.len());
        Ok(())
    }

    pub(super) fn pass_inserted(&mut self, length: usize) {
        self.pointer += length;
        self.last_length = length;
    }
}
