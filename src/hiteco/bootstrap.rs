//! The bootstrap: from the one stored target to the compilers of all generations.
//!
//! Each stage is written so that both the stage before it and its own target can compile it.

use super::driver;
use super::generation::Generation;
use crate::source::{Error, ErrorKind, Input, Result, Source};
use crate::teco::{Macro, Options};

/// The target of the first stage.
const SEED: &[u8] = include_bytes!("../../macros/hiteco/hiteco1.tec");

pub(crate) struct Stage {
    pub(crate) name: &'static str,
    pub(crate) source: &'static [u8],
    /// The language of its source, which also decides how its target is driven.
    pub(crate) written_in: Generation,
    /// The generation whose compiler it is. A bridge is none's.
    compiles: Option<Generation>,
}

macro_rules! stage {
    ($name:literal, $written_in:ident, $compiles:expr) => {
        Stage {
            name: $name,
            source: include_bytes!(concat!("../../macros/hiteco/", $name, ".hit")),
            written_in: Generation::$written_in,
            compiles: $compiles,
        }
    };
}

static STAGES: [Stage; 7] = [
    stage!("hiteco1", One, Some(Generation::One)),
    stage!("bridge1to2", One, None),
    stage!("hiteco2", Two, Some(Generation::Two)),
    stage!("bridge2to3", Two, None),
    stage!("hiteco3", Three, Some(Generation::Three)),
    stage!("bridge3to4", Three, None),
    stage!("hiteco4", Four, Some(Generation::Four)),
];

/// A stage with a target.
pub(crate) struct Built {
    pub(crate) stage: &'static Stage,
    pub(crate) target: Source,
}

impl Built {
    fn new(stage: &'static Stage, target: Vec<u8>) -> Self {
        let target = Source::verbatim(format!("{}.tec", stage.name), target);
        Self { stage, target }
    }

    fn seed() -> Self {
        Self::new(&STAGES[0], SEED.into())
    }

    fn compile(&self, stage: &'static Stage) -> Result<Self> {
        let compiler = Macro::new(&self.target, &Options::new())?;
        let source = Input::new(format!("{}.hit", stage.name), stage.source);
        let (target, _) = driver::compile(&compiler, Some(self.stage.written_in), source)?;
        Ok(Self::new(stage, target))
    }

    /// Compiles its own source twice. The first result has the stage's own code in it, whoever
    /// compiled the stage before, so the second must be the same.
    fn fixed_point(&self) -> Result<Self> {
        let first = self.compile(self.stage)?;
        let second = first.compile(self.stage)?;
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

/// The fixed point of a generation's compiler, through the fewest stages.
pub(super) fn derive(generation: Generation) -> Result<Source> {
    let mut built = Built::seed();
    for stage in &STAGES[1..] {
        if built.stage.compiles == Some(generation) {
            break;
        }
        built = built.compile(stage)?;
    }
    Ok(built.compile(built.stage)?.target)
}

/// Builds every stage, and returns the fixed point of each.
pub(crate) fn build_stages() -> Result<Vec<Built>> {
    let seed = Built::seed();
    let mut built = vec![seed.fixed_point()?];
    expect_same(&seed, &built[0])?;
    for (below, stage) in STAGES[1..].iter().enumerate() {
        built.push(built[below].compile(stage)?.fixed_point()?);
    }
    Ok(built)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_target_that_is_not_its_sources_fixed_point_is_found_out() {
        let edited = Built::new(&STAGES[0], [SEED, b"! edited !"].concat());
        let error = expect_same(&edited, &edited.fixed_point().unwrap()).unwrap_err();
        assert!(
            error
                .to_string()
                .contains("hiteco1.tec does not compile its own source to itself")
        );
    }
}
