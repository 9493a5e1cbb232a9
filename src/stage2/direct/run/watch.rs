//! Tracing and counting calls.

use std::cmp::Reverse;
use std::io::{BufWriter, Write};

use crate::stage2::syntax::{Deck, MacroId, Parameter, printable};

/// A trace is indented by depth, up to this one. Deeper calls show a number.
const DEEPEST_INDENT: usize = 20;

/// Follows the calls of a run. A log that cannot be written does not disturb the run.
pub(crate) struct Watch<'a> {
    log: BufWriter<Box<dyn Write + 'a>>,
    traces: bool,
    /// The calls of each macro so far, if they are counted.
    calls: Option<Vec<u64>>,
}

impl<'a> Watch<'a> {
    /// `None` if there is nothing to watch for.
    pub(crate) fn new(log: impl Write + 'a, trace: bool, profile: bool) -> Option<Self> {
        (trace || profile).then(|| Self {
            log: BufWriter::new(Box::new(log)),
            traces: trace,
            calls: profile.then(Vec::new),
        })
    }

    /// `arguments` may go on past those of the call.
    pub(super) fn call<'t>(
        &mut self,
        deck: &Deck,
        id: MacroId,
        depth: usize,
        arguments: impl Iterator<Item = &'t [u8]>,
    ) {
        if let Some(calls) = &mut self.calls {
            calls.resize(calls.len().max(id.index() + 1), 0);
            calls[id.index()] += 1;
        }
        if self.traces {
            let mut line = "  ".repeat(depth.min(DEEPEST_INDENT));
            if depth > DEEPEST_INDENT {
                line += &format!("{depth}: ");
            }
            line += &deck.name(id);
            for (number, argument) in
                (1..).zip(arguments.take(deck.arity(id).min(Parameter::COUNT)))
            {
                line += &format!(" {number}=`{}`", printable(argument));
            }
            let _ = writeln!(self.log, "{line}");
        }
    }

    pub(super) fn finish(mut self, deck: &Deck) {
        if let Some(calls) = &self.calls {
            let mut rows: Vec<_> = deck
                .macros()
                .zip(calls)
                .filter(|(_, count)| **count > 0)
                .collect();
            rows.sort_by_key(|(_, count)| Reverse(**count));
            let total: u64 = calls.iter().sum();
            let mut table = format!("{:>12}  {:>6}  macro\n", "calls", "share");
            for (id, &count) in rows {
                let share = 100.0 * count as f64 / total as f64;
                table += &format!("{count:>12}  {share:>5.1}%  {}\n", deck.name(id));
            }
            let _ = writeln!(self.log, "{table}{total:>12}  in all");
        }
        let _ = self.log.flush();
    }
}
