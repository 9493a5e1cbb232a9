//! Which machine a program is for.

/// One of the report's two machines.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Machine {
    /// The machine of SEEDGOL-0, which cannot take back what it has written.
    M0,
    /// The machine of SEEDGOL-1.
    #[default]
    M1,
}

impl Machine {
    pub(super) fn parameters(self) -> usize {
        match self {
            Self::M0 => 2,
            Self::M1 => 3,
        }
    }

    /// Whether the translation is all that OUTPUT wrote, rather than ending at a pointer.
    pub(super) fn appends(self) -> bool {
        self == Self::M0
    }
}
