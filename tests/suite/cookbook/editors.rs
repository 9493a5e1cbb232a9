//! The TextMate grammars of `editors/`, on the tokenizer of VS Code.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use crate::support::{Folder, have, project, run};

/// A piece of text that is not blank, and its innermost scope without the language's name.
type Token = (String, String);

/// The tokens of each file, or `None` if the test must return. `.ci/run` installs the packages.
fn tokenize(files: &[PathBuf]) -> Option<Vec<Vec<Token>>> {
    let packages = project("target/tokenizer");
    let [textmate, oniguruma] = ["vscode-textmate", "vscode-oniguruma"]
        .map(|name| format!("{}/node_modules/{name}/package.json", packages.display()));
    if !have(&["node", &textmate, &oniguruma]) {
        return None;
    }
    let mut node = Command::new("node");
    node.arg(project("tests/suite/cookbook/tokenize.mjs"));
    node.arg(packages).arg(project("editors")).args(files);
    let tokens = |line| {
        let pairs: Vec<(String, Vec<String>)> = serde_json::from_str(line).unwrap();
        let token = |(text, scopes): &(String, Vec<String>)| {
            let (scope, _) = scopes.last().unwrap().rsplit_once('.').unwrap();
            (!text.trim().is_empty()).then(|| (text.trim().into(), scope.into()))
        };
        pairs.iter().filter_map(token).collect()
    };
    let printed = run(&mut node, b"").success();
    let all: Vec<_> = printed.lines().map(tokens).collect();
    assert_eq!(all.len(), files.len());
    Some(all)
}

/// Each case is a text and its tokens, which are written `TEXT=>SCOPE` and parted by ` | `.
/// Only the tokens that are listed are checked, in their order.
fn check(ending: &str, cases: &[(&str, &str)]) {
    let folder = Folder::new();
    let write = |(index, (text, _)): (usize, &(&str, &str))| {
        let name = format!("{index}.{ending}");
        folder.write(&name, text).path(&name)
    };
    let files: Vec<_> = cases.iter().enumerate().map(write).collect();
    let Some(all) = tokenize(&files) else { return };
    for ((text, expected), tokens) in cases.iter().zip(all) {
        let mut rest = tokens.iter();
        for token in expected.split(" | ") {
            let is_found = rest.any(|(text, scope)| token == format!("{text}=>{scope}"));
            assert!(is_found, "no {token} in {text}:\n{tokens:#?}");
        }
    }
}

#[test]
fn every_form_of_a_grammar_has_its_scope() {
    check(
        "seed",
        &[
            (
                "%text ; # note\ns\n=t ;",
                "%text=>keyword.control.directive | # note=>comment.line.number-sign | \
                 s=>entity.name.function | ==>keyword.operator.assignment | t=>variable.function",
            ),
            (
                "list(item, $in) = k:item =k $in ; next = . @2 ;",
                "list=>entity.name.function | item=>variable.parameter | $in=>variable.parameter | \
                 k=>variable.other.capture | item=>variable.function | =k=>variable.other.capture | \
                 $in=>variable.other.capture | next=>entity.name.function | \
                 .=>constant.language.any | @2=>constant.language.label",
            ),
            (
                r##"s = "#;\""i ';\q' in ;"##,
                "\"=>string.quoted.double | #;=>string.quoted.double | \
                 \\\"=>constant.character.escape | i=>storage.modifier | ;=>string.quoted.single | \
                 \\q=>invalid.illegal.escape | in=>variable.function",
            ),
            (
                r#"s = [^"\]\P{Greek}\u{e9}]{2,3} / !<t>* ;"#,
                "^=>keyword.operator.negation | \"=>string.regexp.class | \
                 \\]=>constant.character.escape | \\P{Greek}=>support.constant.property | \
                 \\u{e9}=>constant.character.escape | {2,3}=>constant.numeric.count | \
                 /=>keyword.operator | t=>variable.function | *=>keyword.operator",
            ),
            (
                "s = `a;\n# ${b}\\${c}` t ;",
                "a;=>string.template | #=>string.template | ${b}=>variable.other.capture | \
                 \\$=>constant.character.escape | {c}=>string.template | t=>variable.function",
            ),
            (
                "s = %each(%recover(%set(t, %round, %get(u, a)), %scope(%warn(%error(b))))) %every ;",
                "%each=>support.function | %recover=>support.function | %set=>support.function | \
                 t=>entity.name.type.table | %round=>support.function | %get=>support.function | \
                 u=>entity.name.type.table | a=>variable.function | %scope=>support.function | \
                 %warn=>support.function | %error=>support.function | \
                 %every=>invalid.illegal.built-in",
            ),
            ("s = \"open\nt ;", "t=>variable.function"),
        ],
    );
}

#[test]
fn a_macro_set_is_coloured_by_its_flag_line() {
    check(
        "s2m",
        &[
            (
                ";'$#0 (+-*/) title\nA. '; why\n#10#01##x#$#F1$ how\n$\nB;\n$$\nC #10;\n",
                ";'$#0 (+-*/)=>keyword.control.flags | title=>comment.line | \
                 A.=>entity.name.function.template | '=>variable.parameter | ; why=>comment.line | \
                 #10=>variable.parameter.conversion | #01=>constant.other.symbol | \
                 ##=>constant.character.escape | x=>meta.definition | \
                 #$=>constant.character.escape | #F1=>support.function | \
                 $=>punctuation.terminator | how=>comment.line | $=>keyword.control.end | \
                 B=>entity.name.function.template | $$=>keyword.control.end | C #10;=>meta.input",
            ),
            (
                ";'$#0 (+-*/)\n\nbody$\n$\n$ '\n$$\n",
                "body=>meta.definition | $=>keyword.control.end | $=>entity.name.function.template",
            ),
            (
                ".'$#0 (+-*/)\nA; B. why\n#10$\n$$\n",
                "A; B=>entity.name.function.template | . why=>comment.line | \
                 #10=>variable.parameter.conversion",
            ),
            (
                ".'$'0 (+-*/)\nA '.\n#10'20'F1$\n$$\n",
                "'=>variable.parameter | #10=>meta.definition | \
                 '20=>variable.parameter.conversion | 'F1=>support.function",
            ),
            (
                "A. why\n#10$\n$\nB.C; why\n$$\n",
                "A=>entity.name.function.template | #10=>variable.parameter.conversion | \
                 B.C=>entity.name.function.template | ; why=>comment.line",
            ),
            (
                ".?%!0 (+-*/)\nA ?.\n#10$\n",
                ".?%!0 (+-*/)=>keyword.control.flags | #10$=>source",
            ),
        ],
    );
}

#[test]
fn nothing_in_a_shipped_grammar_is_left_plain_or_marked_wrong() {
    let folders = [
        "macros/examples",
        "macros/seed",
        "benches/workloads/grammars",
    ];
    let entries = folders.map(|folder| fs::read_dir(project(folder)).unwrap());
    let paths = entries
        .into_iter()
        .flatten()
        .map(|entry| entry.unwrap().path());
    let files = Vec::from_iter(paths.filter(|path| path.extension() == Some("seed".as_ref())));
    let Some(all) = tokenize(&files) else { return };
    assert!(!files.is_empty());
    for (file, tokens) in files.iter().zip(all) {
        for (text, scope) in tokens {
            let is_plain = scope == "source" || scope.starts_with("meta.");
            assert!(
                !scope.starts_with("invalid.") && (!is_plain || text == "(" || text == ")"),
                "{file:?}: `{text}` is {scope}"
            );
        }
    }
}
