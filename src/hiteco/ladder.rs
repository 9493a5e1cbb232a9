//! The bootstrap: from the one stored target to the compilers of all generations.
//!
//! Each rung is written so that both the rung before it and its own target can compile it.

use super::{Generation, driver};
use crate::source::{Error, ErrorKind, Input, Result, Source};
use crate::teco::{Macro, Options};

/// The target of the first rung.
const SEED: &[u8] = include_bytes!("../../macros/hiteco/hiteco1.tec");

pub(crate) struct Rung {
    pub(crate) name: &'static str,
    pub(crate) source: &'static [u8],
    /// The language of its source, which also decides how its target is driven.
    pub(crate) written_in: Generation,
    /// The generation whose compiler it is. A bridge is none's.
    compiles: Option<Generation>,
}

macro_rules! rung {
    ($name:literal, $written_in:ident, $compiles:expr) => {
        Rung {
            name: $name,
            source: include_bytes!(concat!("../../macros/hiteco/", $name, ".hit")),
            written_in: Generation::$written_in,
            compiles: $compiles,
        }
    };
}

static LADDER: [Rung; 7] = [
    rung!("hiteco1", One, Some(Generation::One)),
    rung!("bridge1to2", One, None),
    rung!("hiteco2", Two, Some(Generation::Two)),
    rung!("bridge2to3", Two, None),
    rung!("hiteco3", Three, Some(Generation::Three)),
    rung!("bridge3to4", Three, None),
    rung!("hiteco4", Four, Some(Generation::Four)),
];

/// A rung with a target.
pub(crate) struct Built {
    pub(crate) rung: &'static Rung,
    pub(crate) target: Source,
}

impl Built {
    fn new(rung: &'static Rung, target: Vec<u8>) -> Self {
        let target = Source::verbatim(format!("{}.tec", rung.name), target);
        Self { rung, target }
    }

    fn seed() -> Self {
        Self::new(&LADDER[0], SEED.into())
    }

    fn compile(&self, rung: &'static Rung) -> Result<Self> {
        let compiler = Macro::new(&self.target, &Options::new())?;
        let source = Input::new(format!("{}.hit", rung.name), rung.source);
        let (target, _) = driver::compile(&compiler, Some(self.rung.written_in), source)?;
        Ok(Self::new(rung, target))
    }

    /// Compiles its own source twice. The first result has the rung's own code in it, whoever
    /// compiled the rung before, so the second must be the same.
    fn fixed_point(&self) -> Result<Self> {
        let first = self.compile(self.rung)?;
        let second = first.compile(self.rung)?;
        expect_same(&first, &second).map(|()| second)
    }
}

fn expect_same(before: &Built, after: &Built) -> Result<()> {
    let (old, new) = (before.target.bytes(), after.target.bytes());
    if old == new {
        return Ok(());
    }
    let same = old.iter().zip(new).take_while(|(a, b)| a == b).count();
    let message = format!(
        "{} does not compile its own source to itself",
        before.target.name()
    );
    Err(Error::new(ErrorKind::Fault, message).at(after.target.locate(same)))
}

/// The fixed point of a generation's compiler, by the shortest climb.
pub(super) fn derive(generation: Generation) -> Result<Source> {
    let mut built = Built::seed();
    for rung in &LADDER[1..] {
        if built.rung.compiles == Some(generation) {
            break;
        }
        built = built.compile(rung)?;
    }
    Ok(built.compile(built.rung)?.target)
}

/// Climbs the whole ladder, and returns the fixed point of each rung.
pub(crate) fn climb() -> Result<Vec<Built>> {
    let seed = Built::seed();
    let mut climbed = vec![seed.fixed_point()?];
    expect_same(&seed, &climbed[0])?;
    for (below, rung) in LADDER[1..].iter().enumerate() {
        climbed.push(climbed[below].compile(rung)?.fixed_point()?);
    }
    Ok(climbed)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_target_that_is_not_its_sources_fixed_point_is_found_out() {
        let edited = Built::new(&LADDER[0], [SEED, b"! edited !"].concat());
        let error = expect_same(&edited, &edited.fixed_point().unwrap()).unwrap_err();
        assert!(
            error
                .to_string()
                .contains("hiteco1.tec does not compile its own source to itself")
        );
    }
}
