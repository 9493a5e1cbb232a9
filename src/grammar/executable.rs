//! Running a grammar's rules on a text, and explaining a refusal.

use std::io::{self, Write};
use std::sync::OnceLock;

#[cfg(feature = "cranelift")]
use super::codegen::{self, Compiled};
use super::explain::{self, Expectation};
use super::interp;
use super::ir::Grammar;
use super::optimize::{memoized, optimized};
use super::text::Text;
use super::verdict::Verdict;
use crate::source::{Diagnostic, Error, ErrorKind, Limits, Result};

/// How rules are run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Method {
    /// Interpreted as they were written.
    Reference,
    /// Interpreted, but never in exponential time.
    Optimized,
    /// Compiled, or if they are too large for that, as `Optimized`.
    Direct,
}

/// The steps, for each byte of input, after which an interpreted run is thought exponential.
const PATIENCE: u64 = 256;

/// One form of a grammar, ready to run.
enum Form {
    Interpreted(Grammar),
    #[cfg(feature = "cranelift")]
    Compiled(Box<Compiled>),
}

impl Form {
    fn new(grammar: &Grammar, method: Method) -> Result<Self> {
        match method {
            #[cfg(feature = "cranelift")]
            Method::Direct if codegen::is_compilable(grammar) => {
                Ok(Self::Compiled(Box::new(Compiled::new(grammar)?)))
            }
            _ => Ok(Self::Interpreted(grammar.clone())),
        }
    }

    /// `None` if the run is given up as too long.
    fn run(
        &self,
        text: &Text,
        limits: &Limits,
        unmet: &mut [usize],
        output: &mut dyn Write,
    ) -> Result<Option<Verdict>> {
        match self {
            Self::Interpreted(grammar) => interp::run(grammar, text, limits, unmet, output),
            #[cfg(feature = "cranelift")]
            Self::Compiled(code) => code.run(text, limits, unmet, output),
        }
    }
}

/// A grammar's plain form, and the memoized one for input on which that is too slow.
struct Runner {
    method: Method,
    grammar: Grammar,
    plain: Form,
    memoized: OnceLock<Form>,
}

impl Runner {
    fn new(grammar: &Grammar, method: Method) -> Result<Self> {
        let grammar = match method {
            Method::Reference => grammar.clone(),
            _ => optimized(grammar),
        };
        Ok(Self {
            method,
            plain: Form::new(&grammar, method)?,
            grammar,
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
        let mut form = &self.plain;
        if self.method != Method::Reference {
            let steps = PATIENCE * text.padded().len() as u64;
            let steps = Some(limits.steps.map_or(steps, |most| most.min(steps)));
            if let Some(verdict) = form.run(text, &Limits { steps, ..*limits }, unmet, output)? {
                return Ok(verdict);
            }
            form = self.memoized.get_or_init(|| {
                let grammar = memoized(&self.grammar);
                Form::new(&grammar, self.method).unwrap_or(Form::Interpreted(grammar))
            });
        }
        form.run(text, limits, unmet, output)?
            .ok_or_else(|| limits.budget().exhausted("steps"))
    }
}

pub(crate) struct Executable {
    grammar: Grammar,
    translator: Runner,
    /// Made when an input is first refused.
    explainer: OnceLock<(Result<Runner>, Vec<Expectation>)>,
}

impl Executable {
    pub fn new(grammar: Grammar, method: Method) -> Result<Self> {
        Ok(Self {
            translator: Runner::new(&grammar, method)?,
            grammar,
            explainer: OnceLock::new(),
        })
    }

    /// Says so if the grammar was to be compiled, and is not.
    pub fn warning(&self) -> Option<Diagnostic> {
        let Runner { method, plain, .. } = &self.translator;
        let is_slow = cfg!(feature = "cranelift")
            && *method == Method::Direct
            && matches!(plain, Form::Interpreted(_));
        is_slow.then(|| {
            Diagnostic::warning(
                "the grammar is too large to compile to machine code; interpreting it",
            )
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
            let runner = Runner::new(&grammar, self.translator.method);
            (
                runner.or_else(|_| Runner::new(&grammar, Method::Optimized)),
                expectations,
            )
        });
        let mut unmet = vec![0; expectations.len()];
        let runner = runner.as_ref().map_err(Error::clone);
        match runner.and_then(|runner| runner.run(text, limits, &mut unmet, &mut io::sink())) {
            Ok(_) => explain::refusal(text, expectations, &unmet),
            Err(cause) => Error::new(ErrorKind::Refused, format!("{} is refused", text.name()))
                .note(format!("the place was not found: {cause}")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::grammar::{DEFAULT_LIMITS, syntax, text::Spacing};
    use crate::source::{Input, Source};

    /// The memoized forms run only on rare inputs, so here they are run on ordinary ones.
    #[test]
    fn the_memoized_forms_write_what_the_plain_one_does() {
        let rules = "e = n:@ `(${n} ` a:t '+' e ` ${a})` / `-` t '-' e / (t ',')* t;
                     t = '(' e ')' / <[a-z]+> @2;";
        let checked = syntax::parse(&Text::new(Source::new("t", rules), Spacing::All)).unwrap();
        let slower = memoized(&optimized(&checked.grammar));
        let runners = [
            Form::Interpreted(checked.grammar),
            Form::new(&slower, Method::Direct).unwrap(),
            Form::Interpreted(slower),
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
                    .run(&text, &DEFAULT_LIMITS, &mut [], &mut output)
                    .unwrap();
                verdict.unwrap().is_accepted.then_some(output)
            });
            assert_eq!((&compiled, &interpreted), (&wanted, &wanted), "{input}");
            accepted += usize::from(wanted.is_some());
        }
        assert!(accepted > 200, "{accepted}");
    }
}
