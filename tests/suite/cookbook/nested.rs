//! The examples that read nested formats: JSON, XML and indented settings.

use fastrand::Rng;
use serde_json::{Map, Value, json};

use super::example::{as_saved, json_values, output, tool, translate};
use crate::support::have;

fn value(random: &mut Rng, depth: usize) -> Value {
    let count = random.usize(..4);
    match random.u8(..if depth == 0 { 3 } else { 7 }) {
        0 => json!(random.choice([None, Some(true), Some(false)]).unwrap()),
        1 => json!(random.i32(..)),
        2 => json!(random.choice(["", "é [{,: ", "\"\\\n"]).unwrap()),
        3 | 4 => (0..count).map(|_| value(random, depth - 1)).collect(),
        _ => (0..count)
            .map(|key| (format!("k:{key}"), value(random, depth - 1)))
            .collect(),
    }
}

#[test]
fn json_is_indented_as_jq_indents_it() {
    if !have(&["jq"]) {
        return;
    }
    let mut random = Rng::with_seed(8259);
    let documents = (0..150).map(|_| value(&mut random, 4));
    let text = String::from_iter(documents.map(|value| format!("{value}\n{value:#} ")));
    let text = text + "\t{ \"a\" : [ ] , \"b\" : { } }";
    assert_eq!(output("json-indent.seed", &text), tool(&["jq", "."], &text));
}

#[test]
fn json_is_read_however_it_was_saved() {
    for saved in as_saved("{\"🌱\":\n[1.50]}\n") {
        assert_eq!(output("json-minify.seed", &saved), "{\"🌱\":[1.50]}");
        assert_eq!(
            output("json-indent.seed", &saved),
            "{\n  \"🌱\": [\n    1.50\n  ]\n}\n"
        );
    }
}

#[test]
fn json_is_indented_up_to_its_first_bad_document() {
    for bad in ["01", "[1,]", "{\"a\" 1}", "truefalse", "[1"] {
        let ran = translate("json-indent.seed", format!("[]\n{bad}"));
        ran.fails_with(&[":2:"]);
        assert_eq!(ran.stdout, b"[]\n");
    }
}

fn element(random: &mut Rng, depth: usize) -> String {
    let name = random.choice(["a", "ab", "größe", "_x-1.y"]).unwrap();
    let attributes = random.choice(["", " ", " k='\">' l = \"/>\"\n"]).unwrap();
    if depth == 0 {
        return format!("<{name}{attributes}/>");
    }
    let others = [
        "a > b &amp; c",
        "<!-- <a> -->",
        "<![CDATA[</a>]]]>",
        "<?p <b> ?>",
    ];
    let content = String::from_iter((0..random.usize(2..6)).map(|_| match random.u8(..3) {
        0 => random.choice(others).unwrap().into(),
        less => element(random, depth.saturating_sub(less.into())),
    }));
    format!("<{name}{attributes}>{content}</{name} >")
}

#[test]
fn xml_has_the_outline_that_python_finds() {
    if !have(&["python3"]) {
        return;
    }
    let script = "
import sys, xml.etree.ElementTree as tree
def show(element, depth):
    sys.stdout.buffer.write(('  ' * depth + element.tag + '\\n').encode())
    for child in element:
        show(child, depth + 1)
show(tree.parse(sys.stdin.buffer).getroot(), 0)";
    let prolog = "<?xml version='1.0'?>\n<!DOCTYPE a [<!ENTITY e '>'>]>\n<!-- c -->";
    for depth in [0, 1, 7] {
        let xml = format!(
            "{prolog}{}\n<!-- d -->",
            element(&mut Rng::with_seed(1998), depth)
        );
        assert_eq!(
            output("xml-outline.seed", &xml),
            tool(&["python3", "-c", script], &xml)
        );
    }
}

#[test]
fn xml_whose_tags_do_not_match_is_refused() {
    for xml in [
        "<a><b></a></b>",
        "<a></ab>",
        "<ab></a>",
        "<a>a",
        "<a/></a>",
        "<a/><b/>",
    ] {
        translate("xml-outline.seed", xml).fails_with(&[":1:"]);
    }
}

/// Adds the lines of a block to `text`, and gives their meaning.
fn settings(random: &mut Rng, indent: usize, keys: usize, text: &mut String) -> Value {
    let mut pairs = Map::new();
    for key in (0..keys).map(|key| format!("größe{key}")) {
        *text += &format!("{:indent$}{key}:", "");
        let line_end = random
            .choice(["\n", "  \n", "\n\n", "\n # a: b\n"])
            .unwrap();
        let value = if indent < 9 && random.bool() {
            *text += line_end;
            let (deeper, keys) = (indent + random.usize(1..5), random.usize(..4));
            settings(random, deeper, keys, text)
        } else {
            let value = random.choice(["1", "a: b  # c", "\"\\\té"]).unwrap();
            *text += &format!("  {value}{line_end}");
            value.into()
        };
        pairs.insert(key, value);
    }
    if keys == 0 { Value::Null } else { pairs.into() }
}

#[test]
fn indented_settings_become_the_objects_that_they_were_written_from() {
    let mut text = String::from("# title\n\n");
    let expected = [settings(&mut Rng::with_seed(1), 0, 100, &mut text)];
    for saved in as_saved(&text) {
        assert_eq!(
            json_values(&output("indented-to-json.seed", saved)),
            expected
        );
    }
    assert_eq!(output("indented-to-json.seed", "# nothing"), "{}\n");
}

#[test]
fn a_line_that_lines_up_with_no_block_is_refused() {
    for text in [
        "a:\n    b: 1\n  c: 2\n",
        "a:\n  b: 1\n    c: 2\n",
        "a:\n  b:\n\tc: 2\n",
    ] {
        translate("indented-to-json.seed", text).fails_with(&[":3:"]);
    }
}
