//! How two runs differ, in words.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use super::trial::Trial;
use crate::source::{Error, Result};

/// How much of a line is shown on each side of a difference.
const CONTEXT: usize = 40;

/// The first thing that is not the same in two named runs. If ours is a tool's, only the
/// outputs count, and whether the runs failed: a tool has its own numbers for failure.
pub(super) fn between(
    (our_name, ours): (&str, &Trial),
    (their_name, theirs): (&str, &Trial),
    is_tool: bool,
) -> Result<Option<String>> {
    let width = our_name.len().max(their_name.len()).max(6);
    let describe = |what: &str, [ours, theirs]: [String; 2]| {
        format!(
            "{our_name} and {their_name} differ in {what}:\n\
             {our_name:<width$} {ours}\n{their_name:<width$} {theirs}"
        )
    };
    let endings = [ours, theirs].map(|trial| {
        let status = (trial.status).map_or("a signal".into(), |status| status.to_string());
        let complaint = trial.complaint.lines().next().unwrap_or_default();
        format!("{status} {complaint}").trim_end().to_owned()
    });
    let is_same_status = match is_tool {
        true => (ours.status == Some(0)) == (theirs.status == Some(0)),
        false => ours.status == theirs.status,
    };
    let status = (!is_same_status).then(|| describe("their status", endings));
    let theirs_alone = theirs.results.iter();
    let theirs_alone = theirs_alone.filter(|(what, _)| !is_tool && ours.result(what).is_none());
    for (what, _) in ours.results.iter().chain(theirs_alone) {
        let found = first_difference(open(ours.result(what)), open(theirs.result(what)));
        if let Some((line, sides)) = found.map_err(|cause| Error::io("read", what, &cause))? {
            let found = describe(&format!("{what}, at line {line}"), sides);
            // A failure is the likely reason for the rest.
            let reason = status.map(|status| format!("\n{status}"));
            return Ok(Some(found + &reason.unwrap_or_default()));
        }
    }
    Ok(status)
}

/// A result that was never written is empty.
fn open(path: Option<&Path>) -> Box<dyn BufRead> {
    match path.map(File::open) {
        Some(Ok(file)) => Box::new(BufReader::with_capacity(1 << 16, file)),
        _ => Box::new(io::empty()),
    }
}

/// The number of the first line that differs, and that part of it on each side.
/// No line is held whole, for one line may be the whole output.
fn first_difference(
    mut ours: impl BufRead,
    mut theirs: impl BufRead,
) -> io::Result<Option<(usize, [String; 2])>> {
    let (mut line, mut before) = (1, Vec::new());
    loop {
        let (a, b) = (ours.fill_buf()?, theirs.fill_buf()?);
        if a.is_empty() && b.is_empty() {
            return Ok(None);
        }
        let most = a.len().min(b.len());
        let same = match a[..most] == b[..most] {
            true => most,
            false => a.iter().zip(b).take_while(|(a, b)| a == b).count(),
        };
        if same == 0 {
            break;
        }
        line += bytecount::count(&a[..same], b'\n');
        before.extend(&a[same.saturating_sub(CONTEXT)..same]);
        before.drain(..before.len().saturating_sub(CONTEXT));
        ours.consume(same);
        theirs.consume(same);
    }
    let start = memchr::memrchr(b'\n', &before).map_or(0, |end| end + 1);
    let show = |rest: &mut dyn BufRead| -> io::Result<String> {
        let mut part = before[start..].to_vec();
        rest.take(CONTEXT as u64).read_until(b'\n', &mut part)?;
        Ok(match part.is_empty() {
            true => "(the end)".into(),
            false => format!("{:?}", String::from_utf8_lossy(&part)),
        })
    };
    Ok(Some((line, [show(&mut ours)?, show(&mut theirs)?])))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_place_does_not_depend_on_the_size_of_the_blocks() {
        let long = "x".repeat(100);
        let (ours, theirs) = (format!("a\n\n{long}1\nz"), format!("a\n\n{long}2"));
        let shown = &long[..CONTEXT];
        for size in [1, 3, 64, 999] {
            let find = |a: &str, b: &str| {
                first_difference(BufReader::with_capacity(size, a.as_bytes()), b.as_bytes())
            };
            let sides = [format!("\"{shown}1\\n\""), format!("\"{shown}2\"")];
            assert_eq!(find(&ours, &theirs).unwrap(), Some((3, sides)));
            assert_eq!(find(&ours, &ours).unwrap(), None);
            let sides = ["(the end)".into(), "\"b\"".into()];
            assert_eq!(find("a\n", "a\nb").unwrap(), Some((2, sides)));
        }
    }
}
