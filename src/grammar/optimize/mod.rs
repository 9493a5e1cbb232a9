//! Rewrites that make a grammar faster and leave what it does unchanged.
//!
//! `rewriter` holds the state, to which `simplify`, `captures`, `strip` and `words` add the
//! ways to build an expression. `inline` and `memoize` are passes. `prefilter` only analyses.

mod captures;
mod inline;
mod memoize;
#[cfg(feature = "cranelift")]
mod prefilter;
mod rewriter;
mod simplify;
mod strip;
mod words;

pub(super) use memoize::memoized;
#[cfg(feature = "cranelift")]
pub(super) use prefilter::{Anchor, Prefilter};
use rewriter::Rewriter;

use super::ir::Grammar;

/// Factors common prefixes, turns right recursion into loops, inlines and merges.
/// In the result nothing is `Named` or `Folded`, and little is written only to be dropped.
pub(super) fn optimized(grammar: Grammar) -> Grammar {
    let mut rewriter = Rewriter::new(grammar);
    for index in 0..rewriter.grammar.stages.len() {
        rewriter.grammar.stages[index].body =
            rewriter.simplify(rewriter.grammar.stages[index].body);
    }
    while let Some(rule) = rewriter.unsimplified.pop() {
        let body = rewriter.simplify(rewriter.grammar[rule].body);
        rewriter.grammar[rule].body = rewriter.as_loop(rule, body).unwrap_or(body);
    }
    rewriter.is_merging = true;
    inline::run(&mut rewriter);
    rewriter.grammar
}
