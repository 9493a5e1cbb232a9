//! The examples that search and replace.

use std::fs;

use super::example::{as_saved, output, tool, translate, workload};
use crate::support::{have, project};

#[test]
fn redaction_hides_what_perl_hides() {
    if !have(&["python3", "perl"]) {
        return;
    }
    let script = r"
        s{ ((?i)password=|token=) [^ &\t\r\n]+
         | ([\w.%+-]+ @ [A-Za-z0-9-]+ (?:\.[A-Za-z0-9-]+)+)
         | \d{1,3} (?:\.\d{1,3}){3}
         }{ $1 ? $1 . '[SECRET]' : $2 ? '[MAIL]' : '[IP]' }gex";
    let text =
        workload("text") + "?a=1&Access_TOKEN=é.1&password= PassWord=a@b.c 1.2.3.4@a.b 1.2.3";
    let redacted = output("redact.seed", &text);
    assert!(
        ["[SECRET]", "[MAIL]", "[IP]"]
            .iter()
            .all(|mark| redacted.contains(mark))
    );
    assert_eq!(redacted, tool(&["perl", "-pe", script], &text));
}

#[test]
fn redaction_copies_bytes_that_are_not_utf8() {
    let ran = translate("redact.seed", b"caf\xE9 token=\xE9t\xE9\r\n10.0.0.1");
    assert_eq!(
        (ran.status, &ran.stdout[..]),
        (0, &b"caf\xE9 token=[SECRET]\r\n[IP]"[..])
    );
}

#[test]
fn redaction_finds_an_address_however_the_file_was_saved() {
    for saved in as_saved("to a@b.org\n") {
        assert_eq!(output("redact.seed", saved).trim_end(), "to [MAIL]");
    }
}

#[test]
fn whole_words_are_replaced_as_perl_replaces_them() {
    if !have(&["python3", "perl"]) {
        return;
    }
    let list = fs::read_to_string(project("macros/examples/spellings.tsv")).unwrap();
    let script = r"BEGIN { %words = split /\s/, shift } s/[\p{L}\p{M}]+/$words{$&} \/\/ $&/ge";
    let text = workload("text") + "grey,greyhound égrey grey\u{301} Grey centre-colour";
    let replaced = output("replace-words.seed --table words=spellings.tsv", &text);
    assert!(replaced.ends_with("gray,greyhound égrey grey\u{301} Grey center-color"));
    assert_eq!(
        replaced,
        tool(&["perl", "-CSA", "-pe", script, &list], &text)
    );
}
