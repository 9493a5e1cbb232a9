//! Showing a user's text in a message.

/// How many bytes of a line a message shows.
const QUOTED: usize = 80;

/// A user's text, fit to stand in a message: short, and with no control characters.
pub(in crate::stage2) fn quote(text: &[u8]) -> String {
    let shown = printable(&text[..text.len().min(QUOTED)]);
    format!("`{shown}{}`", if text.len() > QUOTED { "..." } else { "" })
}

/// All of `text`, with control characters spelled out.
pub(in crate::stage2) fn printable(text: &[u8]) -> String {
    let mut shown = String::new();
    for character in String::from_utf8_lossy(text).chars() {
        match character.is_control() {
            true => shown.extend(character.escape_default()),
            false => shown.push(character),
        }
    }
    shown
}
