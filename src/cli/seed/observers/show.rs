//! What the observers share.

use crate::grammar::Observer;
use crate::grammar::text::quoted;

/// Deeper calls are not indented further.
pub(super) const DEEPEST: usize = 40;

/// An observer that has something to show.
pub(in crate::cli::seed) trait Tool: Observer + Send {
    fn finish(self: Box<Self>, is_accepted: bool);
}

/// What a call that has succeeded did.
pub(super) fn result(read: &[u8], written: &[u8]) -> String {
    match (read, written) {
        ([], []) => "read nothing".into(),
        (_, []) => format!("read {}", quoted(read)),
        ([], _) => format!("wrote {}", quoted(written)),
        _ => format!("read {}, wrote {}", quoted(read), quoted(written)),
    }
}

/// Gives lines and columns, quickly if each place is near the last.
#[derive(Default)]
pub(super) struct Places {
    at: usize,
    lines: usize,
    columns: usize,
}

impl Places {
    pub fn of(&mut self, input: &[u8], at: usize) -> String {
        let between = &input[at.min(self.at)..at.max(self.at)];
        let (line_ends, is_ahead) = (bytecount::count(between, b'\n'), at >= self.at);
        self.lines = if is_ahead {
            self.lines + line_ends
        } else {
            self.lines - line_ends
        };
        self.columns = match (line_ends, is_ahead) {
            (0, true) => self.columns + bytecount::num_chars(between),
            (0, false) => self.columns - bytecount::num_chars(between),
            _ => bytecount::num_chars(
                &input[memchr::memrchr(b'\n', &input[..at]).map_or(0, |end| end + 1)..at],
            ),
        };
        self.at = at;
        format!("{}:{}", self.lines + 1, self.columns + 1)
    }
}
