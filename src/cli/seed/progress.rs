//! The progress bar for a long input.

use std::io::{self, IsTerminal};

use indicatif::{ProgressBar, ProgressStyle};

use crate::source::Input;

/// A shorter file is done before anyone could read the bar.
const LONG: u64 = 32 << 20;

/// Shows how much of a long file has been read, if standard error is a terminal and has
/// nothing else to show. `may_share` says that other text may go to the same terminal.
pub(super) fn follow(input: Input<'static>, may_share: bool) -> (Input<'static>, ProgressBar) {
    let is_free = io::stderr().is_terminal() && !(may_share && io::stdout().is_terminal());
    let Some(length) = input.length().filter(|&length| is_free && length >= LONG) else {
        return (input, ProgressBar::hidden());
    };
    let style = ProgressStyle::with_template(
        "{bar:40} {decimal_bytes}/{decimal_total_bytes}, {decimal_bytes_per_sec}, {eta} left",
    );
    let bar =
        ProgressBar::new(length).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    (input.map(|reader| bar.wrap_read(reader)), bar)
}
