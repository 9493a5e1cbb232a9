//! The flags, and the commands that tell of the run's surroundings.

use std::process::Command;
use std::time::{SystemTime, UNIX_EPOCH};

use super::{check, run};
use crate::support::{Folder, MPS};

#[test]
fn each_flag_is_returned_set_and_changed_bit_by_bit() {
    for flag in ["ED", "EH", "ES", "ET", "EU", "EV", "EZ", "^X"] {
        let rows = [
            ("6F F= 2,9F F= 4,4F F=", "6 13 13"),
            ("4F 1+F= 2*-F= 1,FUAUB QA= QB=", "5 -8 4 1"),
            ("@^UM/4F/ MM F=", "4"),
            (
                "65536+32768+4F F=",
                if flag == "^X" { "98308" } else { "-32764" },
            ),
        ];
        for (text, wanted) in rows {
            check("", &[(&text.replace('F', flag), wanted)]);
        }
    }
    check(
        "",
        &[("-1ET ET=", "-1537"), ("-EU=", "1"), ("0ET 1/0", "?DIV")],
    );
}

#[test]
fn ed_changes_searches_and_carets() {
    check(
        "aaaa",
        &[
            ("16ED C <Sx$> .= :FDx$$ :FKx$$ .=", "1 1"),
            ("64ED 3Saa$ .= J Saa$ Saa$ .= ZJ -2Saa$ .=", "4 4 3"),
            ("1ED O^a$ !\x01! 1= !^a! 2=", "2"),
            ("@^UM/J ::S^X$\"S 1= | 0= '/ MM 1ED MM 0ED MM", "1 0 1"),
            ("S^X$ 1ED S$ .=", "2"),
        ],
    );
}

#[test]
fn eu_applies_to_texts_that_are_typed() {
    check(
        "aB\n",
        &[
            ("0EU V 1EU T -2EU T", "'AB A'B AB"),
            ("0EU Sa$ :G_ :ERb$$ :G*", "'A'B"),
            ("1EU 97^T 65^T 10===", "aAA"),
        ],
    );
    assert_eq!(run("0EU", "aB").1.unwrap().buffer(), b"aB");
}

#[test]
fn terminal_settings_are_only_stored() {
    check(
        "",
        &[
            (":W= 1:W= 2:W= 3:W= 9:W=", "8 80 24 0 0"),
            ("132,1:W= 1:W= 1+:W=", "132 132 9"),
            ("10:W", "?ARG"),
            ("1,-1:W", "?ARG"),
            ("-1W ? 1=", "1"),
            ("5W=", "?NAE"),
            ("5?=", "?NAE"),
        ],
    );
}

#[test]
fn the_version_and_the_system() {
    let process = std::process::id();
    check(
        "",
        &[
            ("1+EO= -EJ=", "148 25858"),
            ("EJ= 0EJ=", &format!("{process} {process}")),
            ("147EO", "?NYI"),
            ("1EJ", "?NYI"),
            ("-2EJ", "?NYI"),
            ("@^U9/abc/ [9 1+^Z=", "4"),
        ],
    );
}

#[test]
#[cfg(unix)]
fn the_date_and_time_are_local() {
    let folder = Folder::new();
    folder.write("m.tec", "^B= ^H=").write("empty", "");
    let in_zone = |zone: &str| -> Vec<i64> {
        let mut command = Command::new(MPS);
        command
            .args(["teco", "m.tec", "empty"])
            .current_dir(folder.path("."));
        let typed = String::from_utf8(command.env("TZ", zone).output().unwrap().stdout).unwrap();
        typed.lines().map(|line| line.parse().unwrap()).collect()
    };
    let now = || {
        SystemTime::now()
            .duration_since(UNIX_EPOCH)
            .unwrap()
            .as_secs() as i64
    };
    // These zones are 25 hours apart, so their dates always differ.
    let dates = [("AAA+12", -12), ("BBB-13", 13)].map(|(zone, hours)| {
        let (before, typed, after) = (now(), in_zone(zone), now());
        let mut times = (before..=after).map(|second| (second + hours * 3600) % 86400 / 2);
        assert!(times.any(|time| time == typed[1]), "{zone}: {typed:?}");
        typed[0]
    });
    assert!(dates[0] < dates[1], "{dates:?}");
}

#[test]
fn no_system_command_is_run_and_nothing_is_written() {
    for command in ["@EG/touch ran/", ":@EG/touch ran/", "@EG//"] {
        let folder = Folder::new();
        folder.write("m.tec", format!("@EW/out/ {command}"));
        folder
            .mps("teco m.tec", "text")
            .fails_with(&["?IEC", "system commands are never run"]);
        assert_eq!(std::fs::read_dir(folder.path(".")).unwrap().count(), 1);
    }
}
