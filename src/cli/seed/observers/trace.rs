//! `--trace`: a line as each rule is entered, and one as it is left.

use std::ops::Range;

use super::show::{DEEPEST, Places, Tool, result};
use crate::cli::common::say;
use crate::grammar::Observer;
use crate::grammar::ir::Rule;

#[derive(Default)]
pub(super) struct Trace {
    depth: usize,
    places: Places,
}

impl Trace {
    fn say(&self, rule: &Rule, words: &str) {
        say(format_args!(
            "{}{} {words}",
            "  ".repeat(self.depth.min(DEEPEST)),
            rule.name
        ));
    }
}

impl Observer for Trace {
    fn enter(&mut self, rule: &Rule, input: &[u8], at: usize) {
        let place = self.places.of(input, at);
        self.say(rule, &format!("at {place}"));
        self.depth += 1;
    }

    fn leave(&mut self, rule: &Rule, input: &[u8], read: Range<usize>, output: Option<&[u8]>) {
        self.depth -= 1;
        let words = match output {
            Some(written) => result(&input[read], written),
            None => format!("failed at {}", self.places.of(input, read.end)),
        };
        self.say(rule, &words);
    }
}

impl Tool for Trace {
    fn finish(self: Box<Self>, _: bool) {}
}
