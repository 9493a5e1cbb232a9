//! The classes that exist before any definition is read.

use super::class::Kind;
use crate::cc::ids::ClassId;

/// Each category's number and spelling, in the order of trial.
type Categories = &'static [(i64, &'static str)];

/// Gives each class a constant, which is its place in the table.
macro_rules! built_in {
    ($($id:ident $name:literal $kind:ident $categories:expr;)+) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Place { $($id),+ }

        impl ClassId {
            $(pub(in crate::cc) const $id: Self = Self(Place::$id as u32);)+
        }

        pub(super) const TABLE: &[(ClassId, &str, Kind, Categories)] =
            &[$((ClassId::$id, $name, Kind::$kind, &$categories)),+];
    };
}

built_in! {
    N "N" Primitive [];
    ES "ES" Primitive [];
    A "A" Primitive [];
    B "B" Primitive [];
    OW "OW" Primitive [];
    PI "PI" Primitive [];
    RESOLVED "RESOLVED-P" Primitive [];
    GENERATED "GENERATED-P" Primitive [];
    AB "AB" Phrase [(1, "[A]"), (2, "[B]")];
    ABN "ABN" Phrase [(1, "[A]"), (2, "[B]"), (3, "[N]")];
    ADDR "ADDR" Phrase [(1, "[AB] + [ABN]"), (2, "[AB] - [ABN]"), (3, "[AB]")];
    WORD "WORD" Phrase [(1, "[ADDR]"), (2, "([ADDR])"), (3, "-[N]"), (4, "[N]"), (5, "[OW]")];
    OPERATOR "OPERATOR" Phrase [
        (1, "+"), (2, "-"), (3, "×"), (3, "*"), (4, "/"), (5, "&"), (6, "∨"), (6, "|"),
    ];
    COMPARATOR "COMPARATOR" Phrase [
        (5, ">="), (6, "<="), (1, "="), (2, "≠"), (2, "!="), (3, ">"), (4, "<"), (5, "≥"), (6, "≤"),
    ];
    IU "IU" Phrase [(1, "IF"), (2, "UNLESS")];
    LABEL "LABEL" Phrase [(1, "[ABN]")];
    SS "SS" Format [];
    AS "AS" Format [];
    BS "BS" Format [
        (1, "[AB] = [WORD]"),
        (2, "[AB] = [WORD][OPERATOR][WORD]"),
        (3, "([ADDR]) = [WORD]"),
        (4, "([ADDR]) = [WORD][OPERATOR][WORD]"),
        (5, "JUMP [LABEL]"),
        (6, "JUMP [LABEL][IU][WORD][COMPARATOR][WORD]"),
        (7, "CALL R [ABN]"),
        (8, "END"),
        (9, "LET [PI] = [RESOLVED-P]"),
        (10, "LET [PI] = [GENERATED-P]"),
        (11, "[AB] = NUMBER OF [PI]"),
        (12, "[AB] = CATEGORY OF [PI]"),
        (13, "[AB] = CLASS OF [PI]"),
        (14, "JUMP [LABEL][IU][PI] = [RESOLVED-P]"),
        (15, "RESOLVE [PI] = [RESOLVED-P]"),
        (16, "GENERATE [PI] = [GENERATED-P]"),
        (17, "JUMP [LABEL][IU][PI] IS [RESOLVED-P]"),
    ];
    // What stands before the text of a text instruction. No identifier can spell this name.
    TEXT_HEAD "(text)" Format [
        (1, "PRINT \""),
        (2, "WRITE \""),
        (3, "ERROR \""),
        (4, "ENTER [WORD] UNDER \""),
        (5, "[AB] = ENTRY \""),
        (6, "[AB] = KEY \""),
    ];
}

impl ClassId {
    pub(super) fn is_built_in(self) -> bool {
        (self.0 as usize) < TABLE.len()
    }

    /// Whether its phrases may stand anywhere, rather than in instructions alone.
    pub(in crate::cc) fn is_ordinary(self) -> bool {
        !self.is_handed_on() && !matches!(self, Self::AS | Self::BS)
    }

    /// Whether its parameters refer to those of another call, rather than holding a record.
    pub(in crate::cc) fn is_handed_on(self) -> bool {
        matches!(self, Self::PI | Self::RESOLVED | Self::GENERATED)
    }
}
