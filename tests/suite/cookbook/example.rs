//! Running an example and the tool that it is compared with.

use std::process::Command;

use serde_json::{Deserializer, Value};

use crate::support::{MPS, Ran, project, run};

/// What both engines do for `mps seed run` with `arguments`, in `macros/examples/`.
#[track_caller]
pub fn translate(arguments: &str, input: impl AsRef<[u8]>) -> Ran {
    let [direct, interp] = ["direct", "interp"].map(|engine| {
        let mut mps = Command::new(MPS);
        mps.current_dir(project("macros/examples"));
        mps.args(["seed", "run", "--engine", engine]);
        run(mps.args(arguments.split(' ')), input.as_ref())
    });
    assert_eq!(direct, interp);
    direct
}

/// The output of a translation that must succeed without a warning.
#[track_caller]
pub fn output(arguments: &str, input: impl AsRef<[u8]>) -> String {
    let ran = translate(arguments, input);
    assert_eq!(ran.stderr, "");
    ran.success()
}

/// The output of another program.
#[track_caller]
pub fn tool(command: &[&str], input: impl AsRef<[u8]>) -> String {
    run(Command::new(command[0]).args(&command[1..]), input.as_ref()).success()
}

/// A thousand lines of the benchmarks' `log`, `csv` or `text`. It needs python3.
pub fn workload(kind: &str) -> String {
    let script = project("benches/workloads/grammars/make-input");
    tool(&["python3", script.to_str().unwrap(), kind, "1000"], "")
}

#[track_caller]
pub fn json_values(text: &str) -> Vec<Value> {
    let values = Deserializer::from_str(text).into_iter();
    values.collect::<Result<_, _>>().unwrap()
}

/// A text whose lines end in LF, in the other forms in which people save it.
pub fn as_saved(text: &str) -> [Vec<u8>; 4] {
    let marked = format!("\u{FEFF}{}", text.replace('\n', "\r\n"));
    [
        text.trim_end_matches('\n').into(),
        marked.clone().into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ]
}
