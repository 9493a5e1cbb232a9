//! What was expected, in words.

use std::sync::Arc;

use hashbrown::HashSet;

use crate::grammar::ir::first_character;
use crate::grammar::text::{found, quoted};
use crate::source::{ByteSet, Diagnostic, Setting};

/// How many expectations a message lists.
pub(crate) const MOST_LISTED: usize = 16;

/// How many rules a message names.
const MOST_RULES: usize = 3;

/// Something that could have come next.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Expectation {
    pub words: String,
    pub rank: Rank,
    /// The rule in which it is written.
    pub rule: Option<Arc<str>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Rank {
    Major,
    /// Not something to expect, but a whole clause on what is wrong.
    Remark,
    /// Such as white space: mentioned only if there is nothing else.
    Minor,
}

/// The message for the expectations `unmet`, at a place where `rest` of the line follows.
pub(crate) fn describe(
    mut unmet: Vec<&Expectation>,
    rest: &[u8],
    diagnostic: fn(String) -> Diagnostic,
) -> Diagnostic {
    if is_utf16(rest) {
        let message = "the input is UTF-16, and the grammar reads it as bytes".into();
        let cure = "`%text ;` before the first rule decodes UTF-16 that has a byte-order mark";
        return diagnostic(message).note(cure).about(Setting::Encoding);
    }
    if unmet
        .iter()
        .any(|expectation| expectation.rank != Rank::Minor)
    {
        unmet.retain(|expectation| expectation.rank != Rank::Minor);
    }
    let (remarks, wanted): (Vec<&Expectation>, Vec<_>) = unmet
        .iter()
        .partition(|expectation| expectation.rank == Rank::Remark);
    let mut clauses = Vec::new();
    if !wanted.is_empty() || remarks.is_empty() {
        let words = distinct(wanted.iter().map(|expectation| &*expectation.words));
        clauses.push(format!("expected {}, found {}", list(&words), found(rest)));
    }
    let remarks = distinct(remarks.iter().map(|remark| &*remark.words));
    clauses.extend(remarks.into_iter().take(MOST_LISTED).map(String::from));

    let mut diagnostic = diagnostic(clauses.join("; "));
    let rules = distinct(
        unmet
            .iter()
            .filter_map(|expectation| expectation.rule.as_deref()),
    );
    if !rules.is_empty() {
        let mut names = Vec::from_iter(
            rules
                .iter()
                .take(MOST_RULES)
                .map(|name| format!("`{name}`")),
        );
        names.extend((rules.len() > MOST_RULES).then(|| "another".into()));
        diagnostic = diagnostic.note(format!("in rule {}", join(names)));
    }
    match first_character(rest) {
        Some('\u{feff}') => diagnostic.note("`%text ;` before the first rule drops the mark"),
        None if !rest.is_empty() => diagnostic
            .note("the input may be in another encoding, such as Windows-1252")
            .about(Setting::Encoding),
        _ => diagnostic,
    }
}

/// UTF-16 begins with its mark, and where it is ASCII, every other byte is NUL.
fn is_utf16(rest: &[u8]) -> bool {
    matches!(
        rest,
        [0xFF, 0xFE, ..]
            | [0xFE, 0xFF, ..]
            | [0, 1..=0xFF, 0, 1..=0xFF, ..]
            | [1..=0xFF, 0, 1..=0xFF, 0, ..]
    )
}

fn distinct<'a>(words: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    let mut seen = HashSet::new();
    words.filter(|word| seen.insert(*word)).collect()
}

/// "`A` to `Z`, `+` or `-`"
fn list(words: &[&str]) -> String {
    let character = |word: &str| match word.as_bytes() {
        [b'`', byte, b'`'] if byte.is_ascii_alphanumeric() => Some(*byte),
        _ => None,
    };
    let characters = ByteSet::of(words.iter().filter_map(|word| character(word)));
    let mut items = Vec::new();
    for range in characters.ranges() {
        match range.len() {
            4.. => items.push(format!(
                "{} to {}",
                quoted(&[*range.start()]),
                quoted(&[*range.end()])
            )),
            _ => items.extend(range.map(|byte| quoted(&[byte]))),
        }
    }
    let others = words.iter().filter(|word| character(word).is_none());
    items.extend(others.map(|word| word.to_string()));
    if items.len() > MOST_LISTED {
        let more = items.len() - (MOST_LISTED - 1);
        items.splice(MOST_LISTED - 1.., [format!("one of {more} others")]);
    }
    join(items)
}

fn join(items: Vec<String>) -> String {
    match items.split_last() {
        Some((last, [])) => last.clone(),
        Some((last, rest)) => format!("{} or {last}", rest.join(", ")),
        None => "nothing".into(),
    }
}
