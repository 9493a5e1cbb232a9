//! A program for M0 or M1, with its skips and procedure names resolved.

use std::ops::Range;

use super::item::{Constant, Item};
use super::kind::Machine;
use crate::grammar::text::Text;
use crate::source::{Error, ErrorKind};

/// An instruction of either machine. Each is one fetch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Op {
    Constant(Item),
    /// GP.
    Grammar,
    /// PARM, and M0's RP and IP: 0 to 5 are RP, IP, OP, OTEMP, ITEMP and BTEMP.
    Local(u8),
    First,
    Rest,
    /// M1's OUTPUT, which stores at a pointer.
    Store,
    /// M0's OUTPUT, which appends.
    Append,
    Pop,
    IsNull,
    Equal,
    /// CASE, ENDCAS and ELSE, which do nothing.
    Marker,
    /// TEST, and where it skips to.
    Test(u32),
    /// IF, and where it skips to.
    If(u32),
    /// ENDTST and THEN.
    Skip(u32),
    /// PROCN, and the index of the procedure.
    Procedure(u32),
    Call,
    Return,
    Save,
}

/// How many locals a call has.
pub(super) const LOCALS: usize = 6;

/// Where SAVE puts the top three items, from the top.
pub(super) const TEMPORARIES: Range<usize> = 3..6;

pub(super) struct Procedure {
    /// Empty for the main program.
    pub name: Box<[u8]>,
    pub ops: Range<usize>,
    /// Where it is in the text.
    pub at: usize,
}

pub(in crate::seed) struct Code {
    pub machine: Machine,
    pub(super) ops: Vec<Op>,
    /// The main program is the first.
    pub(super) procedures: Vec<Procedure>,
    /// What the user wrote: machine text, or the SEEDGOL from which it came.
    pub(super) text: Text,
}

/// What a running program can do wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fault {
    Underflow,
    NotAString,
    RestOfEmpty,
    NotACharacter,
    NotAnOutputPointer,
    NotAProcedure,
    NoVerdict,
    NoTranslation,
}

impl Fault {
    pub const ALL: [Self; 8] = [
        Self::Underflow,
        Self::NotAString,
        Self::RestOfEmpty,
        Self::NotACharacter,
        Self::NotAnOutputPointer,
        Self::NotAProcedure,
        Self::NoVerdict,
        Self::NoTranslation,
    ];

    fn words(self) -> &'static str {
        match self {
            Self::Underflow => "underflow of the evaluation stack",
            Self::NotAString => "FIRST or REST of something that is not a string",
            Self::RestOfEmpty => "REST of an empty string",
            Self::NotACharacter => "OUTPUT of something that is not a character",
            Self::NotAnOutputPointer => "OUTPUT to something that is not an output pointer",
            Self::NotAProcedure => "CALL of something that is not a procedure",
            Self::NoVerdict => "a missing result: there is no verdict",
            Self::NoTranslation => "a missing result: no output pointer follows TRUE",
        }
    }
}

impl Code {
    pub(super) fn title(&self, procedure: usize) -> String {
        match procedure {
            0 => "the main program".into(),
            _ => format!(
                "procedure `{}`",
                self.procedures[procedure].name.escape_ascii()
            ),
        }
    }

    pub(super) fn error(&self, fault: Fault, procedure: usize) -> Error {
        let message = format!("{}, in {}", fault.words(), self.title(procedure));
        Error::new(ErrorKind::Fault, message).at(self.text.locate(self.procedures[procedure].at))
    }

    /// The name of the procedure that starts at this instruction, if one does.
    pub fn name_at(&self, at: usize) -> Option<String> {
        let index = self
            .procedures
            .binary_search_by_key(&at, |procedure| procedure.ops.start)
            .ok()?;
        Some(self.procedures[index].name.escape_ascii().to_string())
    }

    /// One instruction a line, without markers. `label` names each place that is skipped to,
    /// and each procedure; it is given the index of the instruction there.
    pub fn listing(&self, mut label: impl FnMut(usize) -> String) -> String {
        let mut is_target = vec![false; self.ops.len()];
        for op in &self.ops {
            if let Op::Test(target) | Op::If(target) | Op::Skip(target) = *op {
                is_target[target as usize] = true;
            }
        }
        let mut lines = Vec::new();
        for (index, procedure) in self.procedures.iter().enumerate() {
            if index > 0 {
                lines.push(format!("PROCEDURE {}", label(procedure.ops.start)));
            }
            for at in procedure.ops.clone() {
                lines.extend(is_target[at].then(|| format!("LABEL {}", label(at))));
                lines.push(match self.ops[at] {
                    Op::Constant(item) => match item.as_constant() {
                        Constant::Number(number) => format!("NUMBER {number}"),
                        Constant::Character(code) => format!("CHARACTER {code}"),
                    },
                    Op::Grammar => "GP".into(),
                    Op::Local(local) => format!("PARM {local}"),
                    Op::Store | Op::Append => "OUTPUT".into(),
                    Op::IsNull => "ISNULLI".into(),
                    Op::Marker => continue,
                    Op::Test(target) => format!("TEST {}", label(target as usize)),
                    Op::If(target) => format!("IF {}", label(target as usize)),
                    Op::Skip(target) => format!("SKIP {}", label(target as usize)),
                    Op::Procedure(callee) => {
                        format!(
                            "PROCN {}",
                            label(self.procedures[callee as usize].ops.start)
                        )
                    }
                    Op::Return if index == 0 => "HALT".into(),
                    op => format!("{op:?}").to_uppercase(),
                });
            }
        }
        lines.join("\n") + "\n"
    }
}
