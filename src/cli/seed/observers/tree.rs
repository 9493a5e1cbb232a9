//! `--tree`: the calls that were not given back.

use std::ops::Range;
use std::sync::Arc;

use super::show::{DEEPEST, Places, Tool, result};
use crate::cli::common::say;
use crate::grammar::Observer;
use crate::grammar::ir::Rule;

struct Call {
    rule: Arc<str>,
    /// How many calls were entered before it, and the last of those that was not given back.
    number: u64,
    previous: Option<usize>,
    depth: usize,
    words: String,
}

/// Calls are a linked list, so that an earlier state of it costs nothing to keep.
#[derive(Default)]
pub(super) struct Tree {
    calls: Vec<Call>,
    entered: u64,
    last: Option<usize>,
    open: Vec<usize>,
    /// The farthest place at which a rule has ended, and the last call at that time.
    farthest: (usize, Option<usize>),
    places: Places,
}

impl Observer for Tree {
    fn enter(&mut self, rule: &Rule, _: &[u8], _: usize) {
        self.calls.push(Call {
            rule: Arc::clone(&rule.name),
            number: self.entered,
            previous: self.last.replace(self.calls.len()),
            depth: self.open.len(),
            words: "did not end".into(),
        });
        self.open.extend(self.last);
        self.entered += 1;
    }

    fn leave(&mut self, _: &Rule, input: &[u8], read: Range<usize>, output: Option<&[u8]>) {
        // Of the calls that end at the farthest place, the first to fail there says most.
        let is_unexplained = || {
            self.farthest
                .1
                .is_none_or(|call| !self.calls[call].words.starts_with("failed"))
        };
        if read.end > self.farthest.0
            || read.end == self.farthest.0 && output.is_none() && is_unexplained()
        {
            self.farthest = (read.end, self.last);
        }
        if let Some(call) = self.open.pop() {
            self.calls[call].words = match output {
                Some(written) => result(&input[read], written),
                None => format!("failed at {}", self.places.of(input, read.end)),
            };
        }
    }

    fn backtrack(&mut self, calls: u64) {
        while let Some(last) = self.last.filter(|&last| self.calls[last].number >= calls) {
            self.last = self.calls[last].previous;
        }
        self.calls
            .truncate(self.last.max(self.farthest.1).map_or(0, |kept| kept + 1));
    }
}

impl Tool for Tree {
    fn finish(self: Box<Self>, is_accepted: bool) {
        let last = if is_accepted {
            self.last
        } else {
            self.farthest.1
        };
        // Going backwards, it is known of each depth whether a later call is at it.
        let (mut goes_on, mut lines) = (Vec::new(), Vec::new());
        for index in std::iter::successors(last, |&index| self.calls[index].previous) {
            let Call {
                rule, depth, words, ..
            } = &self.calls[index];
            goes_on.resize(depth + 1, false);
            let sign = |level: usize| match (level == *depth, goes_on[level]) {
                (true, true) => "├─ ",
                (true, false) => "└─ ",
                (false, true) => "│  ",
                (false, false) => "   ",
            };
            let signs = String::from_iter((depth.saturating_sub(DEEPEST) + 1..=*depth).map(sign));
            lines.push(format!("{signs}{rule} {words}"));
            goes_on[*depth] = true;
        }
        lines.iter().rev().for_each(say);
    }
}
