//! The generations of the language.

/// A generation of the language. A program of one is not, as a rule, a program of the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Generation {
    /// Terminals, choices and repetition, with all else in raw TECO.
    One = 1,
    /// Adds conditions, loops and single characters.
    Two,
    /// Adds named procedures. It is a reconstruction.
    Three,
    /// Adds required symbols, assignments, arithmetic and `CASE`.
    Four,
}
