//! What the commands share: one way to read input, write output and report.

mod channels;
mod each;
mod encoding;
mod fallback;
mod input;
mod job;
mod output;
mod report;
mod stats;

pub(super) use channels::{ChannelArgs, on_channels, split_binding};
pub(super) use each::EachArgs;
pub(super) use encoding::{declare_encoding, with_encoding_flag};
pub(super) use fallback::or_interpreted;
pub(super) use input::{
    open_deck, open_input, open_inputs, open_program, open_replaceable, read_source,
};
pub(super) use job::Job;
pub(super) use output::{Output, OutputArgs, is_result_file_unwritten, print};
pub(super) use report::{advice, already_reported, rendered, report, say, uses_colour};
pub(super) use stats::{Figures, Stats, milliseconds};

/// Reads a count such as `500`, `64k`, `32M` or `1G`, where `k` is 1024.
pub(super) fn parse_size(text: &str) -> Result<usize, String> {
    let (digits, shift) = match text.as_bytes().last().map(u8::to_ascii_uppercase) {
        Some(b'K') => (&text[..text.len() - 1], 10),
        Some(b'M') => (&text[..text.len() - 1], 20),
        Some(b'G') => (&text[..text.len() - 1], 30),
        _ => (text, 0),
    };
    let size = digits.parse::<usize>().ok().filter(|&n| n > 0);
    size.and_then(|n| n.checked_mul(1 << shift))
        .ok_or_else(|| "expected a positive number such as 500, 64k, 32M or 1G".into())
}
