//! Listing the files that match a pattern, by the rules of a Unix shell.

use std::ffi::OsStr;
use std::fs;
use std::path::Path;

use super::fault::Step;
use super::memory::Memory;

/// A character of UTF-8, or a byte that belongs to none.
type Character = Result<char, u8>;

fn characters(text: &[u8]) -> Vec<Character> {
    let chunks = text.utf8_chunks().flat_map(|chunk| {
        let stray = chunk.invalid().iter().copied().map(Err);
        chunk.valid().chars().map(Ok).chain(stray)
    });
    chunks.collect()
}

/// The path that a macro means by these bytes. Only Unix has names that are not Unicode.
pub(super) fn path_of(name: &[u8]) -> Option<&Path> {
    #[cfg(unix)]
    let name = Some(<OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(name));
    #[cfg(not(unix))]
    let name = str::from_utf8(name).ok().map(OsStr::new);
    name.map(Path::new)
}

/// The memory that a listed name takes.
pub(super) fn size_of_name(name: &[u8]) -> usize {
    size_of::<Vec<u8>>() + name.len()
}

/// The names of all that matches and is no directory, in byte order.
pub(super) fn list(pattern: &[u8], memory: &Memory) -> Step<Vec<Vec<u8>>> {
    let mut names = vec![Vec::new()];
    for (index, part) in pattern.split(|&byte| byte == b'/').enumerate() {
        let part = Part::parse(&characters(part));
        let (mut longer, mut size) = (Vec::new(), 0);
        for mut folder in names {
            if index > 0 {
                folder.push(b'/');
            }
            for entry in part.entries(&folder) {
                let name = [&folder[..], &entry].concat();
                size += size_of_name(&name);
                memory.check(size)?;
                longer.push(name);
            }
        }
        names = longer;
    }
    let is_file = |path: &Path| path.symlink_metadata().is_ok() && !path.is_dir();
    names.retain(|name| path_of(name).is_some_and(is_file));
    names.sort_unstable();
    Ok(names)
}

/// The pattern for one part of a path.
struct Part(Vec<Token>);

enum Token {
    Literal(Character),
    /// `?`
    Any,
    /// `*`
    Star,
    /// `[...]`
    Set {
        is_negated: bool,
        members: Vec<Member>,
    },
}

enum Member {
    Range(Character, Character),
    /// `[:alpha:]` and its like
    Class(fn(&char) -> bool),
}

impl Part {
    fn parse(mut rest: &[Character]) -> Self {
        let mut tokens = Vec::new();
        while let Some((token, after)) = Token::parse(rest) {
            tokens.push(token);
            rest = after;
        }
        Self(tokens)
    }

    /// The names in a folder that match. One without wildcards needs no right to read the folder.
    fn entries(&self, folder: &[u8]) -> Vec<Vec<u8>> {
        if let Some(name) = self.literal() {
            return vec![name];
        }
        let folder = path_of(if folder.is_empty() { b"." } else { folder });
        let Some(Ok(entries)) = folder.map(fs::read_dir) else {
            return Vec::new();
        };
        let names = entries
            .flatten()
            .map(|entry| entry.file_name().into_encoded_bytes());
        names
            .filter(|name| self.matches(&characters(name)))
            .collect()
    }

    fn literal(&self) -> Option<Vec<u8>> {
        let mut name = Vec::new();
        for token in &self.0 {
            match *token {
                Token::Literal(Ok(character)) => {
                    name.extend(character.encode_utf8(&mut [0; 4]).bytes())
                }
                Token::Literal(Err(byte)) => name.push(byte),
                _ => return None,
            }
        }
        Some(name)
    }

    /// Only the latest star is ever lengthened, so the time is at most quadratic.
    fn matches(&self, name: &[Character]) -> bool {
        if name.first() == Some(&Ok('.')) && !matches!(self.0[..], [Token::Literal(_), ..]) {
            return false;
        }
        let (mut token, mut at, mut retry) = (0, 0, None);
        loop {
            match (self.0.get(token), name.get(at), retry) {
                (None, None, _) => return true,
                (Some(Token::Star), ..) => {
                    token += 1;
                    retry = Some((token, at + 1));
                }
                (Some(wanted), Some(&found), _) if wanted.matches(found) => {
                    (token, at) = (token + 1, at + 1);
                }
                (.., Some((after_star, later))) if later <= name.len() => {
                    (token, at) = (after_star, later);
                    retry = Some((token, at + 1));
                }
                _ => return false,
            }
        }
    }
}

