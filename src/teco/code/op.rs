//! The commands of a macro as the engine runs them.

use std::ops::Range;

use crate::teco::build::LetterCase;
use crate::teco::class::Test;
use crate::teco::fault::ErrorCode;
use crate::teco::flags::Flag;
use crate::teco::name::{Name, TextName};
use crate::teco::pattern::{Pattern, Prefilter};
use crate::teco::value::{Operator, Radix};

/// The index of a command in its macro.
pub(in crate::teco) type Pc = u32;

/// A text argument: where it is in the macro's text.
#[derive(Clone, Copy, Debug)]
pub(in crate::teco) struct Span {
    pub(super) start: u32,
    pub(super) end: u32,
}

impl Span {
    pub(in crate::teco) fn is_empty(self) -> bool {
        self.start == self.end
    }

    pub(super) fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// One command. A field named `colon` says that it has that modifier.
#[derive(Clone, Copy, Debug)]
#[repr(u8)]
pub(in crate::teco) enum Op {
    /// Digits, with their value in decimal.
    Digits(i64),
    /// `B` and `^^x`
    Constant(u8),
    /// `.`
    Pointer,
    Operator(Operator),
    /// `^_`
    Complement,
    Comma,
    /// `(`
    Open,
    /// `)`
    Close,
    /// ESC, `W` and `?`
    Discard,
    /// `!text!`
    Tag(Span),
    /// `A` without a colon
    Character,
    /// `C`, `R` and `J`
    Move {
        motion: Motion,
        colon: bool,
    },

    /// `Qq`
    Get(Name),
    /// `Uq`
    Set(Name),
    /// `%q`
    Increment(Name),
    /// `^Uq`
    Store {
        name: Name,
        colon: bool,
        text: Span,
    },
    /// `^Uq` with neither `@` nor an ESC next. If a value is pending, the text is commands.
    StoreUndelimited {
        name: Name,
        colon: bool,
        text: Span,
        /// An ESC ends the text before the macro ends.
        is_closed: bool,
    },

    /// `"x`, where x may name no test
    If(Option<Test>),
    /// `|`
    Else,
    /// `'`
    EndIf,
    /// `F|`
    SkipToElse,
    /// `F'`
    SkipToEndIf,
    /// `<`, inside the loop that `outer` opens
    Loop {
        outer: Option<Pc>,
    },
    /// `>`
    EndLoop,
    /// `;`
    Leave {
        colon: bool,
    },
    /// `F<`
    Restart,
    /// `F>`
    Continue,
    /// `O`, with an index into the code's `gotos`
    Goto(u32),
    /// `Mq`
    Call {
        name: Name,
        shares_locals: bool,
    },
    /// `EI`
    Include {
        name: Span,
        colon: bool,
    },
    /// Two ESCs
    Return,
    /// The end of the text
    End,
    /// `^C`
    Stop,

    /// Any search, with an index into the code's `searches`
    Search(u32),
    /// `^A`
    Type(Span),
    Edit(Edit),
    Environment(Environment),
    File {
        colon: bool,
        command: FileCommand,
    },

