//! The examples that read records: an access log and CSV.

use serde_json::{Value, json};

use super::example::{as_saved, json_values, output, tool, translate, workload};
use crate::support::{have, project};

#[test]
fn a_log_has_the_fields_that_perl_finds() {
    if !have(&["python3", "perl"]) {
        return;
    }
    let log = workload("log");
    let script = project("benches/workloads/grammars/log.pl");
    let mut expected = json_values(&tool(&["perl", script.to_str().unwrap()], &log));
    for entry in expected.iter_mut().filter_map(Value::as_object_mut) {
        let parts = ["method", "path", "protocol"].map(|key| entry.remove(key).unwrap());
        let request = parts
            .each_ref()
            .map(|part| part.as_str().unwrap())
            .join(" ");
        entry.insert("request".into(), request.into());
    }
    let ran = translate("access-log.seed", &log);
    let mut entries = json_values(&ran.success());
    let warnings = ran.stderr.matches("warning: ").count();
    assert!(
        warnings > 0 && entries.len() + warnings == 1000,
        "{warnings}"
    );
    // A line that was cut short in its size is in the common format, which Perl does not read.
    entries.retain(|entry| entry.get("agent").is_some());
    assert_eq!(entries, expected);
}

#[test]
fn a_log_is_read_in_both_formats_however_it_was_saved() {
    let log = r#"::1 - zoë [01/Feb/2024:00:00:09 -0330] "\x16\x03\n" 400 0

h id - [31/Dec/1999:23:59:59 +0000] "GET /\"" 200 - "" "a\\b"
"#;
    let expected = [
        json!({"ip": "::1", "user": "zoë", "time": "2024-02-01T00:00:09-03:30",
               "request": "\x16\x03\n", "status": 400, "bytes": 0}),
        json!({"ip": "h", "user": "-", "time": "1999-12-31T23:59:59+00:00",
               "request": "GET /\"", "status": 200, "bytes": null, "referer": "", "agent": "a\\b"}),
    ];
    for saved in as_saved(log) {
        assert_eq!(json_values(&output("access-log.seed", saved)), expected);
    }
    let ran = translate(
        "access-log.seed",
        [b"\xFF\x00\n", log.as_bytes(), b"cut"].concat(),
    );
    assert_eq!(json_values(&ran.success()), expected);
    assert_eq!(ran.stderr.matches("warning: ").count(), 2, "{}", ran.stderr);
}

#[test]
fn csv_has_the_objects_that_miller_finds() {
    if !have(&["python3", "mlr"]) {
        return;
    }
    let csv = workload("csv");
    let expected = json_values(&tool(
        &["mlr", "--icsv", "--ojsonl", "--jvquoteall", "cat"],
        &csv,
    ));
    assert_eq!(expected.len(), 1000);
    for separator in [",", ";", "\t"] {
        let csv = tool(&["mlr", "--csv", "--ofs", separator, "cat"], &csv);
        assert_eq!(json_values(&output("csv-to-objects.seed", csv)), expected);
    }
}

#[test]
fn csv_is_read_however_it_was_saved() {
    let csv = "\nname;\"größe, cm\"\n\nZoë\\;1,5\n  \n;\"a;\"\"\"\n\n";
    let objects = [
        json!({"name": "Zoë\\", "größe, cm": "1,5"}),
        json!({"name": "", "größe, cm": "a;\""}),
    ];
    let arrays = [json!([
        ["name", "größe, cm"],
        ["Zoë\\", "1,5"],
        ["", "a;\""]
    ])];
    for saved in as_saved(csv)
        .into_iter()
        .chain([csv.replace('\n', "\r").into()])
    {
        assert_eq!(json_values(&output("csv-to-objects.seed", &saved)), objects);
        assert_eq!(json_values(&output("csv-to-json.seed", &saved)), arrays);
    }
}

#[test]
fn a_header_may_follow_its_separator_and_should_not_repeat_a_name() {
    let objects = output("csv-to-objects.seed", "sep=;\r\na,b;c\r\n1;2\r\n");
    assert_eq!(objects, "{\"a,b\":\"1\",\"c\":\"2\"}\n");
    translate("csv-to-objects.seed --strict", "a,b,a\n")
        .fails_with(&["two columns are named \"a\""]);
}

#[test]
fn a_field_may_hold_any_control_character() {
    let all = String::from_iter('\0'..' ');
    let bare = all.replace(['\r', '\n'], "");
    let objects = output("csv-to-objects.seed", format!("a,b\n\"{all}\",{bare}"));
    assert_eq!(json_values(&objects), [json!({"a": all, "b": bare})]);
}

#[test]
fn a_record_may_be_short_but_not_long_or_malformed() {
    assert_eq!(output("csv-to-objects.seed", "a,b\n1\n"), "{\"a\":\"1\"}\n");
    assert_eq!(output("csv-to-objects.seed", "a,b"), "");
    translate("csv-to-objects.seed", "a,b\n1,2,3\n").fails_with(&["no column for \"3\"", ":2:5"]);
    let ran = translate("csv-to-objects.seed", "a\n1\n2\"\n3\n");
    ran.fails_with(&[":3:2"]);
    assert_eq!(ran.stdout, b"{\"a\":\"1\"}\n");
}
