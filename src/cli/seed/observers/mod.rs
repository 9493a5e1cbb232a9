//! `--trace`, `--tree` and `--profile`: ways to watch a grammar run, on standard error.

mod profile;
mod show;
mod trace;
mod tree;

use show::Tool;

#[derive(clap::Args)]
#[group(multiple = false)]
pub(super) struct ObserverArgs {
    /// Show each call of a rule, and what came of it
    #[arg(long, conflicts_with = "each")]
    trace: bool,

    /// Draw what each rule read and wrote; for refused input, at the farthest place reached
    #[arg(long, conflicts_with = "each")]
    tree: bool,

    /// Count the calls, failures and bytes read again of each rule
    #[arg(long, conflicts_with = "each")]
    profile: bool,
}

impl ObserverArgs {
    pub(super) fn is_on(&self) -> bool {
        self.trace || self.tree || self.profile
    }

    pub(super) fn observer(&self) -> Option<Box<dyn Tool>> {
        match self {
            Self { trace: true, .. } => Some(Box::new(trace::Trace::default())),
            Self { tree: true, .. } => Some(Box::new(tree::Tree::default())),
            Self { profile: true, .. } => Some(Box::new(profile::Profile::default())),
            _ => None,
        }
    }
}