impl Token {
    /// The first token of a text, and the rest.
    fn parse(text: &[Character]) -> Option<(Self, &[Character])> {
        let special = match text {
            [Ok('?'), rest @ ..] => Some((Self::Any, rest)),
            [Ok('*'), rest @ ..] => Some((Self::Star, rest)),
            [Ok('['), rest @ ..] => Self::parse_set(rest),
            _ => None,
        };
        special.or_else(|| escaped(text).map(|(first, rest)| (Self::Literal(first), rest)))
    }

    /// Fails if no `]` closes it, and the `[` is then an ordinary character.
    fn parse_set(text: &[Character]) -> Option<(Self, &[Character])> {
        let is_negated = matches!(text, [Ok('!' | '^'), ..]);
        let (mut rest, mut members) = (&text[usize::from(is_negated)..], Vec::new());
        loop {
            if let ([Ok(']'), rest @ ..], false) = (rest, members.is_empty()) {
                return Some((
                    Self::Set {
                        is_negated,
                        members,
                    },
                    rest,
                ));
            }
            let (member, after) =
                Member::parse_class(rest).or_else(|| Member::parse_range(rest))?;
            members.push(member);
            rest = after;
        }
    }

    fn matches(&self, found: Character) -> bool {
        match self {
            Self::Literal(wanted) => *wanted == found,
            Self::Any | Self::Star => true,
            Self::Set {
                is_negated,
                members,
            } => {
                let holds_it = |member: &Member| match *member {
                    Member::Range(low, high) => (low..=high).contains(&found),
                    Member::Class(test) => found.is_ok_and(|found| test(&found)),
                };
                members.iter().any(holds_it) != *is_negated
            }
        }
    }
}

impl Member {
    fn parse_range(text: &[Character]) -> Option<(Self, &[Character])> {
        let (low, rest) = escaped(text)?;
        let (high, rest) = match rest {
            [Ok('-'), high @ ..] if high.first() != Some(&Ok(']')) => escaped(high)?,
            _ => (low, rest),
        };
        Some((Self::Range(low, high), rest))
    }

    fn parse_class(text: &[Character]) -> Option<(Self, &[Character])> {
        let text = text.strip_prefix(&[Ok('['), Ok(':')])?;
        let letters = text
            .iter()
            .map_while(|next| next.ok().filter(char::is_ascii_lowercase));
        let name: String = letters.collect();
        let rest = text[name.len()..].strip_prefix(&[Ok(':'), Ok(']')])?;
        let test: fn(&char) -> bool = match name.as_str() {
            "alnum" => char::is_ascii_alphanumeric,
            "alpha" => char::is_ascii_alphabetic,
            "blank" => |found| matches!(found, ' ' | '\t'),
            "cntrl" => char::is_ascii_control,
            "digit" => char::is_ascii_digit,
            "graph" => char::is_ascii_graphic,
            "lower" => char::is_ascii_lowercase,
            "print" => |found| matches!(found, ' '..='~'),
            "punct" => char::is_ascii_punctuation,
            "space" => |found| matches!(found, ' ' | '\t'..='\r'),
            "upper" => char::is_ascii_uppercase,
            "xdigit" => char::is_ascii_hexdigit,
            _ => return None,
        };
        Some((Self::Class(test), rest))
    }
}

/// The first character of a text, after any backslash that quotes it, and the rest.
fn escaped(text: &[Character]) -> Option<(Character, &[Character])> {
    match text {
        [Ok('\\'), first, rest @ ..] | [first, rest @ ..] => Some((*first, rest)),
        [] => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_match_as_in_a_shell() {
        let rows = [
            ("*", "a a.b", ".a"),
            (".*", ".a", "a"),
            ("?a", "ba éa", ".a a bba"),
            ("[.]a", "", ".a"),
            ("a*b*c", "abc aXbbYcc", "ab abcd Abc"),
            ("[a-cx]", "a b c x", "d - ab"),
            ("[!a-c]", "d !", "b"),
            ("[^a]", "b", "a"),
            ("[]a-]", "] a -", "b"),
            ("[[:digit:]x]", "7 x", "d :"),
            ("[a", "[a", "a"),
            ("\\*\\", "*\\", "a\\"),
            ("*a*a*a*a*a*a*a*a*a*a*a*a*b", "", &"a".repeat(250)),
        ];
        for (pattern, matched, unmatched) in rows {
            let part = Part::parse(&characters(pattern.as_bytes()));
            for (names, wanted) in [(matched, true), (unmatched, false)] {
                for name in names.split_whitespace() {
                    assert_eq!(
                        part.matches(&characters(name.as_bytes())),
                        wanted,
                        "{pattern} on {name}"
                    );
                }
            }
        }
    }
}