    /// No command: the next ones as one step, if nothing is pending.
    Superinstruction(Superinstruction),
    /// No command: the way back from an alternative reading of the text.
    Rejoin(Pc),
    /// A malformed command, which is an error only if it is executed.
    Fail(ErrorCode),
}

#[derive(Clone, Copy, Debug)]
pub(in crate::teco) enum Motion {
    Forward,
    Back,
    Jump,
}

/// The commands that do not affect the flow of control and are seldom in inner loops.
#[derive(Clone, Copy, Debug)]
pub(in crate::teco) enum Edit {
    /// `Z`
    Size,
    /// `H`
    Whole,
    /// `^S`
    LastLength,
    /// `^Y`
    LastRange,
    /// `L`
    Line,
    /// `^Q`
    LineDistance,
    /// `T`
    TypeLines,
    /// `V`
    View,
    /// `^T`
    TypeOrReadByte,
    /// `^L`
    TypeFormFeed,
    /// `=`, `==` and `===`
    TypeNumber { radix: Radix, colon: bool },
    /// `K`
    Kill,
    /// `D`
    Delete { colon: bool },
    /// `I`
    Insert(Span),
    /// TAB
    InsertAfterTab(Span),
    /// `FR`
    ReplaceLast(Span),
    /// `\`
    Backslash,
    /// `:Qq`
    TextLength(Name),
    /// `Xq`
    Extract { name: Name, colon: bool },
    /// `Gq`
    Recall { name: TextName, colon: bool },
    /// `[q`
    Push(Name),
    /// `]q`
    Pop { name: Name, colon: bool },
}

/// The commands that read or set a mode of the run, or tell of its surroundings.
#[derive(Clone, Copy, Debug)]
pub(in crate::teco) enum Environment {
    /// `^R`
    Radix,
    /// `^O` and `^D`
    SetRadix(Radix),
    Flag(Flag),
    /// `^V` and `^W`
    TextCase(LetterCase),
    /// `:W`
    TerminalSetting,
    /// `^E`
    AtFormFeed,
    /// `^N`
    AtEnd,
    /// `^Z`
    RegisterSpace,
    /// `^B`
    Date,
    /// `^H`
    Time,
    /// `EO`
    Version,
    /// `EJ`
    System,
    /// `EG`
    SystemCommand,
}

#[derive(Clone, Copy, Debug)]
pub(in crate::teco) enum FileCommand {
    /// `ER`
    Read(Span),
    /// `EW`
    Write(Span),
    /// `EB`
    Both(Span),
    /// `EP`
    SecondaryInput,
    /// `EA`
    SecondaryOutput,
    /// `EQq`
    ReadRegister(Name, Span),
    /// `E%q`
    WriteRegister(Name, Span),
    /// `EN`
    List(Span),
    /// `:A`
    Append,
    /// `Y`, which is protected, and `EY`
    Yank { is_protected: bool },
    /// `P`
    Page,
    /// `PW`
    WritePage,
    /// `EF`
    Close,
    /// `EK`
    Abandon,
    /// `EC`
    Finish,
    /// `EX`
    Exit,
}

#[derive(Debug)]
pub(in crate::teco) struct Search {
    pub(in crate::teco) scope: Scope,
    pub(in crate::teco) action: Action,
    /// It has `:` or `::`, and so returns a value.
    pub(in crate::teco) colon: bool,
    pub(in crate::teco) before_semicolon: bool,
    pub(in crate::teco) text: Span,
    /// Absent if the text is empty or faulty, or refers to registers. It holds only while
    /// texts are built in the initial mode.
    pub(in crate::teco) pattern: Option<Pattern>,
}

/// Where a search looks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::teco) enum Scope {
    /// `::`
    Pointer,
    /// `S`, `FS`, `FD` and `FK`
    Buffer,
    /// `FB` and `FC`
    Range,
    /// `N` and `FN`
    WrittenPages,
    /// `_` and `F_`, which are protected as `Y` is, and `E_`
    DroppedPages { is_protected: bool },
}

/// What a search does with its match.
#[derive(Clone, Copy, Debug)]
pub(in crate::teco) enum Action {
    Pass,
    Replace(Span),
    Delete,
    /// `FK`
    DeleteThrough,
}

/// A value that can be had without a command's usual work.
#[derive(Clone, Copy, Debug)]
pub(in crate::teco) enum Operand {
    Small(u8),
    /// `0A`
    Character,
    /// `Qq`
    Number(Name),
}

/// A common sequence of commands. `length` is how many they are.
#[derive(Clone, Copy, Debug)]
#[repr(u8)]
pub(in crate::teco) enum Superinstruction {
    /// `a-b"x`, or `a"x` with 0 for b
    Compare {
        left: Operand,
        right: Operand,
        test: Test,
        length: u8,
    },
    /// `0A-n"E`, which is most of the comparisons
    NextByteIs { byte: u8, length: u8 },
    /// `::Stext$"S`, with the index of the search
    Match { prefilter: Prefilter, index: u32 },
    /// `n;` for digits n
    Leave,
    /// `a@:^Uq//`
    AppendByte {
        byte: Operand,
        name: Name,
        length: u8,
    },
}
