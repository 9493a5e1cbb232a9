//! `--profile`: where a grammar repeats its work.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use super::show::Tool;
use crate::cli::common::say;
use crate::grammar::Observer;
use crate::grammar::ir::Rule;

#[derive(Default)]
struct Counts {
    calls: u64,
    failures: u64,
    read_again: u64,
}

#[derive(Default)]
pub(super) struct Profile {
    rules: BTreeMap<Arc<str>, Counts>,
    /// The farthest place at which a rule has begun or ended, now and as each open call began.
    farthest: usize,
    open: Vec<usize>,
}

impl Observer for Profile {
    fn enter(&mut self, rule: &Rule, _: &[u8], at: usize) {
        self.rules.entry(Arc::clone(&rule.name)).or_default().calls += 1;
        self.farthest = self.farthest.max(at);
        self.open.push(self.farthest);
    }

    fn leave(&mut self, rule: &Rule, _: &[u8], read: Range<usize>, output: Option<&[u8]>) {
        if let (Some(counts), Some(known)) = (self.rules.get_mut(&rule.name), self.open.pop()) {
            counts.failures += u64::from(output.is_none());
            counts.read_again += read.end.min(known).saturating_sub(read.start) as u64;
        }
        self.farthest = self.farthest.max(read.end);
    }
}

impl Tool for Profile {
    fn finish(self: Box<Self>, _: bool) {
        let mut rules = Vec::from_iter(&self.rules);
        rules.sort_by_key(|(_, counts)| std::cmp::Reverse((counts.read_again, counts.calls)));
        say(format_args!(
            "{:>12} {:>12} {:>18}  rule",
            "calls", "failures", "bytes read again"
        ));
        for (
            name,
            Counts {
                calls,
                failures,
                read_again,
            },
        ) in rules
        {
            say(format_args!(
                "{calls:>12} {failures:>12} {read_again:>18}  {name}"
            ));
        }
    }
}
