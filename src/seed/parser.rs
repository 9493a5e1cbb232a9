//! Running a grammar's rules on a text, and explaining a refusal.

use std::io::{self, Write};
use std::sync::OnceLock;

use super::direct::Compiled;
use super::grammar::explain::{self, Expectation};
use super::grammar::{Grammar, interp};
use super::limits::{Limits, Verdict};
use super::optimize::{memoized, optimized};
use super::text::Text;
use crate::source::{Error, ErrorKind, Result};

/// How rules are run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Method {
    /// Interpreted as they were written.
    Reference,
    /// Interpreted, but never in exponential time.
    Memoized,
    Direct,
}

enum Runner {
    Interpreted(Grammar),
    Compiled {
        plain: Compiled,
        grammar: Grammar,
        /// Made when an input first needs it.
        memoized: OnceLock<Box<Runner>>,
    },
}

impl Runner {
    fn new(grammar: &Grammar, method: Method) -> Result<Self> {
        match method {
            Method::Reference => Ok(Self::Interpreted(grammar.clone())),
            Method::Memoized => Ok(Self::Interpreted(memoized(&optimized(grammar)))),
            Method::Direct => Self::compiled(&optimized(grammar)),
        }
    }

    fn compiled(grammar: &Grammar) -> Result<Self> {
        Ok(Self::Compiled {
            plain: Compiled::new(grammar)?,
            grammar: grammar.clone(),
            memoized: OnceLock::new(),
        })
    }

    fn run(
        &self,
        text: &Text,
        limits: &Limits,
        unmet: &mut [usize],
        output: &mut dyn Write,
    ) -> Result<Verdict> {
        match self {
            Self::Interpreted(grammar) => interp::run(grammar, text, limits, unmet, output),
            Self::Compiled {
                plain,
                grammar,
                memoized: slower,
            } => {
                if let Some(verdict) = plain.run(text, limits, unmet, output)? {
                    return Ok(verdict);
                }
                let slower = slower.get_or_init(|| {
                    let grammar = memoized(grammar);
                    Box::new(Self::compiled(&grammar).unwrap_or(Self::Interpreted(grammar)))
                });
                slower.run(text, limits, unmet, output)
            }
        }
    }
}

pub(super) struct Parser {
    grammar: Grammar,
    method: Method,
    translator: Runner,
    /// Made when an input is first refused.
    explainer: OnceLock<(Runner, Vec<Expectation>)>,
}

impl Parser {
    pub fn new(grammar: Grammar, method: Method) -> Result<Self> {
        Ok(Self {
            translator: Runner::new(&grammar, method)?,
            grammar,
            method,
            explainer: OnceLock::new(),
        })
    }

    /// Writes the translation of `text`, if it is accepted.
    pub fn run(&self, text: &Text, limits: &Limits, output: &mut dyn Write) -> Result<Verdict> {
        self.translator.run(text, limits, &mut [], output)
    }

    /// The error for a text that the grammar does not accept.
    pub fn refusal(&self, text: &Text, limits: &Limits) -> Error {
        let (runner, expectations) = self.explainer.get_or_init(|| {
            let (grammar, expectations) = explain::explaining(&self.grammar);
            let runner = Runner::new(&grammar, self.method);
            let interpreted = |_| Runner::Interpreted(memoized(&optimized(&grammar)));
            (runner.unwrap_or_else(interpreted), expectations)
        });
        let mut unmet = vec![0; expectations.len()];
        match runner.run(text, limits, &mut unmet, &mut io::sink()) {
            Ok(_) => explain::refusal(text, expectations, &unmet),
            Err(cause) => Error::new(ErrorKind::Refused, format!("{} is refused", text.name()))
                .note(format!("the place was not found: {cause}")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::seed::{Language, notation};
    use crate::source::{Input, Source};

    /// The memoized forms run only on rare inputs, so here they are run on ordinary ones.
    #[test]
    fn the_memoized_forms_write_what_the_plain_one_does() {
        let rules = "e = n:@ `(${n} ` a:t '+' e ` ${a})` / `-` t '-' e / (t ',')* t;
                     t = '(' e ')' / <[a-z]+> @2;";
        let checked = notation::read(&Source::new("t", rules), Language::Extended, 999).unwrap();
        let slower = memoized(&optimized(&checked.grammar));
        let runners = [
            Runner::Interpreted(checked.grammar),
            Runner::compiled(&slower).unwrap(),
            Runner::Interpreted(slower),
        ];
        let mut random = fastrand::Rng::with_seed(1);
        let mut accepted = 0;
        for _ in 0..3000 {
            let pieces = ["a", "bc", "+", "-", ",", "(", ")", "(a+b)", "x,"];
            let input: String = (0..random.usize(..7))
                .map(|_| random.choice(pieces).unwrap())
                .collect();
            let text = Text::exact(Input::new("t", input.as_bytes())).unwrap();
            let [wanted, compiled, interpreted] = runners.each_ref().map(|runner| {
                let mut output = Vec::new();
                let verdict = runner
                    .run(&text, &Limits::default(), &mut [], &mut output)
                    .unwrap();
                verdict.is_accepted.then_some(output)
            });
            assert_eq!((&compiled, &interpreted), (&wanted, &wanted), "{input}");
            accepted += usize::from(wanted.is_some());
        }
        assert!(accepted > 200, "{accepted}");
    }
}
